"""Keeps the plan across a reload: saved on the server, found again by a cookie."""

import streamlit as st

from stsp.files.saved_plans import save_plan
from stsp.ui.session import COOKIE, Session

# Each tab has its own token and sets the cookie as it unloads, so a reload finds that tab's plan.
_SCRIPT = """
export default function ({ data }) {
  const keep = () => {
    const secure = location.protocol === "https:" ? "; Secure" : "";
    const rules = `Path=/; Max-Age=7776000; SameSite=Strict${secure}`;
    document.cookie = `${data.name}=${data.token}; ${rules}`;
  };
  const events = ["beforeunload", "pagehide", "focus"];
  events.forEach((name) => window.addEventListener(name, keep));
  keep();
  return () => events.forEach((name) => window.removeEventListener(name, keep));
}
"""


def keep_plan(session: Session) -> None:
    with session.lock:
        case, result = session.case, session.answer()
        order = case.with_order(result).order
        # The untouched opening sample is not worth keeping.
        new_route = order != session.saved_order and session.is_own
        if session.saved_version != session.editor.version or new_route:
            session.is_own = True
            if not save_plan(session.token, case, result) and session.saved_version <= 0:
                session.messages.append(
                    "The plan cannot be saved on the server. Download it to keep it."
                )
            session.saved_version, session.saved_order = session.editor.version, order
    keeper = st.components.v2.component("stsp_keeper", js=_SCRIPT)
    keeper(key="keeper", data={"name": COOKIE, "token": session.token})
