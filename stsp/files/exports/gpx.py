"""Numbered waypoints, a route through them and the exact track, for a GPS."""

import re
from collections.abc import Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from stsp.core.result import Result
from stsp.files.exports import wording
from stsp.files.exports.trips import CREDIT, Call, Trip, left_over, trips_of
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.itinerary import polyline

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def gpx(case: Case, result: Result, vehicle: int | None = None) -> bytes:
    trips = trips_of(case, result, vehicle)
    root = Element("gpx", version="1.1", creator="stsp", xmlns="http://www.topografix.com/GPX/1/1")
    left = ", ".join(call.name for call in left_over(case, result))
    _add(_add(root, "metadata"), "desc", f"Not served: {left}. {CREDIT}" if left else CREDIT)

    def add_point(parent: Element, tag: str, trip: Trip, call: Call) -> None:
        name = call.name
        if call.kind == "stop":
            # Devices sort waypoints by name, and tell them apart by it.
            name = f"{call.order:0{len(str(len(trip.stops)))}} {name}"
            name = f"{trip.name}: {name}" if len(trips) > 1 else name
        point = _add(parent, tag, at=call.point)
        _add(point, "name", name)
        _add(point, "desc", _description(case, call))
        _add(point, "type", call.kind)

    # The schema wants all waypoints, then all routes, then all tracks.
    seen = set()
    for trip in trips:
        for call in trip.places:
            if call.kind == "stop" or (call.name, call.point) not in seen:
                seen.add((call.name, call.point))
                add_point(root, "wpt", trip, call)
    titles = [trip.name or f"Route in {case.network.name}" for trip in trips]
    for trip, title in zip(trips, titles, strict=True):
        _add(route := _add(root, "rte"), "name", title)
        _add(
            route,
            "desc",
            " ".join([wording.proof(case, result, trip), *wording.alerts(case, trip)]),
        )
        for call in trip.calls:
            add_point(route, "rtept", trip, call)
    for trip, title in zip(trips, titles, strict=True):
        _add(track := _add(root, "trk"), "name", title)
        segment = _add(track, "trkseg")
        for point in polyline(case.network, trip.route.arcs).tolist() if trip.route.arcs else ():
            _add(segment, "trkpt", at=point)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


def _description(case: Case, call: Call) -> str:
    timing = f"Number {call.order}, arrival {wording.moment(case, call.arrival)}"
    if call.order == 0:
        timing = f"Number 0, departure {wording.moment(case, call.departure)}"
    given = [("Window", wording.window(case, call))]
    given += [("Load", figures.number(call.load) if call.load else ""), *call.details.items()]
    lines = [timing, wording.punctuality(case, call), *(f"{k}: {v}" for k, v in given if v)]
    return "\n".join(filter(None, lines))


def _add(parent: Element, tag: str, text: str = "", at: Sequence[float] = ()) -> Element:
    where = {"lat": f"{at[1]:.7f}", "lon": f"{at[0]:.7f}"} if at else {}
    element = ElementTree.SubElement(parent, tag, where)
    element.text = _NOT_XML.sub(" ", text) or None
    return element
