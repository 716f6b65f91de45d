"""The user's plans: this one's name, the recent ones, and a file.

A popover would not do: closing one drops an upload under way.
"""

import time

import streamlit as st

from stsp.core.errors import InputError
from stsp.files.recent_plans import Entry, recent_plans
from stsp.files.scenario_file import read_scenario
from stsp.plan.case import build_case
from stsp.ui.keeper import save_changes
from stsp.ui.session import Session, current, editing
from stsp.ui.text import literal

_MOST_IN_SIGHT = 5


@st.dialog("Plans", on_dismiss=lambda: current().show_dialog())
def open_dialog() -> None:
    session = current()
    st.text_input(
        "Name of this plan",
        max_chars=200,
        placeholder="Such as Monday, north",
        **editing("plan-name", session.scenario.name, lambda c, new: c.scenario.changed(name=new)),
    )
    # The dialog runs without the page round it, which would otherwise do this.
    save_changes(session)
    _show_recent(session)
    upload = st.file_uploader(
        "Open a saved scenario, or a TSPLIB, OPLib, CVRPLIB, Solomon, Dumas or .sttsp file"
    )
    if not upload:
        return
    try:
        with st.spinner("Reading the file…"):
            session.open(build_case(*read_scenario(upload.getvalue(), upload.name)))
            session.show_dialog()
    except InputError as error:
        st.error(literal(str(error)))
        return
    st.rerun()


def _show_recent(session: Session) -> None:
    keeping = session.keeping
    others = [one for one in recent_plans(keeping.shelf) if one.token != keeping.token]
    st.caption("Your plans are kept on the server with their routes, and listed for this browser.")
    if not others:
        return
    with st.container(height=290 if len(others) > _MOST_IN_SIGHT else "content", border=True):
        for entry in others:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(_described(entry), width="stretch")
                if not st.button("Open", key=f"recent-{entry.token}"):
                    continue
            if session.reopen(entry.token):
                session.show_dialog()
                st.rerun()
            st.error("That plan is no longer on the server.")


def _described(entry: Entry) -> str:
    minutes = int(time.time() - entry.saved) // 60
    ages = (minutes // 1440, "d"), (minutes // 60, "h"), (minutes, "min")
    age = next((f"{count} {unit} ago" for count, unit in ages if count > 0), "just now")
    title, detail = (entry.name, f"{entry.about} · {age}") if entry.name else (entry.about, age)
    return f"**{literal(title)}**  \n:small[{literal(detail)}]"
