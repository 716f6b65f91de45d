"""Keeps the plan across a reload: saved on the server, and found again by the browser's token."""

import streamlit as st

from stsp.files.recent_plans import entry_for, list_plan
from stsp.files.saved_plans import is_token, new_token, save_plan
from stsp.plan.editor import Editor
from stsp.plan.scenario import Scenario
from stsp.ui.map import asset
from stsp.ui.session import COOKIE, SHELF_COOKIE, Session

_KEY = "keeper"


def recover_plan(session: Session) -> None:
    """A cookie brings the plan with the first request. Where it is dropped, storage does later."""
    keeping, stored = session.keeping, (st.session_state.get(_KEY) or {}).get("stored")
    if keeping.is_heard or not isinstance(stored, dict):
        return
    keeping.is_heard = True
    if is_token(shelf := stored.get(SHELF_COOKIE)):
        keeping.shelf = str(shelf)
    if stored.get(COOKIE) and not session.editor.version:
        if session.reopen(stored[COOKIE]):
            session.editor = Editor(session.case)
            session.editor.version = session.editor.generation = 1
        else:
            session.messages.append("Your last plan is no longer on the server.")


def save_changes(session: Session) -> None:
    with session.lock:
        keeping, scenario = session.keeping, session.case.with_order(session.answer())
        is_example = session.scenario is keeping.example
        # The untouched opening sample is not worth keeping.
        if scenario != keeping.scenario and (session.editor.version or not is_example):
            if keeping.generation != session.editor.generation or _has_lost_most(
                keeping.scenario, scenario
            ):
                keeping.token, keeping.generation = new_token(), session.editor.generation
            if save_plan(keeping.token, session.case, session.answer()):
                if not is_example and (scenario.stops or scenario.name):
                    list_plan(keeping.shelf, entry_for(keeping.token, session.case), keeping.origin)
            elif not keeping.has_failed:
                keeping.has_failed = True
                session.messages.append(
                    "The plan cannot be saved on the server. Download it to keep it."
                )
            keeping.scenario, keeping.origin = scenario, None


def keep_plan(session: Session) -> None:
    save_changes(session)
    keeping = session.keeping
    tokens = {COOKIE: keeping.token if keeping.scenario else "", SHELF_COOKIE: keeping.shelf}
    keeper = st.components.v2.component("stsp_keeper", js=asset("keeper.js"))
    keeper(
        key=_KEY,
        data={"tokens": tokens, "isHeard": keeping.is_heard},
        # The browser may send this together with the map's news, which alone runs only the map.
        on_stored_change=st.rerun,
    )


def _has_lost_most(saved: Scenario | None, now: Scenario) -> bool:
    """Then it is another plan, and the saved one stays in the list."""
    before, after = (
        {(s.node, s.lon, s.lat) for s in one.stops} if one else set() for one in (saved, now)
    )
    return len(before - after) > max(2, len(before) / 2)
