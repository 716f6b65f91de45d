"""Small street networks drawn by hand, and routes along them."""

from itertools import pairwise

import numpy as np

from stsp.core.graph import Graph
from stsp.core.route import drive, first_passes
from stsp.streets.network import Network

#     5 - 6
#     |   |
# 1 - 2 - 3 - 4      Main Street is two-way; the block above it is one-way, 3 6 5 2.
PLACES = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (3, 0), 5: (1, 1), 6: (2, 1)}


def sketch(main="Main Street", block=""):
    """Arcs are 100 m long and take 10 s."""
    names = {pair: main for way in ([1, 2, 3, 4], [4, 3, 2, 1]) for pair in pairwise(way)}
    names |= dict.fromkeys(pairwise([3, 6, 5, 2]), block)
    ends = list(names)
    graph = Graph.from_arcs((*pair, 100, 10) for pair in ends)
    position = np.array(list(PLACES.values())) * (0.0018, 0.0009) + (24.94, 60.17)
    labels = (main, block, "residential")
    return Network(
        name="Sketch",
        mode="drive",
        graph=graph,
        position=position,
        points=position[np.column_stack((graph.tail, graph.head)).ravel()],
        first_point=np.arange(len(ends) + 1) * 2,
        twin=np.array([ends.index(pair[::-1]) if pair[::-1] in names else -1 for pair in ends]),
        street=np.array([labels.index(name) for name in names.values()]),
        road_class=np.full(len(ends), 2),
        labels=labels,
    )


def route_along(problem, nodes, stops=None):
    """Drive through `nodes`, serving `stops` (all, if not given) when first reached."""
    graph = problem.graph
    numbers = {graph.label(arc)[:2]: arc for arc in range(graph.arc_count)}
    arcs = [numbers[pair] for pair in pairwise(nodes)]
    chosen = range(len(problem.stops)) if stops is None else stops
    return drive(problem, arcs, first_passes(problem, arcs, chosen))
