"""The editable table of stops."""

from typing import Any

import pandas as pd
import streamlit as st

from stsp.core.result import Result
from stsp.files.stops.cells import parse_amount
from stsp.plan.case import Case, position_of
from stsp.plan.clock import format_clock, parse_clock
from stsp.plan.scenario import Customer, Scenario
from stsp.ui import layout
from stsp.ui.session import Session


def show_stop_table(session: Session, result: Result | None) -> None:
    case = session.case
    if not case.scenario.stops:
        st.info("No stops yet. Click a street on the map, or use Import or Add stops.")
        return
    order = {case.listed[v.stop]: n for n, v in enumerate(result.served, 1)} if result else {}
    frame = pd.DataFrame([_row(case, index) for index in range(len(case.scenario.stops))])
    frame.insert(1, "order", [str(order.get(index, "")) for index in frame.index])
    number, text = st.column_config.NumberColumn, st.column_config.TextColumn
    clock = "A time such as 8:30. Empty means any time."
    columns: dict[str, Any] = {
        "active": st.column_config.CheckboxColumn(
            "On", width=54, help="Switch a stop off and keep it."
        ),
        "order": text("#", disabled=True, width=34, help="Its place in the driving order."),
        "name": text("Name", width=100),
        "prize": number("Prize", min_value=0, width=70),
        "demand": number("Demand", min_value=0, width=88),
        "earliest": text("From", help=clock, width=68),
        "latest": text("Until", help=clock, width=68),
        "service": number(
            "Service (min)" if case.is_on_streets else "Service", min_value=0, width=118
        ),
        "lat": number("Latitude", format="%.5f", width=98),
        "lon": number("Longitude", format="%.5f", width=98),
        "node": number("Node", step=1),
    }
    place = ("lat", "lon") if case.is_on_streets else ("node",)
    key = f"stops-{session.editor.version}"
    st.data_editor(
        frame,
        column_order=(
            "active",
            "order",
            "name",
            *dict.fromkeys([*case.problem.stop_fields, *["service"] * case.is_on_streets]),
            *place,
        ),
        column_config=columns,
        hide_index=True,
        num_rows="delete",
        placeholder="",
        row_height=30,
        height=layout.table_height(len(frame)),
        key=key,
        on_change=_apply,
        args=(session, key),
    )


def _apply(session: Session, key: str) -> None:
    changes = st.session_state[key]
    if key == f"stops-{session.editor.version}":
        session.edit(lambda case: _edited(case, changes))


def _row(case: Case, index: int) -> dict[str, Any]:
    stop = case.scenario.stops[index]
    lat, lon = position_of(stop, case.network)

    def moment(seconds: float | None) -> str:
        if seconds is None:
            return ""
        return (
            format_clock((case.scenario.start or 0) + seconds)
            if case.is_on_streets
            else f"{seconds:g}"
        )

    return {
        **{name: getattr(stop, name) for name in ("active", "node")},
        "name": case.scenario.name_of(index),
        "lat": lat,
        "lon": lon,
        "prize": float(stop.prize),
        "demand": float(stop.demand),
        "earliest": moment(stop.earliest),
        "latest": moment(stop.latest),
        "service": stop.service / (60 if case.is_on_streets else 1),
    }


def _edited(case: Case, changes: dict[str, Any]) -> Scenario:
    stops = list(case.scenario.stops)
    for index, cells in changes["edited_rows"].items():
        for column, value in cells.items():
            stops[int(index)] = _with_cell(case, stops[int(index)], column, value)
    gone = set(changes["deleted_rows"])
    return case.scenario.changed(stops=[stop for n, stop in enumerate(stops) if n not in gone])


def _with_cell(case: Case, stop: Customer, column: str, value: Any) -> Customer:
    if column in ("lat", "lon"):
        lat, lon = position_of(stop, case.network)
        return stop.changed(**{"node": None, "lat": lat, "lon": lon, column: value})
    if column in ("earliest", "latest"):
        value = _since_departure(case, value.strip()) if value and value.strip() else None
    elif column == "service":
        value = (value or 0) * (60 if case.is_on_streets else 1)
    elif column != "node":
        value = value or {"name": "", "active": False}.get(column, 0)
    return stop.changed(**{column: value})


def _since_departure(case: Case, text: str) -> float:
    return (
        parse_clock(text) - (case.scenario.start or 0)
        if case.is_on_streets
        else parse_amount(text, None)
    )
