"""Pinning a result, to compare the next ones with it."""

from collections import defaultdict

import streamlit as st

from stsp.core.result import Result
from stsp.maps.overlay_scene import overlay_scene
from stsp.maps.scene import Scene
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.ui import layout
from stsp.ui.session import Session


def show_pinning(session: Session, result: Result, scene: Scene) -> None:
    """With a pinned result, the scene's route gives way to the two routes' difference."""
    case = session.case
    with layout.row():
        st.button("Pin this result", on_click=setattr, args=(session, "pinned", (case, result)))
        if session.pinned:
            st.button("Unpin", on_click=setattr, args=(session, "pinned", None))
    if session.pinned is None:
        st.caption("Pin this result, change the plan, and see here what differs.")
        return
    old_case, old = session.pinned
    then, now = _figures(old_case, old), _figures(case, result)
    rows = [
        {"": name, "Pinned": then.get(name, ""), "Now": now.get(name, "")} for name in then | now
    ]
    st.dataframe(rows, hide_index=True, row_height=30)
    if old_case.streets is not case.streets or old.route is None or result.route is None:
        st.caption("The pinned route is on other streets, so the map cannot compare the two.")
        return
    overlay, different = overlay_scene(
        ("the plan now", case, result.route), ("the pinned plan", old_case, old.route)
    )
    scene.lines, scene.legend, scene.playback = overlay.lines, overlay.legend, None
    metres: dict[tuple[str, int, int], float] = defaultdict(float)
    for piece in different:
        metres[piece.name or "Unnamed street", *piece.counts] += piece.metres
    if not metres:
        st.caption("Both routes use the same streets equally often.")
        return
    streets = [
        {
            "Street that differs": name,
            "Pinned": before,
            "Now": after,
            "Length": figures.length(case, length),
        }
        for (name, after, before), length in sorted(metres.items(), key=lambda item: -item[1])
    ]
    st.dataframe(streets, hide_index=True, row_height=30, height=layout.table_height(len(streets)))


def _figures(case: Case, result: Result) -> dict[str, str]:
    served = f"{len(result.served)} of {len(case.problem.stops)}"
    return {**figures.headline(case, result), "Stops served": served, "Status": result.verdict()}
