"""Branch and cut on the stop-to-stop model, in one tree over warm-started LPs."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from stsp.core.arrays import Bools
from stsp.solving.closure import Circuit
from stsp.solving.heuristics.base import Heuristic
from stsp.solving.proof.branching import Brancher, clusters_of
from stsp.solving.proof.frontier import Frontier, Node
from stsp.solving.proof.links import links_of
from stsp.solving.proof.node_lp import NodeLP
from stsp.solving.proof.subtour_lp import SubtourLP

_WHOLE = 1e-6
# Cutting stops once this many rounds together have closed less than this share of the gap.
_ROOT_PATIENCE, _NODE_PATIENCE = (5, 0.02), (1, 0.08)
_MOST_POOLED = 3_000
# Below this many stops a node is cheap, so the tree cuts less, finds no combs, and tries fewer
# branches.
_FEW_STOPS, _SMALL_ROOT_PATIENCE = 60, (3, 0.05)
# Beyond this many (point, link) entries, the tree would not finish and would eat the memory.
LARGEST_TREE = 15_000_000


class Tree:
    """Searches only the circuits that are better than the best one known."""

    def __init__(
        self, closure: Circuit, first: SubtourLP, heuristic: Heuristic, *, reports: bool
    ) -> None:
        self._closure = closure
        self._heuristic, self._reports = heuristic, reports
        self.lp = NodeLP(links_of(closure, first.unfixed()), clusters_of(closure.nearest))
        self._is_small = closure.groups.count < _FEW_STOPS
        # With symmetric costs, the {0, ½}-cuts find the same combs sooner.
        self._finds_combs = not (self._is_small or closure.optional or closure.symmetric)
        self.nodes, self._frontier = 0, Frontier()
        self.bound = first.bound
        if len(self.lp.links):
            for subtour in first.subtours:
                self.lp.pool.add_subtour(subtour)
            self.lp.add_cuts(map(self.lp.pool.add_subtour, first.binding))

    def cut_root(self) -> None:
        """Tighten the root LP, deleting the links that it rules out on the way."""
        self._cut(self.lp, at_root=True)
        self._raise_bound(self.lp.value)

    def unfixed(self) -> Bools:
        closure, links = self._closure, self.lp.links
        pairs = np.zeros_like(closure.allowed)
        pairs[links.tail, links.head] = self.bound <= closure.cutoff
        return pairs | pairs.T if closure.symmetric else pairs

    def branch(self) -> None:
        if self.bound > self._closure.cutoff:
            return
        self._root_bound_with = self.lp.value + self.lp.reduced_cost
        self._frontier.add(
            Node(self.bound, {}, np.packbits(self._root_bound_with < math.inf).tobytes())
        )
        with ThreadPoolExecutor(1, "stsp-solve") as second_core:
            helper = None
            try:
                for _ in self._explore(self.lp, self._heuristic):
                    if helper is None and self._heuristic.yields_core():
                        helper = second_core.submit(
                            list, self._explore(self.lp.twin(), Heuristic())
                        )
            finally:
                self._frontier.close()
            if helper:
                helper.result()
        self._raise_bound(self._frontier.bound())

    def _explore(self, lp: NodeLP, heuristic: Heuristic) -> Iterator[None]:
        """Take nodes from the frontier, a step for each, until there are none."""
        closure, frontier, brancher = (
            self._closure,
            self._frontier,
            Brancher(lp, hasty=self._is_small),
        )
        node: Node | None = None
        try:
            while node := frontier.take(lp, node, closure.cutoff):
                self._raise_bound(frontier.bound())
                self.nodes += 1
                opened = np.unpackbits(
                    np.frombuffer(node.open_links, np.uint8), count=len(lp.links)
                )
                usable = (opened > 0) & (self._root_bound_with <= closure.cutoff)
                lp.open_only(usable)
                lp.impose(node.limits)
                limits, node = node.limits, None
                if not self._cut(lp, at_root=False):
                    continue
                if self.nodes % 8 == 1:
                    heuristic.follow(lp.links.tail, lp.links.head, lp.x)
                heuristic.take_turn()
                if lp.pool.count > _MOST_POOLED:
                    lp.keep_columns(np.ones(len(lp.links), dtype=bool))
                bits = np.packbits(
                    usable & (lp.value + lp.reduced_cost <= closure.cutoff)
                ).tobytes()
                (estimate, near), (_, far) = sorted(brancher.children(limits), key=lambda c: c[0])
                lowest = frontier.add(Node(lp.value, far, bits))
                node = Node(lp.value, near, bits)
                # Diving keeps the basis warm and finds circuits, but only the lowest node lifts
                # the bound.
                if estimate > lowest + 0.6 * (closure.best_value - lowest):
                    frontier.add(node)
                    node = None
                yield
        except BaseException:
            # This thread's node stays held, so no bound passes it, and nobody waits for it.
            frontier.close()
            raise

    def _raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        if self._reports:
            self._closure.report_bound(self.bound)

    def _cut(self, lp: NodeLP, *, at_root: bool) -> bool:
        """Add cuts while they pay. Returns whether the node has to be split."""
        closure = self._closure
        patience = _SMALL_ROOT_PATIENCE if self._is_small else _ROOT_PATIENCE
        rounds, share = patience if at_root else _NODE_PATIENCE
        values: list[float] = []
        while lp.solve() <= closure.cutoff:
            whole = bool(np.abs(lp.x - lp.x.round()).max() <= _WHOLE)
            values.append(lp.value)
            gap = closure.cutoff - lp.value
            stalled = len(values) > rounds and lp.value - values[-1 - rounds] < share * gap
            if at_root:
                self._between_root_rounds(len(values))
            if stalled and not whole:
                return True
            lp.drop_idle_rows()
            cuts = lp.pool.subtour_cuts(lp.x)
            if whole and not cuts:
                cuts = [self._take_circuit(lp)]
                if lp.value > closure.cutoff:
                    break
            elif not whole:
                cuts += lp.pool.violated(lp.x) + lp.pool.cover_cuts(lp.x)
                if len(cuts) < 5 and self._finds_combs:
                    cuts += lp.pool.comb_cuts(lp.x, lp.clusters)
                if len(cuts) < 5:
                    cuts += lp.pool.zero_half_cuts(lp.x)
            if not lp.add_cuts(cuts):
                return not whole
        return False

    def _between_root_rounds(self, count: int) -> None:
        lp = self.lp
        self._raise_bound(lp.value)
        if count % 4 == 0:
            self._heuristic.follow(lp.links.tail, lp.links.head, lp.x)
        self._heuristic.take_turn()
        kept = (lp.value + lp.reduced_cost <= self._closure.cutoff) | (lp.x > 0)
        if kept.mean() < 0.9:
            lp.keep_columns(kept)
            lp.solve()

    def _take_circuit(self, lp: NodeLP) -> int:
        """Offer the LP's whole solution. Returns a cut that removes just that circuit.

        The cut matters when rounding has let the LP take a circuit a hair over the budget.
        """
        chosen = lp.x > 0.5
        links = lp.links.only(chosen)
        neighbours: dict[int, list[int]] = {point: [] for point in range(self._closure.size)}
        for one, other in zip(links.tail.tolist(), links.head.tolist(), strict=True):
            neighbours[one].append(other)
            if self._closure.symmetric:
                neighbours[other].append(one)
        order = [0, neighbours[0][0]]
        while order[-1] != 0:
            onward = neighbours[order[-1]]
            order.append(onward[-1] if onward[0] == order[-2] else onward[0])
        self._closure.offer(order[:-1])
        return lp.pool.add(chosen, int(chosen.sum()) - 1)
