"""The tour and the two prize problems, restated on the cheapest paths between stops."""

import math
import threading
from collections.abc import Sequence

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.core.problems import Problem
from stsp.core.route import working_limit
from stsp.solving.search import Search

# Sums of prices, and the LP's bounds on them, are right to this share of their size.
_ROUNDING = 1e-13


class Circuit:
    """Choose a circuit through point 0, the depot, that minimises the sum of `price`.

    Every point picks an `allowed` successor. A point that picks itself is left out, at the price of
    its prize. The sum of `weight` over the same picks must stay within `limit`.
    """

    def __init__(self, search: Search, cost: Floats, allowed: Bools) -> None:
        self.search, self.size, self.allowed = search, len(cost), allowed
        self.cost = self.price = cost
        self.optional = self.symmetric = False
        self.demand: Floats = np.zeros(self.size)
        self.budget = self.capacity = self.limit = math.inf
        self.weight: Floats | None = None
        self.best: Ints = np.zeros(1, dtype=np.int64)
        self.best_value = math.inf

    @property
    def cutoff(self) -> float:
        """A set of circuits with a bound above this holds none better than the best."""
        return self.best_value


class Closure(Circuit):
    """The circuit that answers a search's problem. The best one goes to the search as a walk."""

    def __init__(self, search: Search) -> None:
        problem, self.paths = search.problem, search.paths
        # Each point's position among the problem's terminals.
        self.points: Ints = _points(problem, self.paths.cost)
        cost = self.paths.cost[np.ix_(self.points, self.points)]
        super().__init__(search, cost, ~np.eye(len(cost), dtype=bool))
        self.optional = problem.maximises
        self.prize: Floats = np.append(0.0, problem.values("prize"))[self.points] * self.optional
        self.price = cost + np.diag(self.prize)
        if problem.limit_name == "budget":
            self.budget = self.limit = working_limit(problem.limit("budget"))
            self.price, self.weight = np.diag(self.prize), self.cost
            self.allowed &= self.cost[0][:, None] + self.cost + self.cost[:, 0] <= self.budget
        elif problem.limit_name == "capacity":
            self.demand = np.append(0.0, problem.values("demand"))[self.points]
            self.capacity = working_limit(problem.limit("capacity"))
            self.weight, self.limit = -np.diag(self.demand), self.capacity - self.demand.sum()
            self.allowed &= self.demand[:, None] + self.demand <= self.capacity
        self.allowed[1:, 1:] |= np.eye(self.size - 1, dtype=bool) & self.optional
        self.pays_for_driving = problem.pays_for_driving
        self.symmetric = not self.optional and np.allclose(self.cost, self.cost.T, 1e-12, 0)
        whole = np.array_equal(self.price, np.round(self.price))
        # Two circuits that differ in value differ by at least this.
        self.step = float(np.gcd.reduce(self.price.astype(np.int64), axis=None)) if whole else 0.0
        self._lock = threading.RLock()

    def length(self, order: Ints) -> float:
        return float(self.cost[order[:-1], order[1:]].sum() + self.cost[order[-1], order[0]])

    def value(self, order: Ints) -> float:
        """Infinite if the circuit is over the budget or the capacity."""
        length = self.length(order)
        if length > self.budget or self.demand[order].sum() > self.capacity:
            return math.inf
        return length * self.pays_for_driving + float(np.delete(self.prize, order).sum())

    def offer(self, circuit: Sequence[int] | Ints) -> bool:
        """Keep the circuit if it is the best yet, and pass its walk on to the search."""
        order = np.asarray(circuit, dtype=np.int64)
        order = np.roll(order, -int(order.argmin()))
        value = self.value(order)
        with self._lock:
            tied = value <= self.best_value * (1 + 1e-15) and not self.pays_for_driving
            shorter = tied and self.length(order) < self.length(self.best) * (1 - 1e-12)
            if value == math.inf or not (value < self.best_value * (1 - 1e-15) or shorter):
                return False
            terminals = self.points[order]
            stops = terminals[1:] - 1 if self.optional else range(len(self.search.problem.stops))
            # The search gets the walk first. Another thread may prune by the value at once.
            self.search.offer_walk(self.paths.walk(terminals), stops)
            self.best, self.best_value = order, value
        return True

    @property
    def cutoff(self) -> float:
        value = self.best_value
        if value == math.inf:
            return value
        negligible = self.search.tolerance(self._objective(value)) / 50
        return value - max(negligible, _ROUNDING * value, self.step * 0.999 - 1e-8 * value)

    def report_bound(self, bound: float) -> None:
        """`bound` holds for every circuit that is better than the best."""
        with self._lock:
            best = self.search.best
            # Whole-number values differ by a step, which leaves nothing to rounding.
            exact = self.step > 1e-7 * self.best_value
            error = 0.0 if exact else 2 * _ROUNDING * min(max(bound, 0.0), self.best_value)
            if bound > self.cutoff and best:
                self.search.tighten(best.objective, error)
                return
            if self.step and math.isfinite(bound):
                bound = math.ceil((bound - 1e-8 * abs(bound)) / self.step - 1e-3) * self.step
            self.search.tighten(self._objective(min(bound, self.best_value)), error)

    def hinted(self) -> Ints:
        """The depot, then the points of an earlier route in their order."""
        point = {terminal: index for index, terminal in enumerate(self.points.tolist())}
        return np.array([0, *(point[stop + 1] for stop in self.search.hint if stop + 1 in point)])

    def _objective(self, value: float) -> float:
        return float(self.prize.sum()) - value if self.optional else value


def _points(problem: Problem, cost: Floats) -> Ints:
    if not problem.maximises:
        return np.sort(np.unique(problem.terminals, return_index=True)[1])
    worthwhile = problem.values("prize") > 0
    worthwhile &= cost[0, 1:] + cost[1:, 0] <= working_limit(problem.limit("budget"))
    worthwhile &= problem.values("demand") <= working_limit(problem.limit("capacity"))
    while problem.pays_for_driving:
        # No route earns more than all the prizes, so a dearer trip loses to staying at home.
        paying = cost[0, 1:] + cost[1:, 0] <= problem.values("prize")[worthwhile].sum()
        if paying[worthwhile].all():
            break
        worthwhile &= paying
    return np.append(0, np.flatnonzero(worthwhile) + 1)
