"""Where two routes on the same streets differ, though each split them at its own doors."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from stsp.core.arrays import Floats
from stsp.core.route import Route
from stsp.streets.nearest import plane_scale
from stsp.streets.network import Network
from stsp.streets.split import Split, part_of


@dataclass(frozen=True, eq=False)
class Piece:
    """A piece of street, and how often each of the two routes drives it, either way."""

    name: str
    metres: float
    points: Floats
    counts: tuple[int, int]


def pieces_of(network: Network, routes: list[tuple[Split, Route]]) -> Iterator[Piece]:
    """`network` is the one before splitting."""
    covered: dict[int, list[tuple[float, float, int, int]]] = defaultdict(list)
    for which, (split, route) in enumerate(routes):
        for arc, count in Counter(route.arcs).items():
            street, (start, end) = int(split.origin[arc]), split.span[arc].tolist()
            if (twin := int(network.twin[street])) > street:
                street, start, end = twin, 1 - end, 1 - start
            covered[street].append((round(start, 9), round(end, 9), which, count))
    scale = plane_scale(network)
    for street, spans in covered.items():
        for start, end in pairwise(sorted({mark for span in spans for mark in span[:2]})):
            counts = [0, 0]
            for low, high, which, count in spans:
                counts[which] += count * (low <= start and end <= high)
            if any(counts):
                metres = float(network.graph.cost[street]) * (end - start)
                points = part_of(network.shape(street), start, end, scale)
                yield Piece(network.street_name(street), metres, points, (counts[0], counts[1]))
