"""A fleet's problem in PyVRP's terms."""

import math
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyvrp
from pyvrp.search import NeighbourhoodParams, compute_neighbours

from stsp.core.arrays import Floats
from stsp.solving.fleet.legs import Legs, Trip

# In PyVRP's whole numbers: about the dearest leg, and a leg that no path makes.
_DEAREST, _NO_PATH = 1e7, 2**40
_NEIGHBOURS = 30


class Model:
    """Times and loads are rounded against us, so that what fits here fits on the streets."""

    def __init__(self, legs: Legs, *, hurried: bool, optional: bool) -> None:
        """With `optional`, a stop may be left over, and has a prize that outweighs any driving."""
        self.hurried, self.optional = hurried, optional
        self._vehicles = np.flatnonzero(legs.count).tolist()
        self._clients = np.flatnonzero(legs.alone.any(axis=0))
        self._client_of = {point: client for client, point in enumerate(self._clients.tolist())}
        points, depots = np.append(self._vehicles, self._clients), len(self._vehicles)
        cost, time = (matrix[np.ix_(points, points)] for matrix in legs.matrices(hurried=hurried))
        service, demand = legs.service * legs.is_timed, legs.demand[self._clients]
        self.scale = _DEAREST / max(_largest(cost), float(legs.fixed.max()) / 100, 1e-290)
        per_second = _decimal_scale(max(_largest(time), service.max(), legs.earliest.max()))
        per_load = _decimal_scale(demand.max())
        prize = int(4 * _DEAREST + self.scale * legs.fixed.max()) * optional
        # A unit of overload or lateness starts at about what it would cost to drive it away.
        leg = self.scale * float(np.median(cost[:depots, depots:].min(axis=0))) + prize + 1
        slow = float(np.median(time[:depots, depots:].min(axis=0)) + service.mean())
        self.penalties = (
            [leg / (per_load * demand.mean() + 1)],
            3 * leg / (per_second * slow + 1),
            1.0,
        )

        _, group, sizes = np.unique(
            legs.stop_of[self._clients], return_inverse=True, return_counts=True
        )
        numbers, alone = np.cumsum(sizes > 1) - 1, sizes == 1
        opens, closes = _up(legs.earliest, per_second), _down(legs.latest, per_second)
        loads, waits = _up(legs.demand, per_load), _up(service, per_second)
        clients = [
            pyvrp.Client(
                location,
                delivery=[loads[point]],
                service_duration=waits[point],
                tw_early=opens[point],
                tw_late=max(opens[point], closes[point]),
                prize=prize,
                required=bool(alone[own]) and not optional,
                group=None if alone[own] else int(numbers[own]),
            )
            for location, (point, own) in enumerate(zip(self._clients, group, strict=True), depots)
        ]
        groups = [
            pyvrp.ClientGroup(np.flatnonzero(group == own).tolist(), required=not optional)
            for own in np.flatnonzero(~alone)
        ]
        vehicles = [
            pyvrp.VehicleType(
                int(legs.count[vehicle]),
                capacity=[_down(legs.capacity, per_load)[vehicle]],
                start_depot=depot,
                end_depot=depot,
                fixed_cost=round(self.scale * legs.fixed[vehicle]),
                tw_early=waits[vehicle],
                tw_late=max(waits[vehicle], closes[vehicle]),
            )
            for depot, vehicle in enumerate(self._vehicles)
        ]
        cost, time = _up(cost, self.scale), _up(time, per_second)
        np.fill_diagonal(cost, 0)
        np.fill_diagonal(time, 0)
        places = [pyvrp.Location(0, 0)] * len(points)
        bases = [pyvrp.Depot(depot) for depot in range(depots)]
        self.data = pyvrp.ProblemData(places, clients, bases, vehicles, [cost], [time], groups)
        nearest = round(_NEIGHBOURS * math.sqrt(len(clients) / len(sizes)))
        self.neighbours = compute_neighbours(self.data, NeighbourhoodParams(num_neighbours=nearest))

    def solution(self, trips: Sequence[Trip]) -> pyvrp.Solution:
        routes = [
            pyvrp.Route(
                self.data,
                [self._client_of[point] for point in trip.points],
                self._vehicles.index(trip.vehicle),
            )
            for trip in trips
        ]
        return pyvrp.Solution(self.data, routes)

    def trips(self, solution: pyvrp.Solution) -> list[Trip]:
        return [
            Trip(
                self._vehicles[route.vehicle_type()],
                tuple(self._clients[[one.idx for one in route if one.is_client()]].tolist()),
                self.hurried,
            )
            for route in solution.routes()
        ]


class Models:
    """Shared by the threads. Each model holds two whole matrices, so only the latest is kept."""

    def __init__(self, legs: Legs) -> None:
        self._legs, self._lock = legs, threading.Lock()
        self._latest: Model | None = None

    def get(self, hurried: bool, optional: bool) -> Model:
        with self._lock:
            if not self._latest or (self._latest.hurried, self._latest.optional) != (
                hurried,
                optional,
            ):
                self._latest = Model(self._legs, hurried=hurried, optional=optional)
            return self._latest


def _up(values: Floats, scale: float) -> Any:
    return np.minimum(np.ceil(values * scale - 1e-6), _NO_PATH).astype(np.int64)


def _down(values: Floats, scale: float) -> Any:
    return (np.minimum(values, _NO_PATH / 2 / scale) * scale).astype(np.int64)


def _largest(matrix: Floats) -> float:
    return float(matrix.max(where=np.isfinite(matrix), initial=0))


def _decimal_scale(largest: float) -> float:
    """A power of ten, so that figures with a few decimals stay exact."""
    return 10.0 ** math.floor(math.log10(_DEAREST / largest)) if largest > 1e-200 else 1.0
