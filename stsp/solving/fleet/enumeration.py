"""Every route that could be in a plan within some gap of a bound, grown one stop at a time.

Links have their cheapest cost and their quickest time at once, so a route here may be too good.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.core.turns import onward
from stsp.solving.fleet.legs import Legs, Trip

_WORD, _EXTENSIONS_AT_ONCE = 63, 1_000_000
_REDUCED, _COST, _LOAD, _CLOCK = range(4)


@dataclass(frozen=True)
class Completion:
    """For each point, and each band of the time or load used: the least reduced cost to come."""

    table: Floats
    span: float
    by_time: bool

    def after(self, point: Ints, values: Floats) -> Floats:
        used = np.minimum(values[:, _CLOCK if self.by_time else _LOAD] / self.span, 1)
        return np.asarray(self.table[point, (used * (self.table.shape[1] - 1)).astype(np.int64)])


@dataclass(frozen=True)
class _Labels:
    point: Ints
    parent: Ints
    # The groups visited, as bits.
    words: Ints
    values: Floats

    def only(self, rows: Ints | Bools) -> "_Labels":
        return _Labels(self.point[rows], self.parent[rows], self.words[rows], self.values[rows])


class Routes:
    """One type's routes: the cheapest for each set of stops. Call `grow` first."""

    def __init__(
        self, legs: Legs, vehicle: int, reduced: Floats, completion: Completion | None
    ) -> None:
        """With no `completion`, no link may have a negative reduced cost."""
        self._legs, self.vehicle, self._reduced, self._completion = (
            legs,
            vehicle,
            reduced,
            completion,
        )
        self._tail, self._head = np.nonzero(np.isfinite(reduced) & legs.alone[vehicle])
        self._layers: list[tuple[Ints, Ints]] = []
        # For each route: its number of stops, and its last label among those with so many.
        self._ends: Ints = np.zeros((0, 2), dtype=np.int64)
        self.cost: Floats = np.zeros(0)
        self.serves: Bools = np.zeros((0, legs.groups.count), dtype=bool)
        self.labels = 0

    def grow(self, gap: float, most_labels: int, expired: Callable[[], bool]) -> bool:
        """Returns whether it found all those whose reduced cost is within `gap`."""
        legs, one = self._legs, np.array([self.vehicle])
        words = np.zeros((1, legs.groups.count // _WORD + 1), dtype=np.int64)
        labels = _Labels(one, one, words, np.array([[0, legs.fixed[self.vehicle], 0, 0.0]]))
        batch = max(1, _EXTENSIONS_AT_ONCE * legs.size // (4 * len(self._tail) + 1))
        while len(labels.point):
            parts, made = [], 0
            for start in range(0, len(labels.point), batch):
                parts.append(
                    self._extended(
                        labels, np.arange(start, min(start + batch, len(labels.point))), gap
                    )
                )
                made += len(parts[-1].point)
                if self.labels + made / 3 > most_labels or expired():
                    return False
            columns = zip(*(vars(part).values() for part in parts), strict=True)
            labels = _undominated(_Labels(*map(np.concatenate, columns)))
            self.labels += len(labels.point)
            self._layers.append((labels.point, labels.parent))
            self._close(labels, gap)
        return True

    def trip(self, route: int) -> Trip:
        (size, label), points = self._ends[route].tolist(), []
        for point, parent in self._layers[size - 1 :: -1]:
            points.append(int(point[label]))
            label = parent[label]
        return Trip(self.vehicle, tuple(points[::-1]))

    def _step(self, values: Floats, tail: Ints, head: Ints) -> tuple[Floats, Bools]:
        """The values after each link, and whether they are within the limits."""
        legs = self._legs
        taken = legs.service[tail] + legs.quickest[tail, head] if legs.is_timed else 0.0 * tail
        added = self._reduced[tail, head], legs.cost[tail, head], legs.demand[head], taken
        values = values + np.column_stack(added)
        clock = values[:, _CLOCK] = np.maximum(values[:, _CLOCK], legs.earliest[head])
        fits = (clock <= legs.latest[head]) & (clock <= legs.horizon[self.vehicle])
        return values, fits & (values[:, _LOAD] <= legs.capacity[self.vehicle])

    def _extended(self, labels: _Labels, rows: Ints, gap: float) -> _Labels:
        legs = self._legs
        which, link = onward(self._tail, legs.size, labels.point[rows])
        parent, point = rows[which], self._head[link]
        word, bit = np.divmod(legs.groups.of[point], _WORD)
        new = (labels.words[parent, word] >> bit & 1) == 0
        parent, point = parent[new], point[new]
        values, kept = self._step(labels.values[parent], labels.point[parent], point)
        to_come = self._completion.after(point, values) if self._completion else 0
        kept &= values[:, _REDUCED] + to_come <= min(gap, 1e300)
        words = labels.words[parent[kept]]
        words[np.arange(len(words)), word[new][kept]] |= 1 << bit[new][kept]
        return _Labels(point[kept], parent[kept], words, values[kept])

    def _close(self, labels: _Labels, gap: float) -> None:
        home = np.full(len(labels.point), self.vehicle)
        values, fits = self._step(labels.values, labels.point, home)
        values[:, _CLOCK] = 0
        ended = _Labels(home, np.arange(len(home)), labels.words, values)
        ended = _undominated(ended.only(fits & (values[:, _REDUCED] <= min(gap, 1e300))))
        ends = np.column_stack((0 * ended.parent + len(self._layers), ended.parent))
        word, bit = np.divmod(np.arange(self._legs.groups.count), _WORD)
        self._ends = np.vstack((self._ends, ends))
        self.cost = np.append(self.cost, ended.values[:, _COST])
        self.serves = np.vstack((self.serves, (ended.words[:, word] >> bit & 1) == 1))


def _undominated(labels: _Labels) -> _Labels:
    """Of those with the same stops and last point, each that is sooner than all cheaper ones."""
    cost, clock = labels.values[:, _COST], labels.values[:, _CLOCK]
    labels = labels.only(np.lexsort((clock, cost, labels.point, *labels.words.T)))
    keys = np.column_stack((labels.point, labels.words))
    kind = np.cumsum(np.diff(keys, axis=0, prepend=-1).any(axis=1))
    # Each kind's ranks lie below those of all before it, so one running minimum serves them all.
    rank = np.unique(labels.values[:, _CLOCK], return_inverse=True)[1] - kind * len(kind)
    return labels.only(np.diff(np.minimum.accumulate(rank), prepend=1) < 0)
