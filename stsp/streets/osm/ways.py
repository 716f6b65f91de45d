"""OpenStreetMap ways, joined into streets that run from junction to junction."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stsp.streets.build import Arc, assemble, require_junction_count
from stsp.streets.geometry import metres_between
from stsp.streets.network import Network
from stsp.streets.osm.extract import Extract, Lane
from stsp.streets.osm.restrictions import banned_runs, manoeuvres


class _Kind(NamedTuple):
    """All that must agree for two pieces to be one street, as seen in one direction."""

    street: str
    road_class: str
    onward: Lane | None
    back: Lane | None

    def turned(self) -> "_Kind":
        return _Kind(self.street, self.road_class, self.back, self.onward)


# For each node, the next node along each piece that touches it.
_Pieces = dict[int, list[tuple[int, _Kind]]]
_Step = tuple[int, int]


def network_from(extract: Extract, name: str) -> Network:
    """Ways may refer to nodes that the extract lacks, as at its border."""
    pieces, facing = _pieces(extract)
    found, skipped = manoeuvres(extract)
    junctions = {node for node, around in pieces.items() if not _passes_through(around)}
    ruled = {*extract.barriers, *(one.nodes[end] for one in found for end in (1, -2))}
    junctions |= ruled & pieces.keys()
    require_junction_count(len(junctions), name)
    arcs: list[Arc] = []
    # The arcs that begin or end with a step, and those that leave a junction.
    arcs_along: dict[_Step, list[int]] = defaultdict(list)
    leaving: dict[int, list[int]] = defaultdict(list)
    for nodes, kind in _chains(pieces, junctions):
        shape = np.array([extract.points[node] for node in nodes], dtype=np.float64)
        metres = float(metres_between(shape[:-1], shape[1:]).sum())
        for lane, run, line in ((kind.onward, nodes, shape), (kind.back, nodes[::-1], shape[::-1])):
            if lane:
                for step in {(run[0], run[1]), (run[-2], run[-1])}:
                    arcs_along[step].append(len(arcs))
                leaving[run[0]].append(len(arcs))
                arc = Arc(run[0], run[-1], metres, metres * 3.6 / lane.km_per_hour, line, *kind[:2])
                met = [facing[step] for step in pairwise(run) if step in facing]
                arcs.append(
                    arc._replace(marks=lane.marks, signals=sum(met), halts=len(met) - sum(met))
                )
    network = assemble(name, extract.mode, {n: extract.points[n] for n in junctions}, arcs)
    assert network.signs is not None
    onward = {number: leaving[arc.head] for number, arc in enumerate(arcs)}
    signs = replace(
        network.signs,
        barriers=np.array(
            [extract.barriers.get(n, 0) for n in network.graph.ids.tolist()], np.int64
        ),
        bans=banned_runs(found, junctions, arcs_along, onward),
        skipped_bans=skipped,
        knows_bans=True,
    )
    return extract.addresses.added_to(replace(network, signs=signs), extract.points)


def _pieces(extract: Extract) -> tuple[_Pieces, dict[_Step, bool]]:
    """Also, for each step that ends facing a signal or a stop sign, whether it is a signal."""
    pieces: _Pieces = defaultdict(list)
    facing: dict[_Step, bool] = {}
    points, controls = extract.points, extract.controls
    for way in extract.ways.values():
        kind = _Kind(way.name, way.road_class, way.forward, way.backward)
        turned = kind.turned()
        for one, other in pairwise(way.nodes):
            known = one != other and one in points and other in points
            if known and (other, kind) not in pieces[one]:
                pieces[one].append((other, kind))
                pieces[other].append((one, turned))
                if other in controls and controls[other].faces != "backward":
                    facing[one, other] = controls[other].is_signal
                if one in controls and controls[one].faces != "forward":
                    facing[other, one] = controls[one].is_signal
    return pieces, facing


def _passes_through(around: Sequence[tuple[int, _Kind]]) -> bool:
    if len(around) != 2:
        return False
    (before, behind), (after, ahead) = around
    return before != after and behind.turned() == ahead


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
