"""The compiled local search, and the state that it keeps between calls."""

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.solving.closure import Closure
from stsp.solving.heuristics import kernels

ENTRY = kernels.chain
_NEIGHBOURS = 8


class Chain:
    """Reorders the groups of `order`, of which there must be a dozen or more."""

    def __init__(self, closure: Closure, order: Ints) -> None:
        self._closure, self._room = closure, _room_for(len(order))
        self._current, self._best = order.copy(), order.copy()
        visited = np.flatnonzero(~closure.groups.absent(order))
        # The kernel numbers the groups that it has from 0.
        self._stop_of = np.searchsorted(visited, closure.groups.of)
        # A stop down a long dead end is far from everything, so remoteness is taken off first.
        apart = closure.nearest[np.ix_(visited, visited)] + np.diag(np.full(len(order), np.inf))
        apart -= apart.min(axis=1, keepdims=True) / 2 + apart.min(axis=0) / 2
        self.prefer(apart)

    @property
    def best(self) -> Ints:
        order = np.roll(self._best, -int(self._best.argmin()))
        return self._closure.groups.best_points(self._closure.cost, order)

    def prefer(self, rank: Floats) -> None:
        """Try the links of lowest `rank` from now on. Its diagonal must be infinite."""
        sides = [
            np.argsort(side, axis=1, kind="stable")[:, :_NEIGHBOURS] for side in (rank, rank.T)
        ]
        self._near = np.array(sides, dtype=np.int64, order="C")

    @property
    def near(self) -> Ints:
        """Each stop's likely successors, and its likely predecessors."""
        return self._near

    def descend(self, order: Ints) -> Ints:
        """A local optimum near this order. The chain's own tours are left alone."""
        closure, found = self._closure, order.copy()
        points = closure.cost, self._stop_of, closure.opposite
        kernels.chain(points, self._near, order.copy(), found, *self._room, 0, 0.0)
        return found

    def restart(self, order: Ints) -> None:
        self._current = order.copy()

    def run(self, kicks: int, *, temperature: float = 0.0) -> None:
        """`temperature` is how much longer a kick may make the tour, in mean links."""
        closure = self._closure
        mean_link = closure.length(self._best) / len(self._best)
        points = closure.cost, self._stop_of, closure.opposite
        tours = self._current, self._best
        kernels.chain(points, self._near, *tours, *self._room, kicks, temperature * mean_link)


def _room_for(size: int) -> tuple[Ints, Floats]:
    return np.zeros((7, 2 * size + 1), dtype=np.int64), np.zeros(2 * size + 1)


def load() -> None:
    order = np.arange(2 * _NEIGHBOURS)
    near = np.array([(order[:, None] + 1 + np.arange(_NEIGHBOURS)) % len(order)] * 2)
    points = np.ones((len(order), len(order))), order, order
    kernels.chain(points, near, order.copy(), order.copy(), *_room_for(len(order)), 1, 0.0)
