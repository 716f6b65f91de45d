"""The editable table of stops, in driving order."""

from typing import Any

import streamlit as st

from stsp.core.errors import InputError
from stsp.core.fleet import FleetPlan
from stsp.core.result import Result
from stsp.maps.plan_scene import place_ids
from stsp.maps.scene import series
from stsp.plan import figures
from stsp.plan.calls import miss_in_words, served_stops
from stsp.plan.case import Case, position_of
from stsp.plan.scenario import Customer, Scenario
from stsp.ui.grid import Column, Row, show_grid
from stsp.ui.map import Event
from stsp.ui.plan.cells import amount_cell, read_amount, read_time, time_cell
from stsp.ui.session import Session, current

STOP_TABLE = "stop-table"
_OWN, _CLOCK = "own:", "A time such as 8:30. Empty means any time."


def show_stop_table(session: Session, result: Result | None, vehicle: int | None) -> None:
    case, scenario = session.case, session.scenario
    if not scenario.stops:
        st.info("No stops yet. Click a street on the map, or import a list.")
        return
    route, ids = result.route if result else None, place_ids(scenario.stops, "stop")
    served, why = (
        served_stops(case, route),
        {case.listed[s.stop]: s.detail for s in result.skipped} if result else {},
    )
    stuck = (
        set(why)
        if result and result.partial
        else {case.listed[s] for s in result.conflict}
        if result
        else set()
    )
    names = case.vehicle_names(route) if isinstance(route, FleetPlan) else []
    # While a new route is awaited the rows stay as they were, and so does one that is switched off.
    before = session.choices.get("row-order", {})
    order = (
        [*sorted(stuck), *served]
        if route
        else sorted(range(len(ids)), key=lambda n: before.get(ids[n], len(before)))
    )
    order += sorted(set(range(len(ids))) - set(order))
    session.choices["row-order"] = {ids[index]: place for place, index in enumerate(order)}
    rows = []
    for index in order:
        stop, call = scenario.stops[index], served.get(index)
        if names and vehicle is not None and (call is None or call.vehicle != vehicle):
            continue
        cells = _cells(case, index) | {
            "order": str(call.number) if call else "!" * (index in stuck)
        }
        cells["arrival"] = "" if not route else "left out" * stop.active
        if call:
            late = f", {miss_in_words(case, call)}" * bool(call.off_by)
            cells["arrival"] = figures.moment(case, call.visit.arrival) + late
        is_wrong = index in stuck or bool(call and call.off_by)
        tone: Any = "alarm" if is_wrong else "faint" * (not stop.active or bool(route and not call))
        colour = series(call.vehicle) if call and names else ""
        tip = names[call.vehicle] if call and names else why.get(index, "")
        rows.append(Row(ids[index], scenario.name_of(index), cells, tone, colour, tip))
    show_grid(STOP_TABLE, "Stops", _columns(case), rows, selects="on the map")


def _columns(case: Case) -> list[Column]:
    stops, fields = case.scenario.stops, case.problem.stop_fields
    has_windows = case.problem.timed or any((s.earliest, s.latest) != (None, None) for s in stops)
    windows = [
        Column(key, title, editable=True, help=_CLOCK)
        for key, title in (("earliest", "From"), ("latest", "Until"))
    ]
    numbers = {
        name: title for name, title in (("prize", "Prize"), ("demand", "Load")) if name in fields
    }
    if case.is_on_streets or "service" in fields:
        numbers["service"] = "Service (min)" if case.is_on_streets else "Service"
    rest = {
        name: title
        for name, title in (("demand", "Load"), ("prize", "Prize"))
        if name not in fields and any(getattr(s, name) for s in stops)
    }
    rest |= {"lat": "Latitude", "lon": "Longitude"} if case.is_on_streets else {"node": "Node"}
    own = dict.fromkeys(heading for stop in stops for heading in stop.details)
    return [
        Column("active", "On", "switch", help="Switch a stop off and keep it."),
        Column("order", "#", "badge", help="Its place in the driving order."),
        Column("name", "Name", editable=True),
        Column("arrival", "Arrives"),
        *windows * has_windows,
        *(Column(key, title, "number", editable=True) for key, title in numbers.items()),
        *(Column(_OWN + heading, heading, editable=True) for heading in own),
        *(Column(key, title, "number", editable=True) for key, title in rest.items()),
        Column("remove", "", "remove", help="Remove"),
    ]


def _cells(case: Case, index: int) -> dict[str, str | bool]:
    stop = case.scenario.stops[index]
    lat, lon = position_of(stop, case.network)
    return {
        "active": stop.active,
        "name": case.scenario.name_of(index),
        **{name: time_cell(case, getattr(stop, name)) for name in ("earliest", "latest")},
        **{name: amount_cell(getattr(stop, name)) for name in ("prize", "demand")},
        "service": amount_cell(stop.service, 60 if case.is_on_streets else 1),
        **(
            {"lat": f"{lat:.5f}", "lon": f"{lon:.5f}"}
            if case.is_on_streets
            else {"node": str(stop.node)}
        ),
        **{_OWN + heading: text for heading, text in stop.details.items()},
    }


def apply_table_event(event: Event) -> None:
    current().edit(lambda case: _edited(case, event))


def _edited(case: Case, event: Event) -> Scenario:
    stops, ids = list(case.scenario.stops), place_ids(case.scenario.stops, "stop")
    if event["id"] in ids and event["type"] == "remove":
        del stops[ids.index(event["id"])]
    elif event["id"] in ids:
        index = ids.index(event["id"])
        stops[index] = _with_cell(case, stops[index], event["column"], event["value"])
    return case.scenario.changed(stops=stops)


def _with_cell(case: Case, stop: Customer, column: str, value: Any) -> Customer:
    if column.startswith(_OWN):
        return stop.changed(details=stop.details | {column.removeprefix(_OWN): value})
    if column in ("lat", "lon", "node"):
        try:
            value = int(value) if column == "node" else float(value.replace(",", "."))
        except ValueError:
            raise InputError(
                f"“{value[:40]}” is not a {'node id' if column == 'node' else 'coordinate'}."
            ) from None
    if column in ("lat", "lon"):
        lat, lon = position_of(stop, case.network)
        return stop.changed(**{"node": None, "lat": lat, "lon": lon, column: value})
    if column in ("earliest", "latest"):
        value = read_time(case, value)
    elif column in ("prize", "demand", "service"):
        value = read_amount(value, 60 if column == "service" and case.is_on_streets else 1) or 0
    return stop.changed(**{column: value})
