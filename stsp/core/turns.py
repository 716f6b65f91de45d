"""What a graph's turns forbid, and what they cost."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints

Arcs = tuple[int, ...]
_SHIFT = 32


@dataclass(frozen=True, eq=False, repr=False)
class Turns:
    """A turn is one arc straight after another. One that is not listed is allowed, and free."""

    # Sorted, and made by `pair_codes`.
    pairs: Ints
    banned: Bools
    cost: Floats
    time: Floats
    # Three or more arcs that are never driven in a row.
    long_bans: frozenset[Arcs] = frozenset()
    # Arcs that are no way through. From one node of the other streets to the next, a walk over
    # them passes one of the nodes in `doors`.
    access_only: frozenset[int] = frozenset()
    doors: frozenset[int] = frozenset()

    @classmethod
    def of(
        cls, bans: Iterable[Sequence[int]], banned: Ints, delayed: Ints, seconds: Floats
    ) -> Turns:
        """`bans` are runs of arcs; `banned` and `delayed` are pair codes."""
        runs = {tuple(ban) for ban in bans}
        short = np.array([run for run in runs if len(run) == 2], dtype=np.int64).reshape(-1, 2)
        forbidden = np.concatenate((banned, pair_codes(*short.T)))
        pairs = np.sort(np.concatenate((forbidden, delayed)))
        pairs = pairs[np.diff(pairs, prepend=-1) != 0]
        is_banned, time = np.zeros(len(pairs), dtype=bool), np.zeros(len(pairs))
        is_banned[np.searchsorted(pairs, forbidden)] = True
        time[np.searchsorted(pairs, delayed)] = seconds
        return cls(pairs, is_banned, 0 * time, time, frozenset(r for r in runs if len(r) > 2))

    @classmethod
    def banning(cls, bans: Iterable[Sequence[int]]) -> Turns:
        none = np.zeros(0, dtype=np.int64)
        return cls.of(bans, none, none, np.zeros(0))

    @property
    def before(self) -> Ints:
        return self.pairs >> _SHIFT

    def look_up(self, before: Ints, after: Ints) -> tuple[Bools, Floats, Floats]:
        """Whether each turn is banned, its cost and its time. An arc before of -1 is no turn."""
        if not len(self.pairs):
            return np.zeros(len(after), dtype=bool), np.zeros(len(after)), np.zeros(len(after))
        codes = pair_codes(before, after)
        row = np.minimum(np.searchsorted(self.pairs, codes), len(self.pairs) - 1)
        listed = self.pairs[row] == codes
        return self.banned[row] & listed, self.cost[row] * listed, self.time[row] * listed

    def allow(self, walk: Ints) -> bool:
        if self.look_up(walk[:-1], walk[1:])[0].any():
            return False
        arcs = walk.tolist()
        return all(
            self.long_bans.isdisjoint(zip(*(arcs[k:] for k in range(size)), strict=False))
            for size in set(map(len, self.long_bans))
        )


def pair_codes(before: Ints, after: Ints) -> Ints:
    return (before << _SHIFT) + after


def onward(tail: Ints, node_count: int, nodes: Ints) -> tuple[Ints, Ints]:
    """Each arc out of each of `nodes`: the position in `nodes`, and the arc."""
    by_tail, degree = np.argsort(tail, kind="stable"), np.bincount(tail, minlength=node_count)
    counts = degree[nodes]
    offset = (np.cumsum(degree) - degree)[nodes] - (np.cumsum(counts) - counts)
    position = np.repeat(np.arange(len(nodes)), counts)
    return position, by_tail[offset[position] + np.arange(len(position))]
