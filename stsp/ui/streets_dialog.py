"""Choosing streets: a sample, a download or a file."""

from collections.abc import Callable
from functools import partial
from typing import Any, get_args

import streamlit as st

from stsp.core.errors import InputError
from stsp.plan import edits
from stsp.plan.rules import REAL_RULES
from stsp.streets.load import read_network
from stsp.streets.network import Mode, Network
from stsp.streets.osm.area import Area, circle
from stsp.streets.osm.fetch import fetch_places, fetch_streets
from stsp.streets.samples import SAMPLES, sample
from stsp.system.settings import settings
from stsp.system.workers.job import Job
from stsp.ui import layout
from stsp.ui.session import Session, StreetRequest, current
from stsp.ui.text import literal
from stsp.ui.work import fetchers, work

_POLICY = "https://operations.osmfoundation.org/policies/nominatim/"
_SLOT, _MATCHES = "streets", "place-matches"


def _close() -> None:
    work().drop(_SLOT)
    session = current()
    session.streets, session.dialog = StreetRequest(), ""


@st.dialog("Streets", width="medium", on_dismiss=_close)
def streets_dialog() -> None:
    session = current()
    busy = _follow(session)
    mode: Any = st.segmented_control(
        "Travel by",
        get_args(Mode),
        default="drive",
        required=True,
        format_func=str.capitalize,
        disabled=busy,
    )
    if session.streets.why:
        st.markdown(session.streets.why)
    if area := session.streets.area:
        _confirm(_chosen_match(area, busy), mode, busy)
    # With a state of their own, the tabs stay put while the page redraws.
    samples, search, centre, upload = st.tabs(
        ["Samples", "Place name", "Centre and radius", "File"],
        key="street-source",
        on_change="rerun",
    )
    with samples, layout.row():
        for name, title in SAMPLES.items():
            if st.button(title, key=f"sample-{name}"):
                _use(session, sample(name))
    with search, st.form("search", border=False):
        with layout.row():
            query = st.text_input(
                "A district or a town", placeholder="Kallio, Helsinki", key="place"
            )
            if st.form_submit_button("Search", disabled=busy):
                session.streets.area = None
                _begin(partial(fetch_places, query))
        st.caption(f"Searches go to Nominatim, under its [usage policy]({_POLICY}).")
    with centre:
        _centre_form(session, busy)
    with upload:
        file = st.file_uploader(
            "GraphML, OSM XML or PBF (also .gz or .bz2), or a zip from `stsp streets`"
        )
        if st.button("Open the file", disabled=busy or file is None) and file:
            _begin(partial(read_network, file.getvalue(), file.name, mode=mode))


def _centre_form(session: Session, busy: bool) -> None:
    case = session.case
    here = case.network.position[case.problem.terminals[0]].tolist()
    with st.form("centre", border=False), layout.row():
        lat = st.number_input(
            "Latitude", -85.0, 85.0, min(85.0, max(-85.0, here[1])), format="%.5f"
        )
        lon = st.number_input("Longitude", -180.0, 180.0, here[0], format="%.5f")
        radius = st.number_input("Radius (km)", 0.1, 1000.0, 2.0, 0.5)
        if st.form_submit_button("Choose", disabled=busy):
            session.streets.area = circle(lon, lat, radius * 1000)
            st.rerun()


def _chosen_match(best: Area, busy: bool) -> Area:
    """The user's choice among a search's matches, if `best` came from one that had several."""
    matches: list[Area] = st.session_state.get(_MATCHES, [])
    if len(matches) < 2 or best is not matches[0]:
        return best
    labels = [
        f"{literal(one.name)} :gray[({literal(one.kind)}, {one.km2:,.1f} km²)]" for one in matches
    ]
    # A city over the limit opens on its centre, which can be downloaded.
    first = int(not best.is_within_limit and matches[1].name == best.name)
    numbers = range(len(matches))
    return matches[
        st.radio("Which place?", numbers, first, labels.__getitem__, disabled=busy, width="stretch")
    ]


def _confirm(area: Area, mode: Mode, busy: bool) -> None:
    try:
        area.require_within_limit()
    except InputError as error:
        st.error(literal(str(error)))
        return
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        kind = f" ({literal(area.kind)})" * bool(area.kind)
        st.markdown(f"**{literal(area.name)}**{kind}: {area.km2:,.1f} km²", width="stretch")
        if st.button("Download these streets", type="primary", disabled=busy):
            _begin(partial(fetch_streets, area, mode))


def search_for(query: str) -> None:
    """Begin a place search, which the dialog then follows."""
    st.session_state["street-source"], st.session_state["place"] = "Place name", query
    _start(partial(fetch_places, query))


def _start(task: Callable[[], Any]) -> None:
    job = Job(task, deadline=settings().download_deadline_seconds + 5)
    work().start(_SLOT, None, lambda: fetchers().enqueue(job))


def _begin(task: Callable[[], Any]) -> None:
    _start(task)
    st.rerun()


def _follow(session: Session) -> bool:
    """Show how the search, download or file is getting on. Returns whether it is still going."""
    if (job := work().get(_SLOT, None)) is None:
        return False
    if not job.done():
        doing = "Waiting for another download…" if fetchers().place_in_queue(job) else "Working…"
        with layout.toolbar():
            st.info(f"{job.progress or doing} ({job.seconds:.0f} s so far)", icon="spinner")
            if st.button("Cancel"):
                work().drop(_SLOT)
                st.rerun()
        return True
    if error := job.exception():
        st.error(literal(str(error)))
        return False
    work().drop(_SLOT)
    if isinstance(found := job.result(), list):
        session.streets.area, st.session_state[_MATCHES] = found[0], found
    else:
        _use(session, found)
    return False


def _use(session: Session, network: Network) -> None:
    """Keep the plan if it fits the new streets; otherwise start afresh on them."""
    imported = session.streets.scenario
    try:
        with session.lock:
            moved = imported or edits.by_coordinates(session.case).changed(note="")
            if network.signs and network.signs.knows_bans and moved.format_1_rules:
                moved = moved.changed(**REAL_RULES)
            session.editor.change(moved, network)
    except InputError as error:
        if imported:
            session.messages.append(f"{error} Import the list again to choose what to do.")
        elif session.scenario.stops:
            session.messages.append(
                "The old stops lie outside these streets. Undo brings them back."
            )
        session.edit(lambda _: edits.empty_plan(network), network)
    if network.address_fault:
        session.messages.append(network.address_fault)
    _close()
    st.rerun()
