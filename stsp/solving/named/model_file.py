"""A named formulation, ready to be written as an `.lp` or `.mps` file."""

from typing import TYPE_CHECKING

from stsp.core.errors import InputError, TimeUpError
from stsp.core.problems import Problem
from stsp.core.result import Assist
from stsp.formulations.registry import AUTO, require_formulation
from stsp.solving.named.given import give, give_by_default
from stsp.solving.reachable import Reachable
from stsp.solving.search import Search

if TYPE_CHECKING:
    from stsp.solving.named.compiled import Compiled

MODEL_SUFFIXES = (".lp", ".mps")


def built_model(
    problem: Problem, formulation: str, *, assist: Assist | None, relax: bool, time_limit: float
) -> "Compiled":
    """A model with connectivity cuts is solved first, and comes with the cuts that it needed."""
    from stsp.solving.named.run import NamedRun

    if formulation == AUTO:
        raise InputError("auto has no single model to export. Choose a named formulation.")
    require_formulation(formulation, problem.kind)
    part = Reachable(problem)
    part.require_whole()
    try:
        search = Search(part.problem, time_limit)
        given = (
            give(search, formulation, assist) if assist else give_by_default(search, formulation)
        )
        run = NamedRun(search, formulation, given)
        if run.compiled.model.has_cuts:
            run.relax() if relax else run.solve()
    except TimeUpError:
        raise InputError("The time ran out before the model could be exported.") from None
    if not relax:
        run.compiled.require_whole_numbers()
    return run.compiled
