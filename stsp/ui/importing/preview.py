"""The rows as they were understood, with those that need the user on top."""

from typing import Any

import streamlit as st

from stsp.files.stops.cells import text_of
from stsp.files.stops.columns import ADDRESS_ROLES, COORDINATE_ROLES, TIME_ROLES
from stsp.files.stops.layout import cell_at
from stsp.files.stops.outcome import Fault, StopList
from stsp.files.stops.stop_list import as_retyped
from stsp.plan.clock import format_clock
from stsp.plan.scenario import Customer
from stsp.ui import layout
from stsp.ui.importing.draft import Draft

_MATCHES = {"street": "Only the street", "several": "In doubt", "none": "Not found"}


def show_preview(draft: Draft, found: StopList, faults: list[Fault]) -> None:
    sheet, choices = draft.sheet, draft.choices
    columns = sheet.columns if choices.columns is None else choices.columns
    role_at = {at: role for role, at in columns.items()}
    # The name first, and the coordinates, which say least, last.
    order = sorted(
        range(len(sheet.labels)),
        key=lambda at: (role_at.get(at) != "name", role_at.get(at) in COORDINATE_ROLES),
    )
    failing = {fault.origin.index: fault for fault in faults}
    stops = {origin.index: stop for origin, stop in zip(found.origins, found.stops, strict=True)}
    rows, is_by_address = [], any(match.kind == "door" for match in found.matches.values())
    for index in [*failing, *(index for index in stops if index not in failing)]:
        cells, stop = as_retyped(sheet, choices, index), stops.get(index)
        row = {"row": str(sheet.rows[index][0])}
        if faults or found.matches or choices.placed:
            row["status"] = _status(found, index, failing.get(index), index in choices.placed)
        for at in order:
            understood = _understood(stop, role_at.get(at, ""), sheet.labels[at]) if stop else None
            row[str(at)] = text_of(cell_at(cells, at)) if understood is None else understood
        rows.append(row)
    status = "Match" if found.matches else "Status"
    titles: dict[str, Any] = {
        "row": sheet.table.unit.capitalize(),
        "status": st.column_config.TextColumn(status, width=260 if is_by_address else 130),
    }
    titles |= {str(at): _title(sheet.labels[at], role_at.get(at)) for at in order}
    height = layout.table_height(len(rows), 4 if faults else 7)
    st.dataframe(rows, hide_index=True, row_height=30, height=height, column_config=titles)


def _title(label: str, role: str | None) -> str:
    is_plain = role is None or role in label.lower() or role in ("name", *ADDRESS_ROLES)
    return label if is_plain else f"{label} → {role}"


def _status(found: StopList, index: int, fault: Fault | None, is_placed: bool) -> str:
    if fault:
        if fault.match and len(fault.match.candidates) > 1:
            return "⚠ Several places"
        return f"⚠ {_MATCHES.get(fault.match.kind if fault.match else '', 'To mend')}"
    if is_placed:
        return "Placed by you"
    match = found.matches.get(index)
    return f"Door: {match.candidates[0].label}" if match else ""


def _understood(stop: Customer, role: str, label: str) -> str | None:
    """None for a cell that is kept as it was typed."""
    if label in stop.details:
        return None
    if role in TIME_ROLES:
        opens, closes = ("" if t is None else format_clock(t) for t in (stop.earliest, stop.latest))
        whole = f"{opens} – {closes}" if opens or closes else ""
        return {"earliest": opens, "latest": closes}.get(role, whole)
    if role in COORDINATE_ROLES and stop.lat is not None:
        return ", ".join(f"{getattr(stop, axis):.6f}" for axis in role.split(", "))
    if role in ("prize", "demand", "service"):
        value = getattr(stop, role)
        return "" if not value else f"{value / 60:g} min" if role == "service" else f"{value:.15g}"
    return None
