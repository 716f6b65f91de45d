"""The buttons above the map."""

from functools import partial

import streamlit as st

from stsp.core.fleet import FleetPlan
from stsp.core.result import Result
from stsp.files.examples import EXAMPLES
from stsp.files.exports import EXPORTS
from stsp.files.scenario_file import write_scenario
from stsp.plan import edits
from stsp.streets.addresses.matching import Candidate, match_addresses
from stsp.streets.diagram import drawable
from stsp.system.settings import settings
from stsp.ui import layout
from stsp.ui.session import Session, StreetRequest, current
from stsp.ui.streets_dialog import search_for
from stsp.ui.text import literal


def show_toolbar(session: Session, result: Result | None, vehicle: int | None) -> None:
    """In the order of the work: where, which stops, and what to take away."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="plan-tools"):
        st.text_input(
            "Search for a city",
            placeholder="Search for a city",
            label_visibility="collapsed",
            icon=":material/search:",
            key="city",
            on_change=_search,
        )
        st.button("Streets", on_click=_ask_for_streets)
        st.menu_button(
            "Examples",
            list(EXAMPLES),
            format_func=EXAMPLES.__getitem__,
            key="example",
            on_click=lambda: session.open_example(st.session_state["example"]),
        )
        st.button("Import", on_click=session.show_dialog, args=("stops",))
        with st.popover("Add stops"):
            _add_stops(session)
        show_undo_and_redo(session)
        st.button("Plans", on_click=session.show_dialog, args=("scenario",))
        with st.popover("Save"):
            _downloads(session, result, vehicle)


def show_undo_and_redo(session: Session) -> None:
    editor = session.editor
    st.button(
        "Undo", key="undo", on_click=undo, disabled=not editor.can_undo, icon=":material/undo:"
    )
    st.button(
        "Redo", key="redo", on_click=redo, disabled=not editor.can_redo, icon=":material/redo:"
    )


def show_hint(session: Session) -> None:
    case = session.case
    where = [session.scenario.name, case.network.name * case.is_on_streets]
    named = "".join(f"**{literal(text[:60])}** · " for text in where if text.strip())
    spot = "street" if case.is_on_streets else "node"
    st.markdown(f"{named}Click a {spot} to add a stop. Click a stop for its details, or drag it.")


def undo() -> None:
    with (session := current()).lock:
        session.editor.undo()


def redo() -> None:
    with (session := current()).lock:
        session.editor.redo()


def _ask_for_streets() -> None:
    session = current()
    session.streets, session.dialog = StreetRequest(), "streets"


def _search() -> None:
    if query := st.session_state["city"].strip():
        _ask_for_streets()
        search_for(query)
    st.session_state["city"] = ""


def _add_by_address(session: Session) -> None:
    with st.form("address", border=False), layout.row():
        st.text_input("Address", placeholder="Street and number", key="new-address", width=248)
        st.form_submit_button("Find", on_click=_find_address)
    streets, match = session.choices.get("address", (None, None))
    if streets is session.case.streets:
        st.caption(literal(match.why))
        for number, place in enumerate(match.candidates):
            st.button(
                f"Add {literal(place.label)}",
                key=f"address-{number}",
                on_click=_add_found,
                args=(place,),
            )


def _find_address() -> None:
    session = current()
    (match,) = match_addresses(drawable(session.case.streets), [st.session_state["new-address"]])
    session.choices["address"] = session.case.streets, match
    if match.kind == "door":
        _add_found(match.candidates[0])


def _add_found(place: Candidate) -> None:
    session, fields = current(), {"name": place.label, "lon": place.lon, "lat": place.lat}
    session.choices.pop("address", None)
    st.session_state["new-address"] = ""
    session.edit(lambda case: edits.with_stops(case, [fields]))


def _add_stops(session: Session) -> None:
    state = st.session_state
    if session.case.is_on_streets:
        _add_by_address(session)
    with st.form("random", border=False), layout.row():
        st.number_input("How many", 1, settings().max_stops, 10, key="random-count", width=120)
        st.number_input("Seed", 0, 10**9, 1, key="random-seed", width=120)
        st.form_submit_button(
            "Add at random",
            on_click=lambda: session.edit(
                lambda case: edits.with_random_stops(
                    case, state["random-count"], state["random-seed"]
                )
            ),
        )
    with st.form("typed", border=False), layout.row():
        if session.case.is_on_streets:
            st.number_input("Latitude", -90.0, 90.0, None, format="%.5f", key="new-lat", width=120)
            st.number_input(
                "Longitude", -180.0, 180.0, None, format="%.5f", key="new-lon", width=120
            )
        else:
            st.number_input("Node", value=None, step=1, key="new-node", width=120)
        st.form_submit_button("Add this one", on_click=_add_typed)
    st.caption("Without a mouse: tab to the map, pan with the arrow keys, and press Enter.")
    clear = partial(session.edit, lambda case: case.scenario.changed(stops=[], note=""))
    st.button("Remove all stops", on_click=clear, disabled=not session.scenario.stops)


def _add_typed() -> None:
    session = current()
    names = ("lat", "lon") if session.case.is_on_streets else ("node",)
    where = {name: st.session_state.get(f"new-{name}") for name in names}
    if None in where.values():
        session.messages.append("Fill in where the stop is first.")
    else:
        session.edit(lambda case: edits.with_stops(case, [where]))


def _downloads(session: Session, result: Result | None, vehicle: int | None) -> None:
    case, route = session.case, result and result.as_shown().route
    stem = "route"
    if isinstance(route, FleetPlan):
        names = case.vehicle_names(route)
        vehicle = st.selectbox(
            "For",
            [None, *range(len(names))],
            0 if vehicle is None else vehicle + 1,
            lambda n: "The whole fleet" if n is None else names[n],
        )
        stem = "fleet" if vehicle is None else f"vehicle-{vehicle + 1}"
    for export in EXPORTS.values():
        if export.is_possible(case) and (not export.is_bundle or stem == "fleet"):
            data = partial(export, case, result, vehicle) if result else b""
            st.download_button(
                export.label,
                data,
                stem + export.suffix,
                on_click="ignore",
                disabled=not route,
                width="stretch",
            )
    st.download_button(
        "Download the scenario",
        partial(write_scenario, case.with_order(result), case.streets),
        "scenario.json",
        help="One file with the streets inside. It opens on any machine, without internet.",
        on_click="ignore",
        type="primary",
        width="stretch",
    )
