"""Which depot is best."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from stsp.core.problems import Problem
from stsp.core.result import OPTIMALITY_GAP, Result
from stsp.studies.batch import Batch, Workers
from stsp.studies.variants import solve_variants

# The key of the depot that the plan has now. Candidates count from 0.
CURRENT = -1


@dataclass(frozen=True)
class Ranked:
    candidate: int
    result: Result
    # From 1. Depots that tie share a place.
    place: int
    # Its objective less the current depot's, if both have a route.
    difference: float | None
    # Whether no depot below it could still turn out better.
    place_proved: bool


def compare_depots(
    problem: Problem,
    candidates: Sequence[int],
    workers: Workers,
    time_limit: float,
    order: Sequence[int] = (),
) -> Batch[int, Result]:
    """`candidates` are node ids. Each starts from this order of the stops."""
    variants = {index: replace(problem, depot=node) for index, node in enumerate(candidates)}
    return solve_variants({CURRENT: problem, **variants}, workers, time_limit, lambda _: order)


def ranking(results: Mapping[int, Result], *, maximises: bool) -> list[Ranked]:
    """Best first; depots without a route come last."""
    sense = -1 if maximises else 1

    def achieved(key: int) -> float:
        objective = results[key].objective
        return math.inf if objective is None else sense * objective

    def possible(key: int) -> float:
        if results[key].status == "infeasible":
            return math.inf
        bound = results[key].bound
        return -math.inf if bound is None else sense * bound

    order = sorted(results, key=lambda key: (round(achieved(key), 6), key))
    current = results[CURRENT].objective if CURRENT in results else None
    ranked = []
    for place, key in enumerate(order):
        objective = results[key].objective
        difference = None if objective is None or current is None else objective - current
        to_beat = achieved(key) - OPTIMALITY_GAP * abs(objective or 0)
        proved = all(possible(other) >= to_beat for other in order[place + 1 :])
        better = sum(achieved(other) < to_beat for other in order)
        ranked.append(Ranked(key, results[key], better + 1, difference, proved))
    return ranked
