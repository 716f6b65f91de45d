"""Fractional tours, flows, cuts and reductions on the map."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from stsp.core.letters import letters
from stsp.maps.plan_scene import plan_markers
from stsp.maps.scene import (
    BLUE,
    GREEN,
    GREY,
    MAGENTA,
    ORANGE,
    Key,
    Line,
    Marker,
    Note,
    Scene,
    lat_lon,
)
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.itinerary import polyline
from stsp.streets.network import Network
from stsp.teaching.anatomy import ExtraVariables, Flows, Round, ViolatedCut
from stsp.teaching.comparison import Step

# For each arc of a reduced graph, the arcs of the case's graph that it stands for.
Paths = Sequence[tuple[int, ...]]

_MOST_DOTS = 600
_ROUTE_WIDTH = 3.5
_NOTHING, _MOST_TERMS = 1e-4, 4
_LP_KEYS = Key("Whole vans", BLUE, 4.5), Key("Fractions", ORANGE, 3), Key("Entering", MAGENTA, 3)
_SERVICE_KEYS = Key("Served"), Key("In part", ORANGE), Key("Left out", kind="skipped")


def stop_letter(stop: int) -> str:
    """Letters, so that no one takes a stop's name for its place in the route."""
    return letters(stop + 1)


def lettered(case: Case, served: Mapping[int, float] | None = None) -> Scene:
    """The places, with a letter on each stop. `served` says how far, where that is not in full."""
    scene = Scene(markers=plan_markers(case, None))
    for stop, index in enumerate(case.listed):
        marker, share = scene.markers[index + 1], (served or {}).get(stop, 1)
        marker.label = stop_letter(stop)
        # On a city's streets, words beside the stops would bury the arcs' labels.
        marker.tag *= case.network.is_diagram
        if share < _NOTHING:
            marker.kind, marker.tip = "skipped", f"{marker.tip}\nLeft out"
        elif share < 1 - _NOTHING:
            marker.colour, marker.tip = ORANGE, f"{marker.tip}\ny = {amount(share)}"
            scene.notes += [Note(marker.at, f"y = {amount(share)}")] * case.network.is_diagram
    if served and min(served.values()) < 1 - _NOTHING:
        stops = [scene.markers[index + 1] for index in case.listed]
        drawn = {(marker.kind, marker.colour) for marker in stops}
        scene.legend = [key for key in _SERVICE_KEYS if (key.kind, key.colour) in drawn]
    return scene


def relaxation_scene(
    case: Case, paths: Paths | None, state: Round, cuts: Sequence[ViolatedCut]
) -> Scene:
    """Each direction has its own line, as wide as the share of the vehicle that drives it.

    What enters the set of a single cut is drawn apart, so that its labels add up to its words.
    """
    network, scene = case.network, lettered(case, state.served)
    crossing = cuts[0].crossing if len(cuts) == 1 and not state.undirected else []
    totals = _by_arc(paths, [one for one in state.driven if one not in crossing])
    if state.undirected:
        totals = _by_edge(network, totals)
    for arcs, value in _alike(network, totals):
        colour = BLUE if abs(value - round(value)) < _NOTHING else ORANGE
        scene.lines.append(_lp_line(network, arcs, value, colour, directed=not state.undirected))
    for path, value in crossing:
        if arcs := _expanded(paths, path):
            scene.lines.append(_lp_line(network, arcs, value, MAGENTA, directed=True))
    colours = {line.colour for line in scene.lines}
    scene.legend[:0] = [key for key in _LP_KEYS if key.colour in colours]
    for cut in cuts:
        nodes = [network.graph.number(node) for node in cut.node_ids.tolist()][:_MOST_DOTS]
        scene.markers += [Marker(at, "shade") for at in lat_lon(network.position[nodes])]
    scene.legend += [Key("Violated set", kind="shade")] * bool(cuts)
    return scene


def _lp_line(network: Network, arcs: list[int], x: float, colour: str, *, directed: bool) -> Line:
    text, crosses = amount(x), colour == MAGENTA
    return Line(
        lat_lon(polyline(network, arcs)),
        colour,
        1.5 + 3 * min(x, 2.5),
        tip=f"x = {text}",
        label=text if network.is_diagram or text != "1" or crosses else "",
        arrows=int(directed),
        lane=directed and bool((network.twin[arcs] >= 0).any()),
        urgent=crosses,
    )


def cut_in_words(cut: ViolatedCut, *, undirected: bool = False) -> str:
    """In the terms of the picture: crossings of the border, or the vehicle that enters."""
    if undirected:
        crossed = f"only {amount(2 * cut.entering)} times" if cut.crossing else "0 times"
        found, needed, short = f"The shaded set's border is crossed {crossed}.", 2 * cut.needed, 2
    else:
        parts = [amount(value) for _, value in cut.crossing]
        total = amount(cut.entering)
        if 1 < len(parts) <= _MOST_TERMS:
            exact = amount(sum(map(float, parts))) == total
            total = f"{' + '.join(parts)} {'=' if exact else '≈'} {total}"
        found = f"{f'Only {total} of a' if parts else 'No'} van enters the shaded set"
        found += f", over {len(parts)} arcs." if len(parts) > _MOST_TERMS else "."
        needed, short = cut.needed, 1
    return (
        f"{found} Serving it takes {amount(needed)}, so this cut is violated by "
        f"{amount(needed - short * cut.entering)}."
    )


def flow_scene(case: Case, paths: Paths | None, found: ExtraVariables, layer: int | None) -> Scene:
    """One variable's values over the route that they belong to."""
    network, scene, name = case.network, lettered(case, found.served), found.variable
    scene.lines = [
        Line(lat_lon(polyline(network, arcs)), GREY, _ROUTE_WIDTH)
        for arcs, _ in _alike(network, _by_edge(network, _by_arc(paths, found.driven)))
    ]
    # The step into an open route's finish is no street.
    flow = [one for one in found.layers.get(layer, []) if _expanded(paths, one[0])]
    largest = max((value for _, value in flow), default=1)
    for path, value in sorted(flow, key=lambda one: -one[1]):
        text, arcs = figures.number(value), _expanded(paths, path)
        points, width = lat_lon(polyline(network, arcs)), 3 + 4 * value / largest
        label = text * (layer is None or network.is_diagram)
        scene.lines.append(Line(points, GREEN, width, f"{name} = {text}", label, 1, lane=True))
    scene.legend[:0] = [Key("The route", GREY, _ROUTE_WIDTH), Key(f"Variable {name}", GREEN, 6)]
    return scene


def reduction_scene(case: Case, step: Step) -> Scene:
    network, markers = case.network, lettered(case).markers
    arcs = step.arcs[
        (network.twin[step.arcs] < step.arcs) | ~np.isin(network.twin[step.arcs], step.arcs)
    ]
    legend = [Key("Streets kept", BLUE, 2.5)]
    if len(step.nodes) <= _MOST_DOTS:
        others = np.setdiff1d(step.nodes, case.problem.terminals)
        markers = [m for m in markers if m.kind != "junction"]
        markers += [Marker(at, "junction") for at in lat_lon(network.position[others])]
        legend.append(Key("Junctions kept", kind="junction"))
    lines = [
        Line(lat_lon(polyline(network, chain)), BLUE, 2.5)
        for chain in _chains(network, arcs.tolist())
    ]
    return Scene(lines, markers, legend)


def _expanded(paths: Paths | None, arcs: Sequence[int]) -> list[int]:
    return list(arcs) if paths is None else [street for arc in arcs for street in paths[arc]]


def _by_arc(paths: Paths | None, flows: Flows) -> dict[int, float]:
    """Several paths may share a street."""
    totals: dict[int, float] = defaultdict(float)
    for arcs, value in flows:
        for arc in _expanded(paths, arcs):
            totals[arc] += value
    return totals


def _by_edge(network: Network, totals: Mapping[int, float]) -> dict[int, float]:
    """Both directions together, on the one that comes first."""
    edges: dict[int, float] = {}
    for arc, value in totals.items():
        edge = twin if (twin := int(network.twin[arc])) in edges else arc
        edges[edge] = edges.get(edge, 0) + value
    return edges


def _alike(network: Network, totals: Mapping[int, float]) -> list[tuple[list[int], float]]:
    """Chains of arcs with the same amount."""
    alike = defaultdict(list)
    for arc, value in totals.items():
        alike[round(value, 6)].append(arc)
    return [(chain, value) for value, arcs in alike.items() for chain in _chains(network, arcs)]


def _chains(network: Network, arcs: list[int]) -> list[list[int]]:
    """Fewer, longer lines draw faster and carry one label. A diagram labels every edge."""
    graph, ending = network.graph, dict[int, list[int]]()
    chains: list[list[int]] = []
    for arc in arcs:
        if network.is_diagram or (chain := ending.pop(int(graph.tail[arc]), None)) is None:
            chains.append(chain := [])
        chain.append(arc)
        ending[int(graph.head[arc])] = chain
    return chains


def amount(value: float) -> str:
    return (
        f"{value:.2f}".rstrip("0").rstrip(".") if value >= 0.005 or value < 1e-6 else f"{value:.1g}"
    )
