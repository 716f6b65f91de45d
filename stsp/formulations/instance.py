"""A problem in the paper's notation, as the models read it."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cached_property

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.problems import LimitName, Problem
from stsp.core.route import working_limit


class Instance:
    """Nodes and arcs are the graph's numbers. `customers` index the problem's stops."""

    def __init__(self, problem: Problem, *, known_cost: float = math.inf) -> None:
        """Some optimal route costs at most `known_cost`."""
        self.problem, self.kind, self.known_cost = problem, problem.kind, known_cost
        timed = problem.timed
        self.graph = graph = (
            problem.graph if timed else replace(problem.graph, time=problem.graph.cost)
        )
        self.depot = int(problem.terminals[0])
        self.node: list[int] = problem.terminals[1:].tolist()
        self.customers = list(range(len(problem.stops)))
        if not problem.stop_fields:
            # One visit serves every stop at a node.
            first = {node: stop for stop, node in reversed(list(enumerate(self.node)))}
            self.customers = sorted(stop for node, stop in first.items() if node != self.depot)
        # The customers that take some driving: the paper's required nodes, without the depot.
        self.away = [stop for stop in self.customers if self.node[stop] != self.depot]
        self.n, self.m, self.arc_count = graph.node_count, len(self.away), graph.arc_count
        self.tail: list[int] = graph.tail.tolist()
        self.head: list[int] = graph.head.tolist()
        self.cost: list[float] = graph.cost.tolist()
        self.time: list[float] = graph.time.tolist()
        self.leaving, self.entering = _grouped(self.tail), _grouped(self.head)
        self.at: dict[int, list[int]] = defaultdict(list)
        for stop in self.customers:
            self.at[self.node[stop]].append(stop)

    def limit(self, name: LimitName) -> float:
        """The budget, capacity or horizon, with the allowance that every method gives."""
        return self.allowing(self.problem.limit(name), name)

    def allowing(self, limit: float, name: LimitName = "horizon") -> float:
        """Sums of whole numbers need no allowance, which keeps their models tidy."""
        allowed = working_limit(limit)
        return math.floor(allowed) if self._whole[name] and allowed < math.inf else allowed

    @cached_property
    def _whole(self) -> dict[LimitName, bool]:
        values = self.problem.values
        summed: dict[LimitName, Floats] = {
            "budget": self.graph.cost,
            "capacity": values("demand"),
            "horizon": np.concatenate((self.graph.time, values("service"), values("earliest"))),
        }
        return {name: not np.any(amounts % 1) for name, amounts in summed.items()}

    @property
    def two_way(self) -> bool:
        return self.graph.is_symmetric

    @property
    def most_traversals(self) -> int:
        """Lemma 1 needs two-way streets. Otherwise a tour is m + 1 simple paths."""
        return 1 if self.two_way else self.m + 1

    @cached_property
    def edges(self) -> dict[int, int]:
        """On a two-way graph: one arc of each edge, and its reverse."""
        return self.graph.two_way_edges()

    def distances(self, weight: Floats | None = None, *, to_depot: bool = False) -> list[float]:
        """The lightest path from the depot to each node, or from each node to the depot."""
        return list(self.graph.distances(self.depot, weight, backwards=to_depot).tolist())

    def stages(self, *, reduced: bool) -> int:
        """How many arcs some optimal route is sure to stay within (Section 4)."""
        if self.two_way:
            most = 2 * (self.n - 1) if reduced else self.arc_count
        else:
            pieces = min(self.m + 1, (self.n + 1) // 2)
            most = pieces * (self.n + 1 - pieces) if reduced else (self.m + 1) * (self.n - 1)
        return max(1, most if self.known_cost == math.inf else self._affordable_stages(most))

    def _affordable_stages(self, most: int) -> int:
        """The most arcs on any closed walk within `known_cost`, by Bellman-Ford."""
        graph, limit = self.graph, self.known_cost * (1 + 1e-9) + 1e-9
        reach, longest = np.where(np.arange(self.n) == self.depot, 0, np.inf), 0
        for stage in range(1, most + 1):
            reach, before = np.full(self.n, np.inf), reach
            np.minimum.at(reach, graph.head, before[graph.tail] + graph.cost)
            if reach.min() > limit:
                break
            if reach[self.depot] <= limit:
                longest = stage
        return longest


def _grouped(ends: list[int]) -> dict[int, list[int]]:
    arcs = defaultdict(list)
    for arc, node in enumerate(ends):
        arcs[node].append(arc)
    return arcs
