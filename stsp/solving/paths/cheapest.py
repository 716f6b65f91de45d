"""Cheapest paths between terminals."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

from stsp.core.arrays import Bools, Floats, Ints
from stsp.core.graph import LARGEST_NUMBER, Graph
from stsp.core.problems import Problem
from stsp.solving.paths.shortcuts import core_of

# Path trees are kept up to this many entries of 4 bytes; beyond it, paths are searched again.
_KEPT_TREE_ENTRIES = 64_000_000
# Nodes settled between two looks at the clock.
_BATCH_NODES = 1_600_000
# Arcs scanned in all. Beyond this, loading compiled code pays for itself.
_MOST_UNCOMPILED_ARCS = 25_000_000
# Likewise for bypassing the minor junctions first.
_MOST_ARCS_WITHOUT_CORE = 15_000_000


class StopPaths:
    """One cheapest path between each ordered pair of terminals, found when first needed.

    `terminals` are node numbers and may repeat. `i` and `j` are positions in that list. A path
    to terminal 0 leads to `finish`, if that is given.
    """

    def __init__(
        self,
        graph: Graph,
        terminals: Sequence[int] | Ints,
        threads: int = 1,
        finish: int | None = None,
        *,
        keeps_trees: bool = True,
    ) -> None:
        """Without `keeps_trees`, a large search saves memory, and finds each path anew."""
        self.graph, self._threads = graph, threads
        self.terminals: Ints = np.asarray(terminals, dtype=np.int64)
        self._targets = self.terminals.copy()
        if finish is not None:
            self._targets[0] = finish
        self._sources, self._core = self.terminals, None
        # A shortcut's cost must stay within what a graph may hold.
        if (
            len(self.terminals) * graph.arc_count > _MOST_ARCS_WITHOUT_CORE
            and graph.cost.sum() <= LARGEST_NUMBER
        ):
            self._core = core_of(graph, np.append(self.terminals, self._targets))
            graph = self._core.graph
            self._sources, self._targets = (
                np.searchsorted(graph.ids, nodes) for nodes in (self.terminals, self._targets)
            )
        self._searched = graph
        self._links, self._link_arcs = graph.lightest_links(graph.cost)
        self._link_ends = (graph.tail * graph.node_count + graph.head)[self._link_arcs]
        self._cost = np.full((len(self.terminals), len(self.terminals)), np.inf)
        self._is_compiled = len(self.terminals) * self._links.nnz > _MOST_UNCOMPILED_ARCS
        self._kept_entries = _KEPT_TREE_ENTRIES * (keeps_trees or not self._is_compiled)
        # The compiled search sums the times as it goes.
        self._times = np.empty(self._cost.shape if self._is_compiled else 0)
        self._measured = 0
        self._trees: list[NDArray[np.int32]] = []
        self._paths: dict[tuple[int, int], list[int]] = {}

    @property
    def cost(self) -> Floats:
        """The cost from each terminal to each other; infinite where there is no path."""
        self.measure()
        return self._cost

    def measure(self, expired: Callable[[], bool] = lambda: False) -> bool:
        """Work out `cost` until `expired` says to stop. Returns whether it is complete."""
        batch = max(1, _BATCH_NODES // (self._searched.node_count + self._searched.arc_count // 4))
        while self._measured < len(self.terminals):
            if self._measured and expired():
                return False
            rows = slice(self._measured, min(self._measured + batch, len(self.terminals)))
            if self._is_compiled:
                self._cost[rows], self._times[rows], trees = self._grow(self._sources[rows])
            else:
                sources = self._sources[rows]
                reach, trees = dijkstra(self._links, indices=sources, return_predecessors=True)
                self._cost[rows] = reach[:, self._targets]
            if rows.stop * self._searched.node_count <= self._kept_entries:
                self._trees.extend(trees)
            self._measured = rows.stop
        return True

    def _grow(
        self, sources: Ints, limit: float = np.inf
    ) -> tuple[Floats, Floats, NDArray[np.int32]]:
        from stsp.solving.paths.dijkstra import grow_trees

        threads = min(self._threads, len(sources))
        return grow_trees(self._links, self._link_times, sources, self._targets, threads, limit)

    @cached_property
    def _link_times(self) -> Floats:
        time = self._core.summed(self.graph.time) if self._core else self.graph.time
        return np.asarray(time[self._link_arcs], dtype=np.float64)

    def times(self) -> Floats:
        """How long each of these paths takes."""
        cost, graph = self.cost, self.graph
        if np.array_equal(graph.time, graph.cost):
            return cost
        if self._is_compiled:
            return self._times
        times, nodes = np.empty_like(cost), np.arange(self._searched.node_count)
        for i, row in enumerate(cost):
            tree = self._tree(i, np.flatnonzero(np.isfinite(row)).tolist() or [i])
            inner = np.flatnonzero(tree >= 0)
            above, total = np.where(tree >= 0, tree, nodes), np.zeros(len(nodes))
            ends = above[inner] * len(nodes) + inner
            total[inner] = self._link_times[np.searchsorted(self._link_ends, ends)]
            # Each round doubles how far up the tree a node's total reaches.
            while not np.array_equal(higher := above[above], above):
                total, above = total + total[above], higher
            times[i] = np.where(np.isfinite(row), total[self._targets], np.inf)
        return times

    def arcs(self, i: int, j: int) -> list[int]:
        """The arc numbers of the path from terminal `i` to terminal `j`."""
        if (i, j) not in self._paths:
            tree = self._tree(i, [j]).data
            nodes, source = [int(self._targets[j])], int(self._sources[i])
            while nodes[-1] != source:
                nodes.append(tree[nodes[-1]])
            path = np.array(nodes[::-1], dtype=np.int64)
            self._paths[i, j] = self._joining(path[:-1], path[1:]).tolist()
        return list(self._paths[i, j])

    def walk(self, order: Iterable[int]) -> list[int]:
        """The arcs of the walk through these terminals, and on to the first."""
        stops = [int(terminal) for terminal in order]
        return [arc for i, j in pairwise(stops + stops[:1]) for arc in self.arcs(i, j)]

    def arcs_of(self, pairs: Bools, expired: Callable[[], bool] = lambda: False) -> Bools:
        """Which arcs lie on the path of a marked pair. Out of time, it answers all of them."""
        used, pairs = np.zeros(self.graph.arc_count, dtype=bool), pairs & np.isfinite(self.cost)
        for i in np.flatnonzero(pairs.any(axis=1)).tolist():
            if expired():
                return np.ones_like(used)
            targets = np.flatnonzero(pairs[i]).tolist()
            tree = self._tree(i, targets)
            parent, seen = tree.data, {int(self._sources[i])}
            for node in self._targets[targets].tolist():
                while node not in seen:
                    seen.add(node)
                    node = parent[node]
            heads = np.fromiter(seen - {int(self._sources[i])}, dtype=np.int64)
            used[self._joining(tree[heads].astype(np.int64), heads)] = True
        return used

    def _tree(self, i: int, targets: list[int]) -> NDArray[np.int32]:
        """Each node's predecessor on the paths from terminal `i`, at least as far as `targets`."""
        farthest = self.cost[i, targets].max()
        if farthest == np.inf:
            raise ValueError(f"No path leads from terminal {i} to all of {targets}.")
        if i < len(self._trees):
            return self._trees[i]
        if self._is_compiled:
            return np.asarray(self._grow(self._sources[i : i + 1], float(farthest))[2][0])
        _, tree = dijkstra(
            self._links, indices=self._sources[i], return_predecessors=True, limit=farthest
        )
        return np.asarray(tree, dtype=np.int32)

    def _joining(self, tails: Ints, heads: Ints) -> Ints:
        ends = tails * self._searched.node_count + heads
        arcs = self._link_arcs[np.searchsorted(self._link_ends, ends)]
        return self._core.unpacked(arcs) if self._core else arcs


def paths_of(problem: Problem, threads: int = 1) -> StopPaths:
    return StopPaths(problem.graph, problem.terminals, threads, problem.finish)
