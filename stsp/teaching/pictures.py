"""Fractional tours, flows, cuts and reductions on the map."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from stsp.maps.plan_scene import plan_markers
from stsp.maps.scene import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    Key,
    LatLon,
    Line,
    Marker,
    Scene,
    lat_lon,
)
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.itinerary import polyline
from stsp.streets.network import Network
from stsp.teaching.anatomy import Flows, Round, ViolatedCut
from stsp.teaching.comparison import Step

# For each arc of a reduced graph, the arcs of the case's graph that it stands for.
Paths = Sequence[tuple[int, ...]]

_MOST_DOTS = 600
_ROUTE_WIDTH = 3.5


def relaxation_scene(
    case: Case, paths: Paths | None, state: Round, cuts: Sequence[ViolatedCut]
) -> Scene:
    """Width shows how much of the vehicle uses a street, both ways together."""
    lines = [
        _lp_line(lat_lon(polyline(case.network, arcs)), (sum(ways),) if state.undirected else ways)
        for arcs, ways in _by_street(case.network, paths, state.driven)
    ]
    legend = [Key("Whole vehicles", BLUE, _width(1)), Key("Fractions", ORANGE, _width(0.4))]
    scene = Scene(lines, plan_markers(case, None), legend)
    graph = case.network.graph
    for cut in cuts:
        nodes = [graph.number(node) for node in cut.node_ids.tolist()][:_MOST_DOTS]
        scene.markers += [Marker(at, "shade") for at in lat_lon(case.network.position[nodes])]
    scene.legend += [Key("Entered too little", kind="shade")] * bool(cuts)
    return scene


def _lp_line(points: list[LatLon], each_way: tuple[float, ...]) -> Line:
    total, parts = sum(each_way), [_amount(amount) for amount in each_way]
    whole = all(map(_is_whole, each_way))
    label = f"×{_amount(total)}" * (_amount(total) != "1")
    if _is_whole(total) and not whole:
        # Half a vehicle each way must not pass for a whole one.
        label = " + ".join(parts)
    tip = f"x = {parts[0]}" + (f" one way, {parts[1]} the other" if len(parts) > 1 else "")
    return Line(points, BLUE if whole else ORANGE, _width(total), tip, label)


def _is_whole(amount: float) -> bool:
    return abs(amount - round(amount)) < 1e-4


def cut_in_words(cut: ViolatedCut) -> str:
    share = f"Only {_amount(cut.entering)} of a" if cut.entering > 1e-6 else "No"
    return (
        f"{share} vehicle enters the shaded set of junctions. "
        f"Serving it takes {_amount(cut.needed)}, so this cut is violated by "
        f"{_amount(cut.needed - cut.entering)}."
    )


def flow_scene(
    case: Case, paths: Paths | None, driven: Flows, flow: Flows, name: str, *, labels: bool
) -> Scene:
    """One variable's values over the route that they belong to."""
    network = case.network
    lines = [
        Line(lat_lon(polyline(network, arcs)), GREY, _ROUTE_WIDTH)
        for arcs, _ in _by_street(network, paths, driven)
    ]
    largest = max((amount for _, amount in flow), default=1)
    # The step into an open route's finish is no street.
    flow = [one for one in flow if _expanded(paths, one[0])]
    for arcs, amount in sorted(flow, key=lambda one: -one[1]):
        text, width = figures.number(amount), 4 + (7 if labels else 3.5) * amount / largest
        points = lat_lon(polyline(network, _expanded(paths, arcs)))
        lines.append(Line(points, GREEN, width, f"{name} = {text}", text * labels, arrows=1))
    legend = [Key("The route", GREY, _ROUTE_WIDTH), Key(f"Variable {name}", GREEN, 6)]
    return Scene(lines, plan_markers(case, None), legend)


def reduction_scene(case: Case, step: Step) -> Scene:
    network, markers = case.network, plan_markers(case, None)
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


def _by_street(
    network: Network, paths: Paths | None, flows: Flows
) -> list[tuple[list[int], tuple[float, ...]]]:
    """Chains of streets with the same amounts each way. Several paths may share a street."""
    total: dict[int, float] = defaultdict(float)
    for arcs, amount in flows:
        for arc in _expanded(paths, arcs):
            total[arc] += amount
    alike = defaultdict(list)
    for arc in list(total):
        ways = [total.pop(way) for way in (arc, int(network.twin[arc])) if way in total]
        if ways:
            alike[tuple(round(amount, 6) for amount in ways)].append(arc)
    return [(chain, ways) for ways, arcs in alike.items() for chain in _chains(network, arcs)]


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


def _width(amount: float) -> float:
    return 1.2 + 4.5 * min(amount, 2.5)


def _amount(value: float) -> str:
    return (
        f"{value:.2f}".rstrip("0").rstrip(".") if value >= 0.005 or value < 1e-6 else f"{value:.1g}"
    )
