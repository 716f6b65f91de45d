"""`auto` for time windows: local search for routes, and two ways to bound them.

A beam that widens until it drops nothing proves tight windows. It runs on a relaxation, in which a
pair of stops has its cheapest cost and its quickest time at once, until a best route uses the pair.
Wide windows are bounded better by branch and cut on phases.
"""

import contextlib
import math
import time
from itertools import pairwise

import numpy as np

from stsp.core.arrays import Bools
from stsp.core.result import ModelStats
from stsp.core.route import terminals_along
from stsp.solving.closure import Circuit
from stsp.solving.heuristics.base import Heuristic
from stsp.solving.heuristics.window_search import WindowSearch
from stsp.solving.paths.efficient import EfficientPaths
from stsp.solving.proof.labels import CompletionBound, beam_search, legs_of, plain_completion
from stsp.solving.proof.phases import Phases
from stsp.solving.proof.subtour_lp import SubtourLP
from stsp.solving.proof.tree import LARGEST_TREE, Tree
from stsp.solving.search import Search

_FIRST_WIDTH, _STARTING_ROUTE_WIDTH = 32, 2_048
# Labels times stops, in one layer.
_MOST_ENTRIES = 20_000_000
# Up to this many stops, the beam may well finish before compiled code has loaded.
_FEW_STOPS = 50
# Of the time left: the most for one early beam, and for the root of the tree on phases.
_BEAM_SHARE, _ROOT_SHARE = 0.01, 0.5


class WindowSolver:
    def __init__(self, search: Search) -> None:
        self._search = search
        self.paths = EfficientPaths(search.problem, search.expired, search.paths)
        self._legs = legs_of(self.paths, search.paths.cost)
        self._completion = plain_completion(self._legs)
        self._width = _FIRST_WIDTH if search.heuristics else 1
        self._beam_bound = -math.inf

    @property
    def _cutoff(self) -> float:
        best = self._search.best
        return math.inf if best is None else best.cost * (1 - 1e-8)

    def solve(self, *, prove: bool = True) -> None:
        """Without `prove`, only look for a good route."""
        search, size = self._search, self._legs.groups.count
        if len(search.hint) == size - 1 and self._in_time(list(search.hint)):
            self._try(list(search.hint))
        with contextlib.closing(local := WindowSearch(search, self.paths)):
            if search.heuristics:
                local.offer_first()
            start = local.start if search.heuristics else lambda: None
            # Insertion fails on tight slots. There two narrow beams are quicker than loading code.
            if size - 1 > _FEW_STOPS and search.best:
                start()
            if prove and search.best is None and self._is_too_long():
                search.declare_infeasible()
                return
            self._completion = self._price()
            if size - 1 > _FEW_STOPS and not local.has_begun and search.heuristics:
                for _ in range(2):
                    if search.best is None:
                        self._widen(_STARTING_ROUTE_WIDTH, local, 0, proves=False)
                start()
            if not prove:
                if not self._widen(_STARTING_ROUTE_WIDTH, local, proves=False):
                    local.work_for(min(1.0, _BEAM_SHARE * 10 * search.seconds_left()))
                return
            self._tighten(self._completion.base)
            widest = _MOST_ENTRIES // len(self._legs.service)
            if self._widen(widest, local, _BEAM_SHARE * search.seconds_left()):
                return
            start()
            if not self._branch_on_phases(local) and not self._widen(widest, local):
                local.work_for(search.seconds_left())

    def _tighten(self, bound: float) -> None:
        best = self._search.best
        self._search.tighten(min(bound, best.cost if best else math.inf))

    def _widen(
        self, widest: int, local: Heuristic, seconds: float = math.inf, *, proves: bool = True
    ) -> bool:
        """Beams, until one is the widest or takes over `seconds`. Returns whether it is proved."""
        search = self._search
        while True:
            began, cutoff = time.monotonic(), self._cutoff
            found = beam_search(self._legs, self._completion, self._width, cutoff, search.expired)
            for _, order in found.orders:
                self._try(order)
            relaxed_cost = found.orders[0][0] if found.orders else math.inf
            relaxed_too_far = relaxed_cost < self._cutoff
            bound = self._beam_bound = min(
                found.dropped, relaxed_cost if relaxed_too_far else math.inf
            )
            if proves:
                size = self._legs.groups.count
                search.model = ModelStats(0, 0, search_nodes=found.labels, junctions=size)
                self._tighten(bound)
                if search.best is None and bound == math.inf:
                    search.declare_infeasible()
            if bound >= self._cutoff:
                return True
            if not relaxed_too_far:
                if self._width >= widest:
                    return False
                self._width = min(4 * self._width, widest)
            if time.monotonic() > began + seconds:
                return False
            local.take_turn()

    def _branch_on_phases(self, local: Heuristic) -> bool:
        """Returns whether it is proved. It gives up at the root if the beam's bound is better."""
        search = self._search
        if self._legs.groups.count < 4:
            return False
        phases = Phases(search, self._legs, self._try)
        first = SubtourLP(phases)

        def between_rounds() -> None:
            phases.report_bound(first.bound)
            local.take_turn()

        solved = first.solve(between_rounds, until=search.seconds_left() * (1 - _ROOT_SHARE))
        between_rounds()
        if first.bound > phases.cutoff:
            return True
        if first.bound < self._beam_bound or (search.best is None and search.heuristics):
            return False
        if not solved and not first.solve(between_rounds):
            return False
        if first.unfixed().sum() * phases.size > LARGEST_TREE:
            return False
        tree = Tree(phases, first, local, reports=True)
        try:
            tree.cut_root()
            tree.branch()
        finally:
            search.model = ModelStats(
                *tree.lp.size, tree.lp.pool.count, tree.nodes, junctions=phases.size
            )
        return True

    def _is_too_long(self) -> bool:
        """Whether driving and service alone overrun the horizon, in any order."""
        legs = self._legs
        if legs.groups.count < 4 or self._search.problem.limit("horizon") == math.inf:
            return False
        seconds = np.where(legs.allowed, legs.quickest + legs.service[:, None], 0)
        (lp := SubtourLP(Circuit(self._search, seconds, legs.allowed, legs.groups))).solve()
        return bool(lp.bound > legs.latest[0] * (1 + 1e-9))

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
        for pair, paths in list(self.paths.found.items()):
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
