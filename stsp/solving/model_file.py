"""A named formulation, ready to be written as an `.lp` or `.mps` file."""

from typing import TYPE_CHECKING

from stsp.core.errors import InputError, TimeUpError
from stsp.core.problems import Fleet, Problem
from stsp.core.result import Assist
from stsp.formulations.registry import AUTO
from stsp.solving.fleet.left_over import plainly_impossible
from stsp.solving.fleet.legs import Legs
from stsp.solving.fleet.plans import Plans
from stsp.solving.named.given import give, give_by_default
from stsp.solving.reachable import Reachable
from stsp.solving.search import Search
from stsp.solving.solve import check_request

if TYPE_CHECKING:
    from stsp.solving.named.compiled import Compiled
    from stsp.solving.named.model_run import ModelRun

MODEL_SUFFIXES = (".lp", ".mps")


def built_model(
    problem: Problem, formulation: str, *, assist: Assist | None, relax: bool, time_limit: float
) -> "Compiled":
    """A model with connectivity cuts is solved first, and comes with the cuts that it needed."""
    if formulation == AUTO:
        raise InputError("auto has no single model to export. Choose a named formulation.")
    check_request(problem, formulation, time_limit)
    try:
        run = _run_of(problem, formulation, assist, time_limit)
        if run.compiled.model.has_cuts:
            run.relax() if relax else run.solve()
    except TimeUpError:
        raise InputError("The time ran out before the model could be exported.") from None
    if not relax:
        run.compiled.require_whole_numbers()
    return run.compiled


def _run_of(problem: Problem, name: str, assist: Assist | None, time_limit: float) -> "ModelRun":
    from stsp.solving.fleet.named import FleetRun
    from stsp.solving.named.run import NamedRun

    if isinstance(problem, Fleet):
        if not problem.stops:
            raise InputError("A fleet with no stops has no model.")
        if reason := plainly_impossible(legs := Legs(problem)):
            raise InputError(reason[0])
        return FleetRun(Plans(Search(problem, time_limit), legs), name, assist)
    part = Reachable(problem)
    part.require_whole()
    search = Search(part.problem, time_limit)
    return NamedRun(
        search, name, give(search, name, assist) if assist else give_by_default(search, name)
    )
