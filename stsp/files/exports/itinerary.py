"""The route street by street, as CSV."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from stsp.core.result import Result
from stsp.core.route import Route
from stsp.files.exports import wording
from stsp.files.exports.trips import own_headings, trips_of
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.itinerary import steps

_COLUMNS = (
    *("step", "turn", "heading", "street", "metres", "seconds", "arrival", "order", "stop"),
    *("start", "departure", "window", "load", "punctuality"),
)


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


def itinerary_csv(case: Case, result: Result, vehicle: int | None = None) -> bytes:
    trips = trips_of(case, result, vehicle)
    ours = ["vehicle"] * any(trip.name for trip in trips) + list(_COLUMNS)
    headings = own_headings((stop for trip in trips for stop in trip.stops), ours)
    rows = []
    for trip in trips:
        for row in itinerary_rows(case, trip.route):
            row["vehicle"], details = trip.name, dict[str, str]()
            if row["order"]:
                stop = trip.stops[row["order"] - 1]
                row |= {"window": wording.window(case, stop), "load": stop.load or ""}
                row["punctuality"], details = wording.punctuality(case, stop), dict(stop.details)
            rows.append([*map(row.get, ours), *map(details.get, headings)])
    return as_csv([*ours, *headings.values()], rows)


def as_csv(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> bytes:
    """With a byte-order mark, so that Excel reads accents. No text can run as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in (headings, *rows))
    return text.getvalue().encode("utf-8-sig")


def _inert(cell: object) -> object:
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell
