"""Putting the depot and the stops on streets that the depot can reach and return from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.errors import InputError
from stsp.streets.geometry import bearings, metres_between, turned_by
from stsp.streets.nearest import Finder
from stsp.streets.network import Network
from stsp.streets.opening import opened_for
from stsp.streets.split import Split, split_streets
from stsp.streets.traffic import ANYWHERE, SIZEABLE, Rules, Traffic, under
from stsp.system.settings import settings

SnapRule = Literal["street", "junction"]

# A point this near a junction, or facing the street this near its end, means the junction.
_AT_JUNCTION_METRES, _AT_END_METRES = 8.0, 2.0
# A point this near the middle of the street is on neither side of it.
_MID_STREET_METRES = 1.0
_NOTICEABLE_METRES = 25.0
_MOST_NAMED = 6


@dataclass(frozen=True)
class Spot:
    """A node id or a point. `label` is how a message refers to it."""

    label: str
    node: int | None = None
    lon: float | None = None
    lat: float | None = None
    # Whether to arrive with the door on the vehicle's own side of the street.
    kerb_side: bool = False


@dataclass(frozen=True)
class Snap:
    """Where a spot is served: a node id, its position, and how far that is from the door."""

    node: int
    lon: float
    lat: float
    metres: float
    # The one arc by which it may be reached, if there is just one.
    arc: int | None = None


@dataclass(frozen=True, eq=False)
class Placement:
    split: Split
    snaps: tuple[Snap, ...]
    warnings: tuple[str, ...]

    @property
    def network(self) -> Network:
        """The streets, split at each door."""
        return self.split.network


class TooFarError(InputError):
    """`spots` are the positions of those that lie too far from every usable street."""

    def __init__(self, message: str, spots: Sequence[int] = (), swap_fits: bool = False) -> None:
        super().__init__(message)
        self.spots = tuple(spots)
        self.swap_fits = swap_fits


def place(
    network: Network,
    spots: Sequence[Spot],
    *,
    snap: SnapRule = "street",
    rules: Rules | None = None,
) -> Placement:
    """The first spot is the depot."""
    graph, traffic = network.graph, under(network, rules or Rules())
    nodes: dict[int, int] = {}
    for index, spot in enumerate(spots):
        if spot.node is not None:
            if spot.node not in graph:
                raise InputError(f"The network has no node {spot.node}, given for {spot.label}.")
            nodes[index] = graph.number(spot.node)
    loose = [index for index in range(len(spots)) if index not in nodes]
    doors: dict[int, tuple[int, float]] = {}
    warnings: list[str] = []
    kerbs: dict[int, int] = {}
    if loose:
        finder = _Locator(traffic, spots, loose, nodes.get(0))
        finder.require_near()
        finder.locate(snap, nodes, doors)
        warnings = finder.warnings()
        kerbs = {i: finder.kerb_arc(i, *door) for i, door in doors.items() if spots[i].kerb_side}
    split = split_streets(traffic.network, list(doors.values()))
    nodes.update(zip(doors, split.doors, strict=True))
    numbers = [nodes[index] for index in range(len(spots))]
    targets = [(node, kerbs.get(index, -1)) for index, node in enumerate(numbers)]
    split, cut_off = opened_for(traffic, split, targets)
    if across := [index for index in cut_off if kerbs.pop(index, -1) >= 0]:
        names = _listed([spots[index].label for index in across])
        warnings.append(
            f"Served from across the street, since no route passes on their side: {names}."
        )
    arriving = {
        index: int(
            np.flatnonzero((split.origin == arc) & (split.network.graph.head == numbers[index]))[0]
        )
        for index, arc in kerbs.items()
        if arc >= 0
    }
    served = split.network.position[numbers]
    asked = served.copy()
    for index in loose:
        asked[index] = spots[index].lon, spots[index].lat
    metres = metres_between(asked, served)
    near = settings().snap_warn_metres
    if far := [index for index in loose if metres[index] > near]:
        names = _listed([f"{spots[index].label} ({_distance(metres[index])})" for index in far])
        warnings.append(f"Served some way from the door: {names}.")
    rows = zip(split.network.graph.ids[numbers].tolist(), served.tolist(), metres, strict=True)
    snaps = tuple(
        Snap(node, lon, lat, float(gap), arriving.get(index))
        for index, (node, (lon, lat), gap) in enumerate(rows)
    )
    return Placement(split, snaps, tuple(warnings))


class _Locator:
    def __init__(
        self, traffic: Traffic, spots: Sequence[Spot], loose: list[int], depot: int | None
    ) -> None:
        self._network, self._spots, self._loose = traffic.network, spots, loose
        self._keeps_right = traffic.rules.keeps_right
        self._labels = [spots[index].label for index in loose]
        self._points = np.array([(spots[i].lon, spots[i].lat) for i in loose], dtype=np.float64)
        self._anywhere, first = traffic.finder(ANYWHERE), self._points[:1]
        if depot is None and len((sizeable := traffic.finder(SIZEABLE)).arcs):
            arc = int(sizeable.streets(first).arc[0])
            home = traffic.component_at(int(self._network.graph.tail[arc]))
        else:
            depot = int(self._anywhere.junctions(first)[0][0]) if depot is None else depot
            home = traffic.component_at(depot)
        nothing = np.zeros_like(traffic.open)
        self._usable = (
            Finder(self._network, nothing, depot or 0) if home is None else traffic.finder(home)
        )
        self._metres = self._gaps(self._points)

    def _gaps(self, points: Floats) -> Floats:
        if len(self._usable.arcs):
            return self._usable.streets(points).metres
        return self._usable.junctions(points)[1]

    def require_near(self) -> None:
        limit = settings().snap_limit_metres
        far = np.flatnonzero((self._metres > limit) | (np.abs(self._points[:, 1]) > 90))
        if not len(far):
            return
        swap_fits = bool(np.all(self._gaps(self._points[far, ::-1]) <= limit))
        names = _listed([f"{self._labels[i]} ({_distance(self._metres[i])})" for i in far])
        message = (
            f"More than {_distance(limit)} from any street of “{self._network.name}” that the "
            f"depot can reach and return from: {names}."
        )
        if swap_fits:
            message += " Latitude and longitude look swapped: the other way round, they fit."
        raise TooFarError(message, [self._loose[i] for i in far], swap_fits)

    def locate(
        self, snap: SnapRule, nodes: dict[int, int], doors: dict[int, tuple[int, float]]
    ) -> None:
        junctions, to_junction = self._usable.junctions(self._points)
        if snap == "junction" or not len(self._usable.arcs):
            self._metres = to_junction
            self.require_near()
            nodes.update(zip(self._loose, junctions.tolist(), strict=True))
            return
        graph, hits = self._network.graph, self._usable.streets(self._points)
        for row, index in enumerate(self._loose):
            arc, share = int(hits.arc[row]), float(hits.share[row])
            if to_junction[row] <= _AT_JUNCTION_METRES and not self._spots[index].kerb_side:
                nodes[index] = int(junctions[row])
            elif min(share, 1 - share) * graph.cost[arc] <= _AT_END_METRES:
                nodes[index] = int(graph.tail[arc] if share < 0.5 else graph.head[arc])
            else:
                doors[index] = arc, share

    def kerb_arc(self, index: int, arc: int, share: float) -> int:
        """The direction of a two-way street that has the door on the kerb side, or -1 for any."""
        door, twin = self._points[[self._loose.index(index)]], int(self._network.twin[arc])
        hit = self._usable.streets(door)
        if twin < 0 or hit.metres[0] < _MID_STREET_METRES:
            return -1
        heading = np.array([self._usable.heading(arc, share)])
        on_right = turned_by(heading, bearings(hit.point, door))[0] > 0
        return arc if on_right == self._keeps_right else twin

    def warnings(self) -> list[str]:
        detour = self._gaps(self._points) - self._anywhere.streets(self._points).metres
        moved = [self._labels[i] for i in np.flatnonzero(detour > _NOTICEABLE_METRES)]
        reason = "the nearest one cannot be reached from the depot and left again"
        return [f"Moved to another street, since {reason}: {_listed(moved)}."] if moved else []


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _distance(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 2000 else f"{metres / 1000:,.0f} km"
