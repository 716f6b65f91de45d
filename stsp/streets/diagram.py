"""A bare graph, laid out so that it can be drawn like a street network."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse.csgraph import dijkstra

from stsp.core.arrays import Floats, Ints
from stsp.core.graph import Graph
from stsp.streets.network import Network

# The diagram spans about a kilometre beside (0, 0), where degrees are square.
_DEGREES = 0.01
_PIVOTS, _MOST_NODES_REFINED, _ROUNDS = 40, 500, 80
_FEWEST_DENSE = 10
_BEND = np.linspace(0, 1, 9)[:, None]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InstanceGraph(Graph):
    """The graph of an instance file, whose `text` is far shorter than its arcs when saved."""

    text: str
    # An (x, y) for each node, in any unit, if the file gives them.
    position: Floats | None
    # A sentence for each thing in the file that is not used.
    unused: tuple[str, ...]


def is_dense(graph: Graph) -> bool:
    """Whether so many pairs of nodes are joined that the arcs would hide the drawing."""
    return graph.node_count >= _FEWEST_DENSE and 2 * graph.arc_count >= graph.node_count**2


def drawable(streets: Network | Graph) -> Network:
    return streets if isinstance(streets, Network) else _laid_out(streets)


@lru_cache(maxsize=4)
def _laid_out(graph: Graph) -> Network:
    return diagram(graph)


def diagram(graph: Graph, places: Mapping[int, tuple[float, float]] | None = None) -> Network:
    """Arc numbers stay the graph's own. `places` gives each node id an (x, y) in any unit."""
    if places:
        position = np.array([places[n] for n in graph.ids.tolist()])
    elif isinstance(graph, InstanceGraph) and graph.position is not None:
        position = graph.position
    else:
        position = _layout(graph)
    position = (position - position.mean(axis=0)) * _DEGREES / (np.ptp(position, axis=0).max() or 1)
    points, first_point, twin = (_straight if is_dense(graph) else _bowed)(graph, position)
    ends = np.sort([graph.tail, graph.head], axis=0)
    pairs, street = np.unique(ends[0] * graph.node_count + ends[1], return_inverse=True)
    lows, highs = (graph.ids[end].tolist() for end in np.divmod(pairs, graph.node_count))
    return Network(
        name="Graph",
        mode="drive",
        graph=graph,
        position=position,
        points=points,
        first_point=first_point,
        twin=twin,
        street=street + 1,
        road_class=np.zeros(graph.arc_count, dtype=np.int64),
        labels=("", *(f"{low} – {high}" for low, high in zip(lows, highs, strict=True))),
        is_diagram=True,
    )


def _straight(graph: Graph, position: Floats) -> tuple[Floats, Ints, Ints]:
    """The points, first points and twins of a dense graph, which may have a million arcs."""
    arcs = np.arange(graph.arc_count)
    last = np.full((graph.node_count, graph.node_count), -1)
    last[graph.tail, graph.head] = arcs
    back = last[graph.head, graph.tail]
    alike = (graph.cost[back] == graph.cost) & (graph.time[back] == graph.time)
    twin = np.where(alike & (back[back] == arcs) & (back != arcs), back, -1)
    points = position[np.column_stack((graph.tail, graph.head)).ravel()]
    return points, 2 * np.arange(graph.arc_count + 1), twin


def _bowed(graph: Graph, position: Floats) -> tuple[Floats, Ints, Ints]:
    """The same, with parallel arcs kept apart."""
    twin = np.full(graph.arc_count, -1, dtype=np.int64)
    shapes: list[Floats] = []
    between: dict[tuple[int, int], list[int]] = defaultdict(list)
    for arc, (tail, head) in enumerate(zip(graph.tail.tolist(), graph.head.tolist(), strict=True)):
        siblings = between[min(tail, head), max(tail, head)]
        for other in siblings:
            alike = graph.cost[other] == graph.cost[arc] and graph.time[other] == graph.time[arc]
            if twin[other] < 0 and graph.tail[other] == head and alike:
                twin[arc], twin[other] = other, arc
                shapes.append(shapes[other][::-1])
                break
        else:
            shape = _curve(position[min(tail, head)], position[max(tail, head)], len(siblings))
            shapes.append(shape if tail <= head else shape[::-1])
            siblings.append(arc)
    return np.vstack([np.empty((0, 2)), *shapes]), np.cumsum([0, *map(len, shapes)]), twin


def _curve(start: Floats, end: Floats, rank: int) -> Floats:
    """Straight for the first arc between two nodes; later ones bow to either side in turn."""
    if np.array_equal(start, end):
        angle = 2 * np.pi * _BEND
        loop = np.hstack((np.sin(angle), 1 - np.cos(angle)))
        return np.asarray(start + loop * _DEGREES * 0.03 * (rank + 1))
    if rank == 0:
        return np.array([start, end])
    across = (end - start)[::-1] * (1, -1) * 0.8 * ((rank + 1) // 2) * (-1) ** rank
    return np.asarray(start + _BEND * (end - start) + _BEND * (1 - _BEND) * across)


def _layout(graph: Graph) -> Floats:
    """Distances in the plane follow hops, or a dense graph's costs: pivot scaling, then stress."""
    count = graph.node_count
    if count < 3:
        return np.column_stack((np.arange(count), np.zeros(count)))
    random = np.random.default_rng(0)
    small = count <= _MOST_NODES_REFINED
    pivots = np.arange(count) if small else random.choice(count, _PIVOTS, replace=False)
    by_cost = is_dense(graph) and graph.cost.any()
    links, _ = graph.lightest_links(graph.cost if by_cost else np.ones(graph.arc_count))
    hops = dijkstra(links, directed=False, indices=pivots).T
    if by_cost:
        # Nodes at no distance still need room of their own.
        hops = hops / (hops[np.isfinite(hops)].max() or 1) + 0.03 * (
            np.arange(count)[:, None] != pivots
        )
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    squares = hops**2
    squares = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, values, _ = np.linalg.svd(squares, full_matrices=False)
    position = vectors[:, :2] * np.sqrt(values[:2])
    position += random.normal(size=(count, 2)) * 0.003 * (np.ptp(position) or 1)
    if small:
        weight = 1 / np.where(hops > 0, hops, np.inf) ** 2
        solver = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight)
        for _ in range(_ROUNDS):
            apart = np.hypot(*(position[:, None] - position).T)
            pull = weight * hops / np.maximum(apart, 1e-9)
            position = solver @ (pull.sum(axis=1, keepdims=True) * position - pull @ position)
        position = position @ np.linalg.svd(position, full_matrices=False)[2].T
    return np.asarray(position)
