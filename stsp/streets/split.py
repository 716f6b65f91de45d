"""Splitting streets, so that a door between two junctions becomes a node."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.core.graph import Graph
from stsp.core.turns import Arcs
from stsp.streets.geometry import local_scale
from stsp.streets.network import Network

# Doors closer than this along a street share a node.
_SAME_DOOR_METRES = 0.5


@dataclass(frozen=True, eq=False)
class Split:
    network: Network
    # The node number of each door. New nodes have negative ids.
    doors: list[int]
    # Each arc covers the shares `span` of the arc `origin` in the network before splitting.
    origin: Ints
    span: Floats


def split_streets(network: Network, doors: Sequence[tuple[int, float]]) -> Split:
    """Each door is an arc and a share of the way along it. Of twins, name always the same one."""
    graph = network.graph
    whole = np.tile([0.0, 1.0], (graph.arc_count, 1))
    if not doors:
        return Split(network, [], np.arange(graph.arc_count), whole)
    cuts, door_nodes = _cuts(graph, doors)
    scale = local_scale(float(network.position[:, 1].mean()))
    position = np.vstack((network.position, np.zeros((max(door_nodes) + 1 - graph.node_count, 2))))
    kept = np.ones(graph.arc_count, dtype=bool)
    pieces: list[tuple[int, int, int, float, float]] = []
    shapes: list[Floats] = []
    twins: list[int] = []
    for arc, marks in cuts.items():
        twin = int(network.twin[arc])
        kept[[arc, twin] if twin >= 0 else [arc]] = False
        ends = [(0.0, int(graph.tail[arc])), *marks, (1.0, int(graph.head[arc]))]
        for (start, tail), (end, head) in pairwise(ends):
            shape = part_of(network.shape(arc), start, end, scale)
            if head >= graph.node_count:
                position[head] = shape[-1]
            twins += [len(pieces) + 1, len(pieces)] if twin >= 0 else [-1]
            pieces.append((arc, tail, head, start, end))
            shapes.append(shape)
            if twin >= 0:
                pieces.append((twin, head, tail, 1 - end, 1 - start))
                shapes.append(shape[::-1])

    parents, tails, heads, *shares = map(np.array, zip(*pieces, strict=True))
    origin = np.concatenate((np.flatnonzero(kept), parents))
    span = np.vstack((whole[kept], np.column_stack(shares)))
    part = span[:, 1] - span[:, 0]
    new_ids = min(int(graph.ids.min()), 0) - 1 - np.arange(len(position) - graph.node_count)
    renumber, new_twins, sizes = np.cumsum(kept) - 1, np.array(twins), np.diff(network.first_point)
    divided = replace(
        network,
        graph=Graph(
            ids=np.concatenate((graph.ids, new_ids)),
            tail=np.concatenate((graph.tail[kept], tails)),
            head=np.concatenate((graph.head[kept], heads)),
            key=graph.key[origin],
            cost=graph.cost[origin] * part,
            time=graph.time[origin] * part,
        ),
        position=position,
        points=np.vstack((network.points[np.repeat(kept, sizes)], *shapes)),
        first_point=np.cumsum(np.concatenate(([0], sizes[kept], [len(s) for s in shapes]))),
        twin=np.concatenate(
            (
                np.where(network.twin < 0, -1, renumber[network.twin])[kept],
                np.where(new_twins < 0, -1, new_twins + kept.sum()),
            )
        ),
        street=network.street[origin],
        road_class=network.road_class[origin],
        signs=None,
    )
    return Split(divided, door_nodes, origin, span)


def only(split: Split, kept: Bools) -> Split:
    """Without the other arcs. Every node stays."""
    if kept.all():
        return split
    network, sizes = split.network, np.diff(split.network.first_point)
    paired = (network.twin >= 0) & kept[network.twin]
    fewer = replace(
        network,
        graph=network.graph.subgraph(np.ones(network.graph.node_count, dtype=bool), kept)[0],
        points=network.points[np.repeat(kept, sizes)],
        first_point=np.append(0, np.cumsum(sizes[kept])),
        twin=np.where(paired, (np.cumsum(kept) - 1)[network.twin], -1)[kept],
        street=network.street[kept],
        road_class=network.road_class[kept],
        signs=None,
    )
    return Split(fewer, split.doors, split.origin[kept], split.span[kept])


def carried_over(split: Split, bans: Iterable[Arcs], arc_count: int) -> list[Arcs]:
    """Runs of the `arc_count` arcs from before, as runs of those that the split has."""
    order = np.lexsort((split.span[:, 0], split.origin))
    starts = np.searchsorted(split.origin[order], np.arange(arc_count + 1))
    runs = []
    for ban in bans:
        pieces = [order[starts[arc] : starts[arc + 1]].tolist() for arc in ban]
        if all(pieces):
            runs.append((pieces[0][-1], *chain(*pieces[1:-1]), pieces[-1][0]))
    return runs


def _cuts(
    graph: Graph, doors: Sequence[tuple[int, float]]
) -> tuple[dict[int, list[tuple[float, int]]], list[int]]:
    """The (share, new node) marks along each arc, and each door's node."""
    cuts: dict[int, list[tuple[float, int]]] = defaultdict(list)
    nodes, count = [0] * len(doors), graph.node_count
    for door in sorted(range(len(doors)), key=doors.__getitem__):
        arc, share = doors[door]
        marks = cuts[arc]
        if not marks or (share - marks[-1][0]) * graph.cost[arc] > _SAME_DOOR_METRES:
            marks.append((share, count))
            count += 1
        nodes[door] = marks[-1][1]
    return cuts, nodes


def part_of(shape: Floats, start: float, end: float, scale: Floats) -> Floats:
    along = np.concatenate(([0], np.cumsum(np.hypot(*(np.diff(shape, axis=0) * scale).T))))
    along /= max(along[-1], 1e-9)
    marks = np.concatenate(([start], along[(along > start) & (along < end)], [end]))
    return np.column_stack([np.interp(marks, along, shape[:, axis]) for axis in (0, 1)])
