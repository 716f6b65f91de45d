"""The compiled local search, and the state that it keeps between calls."""

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.solving.heuristics import kernels

_NEIGHBOURS = 8


class Chain:
    """Needs a dozen points or more."""

    def __init__(self, cost: Floats, order: Ints, *, seed: int = 0) -> None:
        self._cost = np.array(cost, dtype=np.float64, order="C")
        self._current, self._best = order.copy(), order.copy()
        self._seed, self._calls = seed, 0
        # A stop down a long dead end is far from everything, so remoteness is taken off first.
        apart = cost + np.diag(np.full(len(cost), np.inf))
        apart -= apart.min(axis=1, keepdims=True) / 2 + apart.min(axis=0) / 2
        self.prefer(apart)

    @property
    def best(self) -> Ints:
        return np.roll(self._best, -int(self._best.argmin()))

    def prefer(self, rank: Floats) -> None:
        """Try the links of lowest `rank` from now on. Its diagonal must be infinite."""
        sides = [
            np.argsort(side, axis=1, kind="stable")[:, :_NEIGHBOURS] for side in (rank, rank.T)
        ]
        self._near = np.array(sides, dtype=np.int64, order="C")

    def restart(self, order: Ints) -> None:
        self._current = order.copy()

    def run(self, kicks: int, *, temperature: float = 0.0) -> None:
        """`temperature` is how much longer a kick may make the tour, in mean links."""
        self._calls += 1
        mean_link = float(self._cost[self._best[:-1], self._best[1:]].mean())
        seed = self._seed * 1_000_003 + self._calls
        kernels.chain(
            self._cost,
            self._near,
            self._current,
            self._best,
            kicks,
            temperature * mean_link,
            seed % 2**32,
        )


def compile_kernels() -> None:
    size = 2 * _NEIGHBOURS
    Chain(np.ones((size, size)), np.arange(size)).run(1)
