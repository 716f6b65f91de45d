"""A solved case as files for a driver, a GIS or a browser."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any
from xml.etree import ElementTree

from stsp.core.errors import InputError
from stsp.core.result import Result
from stsp.core.route import Route
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.itinerary import polyline, steps, stretches
from stsp.plan.scenario import Place

CREDIT = "Street data © OpenStreetMap contributors (ODbL)"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def geojson(case: Case, result: Result) -> bytes:
    network, route = case.network, _route_on_streets(case, result)
    features = []
    for stretch in stretches(network, route):
        fields = {"kind": "street", "name": stretch.name, "multiplicity": stretch.count}
        fields |= {"forward": stretch.forward, "backward": stretch.backward}
        shape = network.shape(stretch.arc).round(7).tolist()
        features.append(_feature("LineString", shape, fields | {"metres": stretch.metres}))
    features += [_feature("Point", point, fields) for point, fields in _stops(case, route)]
    about = {"status": result.status, "objective": result.objective, "attribution": CREDIT}
    collection = {"type": "FeatureCollection", "features": features, "stsp": about}
    return json.dumps(collection, ensure_ascii=False).encode()


def gpx(case: Case, result: Result) -> bytes:
    route = _route_on_streets(case, result)
    root = ElementTree.Element(
        "gpx", version="1.1", creator="stsp", xmlns="http://www.topografix.com/GPX/1/1"
    )

    def add(parent: ElementTree.Element, tag: str, text: str = "", at: Sequence[float] = ()) -> Any:
        where = {"lat": f"{at[1]:.7f}", "lon": f"{at[0]:.7f}"} if at else {}
        element = ElementTree.SubElement(parent, tag, where)
        element.text = _NOT_XML.sub(" ", text) or None
        return element

    add(add(root, "metadata"), "desc", CREDIT)
    for point, fields in _stops(case, route):
        if fields["served"]:
            waypoint = add(root, "wpt", at=point)
            add(waypoint, "name", fields["name"])
            add(waypoint, "desc", f"Number {fields['order']}, arrival {fields['arrival']}")
            add(waypoint, "type", fields["kind"])
    track = add(root, "trk")
    add(track, "name", f"Route in {case.network.name}")
    segment = add(track, "trkseg")
    for point in polyline(case.network, route.arcs).tolist() if route.arcs else ():
        add(segment, "trkpt", at=point)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


def itinerary_rows(case: Case, route: Route) -> list[dict[str, Any]]:
    """One row for each street, and one more for each further stop served at its end."""
    rows, served = [], 0
    for number, step in enumerate(steps(case.network, route), 1):
        street = step.street or ("Unnamed street" if step.arcs else "")
        row = {"step": number, "turn": step.turn, "heading": step.heading, "street": street}
        row |= {"metres": round(step.metres, 1), "seconds": round(step.seconds, 1)}
        row |= {"arrival": figures.moment(case, step.clock), "order": None, "stop": ""}
        row |= {"start": "", "departure": ""}
        for visit in step.visits:
            served += 1
            times = {
                name: figures.moment(case, getattr(visit, name)) for name in ("start", "departure")
            }
            rows.append(row | times | {"order": served, "stop": case.name_of(visit.stop)})
            row |= {"turn": "", "heading": "", "street": "", "metres": 0.0, "seconds": 0.0}
        if not step.visits:
            rows.append(row)
    return rows


def itinerary_csv(case: Case, result: Result) -> bytes:
    rows = itinerary_rows(case, _route(result))
    return as_csv(rows[0] if rows else ["step"], (row.values() for row in rows))


def as_csv(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> bytes:
    """With a byte-order mark, so that Excel reads accents. No text can run as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in (headings, *rows))
    return text.getvalue().encode("utf-8-sig")


def html_map(case: Case, result: Result) -> bytes:
    # Folium is slow to import.
    from stsp.maps.page import map_page
    from stsp.maps.plan_scene import plan_scene

    _route(result)
    scene = plan_scene(case, result)
    shown = [f"{name} {value}" for name, value in figures.headline(case, result).items()]
    scene.caption = " · ".join([*shown, result.verdict()])
    return map_page(case.network, scene).encode()


EXPORTS: dict[str, Callable[[Case, Result], bytes]] = {
    ".geojson": geojson,
    ".gpx": gpx,
    ".csv": itinerary_csv,
    ".html": html_map,
}


def _inert(cell: object) -> object:
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell


def _route(result: Result) -> Route:
    if result.route is None:
        raise InputError("There is no route to export.")
    return result.route


def _route_on_streets(case: Case, result: Result) -> Route:
    if not case.is_on_streets:
        raise InputError("This graph has no coordinates. Export it as .csv or .html.")
    return _route(result)


def _feature(kind: str, coordinates: Any, fields: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": fields}


def _stops(case: Case, route: Route) -> list[tuple[list[float], dict[str, Any]]]:
    """The depot, the stops in driving order, the end, then the others; each where it is served."""
    points = case.network.position[case.problem.terminals].round(7).tolist()
    depot = {"kind": "depot", "name": case.scenario.depot.name or "Depot", "served": True}
    end, back = case.scenario.end, figures.moment(case, route.duration)
    found = [
        (
            points[0],
            depot | {"order": 0, "arrival": back if end is None else figures.moment(case, 0)},
        )
    ]
    for order, visit in enumerate(route.visits, 1):
        fields = {"kind": "stop", "name": case.name_of(visit.stop), "served": True, "order": order}
        found.append(
            (points[visit.stop + 1], fields | {"arrival": figures.moment(case, visit.arrival)})
        )
    if isinstance(end, Place):
        last = {"kind": "end", "name": end.name or "End", "served": True, "arrival": back}
        point = case.network.position[case.problem.finish].round(7).tolist()
        found.append((point, last | {"order": len(route.visits) + 1}))
    for stop in sorted(set(range(len(case.listed))) - set(route.order)):
        found.append(
            (points[stop + 1], {"kind": "stop", "name": case.name_of(stop), "served": False})
        )
    return found
