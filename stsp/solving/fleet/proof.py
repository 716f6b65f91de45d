"""Bounding a fleet's cost, and proving a plan best where the routes that matter can be listed."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.result import ModelStats
from stsp.solving.fleet.enumeration import Completion, Routes
from stsp.solving.fleet.flow_lp import FlowLP, Prices, link_prices
from stsp.solving.fleet.partitioning import partition
from stsp.solving.fleet.plans import Plans
from stsp.solving.fleet.polish import Polish
from stsp.solving.heuristics.loading import load_kernel

# Listing routes with no LP is tried up to so many stops and labels.
FEW_STOPS, _FEW_LABELS = 16, 60_000
_MOST_LABELS, _MOST_POINTS_PRICED, _MOST_TYPES_PRICED = 2_000_000, 500, 12
# The first gap within which routes are listed, as a share of the bound, and how it grows.
_FIRST_GAP, _GROWTH = 0.004, 1.7


class Proof:
    def __init__(self, plans: Plans) -> None:
        self._plans, self._legs, self._search = plans, plans.legs, plans.search
        self._deadline = self._bound = 0.0

    @property
    def is_settled(self) -> bool:
        return self._search.status() in ("optimal", "infeasible")

    def _seconds_left(self) -> float:
        return max(0.0, min(self._deadline - time.monotonic(), self._search.seconds_left()))

    def _expired(self) -> bool:
        return self._seconds_left() <= 0

    def _report(self, bound: float) -> None:
        """`bound` holds for every plan that is better than the best."""
        self._bound = max(self._bound, bound)
        if self._bound >= self._plans.cost * (1 - 1e-6):
            self._plans.show()
        if (bound := min(self._bound, self._plans.cost)) == math.inf:
            self._search.declare_infeasible()
        else:
            self._search.tighten(bound)

    def by_listing(self, seconds: float) -> None:
        """For a handful of stops, which need neither LPs nor compiled code."""
        self._deadline = time.monotonic() + seconds
        if len(self._legs.stops) <= FEW_STOPS:
            self._within(0.0, link_prices(self._plans), math.inf, lambda _: None, _FEW_LABELS)

    def by_bounding(self, seconds: float) -> None:
        self._deadline, legs = time.monotonic() + seconds, self._legs
        lp = FlowLP(self._plans)
        is_small = legs.size <= _MOST_POINTS_PRICED and legs.types <= _MOST_TYPES_PRICED
        lp.solve(lambda: self._seconds_left() - seconds / 2 * is_small, self._report)
        self._search.model = ModelStats(*lp.size, junctions=legs.size)
        if self.is_settled or not is_small or not load_kernel("pricing", self._expired):
            return
        from stsp.solving.fleet.column_generation import ColumnGeneration, resources

        tried, ways = [], resources(legs)
        for done, by_time in enumerate(ways):
            kept = self._seconds_left() * (1 - 1 / (len(ways) - done))
            tried.append(columns := ColumnGeneration(self._plans, lp.prices, by_time=by_time))
            columns.solve(lambda kept=kept: self._seconds_left() - kept, self._report)  # type: ignore[misc]
            self._report(columns.prices.bound if columns.prices else 0.0)
        columns = max(tried, key=lambda one: one.prices.bound if one.prices else -math.inf)
        if self.is_settled or self._expired():
            return
        used = np.flatnonzero(legs.count).tolist()
        if columns.prices and all(tables := [columns.completion(vehicle) for vehicle in used]):
            self._widen(columns.prices, dict(zip(used, tables, strict=True)).__getitem__)
        else:
            self._widen(lp.prices, lambda _: None)

    def _widen(self, prices: Prices, completion: Callable[[int], Completion | None]) -> None:
        gap = _FIRST_GAP * abs(prices.bound) or math.inf
        while not self.is_settled:
            if gap > 20 * abs(prices.bound) or prices.bound + gap * _GROWTH**0.5 > self._plans.cost:
                gap = math.inf
            if (
                not self._within(prices.bound, prices.reduced, gap, completion, _MOST_LABELS)
                or gap == math.inf
            ):
                return
            gap *= _GROWTH

    def _within(
        self,
        bound: float,
        reduced: Floats,
        gap: float,
        completion: Callable[[int], Completion | None],
        most_labels: int,
    ) -> bool:
        """Find the best plan that is within `gap` of `bound`. Returns whether it could."""
        plans, legs, listed = self._plans, self._legs, list[Routes]()
        ceiling = min(bound + gap, plans.cost)
        for vehicle in np.flatnonzero(legs.count).tolist():
            listed.append(routes := Routes(legs, vehicle, reduced, completion(vehicle)))
            if not routes.grow(ceiling * (1 + 1e-9) - bound, most_labels, self._expired):
                return False
            most_labels -= routes.labels
        owners = [(routes, route) for routes in listed for route in range(len(routes.cost))]
        vehicles = np.array([routes.vehicle for routes, _ in owners], dtype=np.int64)
        serves = np.vstack([routes.serves for routes in listed])
        cost, exact = np.concatenate([routes.cost for routes in listed]), set[int]()
        while not self._expired():
            cutoff = min(ceiling, plans.cost)
            choice = partition(legs, vehicles, serves, cost, cutoff, self._seconds_left)
            self._search.model = replace(
                self._search.model or ModelStats(len(cost), serves.shape[1]),
                search_nodes=choice.nodes,
            )
            trips = {int(c): owners[c][0].trip(owners[c][1]) for c in choice.routes}
            fitting = [trip for trip in trips.values() if legs.fits(trip)]
            plans.offer(fitting) if len(fitting) == len(trips) else plans.remember(
                fitting, math.inf
            )
            # A route that counted on a path both cheapest and quickest gets its true cost.
            doubtful = [c for c, trip in trips.items() if trip not in fitting and c not in exact]
            for column in doubtful:
                polish = Polish(plans, plans.load_of(trips[column]), self._seconds_left())
                if not polish.run():
                    return False
                cost[column] = max(cost[column], polish.bound)
                exact.add(column)
            if trips:
                plans.show_loads([plans.load_of(trip) for trip in trips.values()])
            # With no plan to scale by, HiGHS's bound may be coarse, so it goes round again.
            if cutoff < math.inf or not trips:
                self._report(min(choice.bound, cutoff))
            if self.is_settled or not (doubtful or (trips and cutoff == math.inf)):
                return choice.bound >= min(cutoff, plans.cost) * (1 - 1e-6)
        return False
