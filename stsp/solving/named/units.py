"""HiGHS's tolerances are absolute, so a model is built in units that suit them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.graph import LARGEST_NUMBER
from stsp.core.problems import Problem

_SMALLEST, _LARGEST = 1e-3, 1e6
# Beyond this ratio among the numbers in a model's rows, HiGHS's word is no proof.
WIDEST_SPAN = 1e9


@dataclass(frozen=True)
class Rescaled:
    """`problem` has the same routes and objective. `span` is the ratio among what it limits."""

    problem: Problem
    span: float = 1.0


def rescaled(problem: Problem) -> Rescaled:
    """Only what a limit adds up is scaled, and by a power of two, which loses nothing."""
    if (name := problem.limit_name) is None:
        return Rescaled(problem)
    graph, values = problem.graph, problem.values
    amounts = {
        "budget": np.append(graph.cost, problem.budget_for_service()),
        "capacity": values("demand"),
        "horizon": np.concatenate(
            (graph.time, values("service"), values("earliest"), [problem.loading])
        ),
    }[name]
    factor, span = _factor(amounts[amounts > 0])
    if factor == 1:
        return Rescaled(problem, span=span)

    def scaled(value: float) -> float:
        return value if value == math.inf else min(value * factor, LARGEST_NUMBER)

    if name == "budget":
        graph = replace(graph, cost=graph.cost * factor)
    elif name == "horizon":
        graph = replace(graph, time=graph.time * factor)
    fields = ["demand"] if name == "capacity" else ["service", "earliest", "latest"]
    stops = [replace(s, **{str(f): scaled(getattr(s, f)) for f in fields}) for s in problem.stops]  # type: ignore[arg-type]
    limit = {str(name): scaled(problem.limit(name)), "loading": scaled(problem.loading)}
    return Rescaled(replace(problem, graph=graph, stops=stops, **limit), span=span)  # type: ignore[arg-type]


def _factor(amounts: Floats) -> tuple[float, float]:
    if not len(amounts):
        return 1.0, 1.0
    least, most = float(amounts.min()), float(amounts.max())
    if least >= _SMALLEST and most <= _LARGEST:
        return 1.0, most / least
    wanted = min(30 / math.sqrt(least) / math.sqrt(most), _LARGEST / most, 1e300)
    return 2.0 ** math.floor(math.log2(wanted)), most / least
