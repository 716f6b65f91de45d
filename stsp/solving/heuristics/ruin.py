"""Ruin and recreate, and the state that it keeps between calls."""

import math

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.solving.groups import Groups
from stsp.solving.heuristics import ruin_kernels
from stsp.solving.heuristics.ruin_kernels import Day

ENTRY = ruin_kernels.anneal
_STEPS_A_CALL = 500
# Each cooling falls by this factor, and lasts twice as long as the one before.
_COOLING, _FIRST_STEPS_A_STOP, _MOST_STEPS_A_STOP = 0.02, 40, 400
_MOST_NEAR = 150


def day_of(groups: Groups, cost: Floats, penalty: Floats) -> Day:
    """With no limits, and no clock. `penalty` is for each group."""
    size, nearest = len(cost), groups.least(cost)
    near = np.argsort(np.minimum(nearest, nearest.T), axis=1, kind="stable")[:, :_MOST_NEAR]
    return Day(
        cost=np.array(cost, order="C"),
        cost_into=np.array(cost.T, order="C"),
        time=np.zeros((1, 1)),
        earliest=np.zeros(size),
        latest=np.full(size, math.inf),
        stop_of=np.array(groups.of),
        opposite=groups.opposites(cost),
        first=np.append(groups.first, size),
        penalty=np.array(penalty, dtype=np.float64),
        demand=np.zeros(groups.count),
        near=np.array(near, order="C"),
        timed=False,
        budget=math.inf,
        capacity=math.inf,
        per_cost=1.0,
        per_second=0.0,
        per_load=0.0,
        random=np.ones(1, dtype=np.int64),
    )


class Annealer:
    def __init__(
        self, day: Day, order: Ints, temperature: float, *, steps_a_stop: int = _MOST_STEPS_A_STOP
    ) -> None:
        """Each cooling starts at `temperature`, and lasts at most `steps_a_stop`."""
        self._day, self._temperature = day._replace(random=day.random.copy()), temperature
        stops = len(day.penalty)
        self._routes = np.zeros((2, stops + 1), dtype=np.int64)
        self._sizes, self._values = np.ones(2, dtype=np.int64), np.full(2, math.inf)
        self._steps, self._length = 0, min(_FIRST_STEPS_A_STOP, steps_a_stop) * stops
        self._longest = steps_a_stop * stops
        self._room = np.zeros((4, stops + 1), dtype=np.int64), np.zeros((4, stops + 1))
        self.coolings = 0
        self.restart(order)

    @property
    def best(self) -> Ints:
        """The depot, then the points served."""
        return self._routes[1, : self._sizes[1]].copy()

    @property
    def current(self) -> Ints:
        return self._routes[0, : self._sizes[0]].copy()

    @property
    def best_value(self) -> float:
        return float(self._values[1])

    def restart(self, order: Ints) -> None:
        self._routes[0], self._sizes[0], self._values[0] = 0, len(order), math.inf
        self._routes[0, : len(order)] = order

    def reheat(self, order: Ints, share: float) -> None:
        """Go on from this route, with only the last `share` of a cooling."""
        self.restart(order)
        self._steps = int((1 - share) * self._length)

    def run(self) -> None:
        """A few milliseconds' work."""
        temperature = self._temperature * _COOLING ** (self._steps / self._length)
        self._steps += _STEPS_A_CALL
        state = self._routes, self._sizes, self._values, *self._room
        ruin_kernels.anneal(self._day, *state, _STEPS_A_CALL, temperature)
        if self._steps >= self._length:
            self._steps, self._length = 0, min(2 * self._length, self._longest)
            self.coolings += 1


def load() -> None:
    day = day_of(Groups(np.arange(3)), np.ones((3, 3)), np.ones(3))
    Annealer(day, np.zeros(1, dtype=np.int64), 1.0).run()


def typical_link(cost: Floats) -> float:
    """The mean cost to a point's few nearest others, which sets the scale of a temperature."""
    return float(np.sort(cost, axis=1)[:, 1:4].mean()) if len(cost) > 1 and cost.any() else 1.0
