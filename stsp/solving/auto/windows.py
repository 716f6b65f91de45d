"""`auto` for time windows: a beam that widens until it drops nothing, and so proves.

A pair of stops starts out as both its cheapest and its quickest path at once, which can only
flatter a route. Its real paths are worked out when a best route uses it.
"""

import math
from itertools import pairwise

import numpy as np

from stsp.core.arrays import Bools
from stsp.core.problems import TimeWindows
from stsp.core.result import ModelStats
from stsp.solving.closure import Circuit
from stsp.solving.paths.efficient import EfficientPaths
from stsp.solving.proof.labels import Outlook, legs_of, no_outlook, sweep
from stsp.solving.proof.subtour_lp import SubtourLP
from stsp.solving.search import Search

_FIRST_WIDTH, _STARTING_ROUTE_WIDTH = 32, 2_048
# Labels times stops, in one layer.
_MOST_ENTRIES = 20_000_000


class WindowSolver:
    def __init__(self, search: Search) -> None:
        assert isinstance(search.problem, TimeWindows)
        self._search = search
        self.paths = EfficientPaths(search.problem, search.expired)
        self._legs = legs_of(self.paths, search.paths.cost)
        self._outlook = no_outlook(self._legs)

    @property
    def _cutoff(self) -> float:
        best = self._search.best
        return math.inf if best is None else best.cost * (1 - 1e-8) - 1e-10

    def solve(self, *, prove: bool = True) -> None:
        """Without `prove`, only look for a good route."""
        search, size = self._search, len(self._legs.service)
        if size == 1:
            search.offer([], [])
        by_deadline = np.argsort(self._legs.latest[1:], kind="stable").tolist()
        for order in (list(search.hint), by_deadline):
            if len(order) == size - 1 and self._in_time(order):
                self._try(order)
        self._outlook = self._price()
        if prove:
            search.tighten(min(self._outlook.base, search.best.cost if search.best else math.inf))
        widest = _MOST_ENTRIES // size if prove else _STARTING_ROUTE_WIDTH
        width = _FIRST_WIDTH
        while True:
            found = sweep(self._legs, self._outlook, width, self._cutoff, search.expired)
            for _, order in found.orders:
                self._try(order)
            hoped = found.orders[0][0] if found.orders else math.inf
            flattered = hoped < self._cutoff
            bound = min(found.dropped, hoped if flattered else math.inf)
            if prove:
                search.model = ModelStats(0, 0, search_nodes=found.labels, junctions=size)
                search.tighten(min(bound, search.best.cost if search.best else math.inf))
                search.infeasible = search.best is None and bound == math.inf
            if bound >= self._cutoff or (width >= widest and not flattered):
                return
            if not flattered:
                width = min(4 * width, widest)

    def promising(self) -> Bools:
        """Pairs of terminals that are enough for an optimal route."""
        pairs = self._legs.allowed & (self._outlook.base + self._outlook.excess < self._cutoff)
        if best := self._search.best:
            terminals = [0, *(stop + 1 for stop in best.order)]
            pairs[terminals, np.roll(terminals, -1)] = True
        return pairs

    def _in_time(self, order: list[int]) -> bool:
        legs, clock = self._legs, 0.0
        for i, j in pairwise([0, *(stop + 1 for stop in order), 0]):
            clock = max(clock + legs.service[i] + legs.quickest[i, j], legs.earliest[j])
            if clock > legs.latest[j]:
                return False
        return True

    def _try(self, order: list[int]) -> None:
        if route := self.paths.route_along(order):
            self._search.offer(route.arcs, route.served)
        for pair, paths in self.paths.found.items():
            self._legs.known[pair] = [(path.cost, path.time) for path in paths]

    def _price(self) -> Outlook:
        """Bounds from the subtour LP of the same stops without their windows."""
        legs, size = self._legs, len(self._legs.service)
        if size < 4:
            return self._outlook
        lp = SubtourLP(Circuit(self._search, legs.cheapest, legs.allowed))
        lp.solve()
        if not math.isfinite(lp.bound):
            return self._outlook
        sets = np.array([cut.inside for cut in lp.binding], dtype=bool).reshape(-1, size)
        return Outlook(lp.bound, lp.reduced_cost, sets, lp.binding_prices)
