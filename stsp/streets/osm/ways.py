"""OpenStreetMap ways, joined into streets that run from junction to junction."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stsp.core.arrays import Floats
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
_Street = tuple[Sequence[int], _Kind]


def network_from(extract: Extract, name: str) -> Network:
    """Ways may refer to nodes that the extract lacks, as at its border."""
    found, skipped = manoeuvres(extract, name)
    ruled = {*extract.barriers, *(one.nodes[end] for one in found for end in (1, -2))}
    junctions, streets, facing = _streets(extract, ruled, name)
    arcs: list[Arc] = []
    # For each step of a restriction, the arcs that begin or end with it.
    arcs_along: dict[_Step, list[int]] = {step: [] for one in found for step in pairwise(one.nodes)}
    for nodes, kind, shape, metres in _measured(streets, extract):
        for lane, run, line in ((kind.onward, nodes, shape), (kind.back, nodes[::-1], shape[::-1])):
            if lane:
                for step in arcs_along.keys() & {(run[0], run[1]), (run[-2], run[-1])}:
                    arcs_along[step].append(len(arcs))
                met = [facing[step] for step in pairwise(run) if step in facing]
                seconds, signs = metres * 3.6 / lane.km_per_hour, (sum(met), len(met) - sum(met))
                ends = run[0], run[-1]
                arcs.append(Arc(*ends, metres, seconds, line, *kind[:2], None, lane.marks, *signs))
    del streets
    bans = banned_runs(found, junctions, arcs_along, _onward(arcs, arcs_along.values()), name)
    network = assemble(name, extract.mode, {n: extract.points[n] for n in junctions}, arcs)
    assert network.signs is not None
    barriers = np.array([extract.barriers.get(n, 0) for n in network.graph.ids.tolist()], np.int64)
    signed = replace(
        network.signs, barriers=barriers, bans=bans, skipped_bans=skipped, knows_bans=True
    )
    return extract.addresses.added_to(replace(network, signs=signed), extract.points)


def _streets(
    extract: Extract, ruled: set[int], name: str
) -> tuple[set[int], list[_Street], dict[_Step, bool]]:
    """The junctions, the streets between them, and the steps that face a signal or a sign."""
    pieces, facing = _pieces(extract)
    junctions = {node for node, around in pieces.items() if not _passes_through(around)}
    junctions |= ruled & pieces.keys()
    require_junction_count(len(junctions), name)
    return junctions, list(_chains(pieces, junctions)), facing


def _measured(
    streets: Sequence[_Street], extract: Extract
) -> Iterator[tuple[Sequence[int], _Kind, Floats, float]]:
    """Each street with its shape and its metres."""
    along = (x for nodes, _ in streets for node in nodes for x in extract.points[node])
    points = np.fromiter(along, np.float64).reshape(-1, 2)
    steps, first = metres_between(points[:-1], points[1:]), 0
    for nodes, kind in streets:
        after = first + len(nodes)
        yield nodes, kind, points[first:after], float(steps[first : after - 1].sum())
        first = after


def _onward(arcs: Sequence[Arc], runs: Iterable[list[int]]) -> dict[int, list[int]]:
    """The arcs that follow each arc of these runs."""
    asked = {arc for run in runs for arc in run}
    leaving: dict[int, list[int]] = {arcs[arc].head: [] for arc in asked}
    for number, arc in enumerate(arcs):
        if arc.tail in leaving:
            leaving[arc.tail].append(number)
    return {arc: leaving[arcs[arc].head] for arc in asked}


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


def _chains(pieces: _Pieces, junctions: set[int]) -> Iterator[_Street]:
    """Each street once. A ring that touches no junction leads nowhere, and is left out."""
    arrived: set[tuple[int, int, _Kind]] = set()
    for start in sorted(junctions):
        for second, kind in pieces[start]:
            if (start, second, kind) in arrived:
                arrived.remove((start, second, kind))
                continue
            nodes = [start, second]
            while nodes[-1] not in junctions:
                (one, _), (other, _) = pieces[nodes[-1]]
                nodes.append(other if one == nodes[-2] else one)
            arrived.add((nodes[-1], nodes[-2], kind.turned()))
            yield tuple(nodes), kind
