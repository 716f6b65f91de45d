"""With time windows a dearer path may be the only one in time, so a pair has several paths."""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from stsp.core.arrays import Floats
from stsp.core.errors import TimeUpError
from stsp.core.problems import Problem
from stsp.core.route import Route, drive, working_limit
from stsp.solving.paths.cheapest import StopPaths, paths_of

# A path counts as quicker only beyond rounding.
_QUICKER = 1 - 1e-14
_NEVER, _KEPT_NODES = 1e100, 4_000_000


class Path(NamedTuple):
    cost: float
    time: float
    arcs: list[int]


_Label = tuple[float, float, tuple[Path, ...]]


class EfficientPaths:
    """Between terminals, the paths that no other beats on both cost and time.

    Terminal 0 is the depot, with the window from departure to the horizon.
    """

    def __init__(
        self,
        problem: Problem,
        expired: Callable[[], bool] = lambda: False,
        cheapest: StopPaths | None = None,
    ) -> None:
        self.problem, self._expired = problem, expired
        self.cheapest = cheapest or paths_of(problem)
        self.owners = owners = problem.owners
        self.service: Floats = np.append(problem.loading, problem.values("service"))[owners]
        self.earliest: Floats = np.append(0, problem.values("earliest"))[owners]
        closes = np.append(problem.limit("horizon"), problem.values("latest"))[owners]
        # Finite, so that no path at all never counts as in time.
        self.latest: Floats = np.minimum([working_limit(time) for time in closes], _NEVER)
        self._targets = np.append(problem.finish, problem.terminals[1:])
        self.found: dict[tuple[int, int], list[Path]] = {}
        graph = problem.graph
        # On `fastest`'s graph, cost and time have changed places.
        self.fastest = self.cheapest
        if not np.array_equal(graph.cost, graph.time):
            swapped = replace(graph, cost=graph.time, time=graph.cost)
            self.fastest = StopPaths(swapped, problem.terminals, finish=problem.finish)
        if not (self.cheapest.measure(expired) and self.fastest.measure(expired)):
            raise TimeUpError
        self.quickest: Floats = self.fastest.cost
        self._left = lru_cache(maxsize=max(4, _KEPT_NODES // graph.node_count))(self._left_to)
        soonest = np.minimum(problem.loading + self.quickest[0], 2 * _NEVER)
        self.earliest[1:] = np.maximum(self.earliest, soonest)[1:]

    @cached_property
    def _leaving(self) -> list[list[tuple[int, int, float, float]]]:
        graph = self.problem.graph
        leaving: list[list[tuple[int, int, float, float]]] = [[] for _ in range(graph.node_count)]
        columns = (column.tolist() for column in (graph.tail, graph.head, graph.cost, graph.time))
        for arc, (tail, head, cost, time) in enumerate(zip(*columns, strict=True)):
            leaving[tail].append((arc, head, cost, time))
        return leaving

    @cached_property
    def _backwards(self) -> list[Any]:
        graph = self.problem.graph
        return [graph.lightest_links(weight)[0].T.tocsr() for weight in (graph.cost, graph.time)]

    def _left_to(self, target: int) -> list[Any]:
        """From each node, the least cost and the least time to `target`."""
        return [dijkstra(links, indices=target).data for links in self._backwards]

    def between(self, i: int, j: int) -> list[Path]:
        """Cheapest first, and only those that the two windows allow."""
        if (i, j) not in self.found:
            self.found[i, j] = self._search(i, j)
        return self.found[i, j]

    def route_along(self, order: Sequence[int], *, partial: bool = False) -> Route | None:
        """The cheapest route that serves the stops in this order and in time, if any."""
        # For each terminal of the last stop: its labels of cost, departure and legs driven.
        reached: dict[int, list[_Label]] = {0: [(0.0, self.service[0], ())]}
        for owner in (*(stop + 1 for stop in order), 0):
            reached = {j: self._extended(reached, j) for j in self.problem.terminals_of[owner]}
            if not any(reached.values()):
                return None
        legs = reached[0][0][2]
        after = np.cumsum([len(leg.arcs) for leg in legs]).tolist()
        arcs = [arc for leg in legs for arc in leg.arcs]
        return drive(self.problem, arcs, zip(order, after, strict=False), partial=partial)

    def _extended(self, reached: dict[int, list[_Label]], j: int) -> list[_Label]:
        extended = [
            (cost + path.cost, max(clock + path.time, self.earliest[j]), (*legs, path))
            for i, labels in reached.items()
            for cost, clock, legs in labels
            for path in self.between(i, j)
        ]
        kept: list[_Label] = []
        for cost, start, legs in sorted(extended, key=lambda label: label[:2]):
            done = start + self.service[j]
            if start <= self.latest[j] and (not kept or done < kept[-1][1]):
                kept.append((cost, done, legs))
        return kept

    def _search(self, i: int, j: int) -> list[Path]:
        """Bi-objective A*: labels come out by cost, so only a quicker one is worth keeping."""
        source, target = int(self.problem.terminals[i]), int(self._targets[j])
        leaves = self.earliest[i] + self.service[i]
        longest = self.latest[j] - leaves
        if not self.quickest[i, j] <= longest:
            return []
        arcs = self.cheapest.arcs(i, j)
        if (time := float(self.problem.graph.time[arcs].sum())) * _QUICKER <= self.quickest[i, j]:
            return [Path(float(self.cheapest.cost[i, j]), time, arcs)]
        cost_left, time_left = self._left(target)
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
