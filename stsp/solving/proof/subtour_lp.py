"""The subtour LP over all pairs of points, solved on a small core that grows by pricing."""

import math
from collections.abc import Callable

import numpy as np

from stsp.core.arrays import Bools, Floats
from stsp.solving.closure import Circuit
from stsp.solving.proof import highs
from stsp.solving.proof.links import (
    Links,
    Subtour,
    base_bounds,
    links_of,
    new_lp,
    price_scale,
    weight_scale,
)

_CORE_NEIGHBOURS, _PRICED_A_POINT = 5, 3
_COLUMNS_AT_ONCE = 2_000
_ROUNDING = 1e-15


class SubtourLP:
    """Every circuit is worth at least `bound` plus the `reduced_cost` of its links."""

    def __init__(self, closure: Circuit) -> None:
        # No price is negative, so a link dearer than the best circuit is of no use.
        closure.allowed = closure.allowed & (closure.price <= closure.best_value)
        self._closure, self._scale = closure, price_scale(closure)
        self._solver = new_lp(closure)
        self._base = len(base_bounds(closure)[0])
        self.links = links_of(closure, np.zeros_like(closure.allowed))
        self.subtours: list[Subtour] = []
        self.x: Floats = np.zeros(0)
        self.bound = -math.inf
        self.reduced_cost: Floats = np.where(closure.allowed, 0.0, np.inf)
        # The subtour rows that take part in the bound.
        self.binding: list[Subtour] = []
        self.binding_prices: Floats = np.zeros(0)
        self._in_core = np.zeros_like(closure.allowed)
        core = cheapest_entries(np.where(closure.allowed, closure.cost, np.inf), _CORE_NEIGHBOURS)
        core[closure.best, np.roll(closure.best, -1)] = True
        if closure.optional:
            core[0] = core[:, 0] = True
            np.fill_diagonal(core, True)
        self._add_links(core & closure.allowed)

    @property
    def size(self) -> tuple[int, int, int]:
        return highs.size_of(self._solver)

    def solve(
        self, between_rounds: Callable[[], None] = lambda: None, *, until: float = 0.0
    ) -> bool:
        """Returns whether it got to the optimum. `bound` is valid either way.

        It pauses once the search has only `until` seconds left.
        """
        search, rounds = self._closure.search, 0
        while self._run():
            solution = self._solver.getSolution()
            x = np.array(solution.col_value)
            self.x, found = x, self.links.subtours(x, search.expired)
            priced = False
            if not found or rounds % 4 == 0:
                priced = self._price(np.array(solution.row_dual) / self._scale)
            self.x = np.append(x, np.zeros(len(self.links) - len(x)))
            if search.expired() or not (found or priced) or self.bound > self._closure.cutoff:
                return not search.expired()
            self._add_subtours(found)
            between_rounds()
            rounds += 1
            if search.seconds_left() < until:
                return False
        return self.bound == math.inf

    def _run(self) -> bool:
        closure = self._closure
        status = highs.run_for(self._solver, closure.search.seconds_left())
        if status == highs.Status.kInfeasible and (rest := closure.allowed & ~self._in_core).any():
            self._add_links(rest)
            return self._run()
        if status == highs.Status.kInfeasible or not len(self.links):
            self.bound = math.inf
        return bool(status == highs.Status.kOptimal)

    def unfixed(self) -> Bools:
        """Reduced-cost fixing: the pairs that a better circuit than the best may use."""
        return self._closure.allowed & (self.reduced_cost <= self._closure.cutoff - self.bound)

    def _rows(self, subtours: list[Subtour], links: Links) -> Bools:
        """x(entering) + x(witness left out) ≥ 1. An undirected link enters and leaves."""
        inside = np.array([cut.inside for cut in subtours], bool).reshape(-1, self._closure.size)
        tail, head = inside[:, links.tail], inside[:, links.head]
        if self._closure.symmetric:
            return np.asarray(tail ^ head)
        witness = np.array([cut.witness for cut in subtours])[:, None]
        return np.asarray((head & ~tail) | ((links.tail == links.head) & (links.tail == witness)))

    def _add_subtours(self, found: list[Subtour]) -> None:
        crossings = 2 if self._closure.symmetric else 1
        highs.add_rows(self._solver, self._rows(found, self.links), crossings, highs.INFINITY)
        self.subtours += found

    def _add_links(self, pairs: Bools) -> None:
        closure, old = self._closure, self.links
        new = links_of(closure, pairs)
        for start in range(0, len(new), _COLUMNS_AT_ONCE):
            part = new.only(np.arange(start, min(start + _COLUMNS_AT_ONCE, len(new))))
            columns = np.vstack((part.base_rows(), self._rows(self.subtours, part))).T
            price = closure.price[part.tail, part.head] * self._scale
            # With no upper bounds, the row duals alone make the proof.
            highs.add_columns(self._solver, columns, price, highs.INFINITY)
        self._in_core |= (pairs | pairs.T) if closure.symmetric else pairs
        self.links = Links(closure, np.append(old.tail, new.tail), np.append(old.head, new.head))

    def _price(self, duals: Floats) -> bool:
        """Work out a bound from these duals, and add links of negative reduced cost."""
        closure, size = self._closure, self._closure.size
        groups, count, balance = closure.groups, closure.groups.count, np.zeros(size)
        leaving = duals[:count]
        entering = leaving if closure.symmetric else duals[count : 2 * count]
        balance[groups.followers] = duals[2 * count :][: size - count]
        reduced = closure.price - (leaving[groups.of] - balance)[:, None]
        reduced -= entering[groups.of] + balance
        bound = leaving.sum() + entering.sum()
        if closure.weight is not None:
            rate = min(duals[self._base - 1], 0) * weight_scale(closure)
            reduced -= rate * closure.weight
            bound += rate * closure.limit
        prices = duals[self._base :]
        if len(active := np.flatnonzero(prices > 0)):
            inside = np.array([self.subtours[cut].inside for cut in active], dtype=np.float64)
            crossing = (1 - inside).T @ (inside * prices[active, None])
            reduced -= crossing + crossing.T if closure.symmetric else crossing
            witnesses = [self.subtours[cut].witness for cut in active]
            reduced -= np.diag(np.bincount(witnesses, prices[active], size))
            bound += prices[active].sum() * (2 if closure.symmetric else 1)
        reduced[~closure.allowed] = np.inf
        bound -= _ROUNDING * np.abs(duals).sum()
        # Each group picks one link, so it can gain no more than its most negative one.
        shortfall = np.minimum(np.minimum.reduceat(reduced.min(axis=1), groups.first), 0)
        if (bound := bound + shortfall.sum()) > self.bound:
            self.bound, self.reduced_cost = float(bound), reduced - shortfall[groups.of, None]
            self.binding = [self.subtours[cut] for cut in active]
            self.binding_prices = prices[active]
            if closure.symmetric:
                self.reduced_cost = np.minimum(self.reduced_cost, self.reduced_cost.T)
        reduced[self._in_core | (reduced * self._scale > -1e-6)] = np.inf
        if (wanted := cheapest_entries(reduced, _PRICED_A_POINT)).any():
            self._add_links(wanted)
        return bool(wanted.any())


def cheapest_entries(values: Floats, count: int) -> Bools:
    """The `count` lowest finite entries of each row and of each column."""
    count, lines = min(count, len(values) - 1), np.arange(len(values))
    chosen = np.zeros(values.shape, dtype=bool)
    chosen[lines[:, None], np.argpartition(values, count, axis=1)[:, :count]] = True
    chosen[np.argpartition(values, count, axis=0)[:count], lines] = True
    return np.asarray(chosen & np.isfinite(values))
