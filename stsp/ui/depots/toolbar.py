"""The buttons above the map of candidates."""

from functools import partial

import streamlit as st

from stsp.plan import edits
from stsp.system.settings import settings
from stsp.ui import layout
from stsp.ui.plan.toolbar import show_undo_and_redo
from stsp.ui.session import Session, remembered


def show_candidate_tools(session: Session) -> None:
    with layout.toolbar():
        most = settings().max_candidates
        count = st.number_input(
            "How many",
            1,
            most,
            label_visibility="collapsed",
            width=125,
            **remembered("proposals", min(12, most)),
        )
        propose = partial(_propose, session, count)
        begun = bool(session.scenario.candidates)
        label = f"Propose {count} candidate{'s' * (count > 1)}"
        st.button(label, key="propose", on_click=propose, type="secondary" if begun else "primary")
        st.button(
            "Import", icon=":material/upload:", on_click=session.show_dialog, args=("candidates",)
        )
        show_undo_and_redo(session)
        clear = partial(session.edit, lambda case: case.scenario.changed(candidates=[]))
        st.button("Clear", on_click=clear, disabled=not session.scenario.candidates)


def depot_view(session: Session) -> str:
    """The map is fitted afresh for a new plan or a new proposal, but not for a click."""
    return f"depots/{session.editor.generation}/{session.choices.get('proposed')}"


def _propose(session: Session, count: int) -> None:
    session.edit(lambda case: edits.with_proposed_candidates(case, count))
    session.choices["proposed"] = session.editor.version
