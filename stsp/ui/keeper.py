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
        if session.saved_version != session.editor.version:
            if not save_plan(session.token, session.case) and session.saved_version <= 0:
                session.messages.append(
                    "The plan cannot be saved on the server. Download it to keep it."
                )
            session.saved_version = session.editor.version
    keeper = st.components.v2.component("stsp_keeper", js=_SCRIPT)
    keeper(key="keeper", data={"name": COOKIE, "token": session.token})
