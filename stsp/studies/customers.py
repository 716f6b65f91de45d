"""What customers cost, one by one and in groups, and how good the listed order is."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from stsp.core.fleet import driven_again, renumbered
from stsp.core.problems import Fleet, Problem
from stsp.core.result import Result, is_better
from stsp.core.route import Route
from stsp.solving.fleet.orders import FleetOrders
from stsp.solving.orders import Orders
from stsp.studies.batch import Batch, Workers
from stsp.studies.variants import seconds_for_each, solve_variants

# The stops that a variant does without.
Group = tuple[int, ...]
EVERYONE: Group = ()

_LARGEST_CLUSTER, _MOST_CLUSTERS = 8, 3
# A cluster is pointed out if it costs this many times what its members do one by one.
_HIDDEN_COST = 2.0
_PROVABLE_STOPS, _PROOF_SECONDS = 30, 5.0


@dataclass(frozen=True)
class Saving:
    """The objective with some stops less the objective without them. The bounds allow a range."""

    stops: Group
    amount: float
    least: float
    most: float
    proved: bool


def seconds_to_price(problem: Problem, time_limit: float) -> float:
    """A small fleet gets time for a proof. A large one's plan is only mended round the gap."""
    if not isinstance(problem, Fleet):
        return time_limit
    if len(problem.stops) <= _PROVABLE_STOPS:
        return min(time_limit, _PROOF_SECONDS)
    return seconds_for_each(problem, time_limit) / 2


def price_customers(
    problem: Problem,
    workers: Workers,
    time_limit: float,
    order: Sequence[int],
    groups: Sequence[Group] | None = None,
    known: Result | None = None,
) -> Batch[Group, Result]:
    """`order` is the plan's route. By default, each stop is priced, and the costliest clusters.

    `known` is the plan's own result, whose bound may be better than a short solve's.
    """
    pricing = _Pricing(problem, order, known)
    if groups is None:
        singles = [(stop,) for stop in range(len(problem.stops))]
        groups = [*costly_clusters(pricing.orders, order), *singles]
    variants = {group: pricing.without(group) for group in (EVERYONE, *groups)}
    return solve_variants(variants, workers, time_limit, pricing.hint, pricing.settle)


class _Pricing:
    """Keeps the plan and its variants in step: each is at least as good as the others imply."""

    def __init__(self, problem: Problem, order: Sequence[int], known: Result | None) -> None:
        self._problem, self._order, self._known = problem, list(order), known
        self.orders = FleetOrders(problem) if isinstance(problem, Fleet) else Orders(problem)

    @cached_property
    def _base(self) -> Route | None:
        served = sum(entry >= 0 for entry in self._order)
        whole = self._problem.maximises or served == len(self._problem.stops)
        return self.orders.route(self._order) if whole else None

    def without(self, group: Group) -> Problem:
        return replace(self._problem, stops=[self._problem.stops[s] for s in self._rest(group)])

    def hint(self, group: Group) -> list[int]:
        return renumbered(self._order, self._numbers(group))

    def _numbers(self, group: Group) -> dict[int, int]:
        return {stop: index for index, stop in enumerate(self._rest(group))}

    def settle(self, results: dict[Group, Result], group: Group) -> None:
        maximises, changed = self._problem.maximises, [group]
        if group == EVERYONE and (known := self._known) and known.bound is not None:
            own = results[group]
            if own.bound is None or (known.bound < own.bound) == maximises:
                results[group] = known.bettered_by(
                    own.route, self._problem.graph, maximises=maximises
                )
        if route := results[group].route:
            order = renumbered(route.hint, dict(enumerate(self._rest(group))))
            candidates = [self.orders.with_stops(order, group)]
            candidates += [self.orders.route(order)] if maximises or not group else []
            for better in filter(None, candidates):
                if self._base is None or is_better(better, self._base, maximises=maximises):
                    self._base, self._order, changed = better, better.hint, list(results)
        for other in changed if self._base else ():
            results[other] = self._in_step(results[other], other)

    def _in_step(self, result: Result, group: Group) -> Result:
        """No worse than the plan's route without the group."""
        if result.status == "optimal" and group:
            return result
        found = self.orders.route([stop for stop in self._order if stop not in group])
        route = found and driven_again(self.without(group), found, self._numbers(group))
        return result.bettered_by(route, self._problem.graph, maximises=self._problem.maximises)

    def _rest(self, group: Group) -> list[int]:
        return [stop for stop in range(len(self._problem.stops)) if stop not in group]


def costly_clusters(orders: Orders | FleetOrders, order: Sequence[int]) -> list[Group]:
    """Runs of neighbours whose shared detour hides from their own prices, the dearest first."""
    alone = [orders.detour(order, first, 1) for first in range(len(order))]
    runs = []
    for count in range(2, min(_LARGEST_CLUSTER, len(order) // 2) + 1):
        for first in range(len(order) - count + 1):
            together, apart = orders.detour(order, first, count), sum(alone[first : first + count])
            if together > _HIDDEN_COST * apart + 1e-9 * together:
                runs.append(((together - apart) / count, order[first : first + count]))
    chosen: list[Group] = []
    for _, run in sorted(runs, reverse=True):
        if len(chosen) < _MOST_CLUSTERS and not any(set(run) & set(other) for other in chosen):
            chosen.append(tuple(sorted(run)))
    return chosen


def savings(results: Mapping[Group, Result], *, maximises: bool) -> list[Saving]:
    """Largest first. For the prize problems it is the value that would be lost."""
    whole = results.get(EVERYONE)
    if whole is None or whole.objective is None:
        return []
    low, high = _range_of(whole, maximises)
    found = []
    for group, result in results.items():
        if group and result.objective is not None:
            amount, (lowest, highest) = (
                whole.objective - result.objective,
                _range_of(result, maximises),
            )
            # Without a customer, no optimum is dearer or richer, so nothing saves less than 0.
            least, proved = max(0.0, low - highest), whole.status == result.status == "optimal"
            found.append(
                Saving(
                    group,
                    amount if abs(amount) > 1e-12 * abs(whole.objective) else 0.0,
                    least,
                    high - lowest,
                    proved,
                )
            )
    return sorted(found, key=lambda saving: (-round(saving.amount, 6), saving.stops))


def _range_of(result: Result, maximises: bool) -> tuple[float, float]:
    """Where the optimum lies."""
    assert result.objective is not None
    if maximises:
        return result.objective, math.inf if result.bound is None else result.bound
    return result.bound or 0.0, result.objective


def listed_cost(problem: Problem) -> float:
    """The cost of serving the stops as listed; infinite if that cannot be done."""
    route = Orders(problem).route(range(len(problem.stops)))
    return math.inf if route is None else route.cost
