"""The best route for one vehicle's stops, by the exact solver for a single vehicle."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stsp.core.errors import TimeUpError
from stsp.core.fleet import drive_vehicle
from stsp.core.graph import Graph
from stsp.core.problems import Problem, TimeWindows, Tour, served_at
from stsp.core.result import OPTIMALITY_GAP
from stsp.core.route import Route
from stsp.core.states import StateGraph
from stsp.solving.auto import solve_auto
from stsp.solving.fleet.legs import Trip
from stsp.solving.fleet.plans import Load, Plans
from stsp.solving.reachable import Reachable
from stsp.solving.search import Search


class Polish:
    """Relaxations come first, since they are quicker and their route usually fits."""

    def __init__(self, plans: Plans, load: Load, seconds: float) -> None:
        self._plans, self._legs, self._load, self._seconds = plans, plans.legs, load, seconds
        known = plans.route_for(load)
        self._vehicle, self._order = load[0], known.order if known else sorted(load[1])
        # No route for this load costs less. Infinite if there is none.
        self.bound = 0.0

    def run(self) -> bool:
        """Gives `plans` the best route found. Returns whether `bound` is exact."""
        legs = self._legs
        steps = [self._without_times] * (not legs.has_windows) + [self._with_times] * legs.is_timed
        for step in (*steps, *[self._on_streets] * legs.trades_off):
            is_solved = step()
            route = self._plans.route_for(self._load)
            proved = route is not None and route.objective <= self.bound * (1 + OPTIMALITY_GAP)
            if route:
                self._plans.learn(route, proved=proved)
            if proved or self.bound == math.inf or not is_solved:
                break
        return proved or self.bound == math.inf

    def _without_times(self) -> bool:
        return self._between_points(Tour)

    def _with_times(self) -> bool:
        horizon = self._legs.fleet.vehicles[self._vehicle].horizon
        return self._between_points(TimeWindows, horizon=horizon, loading=self._legs.fleet.loading)

    def _between_points(self, kind: type[Problem], **limits: float) -> bool:
        """On a complete graph. Node 0 is the start, and the last is the end."""
        legs = self._legs
        own = [legs.points_of[stop] for stop in self._order]
        points = np.concatenate([[self._vehicle], *own, [self._vehicle]])
        linked = np.isfinite(legs.cost[np.ix_(points, points)]) & ~np.eye(len(points), dtype=bool)
        linked[-1] = linked[:, 0] = False
        tail, head = np.nonzero(linked)
        pairs, times = (points[tail], points[head]), legs.quickest if kind.timed else legs.cost
        graph = Graph(np.arange(len(points)), tail, head, 0 * tail, legs.cost[pairs], times[pairs])
        stops = [
            served_at(legs.fleet.stops[stop], np.flatnonzero(legs.stop_of[points] == stop).tolist())
            for stop in self._order
        ]
        route, is_solved = self._solved(kind(graph, 0, stops, end=len(points) - 1, **limits))
        if route:
            visited = points[head[[route.arcs[visit.after - 1] for visit in route.visits]]]
            trip: Trip | None = Trip(self._vehicle, tuple(visited.tolist()))
            if trip and not legs.fits(trip):
                trip = legs.trip_along(self._vehicle, legs.stops_on(trip))
            self._plans.remember([trip] if trip else [], math.inf)
        return is_solved

    def _on_streets(self) -> bool:
        fleet = self._legs.fleet
        own = replace(fleet.shift(self._vehicle), stops=[fleet.stops[s] for s in self._order])
        route, is_solved = self._solved(own, self._legs.states)
        if route:
            served = [(self._order[stop], after) for stop, after in route.served]
            self._plans.learn(drive_vehicle(fleet, self._vehicle, route.arcs, served), proved=False)
        return is_solved

    def _solved(
        self, problem: Problem, states: StateGraph | None = None
    ) -> tuple[Route | None, bool]:
        part, outer = Reachable(problem, states), self._plans.search
        if part.is_impossible:
            self.bound = math.inf
            return None, True
        hint: Sequence[int] = range(len(self._order))
        search = Search(
            part.problem,
            self._seconds,
            hint=hint,
            heuristics=outer.heuristics,
            stop_requested=outer.expired,
        )
        with contextlib.suppress(TimeUpError):
            solve_auto(search)
        self._seconds, result = search.seconds_left(), part.result(search, "")
        bound = math.inf if search.infeasible else result.bound or 0.0
        self.bound = max(self.bound, bound + self._legs.fixed[self._vehicle])
        return result.route, result.status in ("optimal", "infeasible")
