"""With time windows a dearer path may be the only one in time, so a pair has several paths."""

import heapq
import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from stsp.core.arrays import Floats
from stsp.core.errors import TimeUpError
from stsp.core.problems import Problem
from stsp.core.route import Route, drive, working_limit

# A path counts as quicker only beyond rounding.
_QUICKER = 1 - 1e-14


class Path(NamedTuple):
    cost: float
    time: float
    arcs: list[int]


class EfficientPaths:
    """Between terminals, the paths that no other beats on both cost and time.

    Terminal 0 is the depot, with the window from departure to the horizon.
    """

    def __init__(self, problem: Problem, expired: Callable[[], bool] = lambda: False) -> None:
        self.problem, self._expired = problem, expired
        self.service: Floats = np.append(0, problem.values("service"))
        self.earliest: Floats = np.append(0, problem.values("earliest"))
        closes = np.append(problem.limit("horizon"), problem.values("latest"))
        self.latest: Floats = np.array([working_limit(time) for time in closes])
        self.found: dict[tuple[int, int], list[Path]] = {}
        graph = problem.graph
        self._backwards = [graph.lightest_links(w)[0].T.tocsr() for w in (graph.cost, graph.time)]
        self.quickest: Floats = np.empty((len(closes), len(closes)))
        for j, node in enumerate(problem.terminals):
            if expired():
                raise TimeUpError
            self.quickest[:, j] = dijkstra(self._backwards[1], indices=node)[problem.terminals]
        self.earliest = np.maximum(self.earliest, self.quickest[0])

    @cached_property
    def _leaving(self) -> list[list[tuple[int, int, float, float]]]:
        graph = self.problem.graph
        leaving: list[list[tuple[int, int, float, float]]] = [[] for _ in range(graph.node_count)]
        columns = (column.tolist() for column in (graph.tail, graph.head, graph.cost, graph.time))
        for arc, (tail, head, cost, time) in enumerate(zip(*columns, strict=True)):
            leaving[tail].append((arc, head, cost, time))
        return leaving

    def between(self, i: int, j: int) -> list[Path]:
        """Cheapest first, and only those that the two windows allow."""
        if (i, j) not in self.found:
            self.found[i, j] = self._search(i, j)
        return self.found[i, j]

    def route_along(self, order: Sequence[int]) -> Route | None:
        """The cheapest route that serves the stops in this order and in time, if any."""
        terminals = [0, *(stop + 1 for stop in order), 0]
        labels: list[tuple[float, float, tuple[Path, ...]]] = [(0.0, 0.0, ())]
        for i, j in pairwise(terminals):
            extended = [
                (cost + path.cost, max(clock + path.time, self.earliest[j]), (*legs, path))
                for cost, clock, legs in labels
                for path in self.between(i, j)
            ]
            labels = []
            for cost, start, legs in sorted(extended, key=lambda label: label[:2]):
                done = start + self.service[j]
                if start <= self.latest[j] and (not labels or done < labels[-1][1]):
                    labels.append((cost, done, legs))
            if not labels:
                return None
        legs = labels[0][2]
        after = np.cumsum([len(leg.arcs) for leg in legs]).tolist()
        arcs = [arc for leg in legs for arc in leg.arcs]
        return drive(self.problem, arcs, zip(order, after, strict=False))

    def _search(self, i: int, j: int) -> list[Path]:
        """Bi-objective A*: labels come out by cost, so only a quicker one is worth keeping."""
        source, target = self.problem.terminals[[i, j]].tolist()
        cost_left, time_left = (dijkstra(links, indices=target).data for links in self._backwards)
        leaves = self.earliest[i] + self.service[i]
        longest = self.latest[j] - leaves
        found: list[Path] = []
        quickest: dict[int, float] = {}
        trail: list[tuple[int, int]] = []
        queue = [(cost_left[source], time_left[source], 0.0, 0.0, source, -1, -1)]
        while queue:
            _, arrival, cost, time, node, parent, last_arc = heapq.heappop(queue)
            if arrival > longest or time >= quickest.get(node, math.inf) * _QUICKER:
                continue
            if len(trail) % 4096 == 0 and self._expired():
                raise TimeUpError
            quickest[node] = time
            trail.append((parent, last_arc))
            if node == target:
                found.append(Path(cost, time, _arcs_to(trail)))
                longest = time * _QUICKER
                continue
            for arc, head, arc_cost, arc_time in self._leaving[node]:
                spent, taken = cost + arc_cost, time + arc_time
                if taken + time_left[head] <= longest and taken < quickest.get(head, math.inf):
                    ahead = (spent + cost_left[head], taken + time_left[head])
                    heapq.heappush(queue, (*ahead, spent, taken, head, len(trail) - 1, arc))
        return found


def _arcs_to(trail: list[tuple[int, int]]) -> list[int]:
    arcs, (parent, arc) = [], trail[-1]
    while parent >= 0:
        arcs.append(arc)
        parent, arc = trail[parent]
    return arcs[::-1]
