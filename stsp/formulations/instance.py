"""A problem in the paper's notation, as the models read it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.problems import LimitName, Problem
from stsp.core.route import working_limit


class Instance:
    """Nodes and arcs are the graph's numbers. `customers` index the problem's stops."""

    def __init__(
        self,
        problem: Problem,
        *,
        known_cost: float = math.inf,
        states: Sequence[tuple[int, int]] = (),
    ) -> None:
        """Some optimal route costs at most `known_cost`.

        Where arcs are whole paths between stops, `states` may give the turn states at their ends.
        """
        self.problem, self.kind, self.known_cost = problem, problem.kind, known_cost
        self.graph = graph = (
            problem.graph if problem.timed else replace(problem.graph, time=problem.graph.cost)
        )
        self.depot, self.finish, self.states = int(problem.terminals[0]), problem.finish, states
        self.is_open = self.finish != self.depot
        # The nodes at which each stop may be served.
        self.nodes = [problem.terminals[own].tolist() for own in problem.terminals_of[1:]]
        self.customers = list(range(len(problem.stops)))
        if not problem.stop_fields:
            # One visit serves all the stops that have the same nodes.
            first = {tuple(self.nodes[stop]): stop for stop in reversed(self.customers)}
            self.customers = sorted(s for nodes, s in first.items() if self.depot not in nodes)
        # The customers that take some driving: the paper's required nodes, without the depot.
        self.away = [stop for stop in self.customers if self.depot not in self.nodes[stop]]
        self.has_states = any(len(self.nodes[stop]) > 1 for stop in self.customers)
        self.n, self.m, self.arc_count = graph.node_count, len(self.away), graph.arc_count
        self.tail: list[int] = graph.tail.tolist()
        self.head: list[int] = graph.head.tolist()
        self.cost: list[float] = graph.cost.tolist()
        self.time: list[float] = graph.time.tolist()
        self.leaving, self.entering = _grouped(self.tail), _grouped(self.head)
        self.at: dict[int, list[int]] = defaultdict(list)
        for stop in self.away:
            for node in self.nodes[stop]:
                self.at[node].append(stop)

    @property
    def end(self) -> str:
        """The maths for the node where the route ends."""
        return "e" if self.is_open else "0"

    def surplus(self, node: int) -> int:
        """How much more often a route leaves a node than it arrives."""
        return (node == self.depot) - (node == self.finish)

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
            "budget": np.append(self.graph.cost, self.problem.budget_for_service()),
            "capacity": values("demand"),
            "horizon": np.concatenate(
                (self.graph.time, values("service"), values("earliest"), [self.problem.loading])
            ),
        }
        return {name: not np.any(amounts % 1) for name, amounts in summed.items()}

    @property
    def two_way(self) -> bool:
        return self.problem.is_plain and self.graph.is_symmetric

    @property
    def most_traversals(self) -> int:
        """Lemma 1 needs two-way streets. Otherwise a tour is m + 1 simple paths."""
        return 1 if self.two_way else self.m + 1

    @cached_property
    def edges(self) -> dict[int, int]:
        """On a two-way graph: one arc of each edge, and its reverse."""
        return self.graph.two_way_edges()

    def distances(self, weight: Floats | None = None, *, to_finish: bool = False) -> list[float]:
        """The lightest path from the depot to each node, or from each node to the finish."""
        node = self.finish if to_finish else self.depot
        return list(self.graph.distances(node, weight, backwards=to_finish).tolist())

    def stages(self, *, reduced: bool) -> int:
        """How many arcs some optimal route is sure to stay within (Section 4)."""
        if self.two_way:
            most = 2 * (self.n - 1) if reduced else self.arc_count
        else:
            pieces = min(self.m + 1 + self.is_open, (self.n + 1) // 2)
            most = pieces * (self.n + 1 - pieces) if reduced else (self.m + 1) * (self.n - 1)
        return max(1, most if self.known_cost == math.inf else self._affordable_stages(most))

    def _affordable_stages(self, most: int) -> int:
        """The most arcs on any route within `known_cost`, by Bellman-Ford."""
        graph, limit = self.graph, self.known_cost * (1 + 1e-9) + 1e-9
        reach, longest = np.where(np.arange(self.n) == self.depot, 0, np.inf), 0
        for stage in range(1, most + 1):
            reach, before = np.full(self.n, np.inf), reach
            np.minimum.at(reach, graph.head, before[graph.tail] + graph.cost)
            if reach.min() > limit:
                break
            if reach[self.finish] <= limit:
                longest = stage
        return longest


def _grouped(ends: list[int]) -> dict[int, list[int]]:
    arcs = defaultdict(list)
    for arc, node in enumerate(ends):
        arcs[node].append(arc)
    return arcs
