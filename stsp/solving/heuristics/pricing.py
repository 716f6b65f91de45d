"""The cheapest ng-routes from one point, and the room that the compiled labelling works in."""

from dataclasses import dataclass

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.solving.heuristics import pricing_kernels as kernels

ENTRY = kernels.extend
_REMEMBERED, _BANDS = 8, 256


@dataclass(frozen=True)
class Resource:
    """Load or time: what each link uses, and each point's window. A route begins at `start`."""

    use: Floats
    opens: Floats
    closes: Floats
    start: float
    span: float


class Labelling:
    """After `run`, the labels' `point`, `cost` and `used` are those that no other dominates."""

    def __init__(self, group: Ints, apart: Floats, most_labels: int) -> None:
        """`apart` says how far each two groups are, and so which a route remembers at each."""
        apart = apart.copy()
        np.fill_diagonal(apart, -np.inf)
        self._group = group
        self._near = np.ascontiguousarray(np.argsort(apart, axis=1)[:, :_REMEMBERED])
        self._bit = np.zeros(apart.shape, dtype=np.int64)
        np.put_along_axis(self._bit, self._near, 1 << np.arange(self._near.shape[1]), axis=1)
        self._values = np.empty((most_labels, 2))
        self._labels = np.empty((most_labels, 4), dtype=np.int64)
        self._heap = np.empty(most_labels, dtype=np.int64)
        self._settled = self.point = np.zeros(0, dtype=np.int64)
        self.cost = self.used = np.zeros(0)

    def run(self, source: int, cost: Floats, resource: Resource) -> bool:
        """Links of infinite `cost` are closed. Returns False if the labels were too many."""
        size, (tail, head) = len(cost), np.nonzero(np.isfinite(cost))
        bands = np.full(size, (_BANDS - 1) / max(resource.span, 1e-290))
        self._values[0], self._labels[0] = (0, resource.start), (source, 0, -1, 0)
        count = kernels.extend(
            np.searchsorted(tail, np.arange(size + 1)),
            np.ascontiguousarray(head),
            np.column_stack((cost[tail, head], resource.use[tail, head])),
            np.column_stack((resource.opens, resource.closes, bands)),
            self._group,
            self._near,
            self._bit,
            np.full((size, 1 << self._near.shape[1]), np.inf),
            np.zeros((size, _BANDS), dtype=np.int64),
            self._values,
            self._labels,
            self._heap,
        )
        self._settled = np.flatnonzero(self._labels[: max(count, 0), kernels.SETTLED])[1:]
        self.point = self._labels[self._settled, kernels.POINT]
        self.cost, self.used = self._values[self._settled].T
        return count >= 0

    def points_to(self, settled: int) -> tuple[int, ...]:
        label, points = int(self._settled[settled]), []
        while label:
            point, _, label, _ = self._labels[label].tolist()
            points.append(point)
        return tuple(points[::-1])


def load() -> None:
    ones = np.ones((2, 2))
    Labelling(np.arange(2), ones, 8).run(0, ones, Resource(ones, ones[0], ones[0], 0.0, 1.0))
