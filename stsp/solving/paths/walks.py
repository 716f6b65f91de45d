"""From counts of arcs to a walk."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Mapping

from stsp.core.errors import RouteError
from stsp.core.graph import Graph


def euler_walk(graph: Graph, counts: Mapping[int, int], start: int) -> list[int]:
    """Drive the counted arcs that `start` is connected to. Loops elsewhere are dropped."""
    leaving: dict[int, list[int]] = defaultdict(list)
    for arc, count in counts.items():
        leaving[int(graph.tail[arc])] += [arc] * count
    walk, trail, node = list[int](), list[int](), start
    while leaving[node] or trail:
        if leaving[node]:
            trail.append(leaving[node].pop())
            node = int(graph.head[trail[-1]])
        else:
            walk.append(trail.pop())
            node = int(graph.tail[walk[-1]])
    return walk[::-1]


def each_arc_once(graph: Graph, arcs: Iterable[int], start: int) -> list[int]:
    """On a symmetric graph, a walk over the same edges that repeats no arc (Lemma 1)."""
    edges, driven = graph.two_way_edges(), Counter(arcs)
    counts: dict[int, int] = {}
    single = defaultdict(list)
    for arc, back in edges.items():
        if (times := driven[arc] + driven[back]) % 2:
            single[int(graph.tail[arc])].append((arc, back))
            single[int(graph.tail[back])].append((back, arc))
        elif times:
            counts[arc] = counts[back] = 1
    # An even number of single edges meet at each node, so following them closes a cycle.
    for node in list(single):
        while single[node]:
            arc, back = single[node].pop()
            if back not in counts:
                counts[arc], node = 1, int(graph.head[arc])
    return euler_walk(graph, counts, start)


def path_within(graph: Graph, arcs: Iterable[int], start: int, end: int) -> list[int]:
    """A simple path that uses only these arcs."""
    leaving = defaultdict(list)
    for arc in arcs:
        leaving[int(graph.tail[arc])].append(arc)
    paths: dict[int, list[int]] = {start: []}
    queue = deque([start])
    while queue and end not in paths:
        for arc in leaving[node := queue.popleft()]:
            if (head := int(graph.head[arc])) not in paths:
                paths[head] = [*paths[node], arc]
                queue.append(head)
    if end not in paths:
        raise RouteError("The walk is broken.")
    return paths[end]
