"""The scenarios that come with the package."""

from functools import cache

from stsp.files.scenario_file import load_scenario
from stsp.plan.case import Case, build_case
from stsp.system.settings import DATA_DIR

EXAMPLES = {
    "tour": "Tour: nine shops in Helsinki",
    "orienteering": "Orienteering: 3 km to spend",
    "profitable": "Profitable tour: who pays their way?",
    "time_windows": "Time windows: seven delivery slots",
    "manhattan": "Tour: 25 stops in Manhattan",
    "walk": "Tour: Helsinki on foot",
}


@cache
def example(name: str) -> Case:
    return build_case(*load_scenario(DATA_DIR / "scenarios" / f"{name}.json"))
