"""A fleet's problem as matrices between points.

Point t stands for vehicle type t: its row leaves that type's depot, and its column arrives at its
end. Each other point is a stop in one of its turn states.
"""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.core.errors import TimeUpError
from stsp.core.fleet import VehicleRoute, drive_vehicle
from stsp.core.problems import Fleet
from stsp.core.route import working_limit
from stsp.solving.groups import Groups
from stsp.solving.paths.cheapest import StopPaths
from stsp.solving.paths.terminals import drop_dominated
from stsp.solving.reachable import StatesByNode, states_of

# A finite stand-in for no limit, so that no path at all never counts as within one.
NEVER = 1e100


class Trip(NamedTuple):
    """One vehicle's points in order, joined by the cheapest paths or else by the quickest."""

    vehicle: int
    points: tuple[int, ...]
    hurried: bool = False

    @property
    def ring(self) -> Ints:
        return np.array([self.vehicle, *self.points, self.vehicle])


class Legs:
    """Raises TimeUpError if `expired` says so before the paths are measured."""

    def __init__(
        self, fleet: Fleet, threads: int = 1, expired: Callable[[], bool] = lambda: False
    ) -> None:
        self.fleet, self._threads, self._expired = fleet, threads, expired
        self.types = types = len(fleet.vehicles)
        self.states = states = states_of(fleet)
        graph, by_node = states.graph, StatesByNode(fleet.graph, states)
        shifts = [fleet.shift(vehicle) for vehicle in range(types)]
        starts = np.array([states.free(fleet.graph.number(shift.depot)) for shift in shifts])
        entered = np.isin(np.arange(graph.node_count), np.append(graph.head, starts))
        options = [some[entered[some]] for some in map(by_node.serving, fleet.stops)]
        ends = [starts[:0] if one.end == "anywhere" else by_node.at(one.finish) for one in shifts]
        self._terminals = np.unique(np.concatenate([starts, *options, *ends]))
        self._cheapest = self._measured(hurried=False)
        self._ends = [np.searchsorted(self._terminals, some) for some in ends]
        self._rows = np.searchsorted(self._terminals, np.concatenate([starts, *options]))

        def of_types(name: str) -> Floats:
            return np.array([getattr(one, name) for one in fleet.vehicles], dtype=np.float64)

        self.count = np.minimum(of_types("count"), len(fleet.stops)).astype(np.int64)
        self.fixed = of_types("fixed_cost")
        self.capacity, self.horizon = _limits(of_types("capacity")), _limits(of_types("horizon"))
        self.has_windows = fleet.has_windows
        self.is_timed = self.has_windows or bool((self.horizon < NEVER).any())
        # Whether some path that is not the cheapest may be needed to stay in time.
        self.trades_off = self.is_timed and not np.array_equal(graph.cost, graph.time)
        stop_of = np.repeat(np.arange(len(options)), [len(some) for some in options])
        stop_of = np.append(np.full(types, -1), stop_of)
        cost = self._matrix(self._cheapest, self._cheapest.cost)
        kept = self._useful(cost, stop_of)
        self._rows, self.cost = self._rows[kept], cost[np.ix_(kept, kept)]
        # For each point: its stop, or -1 for a vehicle type.
        self.stop_of: Ints = stop_of[kept]
        self.size = len(self.stop_of)
        # The stops that some vehicle can reach and leave. Group g + 1 holds the g-th one's points.
        self.stops: Ints = np.unique(self.stop_of[types:])
        self.groups = Groups(np.unique(self.stop_of, return_inverse=True)[1])
        self.demand: Floats = np.append(fleet.values("demand"), 0)[self.stop_of]
        self.service: Floats = np.append(fleet.values("service"), fleet.loading)[self.stop_of]
        self.earliest: Floats = np.append(fleet.values("earliest"), 0)[self.stop_of]
        self.latest: Floats = np.append(_limits(fleet.values("latest")), 0)[self.stop_of]
        self.latest[:types] = self.horizon

    def with_counts(self, fleet: Fleet) -> "Legs":
        """For a fleet that differs only in having more of some types that it already has."""
        other = copy.copy(self)
        counts = np.minimum([one.count for one in fleet.vehicles], len(fleet.stops))
        other.fleet, other.count = fleet, counts.astype(np.int64)
        return other

    def _useful(self, cost: Floats, stop_of: Ints) -> Bools:
        types = self.types
        trips = np.isfinite(cost[:types]) & np.isfinite(cost[:, :types]).T
        kept = np.asarray(trips[self.count > 0].any(axis=0))
        kept[:types] = True
        if not self.has_windows and not self.trades_off:
            firsts = np.flatnonzero(np.diff(stop_of, append=-2)) + 1
            for own in (range(*ends) for ends in pairwise(firsts.tolist())):
                if len(own) > 1:
                    drop_dominated(cost, own, kept)
        return kept

    def _measured(self, *, hurried: bool) -> StopPaths:
        graph = self.states.graph
        graph = replace(graph, cost=graph.time, time=graph.cost) if hurried else graph
        paths = StopPaths(graph, self._terminals, self._threads, keeps_trees=not hurried)
        if not paths.measure(self._expired):
            raise TimeUpError
        return paths

    def _matrix(self, paths: StopPaths, values: Floats) -> Floats:
        """Values between terminals, laid out by points. `paths` choose the state of each end."""
        rows = self._rows
        matrix = values[np.ix_(rows, rows)]
        for vehicle, ends in enumerate(self._ends):
            nearest = paths.cost[np.ix_(rows, ends)].argmin(axis=1) if len(ends) else None
            matrix[:, vehicle] = 0 if nearest is None else values[rows, ends[nearest]]
        # A vehicle that serves nobody does not set out.
        matrix[: self.types, : self.types] = np.inf
        return matrix

    @cached_property
    def _quickest(self) -> StopPaths:
        return self._measured(hurried=True) if self.trades_off else self._cheapest

    @cached_property
    def time(self) -> Floats:
        """How long the cheapest paths take. Where no time is limited, nothing."""
        if self.trades_off:
            return self._matrix(self._cheapest, self._cheapest.times())
        return self.cost if self.is_timed else np.where(np.isfinite(self.cost), 0, np.inf)

    @cached_property
    def quickest(self) -> Floats:
        """The least time between points. With `cost`, it makes a relaxation."""
        return self._matrix(self._quickest, self._quickest.cost) if self.trades_off else self.time

    @cached_property
    def _hurried_cost(self) -> Floats:
        return self._matrix(self._quickest, self._quickest.times())

    def matrices(self, *, hurried: bool) -> tuple[Floats, Floats]:
        """The cost and the time of real paths."""
        if hurried and self.trades_off:
            return self._hurried_cost, self.quickest
        return self.cost, self.time

    @cached_property
    def points_of(self) -> dict[int, Ints]:
        first = self.groups.first[1:].tolist()
        ranges = (np.arange(*ends) for ends in pairwise([*first, self.size]))
        return dict(zip(self.stops.tolist(), ranges, strict=True))

    @cached_property
    def alone(self) -> Bools:
        """For each type and point: whether a vehicle could serve that and nothing else."""
        types, quickest = self.types, self.quickest
        start = np.maximum(self.fleet.loading + quickest[:types], self.earliest)
        back = start + self.service + quickest[:, :types].T
        fits = (self.demand <= self.capacity[:, None]) & (self.count > 0)[:, None]
        return np.asarray(fits & (start <= self.latest) & (back <= self.horizon[:, None]))

    @cached_property
    def allowed(self) -> Bools:
        """The links that some route may hold."""
        types, of = self.types, self.groups.of
        usable = np.asarray(self.alone.any(axis=0))
        soonest = np.maximum(self.earliest, self.fleet.loading + self.quickest[:types].min(axis=0))
        allowed = (soonest + self.service)[:, None] + self.quickest <= self.latest
        allowed &= self.demand[:, None] + self.demand <= self.capacity.max()
        allowed &= usable[:, None] & usable & (of[:, None] != of)
        allowed[:types], allowed[:, :types] = self.alone, self.alone.T
        return np.asarray(allowed)

    def stops_on(self, trip: Trip) -> list[int]:
        return list(self.stop_of[list(trip.points)].tolist())

    def price(self, trip: Trip) -> float:
        ring, cost = trip.ring, self.matrices(hurried=True)[0] if trip.hurried else self.cost
        return float(cost[ring[:-1], ring[1:]].sum() + self.fixed[trip.vehicle])

    def fits(self, trip: Trip) -> bool:
        ring, time = trip.ring, self.matrices(hurried=trip.hurried)[1]
        done = np.cumsum(self.service[ring[:-1]] + time[ring[:-1], ring[1:]])
        if done[-1] == np.inf or self.demand[ring].sum() > self.capacity[trip.vehicle]:
            return False
        waited = np.maximum.accumulate(np.maximum(self.earliest[ring[1:]] - done, 0))
        return bool((done + waited <= self.latest[ring[1:]]).all())

    def trip_along(self, vehicle: int, order: Sequence[int]) -> Trip | None:
        """A trip that serves these stops in order, each in a good state. None if none fits."""
        if not order or not all(stop in self.points_of for stop in order):
            return None
        layers = [*(self.points_of[stop] for stop in order), np.array([vehicle])]
        for hurried, by_time in ((False, False), (False, True), (True, True)):
            cost, time = self.matrices(hurried=hurried)
            points = self._best_states(vehicle, layers, time if by_time else cost, time)
            if self.fits(trip := Trip(vehicle, points, hurried and self.trades_off)):
                return trip
            if not self.is_timed or self.demand[trip.ring].sum() > self.capacity[vehicle]:
                break
        return None

    def _best_states(
        self, vehicle: int, layers: list[Ints], weight: Floats, time: Floats
    ) -> tuple[int, ...]:
        """A shortest path in layers, which shuns a state that it would reach too late."""
        before, total, clock, back = layers[-1], np.zeros(1), np.zeros(1), []
        for layer in layers:
            pairs, each = (before[:, None], layer), np.arange(len(layer))
            start = np.maximum(
                (clock + self.service[before])[:, None] + time[pairs], self.earliest[layer]
            )
            totals = np.where(start <= self.latest[layer], total[:, None] + weight[pairs], np.inf)
            back.append(best := totals.argmin(axis=0))
            before, total, clock = layer, totals[best, each], start[best, each]
        pick, points = 0, []
        for layer, best in zip(layers[-2::-1], back[:0:-1], strict=True):
            points.append(int(layer[pick := best[pick]]))
        return tuple(points[::-1])

    def driven(self, trip: Trip) -> VehicleRoute:
        """The trip on the original graph, checked there."""
        paths = self._quickest if trip.hurried else self._cheapest
        terminals = self._rows[trip.ring[:-1]].tolist()
        if len(ends := self._ends[trip.vehicle]):
            terminals.append(int(ends[paths.cost[terminals[-1], ends].argmin()]))
        legs = [paths.arcs(i, j) for i, j in pairwise(terminals)]
        after = np.cumsum([len(leg) for leg in legs]).tolist()
        arcs = self.states.arc[[arc for leg in legs for arc in leg]].tolist()
        served = zip(self.stops_on(trip), after, strict=False)
        return drive_vehicle(self.fleet, trip.vehicle, arcs, served)


def _limits(values: Floats) -> Floats:
    return np.minimum([working_limit(value) for value in values.tolist()], NEVER)
