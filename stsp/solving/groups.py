"""Points in groups, of which a circuit visits one each: the turn states of a stop."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stsp.core.arrays import Bools, Floats, Ints


class Groups:
    """`of` gives each point's group, in rising order. Group 0 is the depot, with one point."""

    def __init__(self, of: Ints) -> None:
        self.of, self.count = of, int(of[-1]) + 1
        self.first: Ints = np.searchsorted(of, np.arange(self.count))
        self.sizes: Ints = np.bincount(of)
        self.are_single = self.count == len(of)

    @cached_property
    def members(self) -> Ints:
        """A row of points for each group. A short row repeats its last."""
        steps = np.minimum(np.arange(self.sizes.max()), self.sizes[:, None] - 1)
        return np.asarray(self.first[:, None] + steps)

    @cached_property
    def followers(self) -> Ints:
        """The points that are not first in their group."""
        return np.flatnonzero(self.first[self.of] != np.arange(len(self.of)))

    def least(self, matrix: NDArray[Any]) -> NDArray[Any]:
        """From values between points, the least between each two groups."""
        if self.are_single:
            return matrix
        return np.minimum.reduceat(np.minimum.reduceat(matrix, self.first), self.first, axis=1)

    def within(self, sets: Bools) -> Bools:
        """Which groups lie wholly in each set of points."""
        return np.logical_and.reduceat(sets, self.first, axis=-1)

    def absent(self, points: Ints) -> Bools:
        """Which groups have none of these points."""
        return np.asarray(np.bincount(self.of[points], minlength=self.count) == 0)

    def opposites(self, cost: Floats) -> Ints:
        """For each point, the one of its group that best stands for passing the other way."""
        opposite = np.arange(len(self.of))
        for first, size in zip(self.first.tolist(), self.sizes.tolist(), strict=True):
            own = slice(first, first + size)
            if size == 2:
                opposite[own] = first + 1, first
            elif size > 2:
                near = np.argsort(cost[own].min(axis=0))[: 12 + size]
                unlike = np.abs(cost[own][:, near][:, None] - cost[near, own].T).sum(axis=2)
                opposite[own] = first + unlike.argmin(axis=1)
        return opposite

    def best_points(self, cost: Floats, order: Ints) -> Ints:
        """The cheapest circuit through the same groups in the same order: a path in layers."""
        if self.are_single or len(order) < 2:
            return order
        layers = self.members[self.of[np.append(order, order[0])]]
        steps = cost[layers[:-1, :, None], layers[1:, None, :]]
        reach, back = np.zeros(layers.shape[1]), []
        for step in steps:
            totals = reach[:, None] + step
            back.append(totals.argmin(axis=0))
            reach = totals.min(axis=0)
        chosen, pick = order.copy(), 0
        for place in range(len(order) - 1, 0, -1):
            pick = back[place][pick]
            chosen[place] = layers[place, pick]
        return chosen
