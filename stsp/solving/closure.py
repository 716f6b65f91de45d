"""The tour and the two prize problems, restated on the cheapest paths between stops."""

import math
import threading
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.core.route import working_limit
from stsp.solving.groups import Groups
from stsp.solving.paths.terminals import useful_terminals
from stsp.solving.search import Search

# Sums of prices, and the LP's bounds on them, are right to this share of their size.
_ROUNDING = 1e-13


class Circuit:
    """Choose a circuit through point 0, the depot, that minimises the sum of `price`.

    In each group, one point picks an `allowed` successor. A group whose first point picks itself is
    left out, at the price of its prize. The sum of `weight` over the picks must be within `limit`.
    """

    def __init__(self, search: Search, cost: Floats, allowed: Bools, groups: Groups) -> None:
        self.search, self.size, self.allowed, self.groups = search, len(cost), allowed, groups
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

    @cached_property
    def nearest(self) -> Floats:
        """The least cost between each two groups."""
        return self.groups.least(self.cost)

    def offer(self, circuit: Sequence[int] | Ints) -> bool:
        """Take note of a circuit. Returns whether it is the best yet."""
        raise NotImplementedError

    def report_bound(self, bound: float) -> None:
        """`bound` holds for every circuit that is better than the best."""
        raise NotImplementedError


class Closure(Circuit):
    """The circuit that answers a search's problem. The best one goes to the search as a walk."""

    def __init__(self, search: Search) -> None:
        problem, self.paths = search.problem, search.paths
        spent = problem.budget_for_service()
        budget = working_limit(problem.limit("budget")) - spent[0]
        cost = self.paths.cost
        if spent[1:].any():
            cost = cost + np.append(0, spent[1:])[problem.owners] * ~np.eye(len(cost), dtype=bool)
        # Each point's position among the problem's terminals.
        self.points: Ints = useful_terminals(problem, cost, budget)
        owners = problem.owners[self.points]
        groups = Groups(np.unique(owners, return_inverse=True)[1])
        cost = cost[np.ix_(self.points, self.points)]
        possible = np.isfinite(cost)
        # A link that no path makes is dearer than any circuit, so that heuristics can price it.
        self._impossible = 2 * float(np.where(possible, cost, 0).max(axis=1).sum()) or 1.0
        cost[~possible] = self._impossible
        super().__init__(search, cost, possible & (groups.of[:, None] != groups.of), groups)
        self.optional, self.pays_for_driving = problem.maximises, problem.pays_for_driving
        self.prize: Floats = np.append(0.0, problem.values("prize"))[owners] * self.optional
        self.total_prize = float(self.prize[groups.first].sum())
        self.price = cost * self.pays_for_driving + np.diag(self.prize)
        if budget < math.inf:
            self.budget, self.limit, self.weight = budget, budget, cost
            outward, home = np.append(0, cost[0, 1:]), np.append(0, cost[1:, 0])
            self.allowed &= outward[:, None] + cost + home <= budget
        elif (capacity := working_limit(problem.limit("capacity"))) < math.inf:
            self.demand, self.capacity = np.append(0.0, problem.values("demand"))[owners], capacity
            self.weight = -np.diag(self.demand)
            self.limit = capacity - self.demand[groups.first].sum()
            self.allowed &= self.demand[:, None] + self.demand <= capacity
        self.allowed[groups.first[1:], groups.first[1:]] = self.optional
        self.symmetric = (
            problem.is_plain and not self.optional and np.allclose(cost, cost.T, 1e-12, 0)
        )
        prices = np.append(self.price[self.allowed], self.price[0, 0])
        # Two circuits that differ in value differ by at least this.
        self.step = 0.0 if np.any(prices % 1) else float(np.gcd.reduce(prices.astype(np.int64)))
        if not possible.all() and not self.optional:
            # There may be no circuit at all, and the tree needs a value to beat.
            self.best_value = self._impossible + 2 * self.step
        self._lock = threading.RLock()

    @cached_property
    def opposite(self) -> Ints:
        return self.groups.opposites(self.cost)

    def length(self, order: Ints) -> float:
        return float(self.cost[order[:-1], order[1:]].sum() + self.cost[order[-1], order[0]])

    def value(self, order: Ints) -> float:
        """Infinite if the circuit cannot be driven, or is over the budget or the capacity."""
        length = self.length(order)
        over = length > self.budget or self.demand[order].sum() > self.capacity
        if over or length >= self._impossible:
            return math.inf
        forgone = self.prize[self.groups.first[self.groups.absent(order)]].sum()
        return length * self.pays_for_driving + float(forgone)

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
            terminals, problem = self.points[order], self.search.problem
            stops = (
                problem.owners[terminals[1:]] - 1 if self.optional else range(len(problem.stops))
            )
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
            if bound > self.cutoff or bound == math.inf:
                self.search.tighten(
                    best.objective, error
                ) if best else self.search.declare_infeasible()
                return
            if self.step and math.isfinite(bound):
                bound = math.ceil((bound - 1e-8 * abs(bound)) / self.step - 1e-3) * self.step
            self.search.tighten(self._objective(min(bound, self.best_value)), error)

    def hinted(self) -> Ints:
        """The depot, then the points of an earlier route in their order."""
        owners = self.search.problem.owners[self.points].tolist()
        point = {owner: index for index, owner in enumerate(owners)}
        order = [0, *(point[stop + 1] for stop in self.search.hint if stop + 1 in point)]
        return self.groups.best_points(self.cost, np.array(order))

    def _objective(self, value: float) -> float:
        return self.total_prize - value if self.optional else value
