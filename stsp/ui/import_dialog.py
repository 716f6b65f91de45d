"""Bringing in stops or candidate depots: a preview, the columns as understood, and what to do."""

from dataclasses import replace

import streamlit as st

from stsp.core.errors import InputError
from stsp.files.stops.columns import ROLES, Columns, has_position
from stsp.files.stops.merging import Use, imported, rows_of, swapped
from stsp.files.stops.stop_list import TEMPLATE, Layout, StopList, layouts, read_stops
from stsp.plan import edits
from stsp.plan.case import build_case
from stsp.plan.clock import format_clock
from stsp.plan.scenario import Customer, Scenario
from stsp.streets.osm.area import around
from stsp.streets.snap import TooFarError
from stsp.system.reading.text import excerpt
from stsp.ui import layout
from stsp.ui.session import Session, StreetRequest, current
from stsp.ui.text import literal, show_warnings

_USES: dict[Use, str] = {
    "new": "Start a new plan",
    "replace": "Replace the stops, keep my depot",
    "add": "Add to my stops",
}
_MOST_FAULTS = 6


@st.dialog("Import", width="large", on_dismiss=lambda: current().show_dialog())
def import_dialog(*, candidates: bool) -> None:
    if (source := _source()) is None:
        return
    data, filename = source
    try:
        sheets = {sheet.table.name: sheet for sheet in layouts(data, filename)}
    except InputError as error:
        st.error(literal(str(error)))
        return
    sheet = (
        sheets[st.selectbox("Sheet", sheets)] if len(sheets) > 1 else next(iter(sheets.values()))
    )
    # Corrections belong to one file.
    key = str(hash((data, sheet.table.name)))
    found = read_stops(sheet, _columns(sheet, key))
    if found.stops:
        height = layout.table_height(len(found.stops), 4)
        st.dataframe(_preview(found), hide_index=True, row_height=30, height=height, placeholder="")
    show_warnings(found.warnings)
    if found.faults:
        more = [f"And {len(found.faults) - _MOST_FAULTS} more."] * (
            len(found.faults) > _MOST_FAULTS
        )
        st.error("  \n".join(map(literal, [*found.faults[:_MOST_FAULTS], *more])))
        if not found.stops or not st.checkbox("Leave these rows out", key=f"skip-{key}"):
            return
    if not found.stops:
        st.error("There are headings, but no stops under them.")
        return
    use: Use = "candidates"
    if not candidates:
        use = st.radio(
            "What to do",
            _USES,
            format_func=_USES.__getitem__,
            horizontal=True,
            label_visibility="collapsed",
        )
    _finish(current(), found, use, key)


def _source() -> tuple[bytes, str] | None:
    left, right = st.columns(2)
    upload = left.file_uploader("A CSV, TSV, Excel, GeoJSON, GPX or KML file")
    pasted = right.text_area(
        "Or paste rows from a spreadsheet", height=96, placeholder="name, lat, lon"
    )
    if upload:
        return upload.getvalue(), upload.name
    if pasted.strip():
        return pasted.encode(errors="replace"), "pasted rows"
    with layout.toolbar():
        st.download_button("Download a template", TEMPLATE, "stops.csv", on_click="ignore")
        st.caption(
            "Each row needs a position. Name, prize, demand, service and window are optional."
        )
    return None


def _columns(sheet: Layout, key: str) -> Columns:
    guessed = {column: role for role, column in sheet.columns.items()}
    headed = [(excerpt(sheet.headings[at]), role) for at, role in sorted(guessed.items())]
    understood = ", ".join(
        role if heading.lower() == role else f"{role} (from “{heading}”)"
        for heading, role in headed
    )
    columns: Columns = {}
    title = f"Columns: {literal(understood) or 'none recognised'}. Open to correct them"
    with st.expander(title, expanded=not has_position(sheet.columns)), layout.row():
        for column, heading in enumerate(sheet.headings[:40]):
            options = ["not used", *ROLES]
            label = literal(excerpt(heading)) or f"column {column + 1}"
            index = options.index(guessed.get(column, "not used"))
            role = st.selectbox(label, options, index, key=f"role-{key}-{column}", width=130)
            if role in columns:
                st.error(f"Two columns are set to {role}. The first is used.")
            elif role != "not used":
                columns[role] = column
    return columns


def _preview(found: StopList) -> list[dict[str, object]]:
    roles = {
        part
        for role in found.roles
        for part in role.replace("window", "earliest, latest").split(", ")
    }
    in_order = dict.fromkeys(("name", "lat", "lon", *Customer.model_fields))
    fields = [name for name in in_order if name in roles]

    def cell(stop: Customer, name: str) -> object:
        value = getattr(stop, name)
        if name in ("earliest", "latest"):
            return "" if value is None else format_clock(value)
        if name in ("lat", "lon", "node"):
            return "" if value is None else str(round(value, 6))
        return f"{value / 60:g} min" if name == "service" else value

    return [
        {"from": source, **{name: cell(stop, name) for name in fields}}
        for source, stop in zip(found.sources, found.stops, strict=True)
    ]


def _finish(session: Session, found: StopList, use: Use, key: str) -> None:
    state = session.choices
    if state.get("import-key") != key:
        state.update({"import-key": key, "import-swapped": False, "import-left-out": frozenset()})
    if state["import-swapped"]:
        found = swapped(found)
        st.caption("Latitude and longitude have been swapped.")
    if left_out := state["import-left-out"]:
        found = found.without(left_out)
        st.caption(f"Left out as too far: {', '.join(sorted(left_out)[:20])}.")
    try:
        scenario, notes = imported(session.case, found, use)
    except InputError as error:
        st.error(literal(str(error)))
        return
    try:
        case = build_case(scenario, session.case.streets, candidates=use == "candidates")
    except TooFarError as error:
        _offer_remedies(
            session, found, scenario, error, rows_of(session.case, found, use, error.spots)
        )
        return
    except InputError as error:
        st.error(literal(str(error)))
        return
    show_warnings(case.warnings)
    if notes:
        st.caption(literal(" ".join(notes)))
    if st.button(
        f"Import {len(found.stops):,} {'rows' if len(found.stops) > 1 else 'row'}", type="primary"
    ):
        session.edit(lambda _: scenario, None if use in ("add", "candidates") else case.streets)
        session.show_dialog()
        st.rerun()


def _offer_remedies(
    session: Session, found: StopList, scenario: Scenario, error: TooFarError, rows: list[str]
) -> None:
    state = session.choices
    st.error(literal(f"{error} See {', '.join(rows[:10])}." if rows else str(error)))
    with layout.row():
        if error.swap_fits:
            swap = {"import-swapped": not state["import-swapped"]}
            st.button(
                "Swap latitude and longitude", type="primary", on_click=state.update, args=(swap,)
            )
        if 0 < len(rows) < len(found.stops):
            left_out = {"import-left-out": state["import-left-out"] | set(rows)}
            st.button("Leave those out", on_click=state.update, args=(left_out,))
        if st.button("Get the streets around these stops"):
            located = edits.by_coordinates(replace(session.case, scenario=scenario))
            places = (located.depot, *located.stops, *located.candidates)
            try:
                area = around([(place.lon or 0, place.lat or 0) for place in places])
            except InputError as problem:
                st.error(literal(str(problem)))
                return
            session.streets, session.dialog = StreetRequest(area, located), "streets"
            st.rerun()
