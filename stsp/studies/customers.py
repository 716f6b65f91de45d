"""What each customer costs, what more budget or room would bring, and how good a given order is."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from stsp.core.problems import Problem
from stsp.core.result import Result
from stsp.core.route import Route
from stsp.solving.groups import Groups
from stsp.solving.paths.cheapest import paths_of
from stsp.solving.paths.efficient import EfficientPaths
from stsp.solving.reachable import Reachable
from stsp.studies.batch import Batch, Workers
from stsp.studies.variants import solve_variants

# The key of the plan with every stop.
EVERYONE = -1
_CURVE_SHARES = np.linspace(0, 2, 17)


@dataclass(frozen=True)
class Saving:
    """The objective with the stop less the objective without it."""

    stop: int
    amount: float
    proved: bool


def price_customers(problem: Problem, workers: Workers, time_limit: float) -> Batch[int, Result]:
    stops = problem.stops
    without = {i: replace(problem, stops=[*stops[:i], *stops[i + 1 :]]) for i in range(len(stops))}
    return solve_variants({EVERYONE: problem, **without}, workers, time_limit)


def savings(results: Mapping[int, Result]) -> list[Saving]:
    """Largest first. For the prize problems it is the value that would be lost."""
    whole = results.get(EVERYONE)
    if whole is None or whole.objective is None:
        return []
    found = [
        Saving(stop, whole.objective - result.objective, whole.status == result.status == "optimal")
        for stop, result in results.items()
        if stop != EVERYONE and result.objective is not None
    ]
    return sorted(found, key=lambda saving: (-round(saving.amount, 6), saving.stop))


def value_curve(problem: Problem, workers: Workers, time_limit: float) -> Batch[float, Result]:
    """The best value at each budget or capacity, from none to twice the present one."""
    assert problem.limit_name is not None
    name, present = problem.limit_name, problem.limit(problem.limit_name)
    if name == "capacity" and not present:
        present = problem.values("demand").sum() / 2
    limits: list[Any] = (_CURVE_SHARES * present).tolist()
    variants = {limit: replace(problem, **{str(name): limit}) for limit in limits}
    return solve_variants(variants, workers, time_limit)


def listed_cost(problem: Problem) -> float:
    """The cost of serving the stops as listed; infinite if that misses a window."""
    route = route_in_order(problem, range(len(problem.stops)))
    return math.inf if route is None else route.cost


def route_in_order(problem: Problem, order: Sequence[int]) -> Route | None:
    """The cheapest route that serves all stops in this order; None if it misses a window."""
    if (part := Reachable(problem)).is_impossible:
        return None
    small = part.problem
    if problem.timed:
        route = EfficientPaths(small).route_along(order)
        return route and part.restored(part.arcs[list(route.arcs)].tolist(), route.served)
    paths, groups = paths_of(small), Groups(small.owners)
    terminals = groups.best_points(paths.cost, groups.first[[0, *(s + 1 for s in order)]]).tolist()
    if not np.isfinite(paths.cost[terminals, np.roll(terminals, -1)]).all():
        return None
    legs = [paths.arcs(i, j) for i, j in pairwise([*terminals, 0])]
    after = np.cumsum([len(leg) for leg in legs]).tolist()
    arcs = part.arcs[[arc for leg in legs for arc in leg]].tolist()
    return part.restored(arcs, zip(order, after, strict=False))
