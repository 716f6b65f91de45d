"""A fleet on the Plan page: the table of its vehicles, and a row for each one's route."""

from functools import partial

import streamlit as st

from stsp.core.errors import InputError
from stsp.core.fleet import FleetPlan
from stsp.core.result import Result
from stsp.maps.scene import series
from stsp.plan import edits, figures
from stsp.plan.case import Case
from stsp.plan.clock import DAY
from stsp.plan.itinerary import totals
from stsp.plan.scenario import Place, Scenario, Vehicles
from stsp.ui.grid import Column, Row, show_grid
from stsp.ui.map import Event
from stsp.ui.plan.cells import amount_cell, cost_cell_unit, read_amount, read_time, time_cell
from stsp.ui.session import Session, current, remembered
from stsp.ui.text import literal

VEHICLE_TABLE, ROUTE_TABLE = "vehicle-table", "route-table"
_DEPOTS, _ENDS = ("Main", "Own"), ("Usual", "Last stop", "Own")


def show_vehicle_table(session: Session) -> None:
    case, vehicles = session.case, session.scenario.vehicles
    unit, size = cost_cell_unit(case)
    columns = [
        Column("name", "Type", editable=True),
        Column("count", "Count", "number", editable=True),
        Column(
            "capacity",
            "Holds",
            "number",
            editable=True,
            empty="any",
            help="The most load that each carries.",
        ),
        Column("horizon", "Back by", "number", editable=True, empty="any time"),
        Column(
            "fixed_cost",
            f"Fixed{unit}",
            "number",
            editable=True,
            help="Paid for each one used, as if it drove this much more.",
        ),
        Column(
            "depot",
            "Depot",
            "choice",
            options=_DEPOTS,
            help="Its own depot appears on the map. Drag it into place.",
        ),
        Column(
            "end",
            "End",
            "choice",
            options=_ENDS,
            help="Usually its depot, or the end under Vehicle and streets.",
        ),
        *[Column("remove", "", "remove", help="Remove")] * (len(vehicles) > 1),
    ]
    rows = []
    for index, one in enumerate(vehicles):
        name = session.scenario.type_name(index)
        cells: dict[str, str | bool] = {
            "name": name,
            "count": str(one.count),
            "capacity": amount_cell(one.capacity),
            "horizon": time_cell(case, one.horizon),
            "fixed_cost": amount_cell(one.fixed_cost, size),
            "depot": _DEPOTS[one.depot is not None],
            "end": _ENDS[2 if isinstance(one.end, Place) else one.end is not None],
        }
        rows.append(Row(str(index), name, cells))
    show_grid(VEHICLE_TABLE, "Types of vehicle", columns, rows, height="135px")


def add_vehicle_type(case: Case) -> Scenario:
    last = case.scenario.vehicles[-1]
    return case.scenario.changed(
        vehicles=[*case.scenario.vehicles, Vehicles(capacity=last.capacity, horizon=last.horizon)]
    )


def apply_vehicle_event(event: Event) -> None:
    current().edit(partial(_edited, event))


def _edited(event: Event, case: Case) -> Scenario:
    scenario, index = case.scenario, int(event["id"])
    if index >= len(scenario.vehicles):
        return scenario
    if event["type"] == "remove":
        return scenario.changed(vehicles=[v for n, v in enumerate(scenario.vehicles) if n != index])
    column, value = event["column"], event["value"]
    if column in ("depot", "end"):
        value = (
            edits.place_apart(case, column.capitalize())
            if value == "Own"
            else "anywhere"
            if value == _ENDS[1]
            else None
        )
    elif column == "horizon":
        # A time before the departure is on the next day.
        value = (seconds := read_time(case, value)) and seconds + DAY * (seconds < 0)
    elif column == "capacity":
        value = read_amount(value)
    elif column == "fixed_cost":
        value = read_amount(value, cost_cell_unit(case)[1]) or 0
    elif column == "count":
        if (count := read_amount(value) or 0) % 1:
            raise InputError(f"A count of {count:g} vehicles is not a whole number.")
        value = int(count)
    return edits.with_vehicles_changed(scenario, index, **{column: value})


def selected_vehicle(session: Session, result: Result | None) -> int | None:
    """The index of the route that is shown alone."""
    generation, chosen = session.choices.get("vehicle", (None, None))
    if result is None and session.latest:
        # So that the map stays where it is while an edit is being solved.
        result = session.latest[1]
    known = result is not None and chosen is not None and chosen < len(result.as_shown().routes)
    return chosen if known and generation == session.editor.generation else None


def select_vehicle(event: Event) -> None:
    session = current()
    session.choices["vehicle"] = session.editor.generation, event["id"] and int(event["id"])


def show_isolation(case: Case, result: Result, vehicle: int) -> None:
    if isinstance(result.route, FleetPlan):
        name = literal(case.vehicle_names(result.route)[vehicle])
        st.button(
            f"Only **{name}** is shown. Show all",
            type="tertiary",
            icon=":material/filter_alt_off:",
            on_click=select_vehicle,
            args=({"id": None},),
        )


def show_routes(case: Case, plan: FleetPlan, vehicle: int | None) -> None:
    columns = [
        Column("colour", "", "badge"),
        Column("name", "Vehicle"),
        *(Column(title, title, "number") for title in ("Stops", "Load", "Distance")),
        Column("Hours", "Hours" if case.is_on_streets else "Time", "number"),
        Column("proved", "Route", help="Whether its route is proved the best for its own stops."),
    ]
    rows = []
    for index, (route, name) in enumerate(zip(plan.routes, case.vehicle_names(plan), strict=True)):
        room = case.scenario.vehicles[route.vehicle].capacity
        cells: dict[str, str | bool] = {
            "name": name,
            "Stops": str(len(route.visits)),
            "Load": " / ".join(figures.number(v) for v in (route.load, room) if v is not None),
            "Distance": figures.length(case, totals(case.network, route).metres),
            "Hours": figures.span(case, route.duration),
            "proved": "proved" if route.proved else "unproved",
        }
        rows.append(Row(str(index), name, cells, colour=series(index)))
    chosen = None if vehicle is None else str(vehicle)
    show_grid(
        ROUTE_TABLE,
        "Vehicles",
        columns,
        rows,
        selects="here",
        selected=chosen,
        height="max(150px, 100vh - 570px)",
    )
    if vehicle is None:
        st.toggle("Show the whole fleet's multiplicities", **remembered("together", False))
    st.caption("Click a vehicle to see it alone." if vehicle is None else "Click it again for all.")
