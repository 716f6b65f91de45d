"""The two-index LP of a fleet, with capacity cuts. It bounds a problem of any size."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.solving.fleet.capacity_cuts import CapacityCuts
from stsp.solving.fleet.legs import NEVER
from stsp.solving.fleet.plans import Plans
from stsp.solving.proof import highs
from stsp.solving.proof.subtour_lp import cheapest_entries

ROUNDING = 1e-12
_CORE_NEIGHBOURS, _PRICED_A_POINT, _CUTS_A_ROUND, _COLUMNS_AT_ONCE = 5, 3, 80, 2_000
# It stops once this many rounds together have raised the bound by less than this share.
_PATIENCE, _PROGRESS = 8, 5e-4


@dataclass(frozen=True)
class Prices:
    """A plan costs at least `bound` plus the `reduced` cost of its links; no route's is negative.

    The rest are the duals of the stops' groups, and of these sets' capacity cuts.
    """

    bound: float
    reduced: Floats
    of_groups: Floats
    sets: Bools
    of_sets: Floats


def link_prices(plans: Plans) -> Floats:
    """With each fixed cost on the way out, and infinite for a link that no better plan holds."""
    legs = plans.legs
    price = np.where(legs.allowed, legs.cost, np.inf)
    price[: legs.types] += legs.fixed[:, None]
    price[price > plans.cost] = np.inf
    return price


def scale_for(cost: float, prices: Floats) -> float:
    """HiGHS's tolerances are absolute, so a plan is made to cost about 100,000."""
    typical = cost if cost < math.inf else float(prices.max(where=np.isfinite(prices), initial=0))
    return 1e5 / typical if typical > 1e-290 else 1.0


class FlowLP:
    """Each stop is entered once, each point is balanced, and no type has too many vehicles out.

    The vehicles that set out must, in sum, have room for the load and time for the work.
    """

    def __init__(self, plans: Plans) -> None:
        self._plans, self._legs, self._price = plans, (legs := plans.legs), link_prices(plans)
        self._cuts, self._scale = CapacityCuts(legs), scale_for(plans.cost, self._price)
        groups, types = legs.groups.count, legs.types
        self._sets: Bools = np.zeros((0, groups), dtype=bool)
        self.prices = Prices(0.0, self._price, np.zeros(groups), self._sets, np.zeros(0))
        self._spare = self._spare_by_link()
        self._solver = highs.new_solver()
        zeros, spare = np.zeros(legs.size), np.zeros(len(self._spare))
        lower = np.concatenate(([0], np.ones(groups - 1), zeros, zeros[:types], spare))
        upper = np.concatenate(
            ([np.inf], lower[1 : groups + legs.size], legs.count, spare + np.inf)
        )
        self._base = len(lower)
        highs.add_rows(self._solver, np.zeros((self._base, 0)), lower, upper)
        self._tail = self._head = np.zeros(0, dtype=np.int64)
        self._in_core = np.zeros(self._price.shape, dtype=bool)
        core = cheapest_entries(self._price, _CORE_NEIGHBOURS)
        core[:types] = core[:, :types] = True
        for trip in plans.trips:
            core[trip.ring[:-1], trip.ring[1:]] = True
        self._add_links(core & np.isfinite(self._price))

    @property
    def size(self) -> tuple[int, int, int, int]:
        """Variables, constraints, non-zeros and cuts."""
        return *highs.size_of(self._solver), len(self._sets)

    def _spare_by_link(self) -> list[Floats]:
        """Of room and of time: what each link adds, so that no route's sum is negative."""
        legs, found = self._legs, []
        for limit, by_time in ((legs.capacity, False), (legs.horizon, True)):
            if 0 < (largest := limit[legs.count > 0].max()) < NEVER:
                use = legs.quickest + legs.service[:, None] if by_time else legs.demand
                spare = -np.where(legs.allowed, use, 0)
                spare[: legs.types] += np.minimum(limit, largest)[:, None]
                found.append((spare / largest + 1e-6).astype(np.float32))
        return found

    def solve(self, seconds_left: Callable[[], float], report: Callable[[float], None]) -> None:
        """`report` gets each bound. They hold for all plans better than the best."""
        values: list[float] = []
        while seconds_left() > 0 and self._run(seconds_left, report):
            solution = self._solver.getSolution()
            x, duals = np.array(solution.col_value), np.array(solution.row_dual) / self._scale
            values.append(self._solver.getObjectiveValue() / self._scale)
            used = x > 1e-9
            links = self._tail[used], self._head[used], x[used]
            stalled = (
                len(values) > _PATIENCE and values[-1] - values[-_PATIENCE] < _PROGRESS * values[-1]
            )
            found = (
                self._sets[:0]
                if stalled
                else self._cuts.violated(*links, _CUTS_A_ROUND, len(values))
            )
            found = np.vstack((found, self._cuts.violated_clusters(*links)))
            priced = self._price_links(duals)
            report(self.prices.bound)
            if self.prices.bound >= self._plans.cost or not (len(found) or priced):
                return
            if len(values) % 3 == 0:
                self._drop_slack_cuts(np.array(solution.row_value)[self._base :])
            self._add_cuts(found)

    def _run(self, seconds_left: Callable[[], float], report: Callable[[float], None]) -> bool:
        status = highs.run_for(self._solver, seconds_left())
        rest = np.isfinite(self._price) & ~self._in_core
        if status == highs.Status.kInfeasible and rest.any():
            self._add_links(
                cheapest_entries(
                    np.where(rest, self._price, np.inf), len(self._tail) // self._legs.size
                )
            )
            return self._run(seconds_left, report)
        if (
            status == highs.Status.kInfeasible
            and highs.retry_without_presolve(self._solver) == status
        ):
            report(math.inf)
        return bool(status == highs.Status.kOptimal)

    def _add_links(self, pairs: Bools) -> None:
        legs, groups = self._legs, self._legs.groups
        tails, heads = np.nonzero(pairs)
        for start in range(0, len(tails), _COLUMNS_AT_ONCE):
            tail, head = (side[start : start + _COLUMNS_AT_ONCE] for side in (tails, heads))
            columns, each = (
                np.zeros((len(tail), self._base), dtype=np.float32),
                np.arange(len(tail)),
            )
            columns[each, groups.of[head]] = 1
            columns[each, groups.count + head], columns[each, groups.count + tail] = 1, -1
            columns[each[head < legs.types], groups.count + legs.size + head[head < legs.types]] = 1
            for row, spare in enumerate(self._spare, self._base - len(self._spare)):
                columns[:, row] = spare[tail, head]
            columns = np.hstack((columns, self._cuts.entered(self._sets, tail, head).T))
            highs.add_columns(
                self._solver, columns, self._price[tail, head] * self._scale, highs.INFINITY
            )
        self._tail, self._head = np.append(self._tail, tails), np.append(self._head, heads)
        self._in_core |= pairs

    def _add_cuts(self, sets: Bools) -> None:
        rows = self._cuts.entered(sets, self._tail, self._head)
        highs.add_rows(self._solver, rows, self._cuts.needs(sets).astype(float), highs.INFINITY)
        self._sets = np.vstack((self._sets, sets))

    def _drop_slack_cuts(self, entering: Floats) -> None:
        slack: Ints = np.flatnonzero(entering > self._cuts.needs(self._sets) + 0.01)
        self._solver.deleteRows(len(slack), (self._base + slack).astype(np.int32))
        self._sets = np.delete(self._sets, slack, axis=0)

    def _price_links(self, duals: Floats) -> bool:
        """Work out a bound from these duals, and add links of negative reduced cost."""
        legs, groups, types = self._legs, self._legs.groups, self._legs.types
        of_groups, balance, of_types, of_spare, of_sets = np.split(
            duals.copy(), np.cumsum([groups.count, legs.size, types, len(self._spare)])
        )
        of_groups[0], of_sets = 0, np.maximum(of_sets, 0)
        reduced = self._price + balance[:, None] - (balance + of_groups[groups.of])
        reduced -= self._cuts.crossing(self._sets, of_sets)
        for rate, spare in zip(np.maximum(of_spare, 0).tolist(), self._spare, strict=True):
            reduced -= rate * spare.astype(np.float64)
        # A stop is entered by one link, and a type's end by one for each vehicle at most.
        least = np.minimum(reduced.min(axis=0), 0)
        shortfall = np.minimum.reduceat(least, groups.first)[groups.of]
        shortfall[:types] = least[:types]
        bound = of_groups.sum() + of_sets @ self._cuts.needs(self._sets)
        bound += shortfall[groups.first[1:]].sum() + shortfall[:types] @ legs.count
        if (bound := float(bound - ROUNDING * np.abs(duals).sum())) > self.prices.bound:
            binding = self._sets[of_sets > 0], of_sets[of_sets > 0]
            self.prices = Prices(bound, reduced - shortfall, of_groups, *binding)
        reduced[:, :types] -= of_types
        reduced[self._in_core | (reduced * self._scale > -1e-5)] = np.inf
        if (wanted := cheapest_entries(reduced, _PRICED_A_POINT)).any():
            self._add_links(wanted)
        return bool(wanted.any())
