"""Opening a saved scenario. A popover would not do: closing one drops an upload under way."""

import streamlit as st

from stsp.core.errors import InputError
from stsp.files.scenario_file import read_scenario
from stsp.plan.case import build_case
from stsp.ui.session import current
from stsp.ui.text import literal


@st.dialog("Open", on_dismiss=lambda: current().show_dialog())
def open_dialog() -> None:
    upload = st.file_uploader(
        "A saved scenario, or a TSPLIB, OPLib, CVRPLIB, Solomon, Dumas or .sttsp file"
    )
    st.caption("It replaces your plan. **Undo** brings the old one back.")
    if not upload:
        return
    session = current()
    try:
        with st.spinner("Reading the file…"):
            session.open(build_case(*read_scenario(upload.getvalue(), upload.name)))
            session.show_dialog()
    except InputError as error:
        st.error(literal(str(error)))
        return
    st.rerun()
