"""Exact reductions: a smaller graph that still holds an optimal route."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count
from typing import NamedTuple

import numpy as np

from stsp.core.arrays import Bools, Ints
from stsp.core.graph import Graph
from stsp.core.problems import Problem, served_at
from stsp.solving.paths.cheapest import StopPaths


@dataclass(frozen=True, eq=False)
class Reduced:
    """The same stops on another graph. Each arc stands for a path of the original's arcs."""

    problem: Problem
    paths: list[tuple[int, ...]]
    # If a node stands for all of a stop's states: the terminals at the ends of each arc.
    states: Sequence[tuple[int, int]] = ()

    def expand(
        self, arcs: Iterable[int], served: Iterable[tuple[int, int]]
    ) -> tuple[list[int], list[tuple[int, int]]]:
        walk, reached = list[int](), [0]
        for arc in arcs:
            walk += self.paths[arc]
            reached.append(len(walk))
        return walk, [(stop, reached[after]) for stop, after in served]


class _Link(NamedTuple):
    cost: float
    time: float
    path: tuple[int, ...]


_Links = dict[int, dict[int, list[_Link]]]


def unreduced(problem: Problem) -> Reduced:
    return Reduced(problem, [(arc,) for arc in range(problem.graph.arc_count)])


def on_paths(problem: Problem, paths: StopPaths, pairs: Bools) -> Reduced:
    """A tour with a node for each distinct stop, and an arc for each marked pair of terminals.

    The depot's node is the finish too, since each node is now entered once.
    """
    ids = problem.graph.ids[problem.terminals].tolist()
    # A stop takes the id of its first node, unless another stop has that already.
    place_of: dict[tuple[int, ...], int] = {}
    taken, spare = {problem.depot}, count(max(ids) + 1 if max(ids) < 2**62 else 0)
    for stop in problem.stops:
        if problem.depot in stop.nodes:
            place_of[stop.nodes] = problem.depot
        elif stop.nodes not in place_of:
            place_of[stop.nodes] = next(n for n in chain([stop.node], spare) if n not in taken)
            taken.add(place_of[stop.nodes])
    places = [problem.depot, *(place_of[stop.nodes] for stop in problem.stops)]
    usable = pairs & np.isfinite(paths.cost)
    usable[0, 0] = len(taken) == 1 and problem.end is not None
    ends = [(i, j) for i, j in np.argwhere(usable).tolist()]
    rows = [(*(places[problem.owners[t]] for t in pair), paths.cost[pair]) for pair in ends]
    stops = [served_at(stop, [at]) for stop, at in zip(problem.stops, places[1:], strict=True)]
    small = replace(problem, graph=Graph.from_arcs(rows, nodes=places), stops=stops, end=None)
    has_states = len(problem.terminals) > len(places)
    return Reduced(small, [tuple(paths.arcs(*pair)) for pair in ends], ends if has_states else ())


def _kept_arcs(problem: Problem, useful: Bools) -> Ints:
    """The useful arcs that lie on a route made of them."""
    graph, kept = problem.graph, useful.copy()
    # On a two-way graph, arcs are kept in pairs, so that the paper's tighter bounds still hold.
    if (
        problem.is_plain
        and not problem.timed
        and (flat := replace(graph, time=graph.cost)).is_symmetric
    ):
        one, other = np.array(list(flat.two_way_edges().items()), dtype=np.int64).reshape(-1, 2).T
        kept[one] = kept[other] = useful[one] | useful[other]
    thinned = graph.subgraph(np.ones(graph.node_count, dtype=bool), kept)[0]
    return graph.subgraph(thinned.between(problem.terminals[0], problem.finish), kept)[1]


def contract(problem: Problem, useful: Bools) -> Reduced:
    """Keep the useful arcs, then bypass each other junction whose removal adds no arcs."""
    graph, timed = problem.graph, problem.timed
    terminals = {problem.finish, *problem.terminals.tolist()}
    leaving: _Links = defaultdict(dict, {node: {} for node in terminals})
    entering: _Links = defaultdict(dict)

    def join(tail: int, head: int, new: _Link) -> None:
        old = leaving[tail].get(head, [])
        if tail != head and not any(one.cost <= new.cost and one.time <= new.time for one in old):
            kept = [one for one in old if one.cost < new.cost or one.time < new.time]
            leaving[tail][head] = entering[head][tail] = [*kept, new]

    for arc in _kept_arcs(problem, useful).tolist():
        cost, time = float(graph.cost[arc]), float((graph.time if timed else graph.cost)[arc])
        join(int(graph.tail[arc]), int(graph.head[arc]), _Link(cost, time, (arc,)))
    waiting = deque(sorted({*leaving, *entering}))
    while waiting:
        if (node := waiting.popleft()) in terminals:
            continue
        before = [(tail, link) for tail, links in entering[node].items() for link in links]
        after = [(head, link) for head, links in leaving[node].items() for link in links]
        through = [(a, b) for a in before for b in after if a[0] != b[0]]
        if len(through) > len(before) + len(after):
            continue
        for tail in entering.pop(node):
            del leaving[tail][node]
        for head in leaving.pop(node):
            del entering[head][node]
        for (tail, one), (head, other) in through:
            path = one.path + other.path
            join(tail, head, _Link(one.cost + other.cost, one.time + other.time, path))
        waiting.extend(dict.fromkeys(end for end, _ in (*before, *after)))
    return _assembled(problem, leaving)


def _assembled(problem: Problem, leaving: _Links) -> Reduced:
    ids = problem.graph.ids
    rows = [
        (ids[tail], ids[head], link)
        for tail, heads in leaving.items()
        for head, links in heads.items()
        for link in links
    ]
    used = {problem.depot, int(ids[problem.finish]), *(int(row[0]) for row in rows)}
    stops = []
    for stop in problem.stops:
        nodes = [node for node in stop.nodes if node in used]
        # A prize that is now out of reach would only spoil the model's scaling.
        stops.append(
            served_at(stop, nodes) if nodes else replace(served_at(stop, [stop.node]), prize=0)
        )
    graph = Graph.from_arcs(
        ((tail, head, link.cost, link.time) for tail, head, link in rows),
        nodes=[*used, *(stop.node for stop in stops)],
    )
    return Reduced(replace(problem, graph=graph, stops=stops), [link.path for _, _, link in rows])
