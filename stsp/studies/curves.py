"""What more budget, room or vehicles would bring."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from stsp.core.fleet import orders_in
from stsp.core.problems import Fleet, Problem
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


def fleet_size_curve(
    fleet: Fleet, workers: Workers, time_limit: float, order: Sequence[int]
) -> Batch[int, Result]:
    """The best plan with at most so many vehicles of the first type, round the number in use."""
    first, *others = fleet.vehicles
    used = sum(vehicle == 0 for vehicle, _ in orders_in(order)) or first.count
    counts = range(max(0 if others else 1, used - 2), used + 4)
    variants = {n: replace(fleet, vehicles=[replace(first, count=n), *others]) for n in counts}

    def settle(results: dict[int, Result], latest: int) -> None:
        """A plan counts for every fleet that has its vehicles."""
        for found in list(results.values()):
            needs = sum(route.vehicle == 0 for route in found.routes)
            for count in (count for count in results if count >= needs):
                results[count] = results[count].bettered_by(
                    found.route, fleet.graph, maximises=False
                )

    return solve_variants(variants, workers, time_limit, lambda _: order, settle)


def _used(problem: Problem, route: Route) -> float:
    return (
        route.load
        if problem.limit_name == "capacity"
        else problem.budget_used(route.cost, route.order)
    )
