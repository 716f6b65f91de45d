"""What more budget or room would bring."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from stsp.core.problems import Problem
from stsp.core.result import Result
from stsp.core.route import Route, allowance
from stsp.solving.orders import Orders
from stsp.studies.batch import Batch, Workers
from stsp.studies.variants import solve_variants

_SHARES = np.linspace(0, 2, 17)


def value_curve(
    problem: Problem, workers: Workers, time_limit: float, order: Sequence[int]
) -> Batch[float, Result]:
    """The best value at each limit from none to twice the present one. `order` is the plan's."""
    assert problem.limit_name is not None
    name, present = problem.limit_name, problem.limit(problem.limit_name)
    if name == "capacity" and not present:
        present = problem.values("demand").sum() / 2
    limits: list[Any] = (_SHARES * present).tolist()
    variants = {limit: replace(problem, **{str(name): limit}) for limit in limits}
    routes = list(filter(None, [Orders(problem).route(order)]))

    def best_within(limit: float) -> Route | None:
        fitting = (route for route in routes if _used(problem, route) <= allowance(limit))
        return max(fitting, key=lambda route: route.objective, default=None)

    def hint(limit: float) -> Sequence[int]:
        return best.order if limit > present and (best := best_within(limit)) else order

    def settle(results: dict[float, Result], latest: float) -> None:
        """A route that fits one limit counts for every limit that it fits."""
        routes.extend(filter(None, [results[latest].route]))
        for limit, result in results.items():
            results[limit] = result.bettered_by(best_within(limit), problem.graph, maximises=True)

    return solve_variants(variants, workers, time_limit, hint, settle)


def _used(problem: Problem, route: Route) -> float:
    return (
        route.load
        if problem.limit_name == "capacity"
        else problem.budget_used(route.cost, route.order)
    )
