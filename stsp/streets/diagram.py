"""A graph without coordinates, laid out so that it can be drawn like a street network."""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from stsp.core.arrays import Floats
from stsp.core.graph import Graph
from stsp.streets.network import Network

# The diagram spans about a kilometre beside (0, 0), where degrees are square.
_DEGREES = 0.01
_PIVOTS, _MOST_NODES_REFINED, _ROUNDS = 40, 500, 80
_BEND = np.linspace(0, 1, 9)[:, None]


def drawable(streets: Network | Graph) -> Network:
    return streets if isinstance(streets, Network) else _laid_out(streets)


@lru_cache(maxsize=8)
def _laid_out(graph: Graph) -> Network:
    return diagram(graph)


def diagram(graph: Graph, places: Mapping[int, tuple[float, float]] | None = None) -> Network:
    """Arc numbers stay the graph's own. `places` gives each node id an (x, y) in any unit."""
    position = np.array([places[n] for n in graph.ids.tolist()]) if places else _layout(graph)
    position = (position - position.mean(axis=0)) * _DEGREES / (np.ptp(position, axis=0).max() or 1)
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
    names = [f"{tail} – {head}" for tail, head in np.sort(graph.ids[[graph.tail, graph.head]].T)]
    labels, street = np.unique(["", *names], return_inverse=True)
    return Network(
        name="Graph",
        mode="drive",
        graph=graph,
        position=position,
        points=np.vstack([np.empty((0, 2)), *shapes]),
        first_point=np.cumsum([0, *map(len, shapes)]),
        twin=twin,
        street=street[1:],
        road_class=np.zeros(graph.arc_count, dtype=np.int64),
        labels=tuple(labels.tolist()),
        is_diagram=True,
    )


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
    """Distances in the plane follow hop counts: pivot scaling, then stress majorisation."""
    count = graph.node_count
    if count < 3:
        return np.column_stack((np.arange(count), np.zeros(count)))
    links = csr_array((np.ones(graph.arc_count), (graph.tail, graph.head)), (count, count))
    random = np.random.default_rng(0)
    small = count <= _MOST_NODES_REFINED
    pivots = np.arange(count) if small else random.choice(count, _PIVOTS, replace=False)
    hops = dijkstra(links, directed=False, unweighted=True, indices=pivots).T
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
