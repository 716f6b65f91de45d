"""The best plan so far, and every good trip met on the way."""

import math
import threading
import time
from collections.abc import Sequence
from dataclasses import replace

from stsp.core.fleet import FleetPlan, VehicleRoute, orders_in, plan_of
from stsp.solving.fleet.left_over import why_left_over
from stsp.solving.fleet.legs import Legs, Trip
from stsp.solving.search import Search

# A vehicle type and the stops that it serves.
Load = tuple[int, frozenset[int]]

# Driving a plan on the streets may take this share of the time.
_DRIVING_SHARE = 0.05
_MOST_POOLED = 60_000


class Plans:
    """Plans are compared as trips, and driven on the streets before the search gets them."""

    def __init__(self, search: Search, legs: Legs) -> None:
        self.search, self.legs = search, legs
        self.trips: list[Trip] = []
        # The number of stops left over, then the cost.
        self.value = (len(legs.fleet.stops), 0.0)
        # For each load: its cheapest trip, that trip's price, and the best plan that held it.
        self.pool: dict[Load, tuple[Trip, float, float]] = {}
        self._routes: dict[Load, VehicleRoute] = {}
        self._proved: set[Load] = set()
        self._lock, self._due, self._is_shown = threading.RLock(), 0.0, False

    @property
    def is_complete(self) -> bool:
        return self.value[0] == 0

    @property
    def cost(self) -> float:
        """Of the best plan that serves everyone."""
        best = self.search.best
        own = self.value[1] if self.is_complete else math.inf
        return min(own, best.objective if best else math.inf)

    def load_of(self, trip: Trip) -> Load:
        return trip.vehicle, frozenset(self.legs.stops_on(trip))

    def hinted(self) -> list[Trip]:
        """What still fits of the search's hint."""
        legs, trips, seen = self.legs, list[Trip](), set[int]()
        for vehicle, order in orders_in(self.search.hint):
            order = [stop for stop in dict.fromkeys(order) if stop not in seen]
            spare = (
                vehicle < legs.types
                and sum(t.vehicle == vehicle for t in trips) < legs.count[vehicle]
            )
            if spare and (trip := legs.trip_along(vehicle, order)):
                trips.append(trip)
                seen.update(order)
        return trips

    def remember(self, trips: Sequence[Trip], worth: float) -> list[Trip]:
        """Pool the trips of a plan of this cost. Returns the cheapest known for each load."""
        cheapest = []
        with self._lock:
            for trip in trips:
                old = self.pool.get(load := self.load_of(trip))
                if old and old[0] == trip:
                    self.pool[load] = trip, old[1], min(worth, old[2])
                elif not old or self.legs.price(trip) < old[1]:
                    self.pool[load] = (
                        trip,
                        self.legs.price(trip),
                        min(worth, old[2] if old else worth),
                    )
                cheapest.append(self.pool[load][0])
            if len(self.pool) > _MOST_POOLED:
                self.pool = dict(self.most_promising(_MOST_POOLED // 2))
        return cheapest

    def most_promising(self, count: int) -> list[tuple[Load, tuple[Trip, float, float]]]:
        with self._lock:
            return sorted(self.pool.items(), key=lambda item: item[1][2])[:count]

    def offer(self, trips: Sequence[Trip]) -> bool:
        """Take trips that fit, and that share no stop. Returns whether they are the best yet."""
        missing = len(self.legs.fleet.stops) - sum(len(trip.points) for trip in trips)
        with self._lock:
            trips = self.remember(trips, math.inf if missing else sum(map(self.legs.price, trips)))
            value = missing, sum(map(self.legs.price, trips))
            if better := value < (self.value[0], self.value[1] * (1 - 1e-13)):
                self.trips, self.value, self._is_shown = trips, value, False
            self.show(now=False)
        return better

    def learn(self, route: VehicleRoute, *, proved: bool) -> None:
        """Take a route for one load, which may use paths that no trip does."""
        with self._lock:
            old = self._routes.get(load := (route.vehicle, frozenset(route.order)))
            if old is None or route.objective < old.objective:
                self._routes[load] = route
            if proved:
                self._proved.add(load)
            self._is_shown = False

    def is_known(self, trip: Trip) -> bool:
        return self.pool.get(self.load_of(trip), (None,))[0] == trip

    def is_proved(self, load: Load) -> bool:
        return load in self._proved

    def route_for(self, load: Load) -> VehicleRoute | None:
        """The best known."""
        with self._lock:
            route, pooled = self._routes.get(load), self.pool.get(load)
            if pooled and (route is None or pooled[1] < route.objective * (1 - 1e-12)):
                route = self._routes[load] = self.legs.driven(pooled[0])
            return route

    def show(self, *, now: bool = True) -> None:
        """Hand the best plan to the search, unless the last was handed over a moment ago."""
        with self._lock:
            if self._is_shown or not (now or time.monotonic() > self._due):
                return
            began = time.monotonic()
            self.trips = self.remember(self.trips, self.value[1] if self.is_complete else math.inf)
            self.value = self.value[0], sum(map(self.legs.price, self.trips))
            self.show_loads([self.load_of(trip) for trip in self.trips])
            self._is_shown = True
            self._due = began + min(1.0, (time.monotonic() - began) / _DRIVING_SHARE)

    def show_loads(self, loads: Sequence[Load]) -> None:
        fleet = self.legs.fleet
        plan = plan_of(fleet, filter(None, map(self.route_for, loads)), partial=True)
        if len(plan.visits) == len(fleet.stops):
            self.search.keep(plan)
        elif plan.visits and self.search.best is None:
            self.search.offer_partial(plan, lambda: why_left_over(self.legs, plan))

    def with_proofs(self, plan: FleetPlan, *, is_optimal: bool) -> FleetPlan:
        """Says of each route whether it is proved best for its stops."""
        routes = (
            replace(route, proved=is_optimal or self._is_best(route)) for route in plan.routes
        )
        return replace(plan, routes=tuple(routes))

    def _is_best(self, route: VehicleRoute) -> bool:
        load = route.vehicle, frozenset(route.order)
        return load in self._proved and route.objective <= self._routes[load].objective * (1 + 1e-9)
