"""The best route for a given order of stops."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.errors import RouteError
from stsp.core.problems import Problem
from stsp.core.route import Route
from stsp.solving.groups import Groups
from stsp.solving.paths.cheapest import paths_of
from stsp.solving.paths.efficient import EfficientPaths
from stsp.solving.reachable import Reachable

_PLACES_TRIED = 3


class Orders:
    """An order may leave stops out. Paths are worked out once, when first needed."""

    def __init__(self, problem: Problem) -> None:
        self._part = part = Reachable(problem)
        self._paths, self._groups = paths_of(part.problem), Groups(part.problem.owners)
        self._group_of = {stop: group for group, stop in enumerate(part.stops, 1)}

    @cached_property
    def _efficient(self) -> EfficientPaths:
        return EfficientPaths(self._part.problem, cheapest=self._paths)

    @cached_property
    def _nearest(self) -> Floats:
        return np.asarray(np.minimum(self._groups.least(self._paths.cost), 1e100))

    def route(self, order: Sequence[int]) -> Route | None:
        """None if it cannot be driven within the problem's rules and limits."""
        part, groups = self._part, self._groups
        if not part.can_end or not all(stop in self._group_of for stop in order):
            return None
        stops = [self._group_of[stop] - 1 for stop in order]
        if part.problem.timed:
            if (route := self._efficient.route_along(stops, partial=True)) is None:
                return None
            return part.restored(part.arcs[list(route.arcs)].tolist(), route.served, partial=True)
        cost = self._paths.cost
        points = groups.best_points(cost, groups.first[[0, *(stop + 1 for stop in stops)]])
        if not np.isfinite(cost[points, np.roll(points, -1)]).all():
            return None
        legs = [self._paths.arcs(i, j) for i, j in pairwise([*points.tolist(), 0])]
        after = np.cumsum([len(leg) for leg in legs]).tolist()
        arcs = part.arcs[[arc for leg in legs for arc in leg]].tolist()
        try:
            return part.restored(arcs, zip(stops, after, strict=False), partial=True)
        except RouteError:
            # It is over the budget or the capacity.
            return None

    def with_stops(self, order: Sequence[int], stops: Sequence[int]) -> Route | None:
        """The order with each of `stops` put where it adds about least."""
        route = None
        for stop in stops:
            if stop not in self._group_of:
                return None
            ring, new = self._ring(order), self._group_of[stop]
            detours = self._nearest[ring[:-1], new] + self._nearest[new, ring[1:]]
            places = np.argsort(detours - self._nearest[ring[:-1], ring[1:]])[:_PLACES_TRIED]
            routes = (self.route([*order[:at], stop, *order[at:]]) for at in places.tolist())
            if (route := min(filter(None, routes), key=lambda one: one.cost, default=None)) is None:
                return None
            order = route.order
        return route

    def detour(self, order: Sequence[int], first: int, count: int) -> float:
        """About what a run of stops in an order adds to its cost."""
        ring = self._ring(order)[first : first + count + 2]
        return float(self._nearest[ring[:-1], ring[1:]].sum() - self._nearest[ring[0], ring[-1]])

    def _ring(self, order: Sequence[int]) -> list[int]:
        return [0, *(self._group_of[stop] for stop in order), 0]
