"""`auto` for the tour and the prize problems: heuristic, subtour LP, then branch and cut."""

import contextlib
import itertools
import math

import numpy as np

from stsp.core.arrays import Bools
from stsp.core.errors import TimeUpError
from stsp.core.result import ModelStats
from stsp.solving.closure import Closure
from stsp.solving.heuristics.base import Heuristic
from stsp.solving.heuristics.local_search import MOST_UNCOMPILED
from stsp.solving.heuristics.prize_search import PrizeSearch
from stsp.solving.heuristics.tour_search import TourSearch
from stsp.solving.proof.subtour_lp import SubtourLP
from stsp.solving.proof.tree import LARGEST_TREE, Tree

_MOST_GROUPS_LISTED = 3


def solve_circuit(closure: Closure, *, prove: bool) -> Bools:
    """Find good circuits, and return pairs of points that are enough for an optimal one.

    Without `prove` there is no branching and no bound is reported: that is left to another model.
    """
    if closure.groups.count <= _MOST_GROUPS_LISTED or closure.cost[0, 0] > closure.budget:
        _try_all(closure)
        pairs = np.zeros_like(closure.allowed)
        if prove:
            closure.report_bound(math.inf)
    else:
        with contextlib.closing(start_heuristic(closure)) as heuristic:
            pairs = _bound(closure, heuristic, prove)
    pairs[closure.best, np.roll(closure.best, -1)] = True
    np.fill_diagonal(pairs, False)
    pairs[0, 0] = closure.optional or closure.size == 1
    return pairs


def start_heuristic(closure: Closure) -> Heuristic:
    """Offers a first circuit at once. Without heuristics, that is the hint as it stands."""
    if closure.search.heuristics and closure.cost[0, 0] <= closure.budget:
        return PrizeSearch(closure) if closure.optional else TourSearch(closure)
    hinted = closure.hinted()
    if closure.optional:
        closure.offer([0])
        closure.offer(hinted)
    else:
        closure.offer(np.append(hinted, closure.groups.first[closure.groups.absent(hinted)]))
    return Heuristic()


def _try_all(closure: Closure) -> None:
    groups = closure.groups
    stops = groups.first[1:].tolist() if closure.cost[0, 0] <= closure.budget else []
    for count in range(0 if closure.optional else len(stops), len(stops) + 1):
        for order in itertools.permutations(stops, count):
            closure.offer(groups.best_points(closure.cost, np.array([0, *order])))


def _bound(closure: Closure, heuristic: Heuristic, prove: bool) -> Bools:
    if closure.best_value == 0:
        if prove:
            closure.report_bound(math.inf)
        return np.zeros_like(closure.allowed)
    search, first = closure.search, SubtourLP(closure)

    def between_rounds() -> None:
        if prove:
            closure.report_bound(first.bound)
        if closure.optional and closure.groups.count > MOST_UNCOMPILED and len(first.x):
            heuristic.follow(first.links.tail, first.links.head, first.x)
        heuristic.take_turn()

    solved = first.solve(between_rounds)
    between_rounds()
    if prove:
        search.model = ModelStats(*first.size, cuts=len(first.subtours), junctions=closure.size)
    if solved and first.bound <= closure.cutoff:
        heuristic.prefer(first.reduced_cost)
        heuristic.follow(first.links.tail, first.links.head, first.x)
        between_rounds()
    if not solved or first.bound > closure.cutoff:
        return first.unfixed()
    while first.unfixed().sum() * closure.size > LARGEST_TREE:
        if not prove or search.expired():
            return first.unfixed()
        heuristic.work_for(1.0)
    tree = Tree(closure, first, heuristic, reports=prove)
    with contextlib.suppress(TimeUpError):
        tree.cut_root()
        if prove:
            tree.branch()
    if prove:
        cuts, nodes = tree.lp.pool.count, tree.nodes
        search.model = ModelStats(*tree.lp.size, cuts, nodes, junctions=closure.size)
    return tree.unfixed()
