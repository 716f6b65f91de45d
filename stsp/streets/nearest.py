"""Look-ups of the nearest street and junction, within one strongly connected component."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from stsp.core.arrays import Floats, Ints
from stsp.streets.geometry import local_scale, metres_between
from stsp.streets.network import Network
from stsp.streets.osm.rules import MOTORWAYS

# A component with a smaller share of the largest one's junctions is an island or a stub.
_SIZEABLE_SHARE = 0.2
ANYWHERE, SIZEABLE = -1, -2


@dataclass(frozen=True)
class Hits:
    """For each point: the nearest arc, the share of its shape before the spot, and the spot."""

    arc: Ints
    share: Floats
    point: Floats
    metres: Floats


class Finder:
    def __init__(self, network: Network, component: int) -> None:
        graph, self._network = network.graph, network
        labels = graph.components
        if component == SIZEABLE:
            sizes = np.bincount(labels)
            member = sizes[labels] >= _SIZEABLE_SHARE * sizes.max()
        else:
            member = (labels == component) | (component == ANYWHERE)
        inside = member[graph.tail] & member[graph.head]
        if component != ANYWHERE:
            inside &= labels[graph.tail] == labels[graph.head]
        # Nobody's door is on a motorway.
        fast = [number for number, label in enumerate(network.labels) if label in MOTORWAYS]
        if (slow := inside & ~np.isin(network.road_class, fast)).any():
            inside = slow
        self.arcs = np.flatnonzero(inside & (network.twin < np.arange(graph.arc_count)))
        ends = np.union1d(graph.tail[self.arcs], graph.head[self.arcs])
        self.nodes: Ints = ends if len(ends) else np.flatnonzero(member)
        self._scale = plane_scale(network)
        self._lines = _lines(network)[self.arcs]
        self._streets = shapely.STRtree(self._lines)
        self._junctions = shapely.STRtree(
            shapely.points(network.position[self.nodes] * self._scale)
        )

    def junctions(self, points: Floats) -> tuple[Ints, Floats]:
        """Node numbers, and the distances to them."""
        nodes = self.nodes[self._junctions.nearest(shapely.points(points * self._scale))]
        return nodes, metres_between(points, self._network.position[nodes])

    def streets(self, points: Floats) -> Hits:
        doors = shapely.points(points * self._scale)
        found = self._streets.nearest(doors)
        lines = self._lines[found]
        along = shapely.line_locate_point(lines, doors)
        spots = shapely.get_coordinates(shapely.line_interpolate_point(lines, along)) / self._scale
        share = along / np.maximum(shapely.length(lines), 1e-9)
        return Hits(self.arcs[found], share, spots, metres_between(points, spots))


@lru_cache(maxsize=12)
def finder(network: Network, component: int) -> Finder:
    return Finder(network, component)


def plane_scale(network: Network) -> Floats:
    return local_scale(float(network.position[:, 1].mean()))


@lru_cache(maxsize=4)
def _lines(network: Network) -> Any:
    owner = np.repeat(np.arange(network.graph.arc_count), np.diff(network.first_point))
    return shapely.linestrings(network.points * plane_scale(network), indices=owner)
