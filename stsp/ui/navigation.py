"""The frame around every page."""

import threading
from importlib.resources import files

import streamlit as st

from stsp.system.settings import DASHBOARD_DIR
from stsp.ui.about import show_purpose
from stsp.ui.keeper import keep_plan, recover_plan
from stsp.ui.session import current
from stsp.ui.text import literal
from stsp.ui.work import solvers, watch, work

_PAGES = ("plan", "depots", "formulations", "learn")
_running = threading.local()


def run_dashboard() -> None:
    st.set_page_config(
        page_title="stsp", page_icon=str(files(__package__) / "icon.svg"), layout="wide"
    )
    pages = [
        st.Page(DASHBOARD_DIR / "pages" / f"{name}.py", title=name.title(), default=name == "plan")
        for name in _PAGES
    ]
    page = st.navigation(pages, position="top")
    st.logo(str(files(__package__) / "icon.svg"))
    st.html(f"<style>{(files(__package__) / 'style.css').read_text('utf-8')}</style>")
    # The workers warm up while the first page is drawn.
    solvers()
    session = current()
    recover_plan(session)
    show_purpose()
    work().begin_run()
    _running.inside = True
    try:
        page.run()
    finally:
        _running.inside = False
    with st.container(key="unseen"):
        keep_plan(session)
        while session.messages:
            st.toast(literal(session.messages.pop(0)), duration="long")
        watch()


def require_frame() -> None:
    """On a cold link, Streamlit runs a file in `pages/` by itself, and skips `app.py`."""
    if not getattr(_running, "inside", False):
        run_dashboard()
        st.stop()
