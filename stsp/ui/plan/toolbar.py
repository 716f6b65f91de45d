"""The buttons above the map."""

from functools import partial

import streamlit as st

from stsp.core.result import Result
from stsp.files.examples import EXAMPLES, example
from stsp.files.exports import EXPORTS
from stsp.files.scenario_file import write_scenario
from stsp.plan import edits
from stsp.system.settings import settings
from stsp.ui import layout
from stsp.ui.session import Session, StreetRequest, current

_EXPORT_LABELS = {
    ".csv": "Itinerary (CSV)",
    ".gpx": "Track for a GPS (GPX)",
    ".geojson": "Streets and stops (GeoJSON)",
    ".html": "Map for a browser (HTML)",
}


def show_toolbar(session: Session, result: Result | None) -> None:
    with layout.toolbar():
        st.menu_button(
            "Examples",
            list(EXAMPLES),
            format_func=EXAMPLES.__getitem__,
            key="example",
            on_click=lambda: session.open(example(st.session_state["example"])),
        )
        st.button("Streets", icon=":material/map:", on_click=_ask_for_streets)
        st.button("Import", icon=":material/upload:", on_click=session.show_dialog, args=("stops",))
        with st.popover("Add stops"):
            _add_stops(session)
        st.button(
            "Undo", on_click=undo, disabled=not session.editor.can_undo, icon=":material/undo:"
        )
        st.button("Redo", on_click=redo, disabled=not session.editor.can_redo)
        clear = partial(session.edit, lambda case: case.scenario.changed(stops=[], note=""))
        st.button("Clear", on_click=clear, disabled=not session.scenario.stops)
        st.button("Open", on_click=session.show_dialog, args=("scenario",))
        with st.popover("Save"):
            _downloads(session, result)


def show_hint() -> None:
    st.markdown(
        "**Click a street to add a stop.** Click a stop to remove it, or drag it to move it."
    )


def undo() -> None:
    with (session := current()).lock:
        session.editor.undo()


def redo() -> None:
    with (session := current()).lock:
        session.editor.redo()


def _ask_for_streets() -> None:
    session = current()
    session.streets, session.dialog = StreetRequest(), "streets"


def _add_stops(session: Session) -> None:
    state = st.session_state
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


def _add_typed() -> None:
    session = current()
    names = ("lat", "lon") if session.case.is_on_streets else ("node",)
    where = {name: st.session_state.get(f"new-{name}") for name in names}
    if None in where.values():
        session.messages.append("Fill in where the stop is first.")
    else:
        session.edit(lambda case: edits.with_stops(case, [where]))


def _downloads(session: Session, result: Result | None) -> None:
    case, result = session.case, result and result.as_shown()
    st.download_button(
        "Download the scenario",
        partial(write_scenario, case.with_order(result), case.streets),
        "scenario.json",
        help="One file with the streets inside. It opens on any machine, without internet.",
        on_click="ignore",
        type="primary",
        width="stretch",
    )
    for suffix, label in _EXPORT_LABELS.items():
        possible = case.is_on_streets or suffix in (".csv", ".html")
        st.download_button(
            label,
            partial(EXPORTS[suffix], case, result) if result else b"",
            f"route{suffix}",
            on_click="ignore",
            disabled=not (possible and result and result.route),
            width="stretch",
        )
