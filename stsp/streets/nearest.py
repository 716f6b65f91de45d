"""Look-ups of the nearest street and junction, among some of a network's arcs."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from stsp.core.arrays import Bools, Floats, Ints
from stsp.streets.geometry import local_scale, metres_between
from stsp.streets.network import Network


@dataclass(frozen=True)
class Hits:
    """For each point: the nearest arc, the share of its shape before the spot, and the spot."""

    arc: Ints
    share: Floats
    point: Floats
    metres: Floats


class Finder:
    def __init__(self, network: Network, arcs: Bools, lone_node: int = 0) -> None:
        """With no arcs, there is just the lone node to find."""
        graph, twin, self._network = network.graph, network.twin, network
        # Each street once, and always by the same one of its two arcs.
        self.arcs: Ints = np.unique(np.maximum(twin, np.arange(graph.arc_count))[arcs])
        ends = np.union1d(graph.tail[self.arcs], graph.head[self.arcs])
        self.nodes: Ints = ends if len(ends) else np.array([lone_node])
        self._scale = plane_scale(network)
        self._lines = _lines(network)[self.arcs]
        self._streets = shapely.STRtree(self._lines)
        self._junctions = shapely.STRtree(
            shapely.points(network.position[self.nodes] * self._scale)
        )

    def heading(self, arc: int, share: float) -> float:
        """The bearing of an arc at a share of the way along it."""
        ends = shapely.line_interpolate_point(
            _lines(self._network)[arc], np.clip([share - 1e-4, share + 1e-4], 0, 1), normalized=True
        )
        east, north = np.diff(shapely.get_coordinates(ends), axis=0)[0]
        return float(np.degrees(np.arctan2(east, north)))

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


@lru_cache(maxsize=4)
def every_street(network: Network) -> Finder:
    return Finder(network, np.ones(network.graph.arc_count, dtype=bool))


def plane_scale(network: Network) -> Floats:
    return local_scale(float(network.position[:, 1].mean()))


@lru_cache(maxsize=4)
def _lines(network: Network) -> Any:
    owner = np.repeat(np.arange(network.graph.arc_count), np.diff(network.first_point))
    return shapely.linestrings(network.points * plane_scale(network), indices=owner)
