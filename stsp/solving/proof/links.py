"""The columns of the stop-to-stop LP, and the rows that every version of it has."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.solving.closure import Circuit
from stsp.solving.proof import highs
from stsp.solving.proof.min_cut import violated_sets

# Prices are scaled so that the best circuit is worth about this, which suits HiGHS's tolerances.
_SCALED_VALUE = 1e4


@dataclass(frozen=True)
class Subtour:
    """A circuit that serves `witness` enters `inside`, which lacks the depot."""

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

    def base_rows(self) -> Floats:
        """One column for each link: the degree rows, then the budget or capacity if any."""
        closure, columns = self.closure, np.arange(len(self))
        rows = np.zeros((len(base_bounds(closure)[0]), len(self)), dtype=np.float64)
        rows[self.tail, columns] = 1
        rows[self.head + (0 if closure.symmetric else closure.size), columns] = 1
        if closure.weight is not None:
            rows[-1] = closure.weight[self.tail, self.head] * weight_scale(closure)
        return rows

    def subtours(self, x: Floats, expired: Callable[[], bool]) -> list[Subtour]:
        """The subtour rows that `x` violates."""
        size, tail, head = self.closure.size, self.tail, self.head
        served = 1 - np.bincount(tail, x * (tail == head), size)
        if self.closure.symmetric:
            tail, head, x = np.append(tail, head), np.append(head, tail), np.append(x, x) / 2
        group, need = _shrunk(self.closure, tail, head, x), np.zeros(size)
        # A margin above the LP's own tolerance, or a row that is present would be found again.
        np.maximum.at(need, group, served - 1e-5)
        sets = violated_sets(size, group[tail], group[head], x, group[0], need, expired=expired)
        return [Subtour(inside[group], int((served * inside[group]).argmax())) for inside in sets]


def _shrunk(closure: Circuit, tail: Ints, head: Ints, x: Floats) -> Ints:
    """Shrinking: a supernode for each point.

    If any set is violated, so is one that splits no pair with x = 1.
    """
    used = np.flatnonzero((x > 1e-9) & (tail != head))
    low, high = np.minimum(tail[used], head[used]), np.maximum(tail[used], head[used])
    pairs, pair = np.unique(low * closure.size + high, return_inverse=True)
    one, other = np.divmod(pairs[np.bincount(pair, x[used]) >= 1 - 1e-9], closure.size)
    # Up to a few hundred points, this is quicker than SciPy's connected components.
    group = list(range(closure.size))

    def leader(point: int) -> int:
        while group[point] != point:
            group[point] = point = group[group[point]]
        return point

    for a, b in zip(one.tolist(), other.tolist(), strict=True):
        # With optional stops, the side of a cut that holds the depot asks for nothing.
        if a or not closure.optional:
            group[leader(a)] = leader(b)
    return np.array([leader(point) for point in range(closure.size)])


def links_of(closure: Circuit, pairs: Bools) -> Links:
    return Links(closure, *np.nonzero(np.triu(pairs | pairs.T) if closure.symmetric else pairs))


def base_bounds(closure: Circuit) -> tuple[Floats, Floats]:
    degrees = np.full(closure.size, 2.0) if closure.symmetric else np.ones(2 * closure.size)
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
