"""Ruin and recreate for a fleet: the state that its kernel keeps between calls."""

import math
from collections.abc import Sequence

import numpy as np

from stsp.solving.heuristics import fleet_ruin_kernels
from stsp.solving.heuristics.fleet_ruin_kernels import Rules, State

ENTRY = fleet_ruin_kernels.anneal
_STEPS_A_CALL = 1_000


class FleetAnnealer:
    def __init__(self, rules: Rules, rings: Sequence[Sequence[int]]) -> None:
        """A ring is one vehicle's points, between two of its type's."""
        vehicles, stops = len(rings), len(rules.near)
        # No route grows beyond this.
        width = 2 * max(map(len, rings)) + 20
        routes = np.zeros((3, vehicles, width), dtype=np.int64)
        for vehicle, ring in enumerate(rings):
            routes[:, vehicle, : len(ring)] = ring
        self._rules = rules
        self._state = State(
            routes=routes,
            sizes=np.array([[len(ring) - 1 for ring in rings]] * 3, dtype=np.int64),
            values=np.full(3, math.inf),
            links=np.zeros((vehicles, width)),
            start=np.zeros((vehicles, width)),
            last_start=np.zeros((vehicles, width)),
            load=np.zeros(vehicles),
            price=np.zeros(vehicles),
            changed=np.zeros(vehicles, dtype=bool),
            vehicle=np.zeros(stops, dtype=np.int64),
            position=np.zeros(stops, dtype=np.int64),
            waiting=np.zeros(stops, dtype=np.int64),
            keys=np.zeros(stops),
        )

    @property
    def best_value(self) -> float:
        return float(self._state.values[2])

    @property
    def best(self) -> list[list[int]]:
        """Each vehicle's type, then its points."""
        routes = zip(self._state.routes[2], self._state.sizes[2], strict=True)
        return [route[:size].tolist() for route, size in routes]

    def run(self, temperature: float) -> None:
        """A few milliseconds' work."""
        fleet_ruin_kernels.anneal(self._rules, self._state, _STEPS_A_CALL, temperature)


def load() -> None:
    matrix, zeros, near = np.ones((2, 2)), np.zeros(2), np.ones((2, 1), dtype=np.int64)
    points = matrix, matrix, matrix, zeros, zeros, zeros, zeros, np.arange(2)
    rules = Rules(*points, np.arange(3), near, zeros, zeros, False, near[0].copy())
    FleetAnnealer(rules, [[0, 1, 0]]).run(1.0)
