"""The scenarios that come with the package."""

from functools import cache

from stsp.files.scenario_file import load_scenario
from stsp.plan.case import Case, build_case
from stsp.plan.rules import FORMAT_1_RULES
from stsp.streets.samples import FORMAT_1_SAMPLES, sample
from stsp.system.settings import DATA_DIR

EXAMPLES = {
    "tour": "Tour: nine shops in Helsinki",
    "orienteering": "Orienteering: 3 km to spend",
    "profitable": "Profitable tour: who pays their way?",
    "time_windows": "Time windows: seven delivery slots",
    "fleet": "Fleet: four vans and 24 deliveries",
    "manhattan": "Tour: 25 stops in Manhattan",
    "walk": "Tour: Helsinki on foot",
}


@cache
def example(name: str) -> Case:
    return build_case(*load_scenario(DATA_DIR / "scenarios" / f"{name}.json"))


@cache
def paper_example(name: str) -> Case:
    """An example under the paper's rules: any turn is allowed, and none takes time."""
    case = example(name)
    before = (sample(old) for new, old in FORMAT_1_SAMPLES.items() if sample(new) is case.streets)
    return build_case(case.scenario.changed(**FORMAT_1_RULES), next(before, case.streets))
