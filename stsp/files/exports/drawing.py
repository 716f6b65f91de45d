"""A trip as shapes for a still map, which needs no script or tiles and prints sharply."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from stsp.core.arrays import Floats
from stsp.files.exports.trips import Call, Trip
from stsp.plan import figures
from stsp.plan.itinerary import polyline
from stsp.streets.geometry import local_scale
from stsp.streets.network import Network

# In the drawing's own units, which are about a printed page's pixels.
_WIDTH, _TALLEST, _SHORTEST, _MARGIN = 700, 820, 320, 36
_ARROW_SPACING = 70
_LEAST_METRES = 300
_MOST_STREETS = 9_000
_MAIN_ROADS = [
    kind + link for kind in ("motorway", "trunk", "primary", "secondary") for link in ("", "_link")
]


class Pin(NamedTuple):
    """It stands at (x, y), clear of the others, and points to (to_x, to_y)."""

    call: Call
    x: float
    y: float
    to_x: float
    to_y: float


@dataclass(frozen=True)
class Drawing:
    width: int
    height: int
    # SVG paths.
    streets: str
    main_roads: str
    route: str
    # Each is x, y and degrees.
    arrows: list[list[float]]
    pins: list[Pin]
    pin_radius: int
    scale_length: float
    scale_label: str


def draw(network: Network, trip: Trip) -> Drawing:
    stops = np.array([call.point for call in trip.places])
    line = polyline(network, trip.route.arcs) if trip.route.arcs else stops[:1]
    everything = np.vstack([line, stops])
    low, high = everything.min(axis=0), everything.max(axis=0)
    centre = (low + high) / 2
    extent = np.maximum((high - low) * (scale := local_scale(centre[1])), _LEAST_METRES)
    per_metre = float(((np.array([_WIDTH, _TALLEST]) - 2 * _MARGIN) / extent).min())
    size = np.array([_WIDTH, max(_SHORTEST, round(extent[1] * per_metre) + 2 * _MARGIN)])

    def on_paper(points: Floats) -> Floats:
        return np.asarray((points - centre) * scale * per_metre * (1, -1) + size / 2)

    radius = 11 if len(stops) <= 100 else 9
    anchors = on_paper(stops)
    placed = np.hstack([_spread(anchors, radius, size), anchors]).round(1).tolist()
    metres = _round_distance(_WIDTH / 5 / per_metre)
    minor, main = _streets(network, on_paper(network.points), size)
    return Drawing(
        width=_WIDTH,
        height=int(size[1]),
        streets=minor,
        main_roads=main,
        route=_path(on_paper(line)),
        arrows=_arrows(on_paper(line)),
        pins=[Pin(call, *at) for call, at in zip(trip.places, placed, strict=True)],
        pin_radius=radius,
        scale_length=round(metres * per_metre, 1),
        scale_label=figures.distance(metres).replace(".00", ""),
    )


def _streets(network: Network, points: Floats, size: Floats) -> tuple[str, str]:
    """The minor and the main ones in sight. Of too many, the shortest minor ones go."""
    first, twin = network.first_point, network.twin
    inside = np.logical_or.reduceat(((points >= 0) & (points <= size)).all(axis=1), first[:-1])
    arcs, is_main = (
        np.flatnonzero(inside & (twin < np.arange(len(twin)))),
        network.of_class(_MAIN_ROADS),
    )
    arcs = arcs[np.lexsort((-network.graph.cost[arcs], ~is_main[arcs]))][:_MOST_STREETS]
    minor, main = (
        "".join(_path(points[first[arc] : first[arc + 1]]) for arc in some.tolist())
        for some in (arcs[~is_main[arcs]], arcs[is_main[arcs]])
    )
    return minor, main


def _path(points: Floats) -> str:
    pairs = [f"{x:g} {y:g}" for x, y in points.round(1).tolist()]
    return "M" + " ".join(pairs)


def _arrows(points: Floats) -> list[list[float]]:
    if len(points) < 2:
        return []
    line = shapely.LineString(points)
    along = np.arange(_ARROW_SPACING / 2, line.length, _ARROW_SPACING)
    behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(line, along + step))
        for step in (-3, 3)
    )
    degrees = np.degrees(np.arctan2(*(ahead - behind).T[::-1]))
    is_straight = np.hypot(*(ahead - behind).T) > 5.7
    return list(np.column_stack([(behind + ahead) / 2, degrees])[is_straight].round(1).tolist())


def _spread(anchors: Floats, radius: int, size: Floats) -> Floats:
    """Pushes overlapping pins apart."""
    from scipy.spatial import KDTree  # Slow to import.

    turns = np.arange(len(anchors)) * 2.4
    # Pins at one door need a nudge, to have a direction to part in.
    at, apart = anchors + 0.1 * np.column_stack([np.cos(turns), np.sin(turns)]), 2 * radius + 1
    for _ in range(200):
        if not len(pairs := KDTree(at).query_pairs(apart, output_type="ndarray")):
            break
        between = at[pairs[:, 0]] - at[pairs[:, 1]]
        gaps = np.maximum(np.hypot(*between.T), 1e-6)[:, None]
        push = between / gaps * (apart + 0.5 - gaps) / 2
        np.add.at(at, pairs[:, 0], push)
        np.add.at(at, pairs[:, 1], -push)
        at = at.clip(radius, size - radius)
    return np.asarray(at)


def _round_distance(metres: float) -> float:
    unit = 10.0 ** math.floor(math.log10(metres))
    return unit * max(step for step in (1, 2, 5) if step * unit <= metres)
