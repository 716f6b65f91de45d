"""A population of tours, bred by edge assembly. It finds what kicks cannot in a long tour."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import entr

from stsp.core.arrays import Floats, Ints
from stsp.solving.heuristics import assembly_kernels

ENTRY = assembly_kernels.generation
_PATIENCE = 25


class Population:
    """Each stop must have a single point."""

    def __init__(self, cost: Floats, near: Ints, orders: Sequence[Ints]) -> None:
        count, size = len(orders), len(cost)
        self._tours = np.empty((count, size), dtype=np.int64)
        for tour, order in zip(self._tours, orders, strict=True):
            tour[order] = np.roll(order, -1)
        self._lengths = cost[np.arange(size), self._tours].sum(axis=1)
        uses = np.zeros((size, size), dtype=np.int16)
        np.add.at(uses, (np.arange(size), self._tours), 1)
        entropy, room = entr(np.arange(count + 2) / count), np.zeros((10, size), dtype=np.int64)
        self._state: Any = cost, near, self._tours, self._lengths, uses, entropy, room
        self._idle = 0

    @property
    def best(self) -> Ints:
        following, order = self._tours[self._lengths.argmin()].tolist(), [0]
        while following[order[-1]]:
            order.append(following[order[-1]])
        return np.array(order)

    def breed(self) -> bool:
        """One generation. Returns whether more are worth while."""
        before = self._lengths.mean()
        assembly_kernels.generation(*self._state)
        self._idle = (self._idle + 1) * (self._lengths.mean() > before * (1 - 1e-6))
        return bool(self._idle < _PATIENCE)


def load() -> None:
    order = np.arange(4)
    Population(np.ones((4, 4)), np.zeros((2, 4, 1), dtype=np.int64), [order, order]).breed()
