"""The streets driven and the stops, for a GIS."""

import json
from typing import Any

from stsp.core.result import Result
from stsp.files.exports import wording
from stsp.files.exports.trips import CREDIT, Call, left_over, own_headings, trips_of
from stsp.plan.case import Case
from stsp.plan.itinerary import stretches

_OURS = (
    *("kind", "name", "vehicle", "multiplicity", "forward", "backward", "metres", "geometry"),
    *("served", "order", "arrival", "window", "load", "late_seconds", "reason"),
)


def geojson(case: Case, result: Result, vehicle: int | None = None) -> bytes:
    network, trips, left = case.network, trips_of(case, result, vehicle), left_over(case, result)
    headings = own_headings([*(call for trip in trips for call in trip.calls), *left], _OURS)

    def point(call: Call, fields: dict[str, Any]) -> dict[str, Any]:
        own = {headings[heading]: text for heading, text in call.details.items()}
        return _feature("Point", call.point, _about(case, call) | fields | own)

    streets, points = [], []
    for trip in trips:
        whose: dict[str, Any] = {"vehicle": trip.name} if trip.name else {}
        for stretch in stretches(network, trip.route):
            fields = {"kind": "street", "name": stretch.name, "multiplicity": stretch.count}
            fields |= {"forward": stretch.forward, "backward": stretch.backward}
            shape = network.shape(stretch.arc).round(7).tolist()
            streets.append(
                _feature("LineString", shape, fields | {"metres": stretch.metres} | whose)
            )
        # The depot's arrival is the return to it, if there is one.
        returns = trip.end and trip.end.kind == "depot"
        back = {"arrival": wording.moment(case, trip.route.duration)} if returns else {}
        points += [point(trip.depot, whose | back), *(point(c, whose) for c in trip.places[1:])]
    points += [point(call, {"reason": call.reason}) for call in left]
    about = {
        "status": result.status,
        "objective": result.as_shown().objective,
        "attribution": CREDIT,
    }
    collection = {"type": "FeatureCollection", "features": streets + points, "stsp": about}
    return json.dumps(collection, ensure_ascii=False).encode()


def _about(case: Case, call: Call) -> dict[str, Any]:
    fields = {"kind": call.kind, "name": call.name, "served": call.order is not None}
    if call.order is not None:
        fields |= {"order": call.order, "arrival": wording.moment(case, call.arrival)}
    given = {"window": wording.window(case, call), "load": call.load}
    given |= {"late_seconds": round(call.late_by, 1)}
    return fields | {name: value for name, value in given.items() if value}


def _feature(kind: str, coordinates: Any, fields: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": fields}
