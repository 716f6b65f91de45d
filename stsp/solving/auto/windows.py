"""`auto` for time windows: a beam that widens until it drops nothing, and so proves.

The search runs on a relaxation, in which a pair of stops has its cheapest cost and its quickest
time at once. A pair's real paths replace that when a best route uses it.
"""

import math
from itertools import pairwise

import numpy as np

from stsp.core.arrays import Bools
from stsp.core.result import ModelStats
from stsp.core.route import terminals_along
from stsp.solving.closure import Circuit
from stsp.solving.paths.efficient import EfficientPaths
from stsp.solving.proof.labels import CompletionBound, beam_search, legs_of, plain_completion
from stsp.solving.proof.subtour_lp import SubtourLP
from stsp.solving.search import Search

_FIRST_WIDTH, _STARTING_ROUTE_WIDTH = 32, 2_048
# Labels times stops, in one layer.
_MOST_ENTRIES = 20_000_000


class WindowSolver:
    def __init__(self, search: Search) -> None:
        self._search = search
        self.paths = EfficientPaths(search.problem, search.expired)
        self._legs = legs_of(self.paths, search.paths.cost)
        self._completion = plain_completion(self._legs)

    @property
    def _cutoff(self) -> float:
        best = self._search.best
        return math.inf if best is None else best.cost * (1 - 1e-8)

    def solve(self, *, prove: bool = True) -> None:
        """Without `prove`, only look for a good route."""
        search, size = self._search, self._legs.groups.count
        if size == 1:
            self._try([])
        by_deadline = np.argsort(
            self._legs.latest[self._legs.groups.first[1:]], kind="stable"
        ).tolist()
        for order in (list(search.hint), by_deadline)[: 1 + search.heuristics]:
            if len(order) == size - 1 and self._in_time(order):
                self._try(order)
        self._completion = self._price()
        if prove:
            search.tighten(
                min(self._completion.base, search.best.cost if search.best else math.inf)
            )
        widest = _MOST_ENTRIES // len(self._legs.service) if prove else _STARTING_ROUTE_WIDTH
        width = _FIRST_WIDTH if search.heuristics else 1
        while True:
            found = beam_search(self._legs, self._completion, width, self._cutoff, search.expired)
            for _, order in found.orders:
                self._try(order)
            relaxed_cost = found.orders[0][0] if found.orders else math.inf
            relaxed_too_far = relaxed_cost < self._cutoff
            bound = min(found.dropped, relaxed_cost if relaxed_too_far else math.inf)
            if prove:
                search.model = ModelStats(0, 0, search_nodes=found.labels, junctions=size)
                search.tighten(min(bound, search.best.cost if search.best else math.inf))
                if search.best is None and bound == math.inf:
                    search.declare_infeasible()
            if bound >= self._cutoff or (width >= widest and not relaxed_too_far):
                return
            if not relaxed_too_far:
                width = min(4 * width, widest)

    def unfixed(self) -> Bools:
        """Pairs of terminals that are enough for an optimal route."""
        pairs = self._legs.allowed & (
            self._completion.base + self._completion.excess < self._cutoff
        )
        if best := self._search.best:
            terminals = terminals_along(self._search.problem, best)
            pairs[terminals, np.roll(terminals, -1)] = True
        return pairs

    def _in_time(self, order: list[int]) -> bool:
        legs, clock, first = self._legs, 0.0, self._legs.groups.first
        quickest, earliest = (
            legs.groups.least(legs.quickest),
            self._search.problem.values("earliest"),
        )
        for i, j in pairwise([0, *(stop + 1 for stop in order), 0]):
            clock = max(
                clock + legs.service[first[i]] + quickest[i, j], earliest[j - 1] if j else 0
            )
            if clock > legs.latest[first[j]]:
                return False
        return True

    def _try(self, order: list[int]) -> None:
        if route := self.paths.route_along(order):
            self._search.offer(route.arcs, route.served)
        for pair, paths in self.paths.found.items():
            self._legs.known[pair] = [(path.cost, path.time) for path in paths]

    def _price(self) -> CompletionBound:
        """Bounds from the subtour LP of the same stops without their windows."""
        legs, size = self._legs, len(self._legs.service)
        if legs.groups.count < 4:
            return self._completion
        lp = SubtourLP(Circuit(self._search, legs.cheapest, legs.allowed, legs.groups))
        lp.solve()
        if not math.isfinite(lp.bound):
            return self._completion
        sets = np.array([cut.inside for cut in lp.binding], dtype=bool).reshape(-1, size)
        return CompletionBound(lp.bound, lp.reduced_cost, sets, lp.binding_prices)
