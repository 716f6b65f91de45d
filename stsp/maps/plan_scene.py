"""A plan and its route on the map."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from stsp.core.fleet import FleetPlan
from stsp.core.result import Result
from stsp.core.route import Route
from stsp.maps.scene import (
    MULTIPLICITY,
    Key,
    LatLon,
    Line,
    Marker,
    MarkerKind,
    Playback,
    Scene,
    lat_lon,
    series,
)
from stsp.plan import figures
from stsp.plan.calls import miss_in_words, served_stops, window_in_words
from stsp.plan.case import Case, position_of
from stsp.plan.itinerary import polyline, runs, stretches
from stsp.plan.scenario import Customer, Place, Scenario
from stsp.streets.network import Network

_MOST_LABELLED_NODES, _MOST_KEYED, _MOST_TAGGED = 40, 8, 40
REMOVE = "press", "Remove"
_KEYED: dict[MarkerKind, str] = {
    "depot": "Depot",
    "end": "End",
    "closure": "Closed",
    "skipped": "Left out",
    "off": "Switched off",
    "conflict": "Not served",
    "late": "Outside its window",
}
_TIMES = ("once", "twice", "3 times or more")


def plan_scene(
    case: Case,
    result: Result | None,
    *,
    editable: bool = False,
    vehicle: int | None = None,
    together: bool = False,
) -> Scene:
    """A fleet has a colour for each route, unless one `vehicle` is picked or all go `together`."""
    result = result and result.as_shown()
    route = result.route if result else None
    if not isinstance(route, FleetPlan):
        scene = route_scene(case.network, route) if route else Scene()
    elif vehicle is not None:
        scene = route_scene(case.network, route.routes[vehicle])
    elif together:
        scene = route_scene(case.network, route)
    else:
        colours = [series(n) for n in range(len(route.routes))]
        scene = Scene(coloured_lines(case.network, route, case.vehicle_names(route), colours))
    scene.markers += plan_markers(case, result, editable=editable, vehicle=vehicle)
    kinds = {marker.kind for marker in scene.markers}
    scene.legend += [Key(text, kind=kind) for kind, text in _KEYED.items() if kind in kinds]
    if isinstance(route, FleetPlan) and vehicle is None and len(route.routes) <= _MOST_KEYED:
        names = enumerate(case.vehicle_names(route))
        scene.legend += [Key(name, series(n), 0 if together else 3.5) for n, name in names]
    return scene


def coloured_lines(
    network: Network, plan: FleetPlan, names: Sequence[str], colours: Sequence[str]
) -> list[Line]:
    return [
        Line(lat_lon(polyline(network, route.arcs)), colour, 3.5, name, arrows=1, count=1)
        for route, name, colour in zip(plan.routes, names, colours, strict=True)
        if route.arcs
    ]


def route_scene(network: Network, route: Route) -> Scene:
    lines = []
    for run in runs(network, route):
        colour, width = MULTIPLICITY[min(run.count, 3) - 1]
        tip = f"{run.name or 'Unnamed street'}\n{run.directions}"
        label, arrows = f"×{run.count}" * (run.count > 1), 2 if run.backward else 1
        lines.append(Line(lat_lon(run.points), colour, width, tip, label, arrows, count=run.count))
    verb = "Walked" if network.mode == "walk" else "Ridden" if network.mode == "bike" else "Driven"
    texts = (f"{verb} {_TIMES[0]}", *_TIMES[1:])
    drawn = sorted({min(line.count, 3) - 1 for line in lines})
    legend = [
        Key(texts[n] if n != drawn[0] or not n else f"{verb} {texts[n]}", *MULTIPLICITY[n])
        for n in drawn
    ]
    arcs = [stretch.arc for stretch in stretches(network, route)]
    step_of = {int(network.twin[arc]): -piece for piece, arc in enumerate(arcs, 1)}
    step_of |= {arc: piece for piece, arc in enumerate(arcs, 1)}
    playback = Playback(_shapes(network, arcs), [step_of[arc] for arc in route.arcs])
    return Scene(lines, legend=legend, playback=playback if arcs else None)


def _shapes(network: Network, arcs: Sequence[int]) -> list[list[LatLon]]:
    """Converted together: arc by arc, it takes a tenth of a page's time."""
    shapes = [network.shape(arc) for arc in arcs]
    points = iter(lat_lon(np.concatenate(shapes)) if shapes else ())
    return [list(islice(points, len(shape))) for shape in shapes]


def plan_markers(
    case: Case, result: Result | None, *, editable: bool = False, vehicle: int | None = None
) -> list[Marker]:
    """The depot first, then each stop as the scenario lists it, then all the others."""
    scenario, network = case.scenario, case.network
    served_at = lat_lon(network.position[case.problem.terminals])
    markers = [
        Marker(position_of(scenario.depot, network), "depot", tip=scenario.depot.name or "Depot")
    ]
    for index, customer in enumerate(scenario.stops):
        tip = f"{scenario.name_of(index)}\nSwitched off"
        markers.append(Marker(position_of(customer, network), "off", tip=tip))
    active = [markers[index + 1] for index in case.listed]
    for stop, marker in enumerate(active):
        customer = scenario.stops[case.listed[stop]]
        marker.kind, marker.tip = "stop", "\n".join([case.name_of(stop), *_details(case, customer)])
        marker.tag = _tag(case, customer)
    for marker, spot in zip((markers[0], *active), served_at, strict=True):
        marker.snap = spot if spot != marker.at else None
    if result:
        for marker in active if result.route else ():
            marker.kind = "skipped"
        _mark_served(case, result.route, markers[1:], vehicle)
        for skip in result.skipped:
            active[skip.stop].tip += f"\n{skip.detail}"
        for stop in [skip.stop for skip in result.skipped] if result.partial else result.conflict:
            active[stop].kind, active[stop].label = "conflict", "!"
    if editable:
        for marker, identity in zip(
            markers, ("depot", *place_ids(scenario.stops, "stop")), strict=True
        ):
            marker.id, marker.movable = identity, True
        markers[0].tip += "\nDrag to move"
        for marker, customer in zip(markers[1:], scenario.stops, strict=True):
            marker.card = list(customer.details.items())
            marker.actions = ("switch", f"Switch {'off' if customer.active else 'on'}"), REMOVE
    return markers + _end_and_closures(case, editable) + _other_nodes(case)


def _mark_served(
    case: Case, route: Route | None, markers: list[Marker], vehicle: int | None
) -> None:
    names = case.vehicle_names(route) if isinstance(route, FleetPlan) else []
    for index, served in served_stops(case, route).items():
        marker = markers[index]
        marker.kind, marker.label = "stop", str(served.number)
        marker.tip += f"\nReached at {figures.moment(case, served.visit.arrival)}"
        if served.off_by:
            marker.kind, marker.tip = "late", f"{marker.tip}, {miss_in_words(case, served)}"
            marker.tag = miss_in_words(case, served)
        if names:
            marker.colour, marker.tip = (
                series(served.vehicle),
                f"{marker.tip} by {names[served.vehicle]}",
            )
        if names and vehicle is None and len(markers) > _MOST_TAGGED:
            marker.tag = ""
        elif names and vehicle not in (None, served.vehicle):
            marker.kind, marker.label, marker.tag = "aside", "", ""


def closure_ids(scenario: Scenario) -> list[str]:
    return [f"closure:{one.lon}:{one.lat}:{n}" for n, one in enumerate(scenario.closed)]


def _end_and_closures(case: Case, editable: bool) -> list[Marker]:
    scenario, markers = case.scenario, []
    if isinstance(end := scenario.end, Place):
        tip = (end.name or "End") + "\nDrag to move" * editable
        at = position_of(end, case.network)
        marker = Marker(at, "end", tip=tip, id="end" * editable, movable=editable)
        markers.append(replace(marker, actions=[("press", "End at the depot")] * editable))
    for (vehicle, field), place in scenario.vehicle_places().items():
        tip = (
            f"{place.name or field.capitalize()}\nFor {scenario.type_name(vehicle)}"
            + "\nDrag to move" * editable
        )
        kind: MarkerKind = "depot" if field == "depot" else "end"
        identity = f"vehicles:{vehicle}:{field}" * editable
        markers.append(
            Marker(position_of(place, case.network), kind, tip=tip, id=identity, movable=editable)
        )
    for closure, identity in zip(scenario.closed, closure_ids(scenario), strict=True):
        tip = "Closed" if closure.heading is None else "Closed in the direction of the arrow"
        tip += "\nClick for one way only, the other way, or open" * editable
        at = lat_lon([closure.lon, closure.lat])
        markers.append(
            Marker(at, "closure", tip=tip, id=identity * editable, heading=closure.heading)
        )
    return markers


def place_ids(places: Sequence[Place], kind: str) -> list[str]:
    """Ids that last while other places come and go, so that a quick click hits the right one."""
    seen: Counter[str] = Counter()
    ids = []
    for place in places:
        seen[where := f"{kind}:{place.node}:{place.lon}:{place.lat}"] += 1
        ids.append(f"{where}:{seen[where]}")
    return ids


def _details(case: Case, stop: Customer) -> list[str]:
    amounts = [
        f"{word} {figures.number(getattr(stop, name))}"
        for name, word in (("prize", "prize"), ("demand", "load"))
        if name in case.problem.stop_fields
    ]
    window = window_in_words(case, stop)
    return [", ".join(amounts).capitalize()] * bool(amounts) + [f"Window {window}"] * bool(window)


def _tag(case: Case, stop: Customer) -> str:
    if case.problem.maximises:
        return f"★{figures.number(stop.prize)}"
    return window_in_words(case, stop) if case.problem.timed else ""


def _other_nodes(case: Case) -> list[Marker]:
    network = case.network
    if not network.is_diagram or network.graph.node_count > _MOST_LABELLED_NODES:
        return []
    return [
        Marker(lat_lon(network.position[node]), "junction", tip=f"Junction {node_id}")
        for node, node_id in enumerate(network.graph.ids.tolist())
        if node not in case.problem.terminals
    ]
