"""A model as the 2012 preprint prints it and as corrected, both solved on a counterexample."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from stsp.core.problems import Problem
from stsp.formulations.instance import Instance
from stsp.formulations.registry import FORMULATIONS
from stsp.solving.proof import highs
from stsp.teaching.anatomy import Round

if TYPE_CHECKING:
    from stsp.formulations.model import Model

_SECONDS = 10


@dataclass(frozen=True)
class Answer:
    """A model's optimum, taken at its word: the route checker would refuse a wrong one."""

    solution: Round
    cost: float


def printed_and_corrected(problem: Problem, name: str) -> tuple[Answer, Answer]:
    """For `scf` in orienteering, or `ts1` on a tour."""
    from stsp.formulations.model import Model
    from stsp.formulations.printed import orienteering_scf, tour_ts1

    printed = Model(data := Instance(problem))
    {"scf": orienteering_scf, "ts1": tour_ts1}[name](printed)
    return _optimum(printed), _optimum(FORMULATIONS[name].build(data))


def _optimum(model: "Model") -> Answer:
    from stsp.solving.named.compiled import Compiled

    compiled = Compiled(model)
    compiled.require_whole_numbers()
    status = highs.run_for(compiled.solver, _SECONDS)
    assert status == highs.Status.kOptimal, status
    solution = compiled.solution()
    counts = compiled.driven(solution).round()
    driven = [((arc,), count) for arc, count in enumerate(counts.tolist()) if count]
    found = Round(compiled.objective(solution), list(driven), [], served=compiled.served(solution))
    return Answer(found, float(counts @ model.data.graph.cost))
