"""Valid rows for the stop-to-stop model: finding them, and remembering them."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stsp.core.arrays import Bools, Floats, Ints
from stsp.solving.proof.combs import violated_combs
from stsp.solving.proof.links import Links, Subtour, base_bounds
from stsp.solving.proof.zero_half import odd_sums

_VIOLATION = 1e-4
_LARGEST_COEFFICIENT = 12
_TRIED_A_ROUND, _KEPT_A_ROUND = 60, 30
_MOST_SUMMED_CUTS, _MOST_SETS = 250, 1_000


class CutPool:
    """Rows `a · x ≤ b` in whole numbers. A cut's number is its place in the pool."""

    def __init__(self, links: Links) -> None:
        self.links = links
        self.rows = np.zeros((256, len(links)), dtype=np.int8)
        self.rhs: Ints = np.zeros(256, dtype=np.int64)
        self.count = 0
        self._is_subtour: Bools = np.zeros(256, dtype=bool)
        # The latest sets that needed a subtour cut, which make good teeth.
        self._sets: dict[bytes, Bools] = {}
        self._known: dict[int, int] = {}
        self._random = np.random.default_rng(0)

    def copy(self) -> "CutPool":
        return copy.deepcopy(self, {id(self.links): self.links})

    def keep(self, columns: Bools, cuts: Sequence[int]) -> None:
        """Forget all but these columns and cuts, which are numbered afresh in the order given."""
        kept = list(cuts)
        rows, rhs, kinds = self.rows[kept][:, columns], self.rhs[kept], self._is_subtour[kept]
        self.links = self.links.only(columns)
        self.rows = np.zeros((len(self.rhs), len(self.links)), dtype=np.int8)
        self.count = len(kept)
        self.rows[: self.count], self.rhs[: self.count] = rows, rhs
        self._is_subtour[: self.count] = kinds
        self._known = {hash((row.tobytes(), int(rhs[cut]))): cut for cut, row in enumerate(rows)}

    def slack(self, x: Floats) -> Floats:
        used = np.flatnonzero(x > 1e-9)
        return np.asarray(self.rhs[: self.count] - self.rows[: self.count, used] @ x[used])

    def violated(self, x: Floats) -> list[int]:
        slack = self.slack(x)
        return [cut for cut in np.argsort(slack)[:_KEPT_A_ROUND].tolist() if slack[cut] < -0.02]

    def add(self, row: NDArray[Any], rhs: int, *, is_subtour: bool = False) -> int:
        row = row.astype(np.int8)
        key = hash((row.tobytes(), int(rhs)))
        known = self._known.get(key)
        if known is not None and np.array_equal(self.rows[known], row):
            return known
        if self.count == len(self.rhs):
            self.rows = np.vstack((self.rows, np.zeros_like(self.rows)))
            self.rhs, self._is_subtour = np.tile(self.rhs, 2), np.tile(self._is_subtour, 2)
        self.rows[self.count], self.rhs[self.count] = row, rhs
        self._is_subtour[self.count] = is_subtour
        self._known[key] = self.count
        self.count += 1
        return self.count - 1

    def add_subtour(self, subtour: Subtour) -> int:
        """Written as a limit on the links within the set, or within the rest if that is smaller."""
        tail, head, side = self.links.tail, self.links.head, subtour.inside
        groups = self.links.closure.groups
        if 2 * side.sum() > len(side):
            side = ~side
        whole = groups.within(side)
        self._sets[whole.tobytes()] = whole
        if len(self._sets) > _MOST_SETS:
            del self._sets[next(iter(self._sets))]
        left_out = (tail == head) & (tail == subtour.witness)
        counted = whole[groups.of[tail]]
        row = (counted & side[head]).astype(np.int8) - (side[tail] & ~counted & ~side[head])
        return self.add(row - left_out, int(whole.sum()) - 1, is_subtour=True)

    def subtour_cuts(self, x: Floats) -> list[int]:
        return [self.add_subtour(cut) for cut in self.links.subtours(x, lambda: False)]

    def cover_cuts(self, x: Floats) -> list[int]:
        """Of stops whose demands exceed the capacity together, at least one is left out."""
        closure, (tail, head) = self.links.closure, self.links.ends
        loops, demand = tail == head, closure.demand[closure.groups.first]
        left_out = np.bincount(tail, x * loops, len(demand))
        order = np.argsort(left_out / np.maximum(demand, 1e-9 * demand.max() or 1), kind="stable")
        size = np.searchsorted(np.cumsum(demand[order]), closure.capacity, "right") + 1
        if size > len(demand):
            return []
        cover = np.isin(np.arange(len(demand)), order[:size]) & (demand > 0)
        # Stops at least as heavy as any in the cover count too.
        extended = cover | (demand >= demand[cover].max())
        least = int(extended.sum() - cover.sum()) + 1
        if left_out[extended].sum() > least - 0.05:
            return []
        return [self.add(-1 * (loops & extended[tail]), -least)]

    def comb_cuts(self, x: Floats, clusters: Bools) -> list[int]:
        """For a circuit through every group."""
        (tail, head), size = self.links.ends, self.links.closure.groups.count
        between = np.bincount(tail * size + head, x, size * size).reshape(size, size)
        known = np.array([*self._sets.values(), *clusters], dtype=bool).reshape(-1, size)
        cuts = []
        for comb in violated_combs((between + between.T).astype(float), known)[:_KEPT_A_ROUND]:
            # Of a set and the rest, the smaller gives the shorter row.
            sets = comb ^ (2 * comb.sum(axis=1) > size)[:, None]
            row = (sets[:, tail] & sets[:, head]).sum(axis=0)
            cuts.append(self.add(row, int(sets.sum()) - (3 * (len(comb) - 1) + 1) // 2))
        return cuts

    def zero_half_cuts(self, x: Floats) -> list[int]:
        used, slack = np.flatnonzero(x > 1e-6), self.slack(x)
        near = np.flatnonzero(slack < np.where(self._is_subtour[: self.count], 0.5, 1e-6))
        near = near[np.argsort(slack[near] + ~self._is_subtour[near])[:_MOST_SUMMED_CUTS]]
        degrees, degree_rhs = self._degree_rows()
        pairs = self._pair_rows(used, x)
        rows = np.vstack((degrees, pairs, self.rows[near]))
        rhs = np.concatenate((degree_rhs, np.ones(len(pairs), np.int64), self.rhs[near]))
        chosen = odd_sums(rows[:, used], rhs, x[used], _TRIED_A_ROUND, self._random)
        if not len(chosen):
            return []
        needed = chosen.any(axis=0)
        sums = chosen[:, needed].astype(np.float32) @ rows[needed].astype(np.float32)
        cuts, limits = np.floor(sums / 2).astype(np.int16), chosen @ rhs // 2
        violation = cuts[:, used] @ x[used] - limits
        spread = np.square(self.thinned(cuts, limits)[0], dtype=np.float32).sum(axis=1)
        fit = (violation > _VIOLATION) & (np.abs(cuts).max(axis=1) <= _LARGEST_COEFFICIENT)
        best = [cut for cut in np.argsort(-violation / np.sqrt(spread + 1)) if fit[cut]]
        return [self.add(cuts[cut], limits[cut]) for cut in best[:_KEPT_A_ROUND]]

    def thinned(self, rows: NDArray[Any], rhs: Ints) -> tuple[NDArray[np.int16], Ints]:
        """The same rows, doubled, less degree rows wherever that leaves fewer entries."""
        (tail, head), size = self.links.ends, self.links.closure.groups.count
        ends = np.append(tail, head)
        order = np.argsort(ends, kind="stable")
        touched, starts = np.unique(ends[order], return_index=True)
        level = np.zeros((len(rows), size), dtype=np.int16)
        level[:, touched] = np.maximum.reduceat(rows[:, order % len(tail)], starts, axis=1)
        doubled = 2 * rows.astype(np.int16)
        lowered = doubled - level[:, tail] - level[:, head]
        thinner = np.count_nonzero(lowered, axis=1) < np.count_nonzero(doubled, axis=1)
        limits = 2 * (rhs - thinner * level.sum(axis=1))
        return np.where(thinner[:, None], lowered, doubled), limits

    def _degree_rows(self) -> tuple[NDArray[np.int8], Ints]:
        links, closure, groups = self.links, self.links.closure, self.links.closure.groups
        count, (tail, head) = groups.count * (1 if closure.symmetric else 2), links.ends
        rows, columns = np.zeros((count, len(links)), dtype=np.int8), np.arange(len(links))
        rows[tail, columns] = rows[head + count - groups.count, columns] = 1
        # A door has two sides, and a route uses each once: to come in one state, or to go in the
        # other. Sums of these rows give the odd-set cuts.
        points = np.flatnonzero(groups.sizes[groups.of] > 1)[:, None]
        sides = (links.head == points) | ((tail == groups.of[points]) & (links.tail != points))
        rhs = np.append(base_bounds(closure)[1][:count], np.ones(len(points)))
        return np.vstack((rows, sides)), rhs.astype(np.int64)

    def _pair_rows(self, used: Ints, x: Floats) -> NDArray[np.int8]:
        """The subtour rows on two groups that `x` comes near to."""
        (tail, head), closure = self.links.ends, self.links.closure
        size = closure.groups.count
        pair = np.minimum(tail, head) * size + np.maximum(tail, head)
        # With optional stops, a circuit may go to one stop and straight back.
        eligible = (tail != head) & ((pair >= size) | (not closure.optional))
        pairs = np.unique(pair[used[eligible[used]]])
        rows = pair == pairs[:, None]
        if closure.optional:
            left_out = np.bincount(tail, x * (tail == head), size)
            one, other = np.divmod(pairs, size)
            weaker = np.where(left_out[one] > left_out[other], one, other)
            rows |= pair == (weaker * (size + 1))[:, None]
        return np.asarray(rows[rows[:, used] @ x[used] > 0.3], dtype=np.int8)
