"""The best plan for given orders of stops. As `Orders`, with each vehicle's order marked off."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.fleet import FleetPlan, VehicleRoute, as_hint, orders_in, plan_of
from stsp.core.problems import Fleet
from stsp.solving.fleet.legs import NEVER, Legs

_PLACES_TRIED = 12


class FleetOrders:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._route = fleet, lru_cache(maxsize=2_000)(self._driven)

    @cached_property
    def _legs(self) -> Legs:
        return Legs(self._fleet)

    @cached_property
    def _nearest(self) -> Floats:
        return np.asarray(np.minimum(self._legs.groups.least(self._legs.cost), NEVER))

    def _driven(self, vehicle: int, order: tuple[int, ...]) -> VehicleRoute | None:
        trip = self._legs.trip_along(vehicle, order)
        return self._legs.driven(trip) if trip else None

    def route(self, order: Sequence[int]) -> FleetPlan | None:
        """None if it cannot be driven within the fleet's rules and limits."""
        own = list(orders_in(order))
        used = np.bincount([vehicle for vehicle, _ in own], minlength=self._legs.types)
        if len(used) > self._legs.types or (used > self._legs.count).any():
            return None
        routes = [self._route(vehicle, tuple(stops)) for vehicle, stops in own]
        return plan_of(self._fleet, filter(None, routes), partial=True) if all(routes) else None

    def with_stops(self, order: Sequence[int], stops: Sequence[int]) -> FleetPlan | None:
        """The orders with each of `stops` put where it adds about least, or given a vehicle."""
        plan = None
        for stop in stops:
            ring, (new,) = self._ring([*order, -1]), self._ring([stop])
            added = self._nearest[ring[:-1], new] + self._nearest[new, ring[1:]]
            places = 1 + np.argsort(added - self._nearest[ring[:-1], ring[1:]])[:_PLACES_TRIED]
            tried = [[*order[:at], stop, *order[at:]] for at in places.tolist()]
            tried += [
                [*order, *as_hint([(vehicle, [stop])])] for vehicle in range(self._legs.types)
            ]
            plans = filter(None, map(self.route, tried))
            if (plan := min(plans, key=lambda one: one.objective, default=None)) is None:
                return None
            order = plan.hint
        return plan

    def detour(self, order: Sequence[int], first: int, count: int) -> float:
        """About what a run of stops adds to the cost. Nothing, if two vehicles share it."""
        if min(order[first : first + count]) < 0:
            return 0.0
        ring = self._ring([-1, *order, -1][first : first + count + 2])
        return float(self._nearest[ring[:-1], ring[1:]].sum() - self._nearest[ring[0], ring[-1]])

    def _ring(self, order: Sequence[int]) -> list[int]:
        """Each stop's group, and 0 for a depot."""
        return list(np.searchsorted(self._legs.stops, order, side="right").tolist())
