"""OpenStreetMap ways, joined into streets that run from junction to junction."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stsp.streets.build import Arc, Point, assemble, require_junction_count
from stsp.streets.geometry import metres_between
from stsp.streets.network import Mode, Network
from stsp.streets.osm import rules

Way = tuple[Sequence[int], rules.Tags]


class _Kind(NamedTuple):
    """All that must agree for two pieces to be one street, as seen in one direction."""

    street: str
    road_class: str
    km_per_hour: float
    onward: bool
    back: bool

    def turned(self) -> "_Kind":
        return self._replace(onward=self.back, back=self.onward)


# For each node, the next node along each piece that touches it.
_Pieces = dict[int, list[tuple[int, _Kind]]]


def network_from_ways(
    name: str, mode: Mode, ways: Iterable[Way], points: Mapping[int, Point]
) -> Network:
    """Ways may refer to nodes that `points` lacks, as at the border of an extract."""
    pieces = _pieces(ways, points, mode)
    junctions = {node for node, around in pieces.items() if not _passes_through(around)}
    require_junction_count(len(junctions), name)
    arcs = []
    for nodes, kind in _chains(pieces, junctions):
        shape = np.array([points[node] for node in nodes], dtype=np.float64)
        metres = float(metres_between(shape[:-1], shape[1:]).sum())
        seconds = metres * 3.6 / kind.km_per_hour
        if kind.onward:
            arcs.append(Arc(nodes[0], nodes[-1], metres, seconds, shape, *kind[:2]))
        if kind.back:
            arcs.append(Arc(nodes[-1], nodes[0], metres, seconds, shape[::-1], *kind[:2]))
    return assemble(name, mode, {node: points[node] for node in junctions}, arcs)


def _pieces(ways: Iterable[Way], points: Mapping[int, Point], mode: Mode) -> _Pieces:
    pieces: _Pieces = defaultdict(list)
    for nodes, tags in ways:
        if not any(open_ways := rules.directions(tags, mode)):
            continue
        speed = rules.speed(tags["highway"], tags.get("maxspeed", ""), mode)
        kind = _Kind(tags.get("name") or tags.get("ref", ""), tags["highway"], speed, *open_ways)
        turned = kind.turned()
        for one, other in pairwise(nodes):
            known = one != other and one in points and other in points
            if known and (other, kind) not in pieces[one]:
                pieces[one].append((other, kind))
                pieces[other].append((one, turned))
    return pieces


def _passes_through(around: list[tuple[int, _Kind]]) -> bool:
    if len(around) != 2:
        return False
    (before, behind), (after, ahead) = around
    return before != after and behind[:3] == ahead[:3] and behind[3:] == ahead[:2:-1]


def _chains(pieces: _Pieces, junctions: set[int]) -> Iterator[tuple[list[int], _Kind]]:
    """Each street once. A ring that touches no junction leads nowhere, and is left out."""
    arrived: set[tuple[int, int, _Kind]] = set()
    for start in sorted(junctions):
        for second, kind in pieces[start]:
            if (start, second, kind) in arrived:
                continue
            nodes = [start, second]
            while nodes[-1] not in junctions:
                (one, _), (other, _) = pieces[nodes[-1]]
                nodes.append(other if one == nodes[-2] else one)
            arrived.add((nodes[-1], nodes[-2], kind.turned()))
            yield nodes, kind
