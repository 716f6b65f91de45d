"""The columns of the stop-to-stop LP, and the rows that every version of it has."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.solving.closure import Circuit
from stsp.solving.proof import highs
from stsp.solving.proof.min_cut import violated_group_sets, violated_sets

# Prices are scaled so that the best circuit is worth about this, which suits HiGHS's tolerances.
_SCALED_VALUE = 1e4


@dataclass(frozen=True)
class Subtour:
    """A circuit that serves `witness`'s group enters `inside`, which holds all of that group."""

    inside: Bools
    witness: int


@dataclass(frozen=True)
class Links:
    """A link is an ordered pair of points; with symmetric costs, it stands for both directions."""

    closure: Circuit
    tail: Ints
    head: Ints

    def __len__(self) -> int:
        return len(self.tail)

    def only(self, kept: Bools | Ints) -> "Links":
        return Links(self.closure, self.tail[kept], self.head[kept])

    @cached_property
    def ends(self) -> tuple[Ints, Ints]:
        """The groups of the tails and of the heads."""
        return self.closure.groups.of[self.tail], self.closure.groups.of[self.head]

    def base_rows(self) -> Floats:
        """One column for each link: groups' degrees, points' balances, then the limit if any."""
        closure, columns, groups = self.closure, np.arange(len(self)), self.closure.groups
        rows = np.zeros((len(base_bounds(closure)[0]), len(self)), dtype=np.float64)
        rows[self.ends[0], columns] = 1
        rows[self.ends[1] + (0 if closure.symmetric else groups.count), columns] = 1
        if not groups.are_single:
            points = groups.followers[:, None]
            balance = (self.head == points).astype(np.int8) - (self.tail == points)
            rows[2 * groups.count : 2 * groups.count + len(points)] = balance
        if closure.weight is not None:
            rows[-1] = closure.weight[self.tail, self.head] * weight_scale(closure)
        return rows

    def subtours(self, x: Floats, expired: Callable[[], bool]) -> list[Subtour]:
        """The subtour rows that `x` violates: round whole groups, or failing that round points."""
        groups, (tail, head) = self.closure.groups, self.ends
        size, flow = groups.count, x
        served = 1 - np.bincount(tail, x * (tail == head), size)
        if self.closure.symmetric:
            tail, head, flow = np.append(tail, head), np.append(head, tail), np.append(x, x) / 2
        merged, need = _shrunk(self.closure, tail, head, flow), np.zeros(size)
        # A margin above the LP's own tolerance, or a row that is present would be found again.
        np.maximum.at(need, merged, served - 1e-5)
        sets = violated_sets(
            size, merged[tail], merged[head], flow, merged[0], need, expired=expired
        )
        found = [(one[merged][groups.of], int((served * one[merged]).argmax())) for one in sets]
        if not found and not groups.are_single:
            found = self._round_points(x, np.asarray(served - 1e-4), expired)
        return [Subtour(inside, int(groups.first[group])) for inside, group in found]

    def _round_points(
        self, x: Floats, need: Floats, expired: Callable[[], bool]
    ) -> list[tuple[Bools, int]]:
        groups, size = self.closure.groups, self.closure.size
        members = [range(f, f + n) for f, n in zip(groups.first, groups.sizes, strict=True)]
        found = violated_group_sets(
            size, self.tail, self.head, x, 0, members, need, expired=expired
        )
        # A point that `x` leaves alone joins the rest of its group, which keeps the row short.
        idle = np.bincount(self.head, x * (self.tail != self.head), size) < 1e-9
        return [
            (inside | (groups.within(inside | idle) & ~groups.within(~inside))[groups.of], group)
            for inside, group in found
        ]


def _shrunk(closure: Circuit, tail: Ints, head: Ints, x: Floats) -> Ints:
    """Shrinking: a supernode for each group.

    If any set is violated, so is one that splits no pair with x = 1.
    """
    used = np.flatnonzero((x > 1e-9) & (tail != head))
    low, high = np.minimum(tail[used], head[used]), np.maximum(tail[used], head[used])
    pairs, pair = np.unique(low * closure.groups.count + high, return_inverse=True)
    one, other = np.divmod(pairs[np.bincount(pair, x[used]) >= 1 - 1e-9], closure.groups.count)
    # Up to a few hundred points, this is quicker than SciPy's connected components.
    group = list(range(closure.groups.count))

    def leader(point: int) -> int:
        while group[point] != point:
            group[point] = point = group[group[point]]
        return point

    for a, b in zip(one.tolist(), other.tolist(), strict=True):
        # With optional stops, the side of a cut that holds the depot asks for nothing.
        if a or not closure.optional:
            group[leader(a)] = leader(b)
    return np.array([leader(point) for point in range(closure.groups.count)])


def links_of(closure: Circuit, pairs: Bools) -> Links:
    return Links(closure, *np.nonzero(np.triu(pairs | pairs.T) if closure.symmetric else pairs))


def base_bounds(closure: Circuit) -> tuple[Floats, Floats]:
    count = closure.groups.count
    degrees = np.full(count, 2.0) if closure.symmetric else np.ones(2 * count)
    degrees = np.append(degrees, np.zeros(closure.size - count))
    if closure.weight is None:
        return degrees, degrees
    limit = closure.limit * weight_scale(closure)
    return np.append(degrees, -highs.INFINITY), np.append(degrees, limit)


def new_lp(closure: Circuit) -> Any:
    """An LP with the base rows and no columns."""
    solver = highs.new_solver(
        presolve="off",
        simplex_scale_strategy=0,
        simplex_dual_edge_weight_strategy=1,
        small_matrix_value=1e-12,
    )
    lower, upper = base_bounds(closure)
    highs.add_rows(solver, np.zeros((len(lower), 0)), lower, upper)
    return solver


def price_scale(closure: Circuit) -> float:
    typical = closure.best_value
    if typical == math.inf:
        typical = float(np.where(closure.allowed, closure.price, 0).max(axis=1).sum())
    return _SCALED_VALUE / (typical or 1.0)


def weight_scale(closure: Circuit) -> float:
    return 10 / (min(closure.budget, closure.capacity) or 1.0)
