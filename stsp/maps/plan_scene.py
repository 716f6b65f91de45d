"""A plan and its route on the map."""

from collections import Counter
from collections.abc import Sequence

from stsp.core.result import Result
from stsp.core.route import Route
from stsp.maps.scene import (
    MULTIPLICITY,
    Key,
    Line,
    Marker,
    MarkerKind,
    Playback,
    Scene,
    lat_lon,
)
from stsp.plan import figures
from stsp.plan.case import Case, position_of
from stsp.plan.itinerary import runs, stretches
from stsp.plan.scenario import Place, Scenario
from stsp.streets.network import Network

_MOST_LABELLED_NODES = 40
_KEYED: dict[MarkerKind, str] = {
    "depot": "Depot",
    "end": "End",
    "closure": "Closed",
    "skipped": "Left out",
    "off": "Switched off",
    "conflict": "Not served",
}
_TIMES = ("once", "twice", "3 times or more")


def plan_scene(case: Case, result: Result | None, *, editable: bool = False) -> Scene:
    result = result and result.as_shown()
    route = result.route if result else None
    scene = route_scene(case.network, route) if route else Scene()
    scene.markers += plan_markers(case, result, editable=editable)
    kinds = {marker.kind for marker in scene.markers}
    scene.legend += [Key(text, kind=kind) for kind, text in _KEYED.items() if kind in kinds]
    return scene


def route_scene(network: Network, route: Route) -> Scene:
    lines = []
    for run in runs(network, route):
        colour, width = MULTIPLICITY[min(run.count, 3) - 1]
        tip = f"{run.name or 'Unnamed street'}\n{run.directions}"
        label, arrows = f"×{run.count}" * (run.count > 1), 2 if run.backward else 1
        lines.append(Line(lat_lon(run.points), colour, width, tip, label, arrows, count=run.count))
    verb = "Walked" if network.mode == "walk" else "Ridden" if network.mode == "bike" else "Driven"
    texts = (f"{verb} {_TIMES[0]}", *_TIMES[1:])
    legend = [Key(text, *style) for text, style in zip(texts, MULTIPLICITY, strict=True)]
    arcs = [stretch.arc for stretch in stretches(network, route)]
    step_of = {int(network.twin[arc]): -piece for piece, arc in enumerate(arcs, 1)}
    step_of |= {arc: piece for piece, arc in enumerate(arcs, 1)}
    playback = Playback([lat_lon(network.shape(a)) for a in arcs], [step_of[a] for a in route.arcs])
    return Scene(lines, legend=legend, playback=playback if arcs else None)


def plan_markers(case: Case, result: Result | None, *, editable: bool = False) -> list[Marker]:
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
        marker.kind, marker.tip = "stop", "\n".join([case.name_of(stop), *_details(case, stop)])
    for marker, spot in zip((markers[0], *active), served_at, strict=True):
        marker.snap = spot if spot != marker.at else None
    if result:
        for order, visit in enumerate(result.served, 1):
            active[visit.stop].label = str(order)
            active[visit.stop].tip += f"\nReached at {figures.moment(case, visit.arrival)}"
        if result.route:
            for marker in active:
                marker.kind = "stop" if marker.label else "skipped"
        for skip in result.skipped:
            active[skip.stop].tip += f"\n{skip.detail}"
        for stop in [skip.stop for skip in result.skipped] if result.partial else result.conflict:
            active[stop].kind, active[stop].label = "conflict", "!"
    if editable:
        for marker, identity in zip(
            markers, ("depot", *place_ids(scenario.stops, "stop")), strict=True
        ):
            marker.id, marker.movable = identity, True
            marker.tip += (
                "\nDrag to move" if identity == "depot" else "\nClick to remove, drag to move"
            )
    return markers + _end_and_closures(case, editable) + _other_nodes(case)


def closure_ids(scenario: Scenario) -> list[str]:
    return [f"closure:{one.lon}:{one.lat}:{n}" for n, one in enumerate(scenario.closed)]


def _end_and_closures(case: Case, editable: bool) -> list[Marker]:
    scenario, markers = case.scenario, []
    if isinstance(end := scenario.end, Place):
        tip = (end.name or "End") + "\nDrag to move, click to end at the depot" * editable
        at = position_of(end, case.network)
        markers.append(Marker(at, "end", tip=tip, id="end" * editable, movable=editable))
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


def _details(case: Case, index: int) -> list[str]:
    stop, problem = case.problem.stops[index], case.problem
    if problem.timed:
        closes = figures.moment(case, stop.latest) if stop.latest < float("inf") else "any time"
        return [f"Window {figures.moment(case, stop.earliest)} to {closes}"]
    amounts = [f"{name} {figures.number(getattr(stop, name))}" for name in problem.stop_fields]
    return [", ".join(amounts).capitalize()] if amounts else []


def _other_nodes(case: Case) -> list[Marker]:
    network = case.network
    if not network.is_diagram or network.graph.node_count > _MOST_LABELLED_NODES:
        return []
    return [
        Marker(lat_lon(network.position[node]), "junction", tip=f"Junction {node_id}")
        for node, node_id in enumerate(network.graph.ids.tolist())
        if node not in case.problem.terminals
    ]
