"""Correcting what the columns mean. A cookie keeps the choices for files with those headings."""

import base64
import hashlib
import json
from functools import partial
from typing import Any

import streamlit as st

from stsp.files.stops.choices import Choices
from stsp.files.stops.columns import ROLES, Columns, has_position
from stsp.files.stops.layout import Layout
from stsp.system.reading.text import excerpt
from stsp.ui import layout
from stsp.ui.session import bound, current
from stsp.ui.text import literal

_COOKIE, _COOKIE_BYTES = "stsp_columns", 3_000
_KEPT_AS_TEXT = "keep as text"
_SCRIPT = """
export default function ({ data }) {
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${data}; Path=/; Max-Age=31536000; SameSite=Strict${secure}`;
}
"""


def recalled_columns(sheet: Layout) -> Columns | None:
    columns = _memory().get(_fingerprint(sheet))
    fits = isinstance(columns, dict) and all(
        role in ROLES and type(at) is int and 0 <= at < len(sheet.headings)
        for role, at in columns.items()
    )
    return columns if fits else None


def show_columns(sheet: Layout, choices: Choices, key: str) -> None:
    columns = sheet.columns if choices.columns is None else choices.columns
    role_at = {at: role for role, at in columns.items()}

    def assign(column: int, role: str) -> None:
        others = {r: at for r, at in columns.items() if at != column and r != role}
        choices.columns = others if role == _KEPT_AS_TEXT else others | {role: column}
        _remember(sheet, choices.columns)

    is_lost = not has_position(sheet.columns) and not has_position(columns)
    # Once open, it must not fold up under the user's hand.
    is_open = current().choices.setdefault(f"columns-open-{key}", is_lost)
    with st.expander("Correct the columns", expanded=is_open):
        with layout.row():
            for column, label in enumerate(sheet.labels):
                role = role_at.get(column, _KEPT_AS_TEXT)
                shown = bound(f"role-{key}-{column}", role, partial(assign, column))
                st.selectbox(literal(excerpt(label)), [_KEPT_AS_TEXT, *ROLES], width=140, **shown)
        if choices.columns is not None:
            st.caption("These choices are remembered for the next file with the same headings.")
            keeper = st.components.v2.component("stsp_columns", js=_SCRIPT)
            keeper(key="columns-keeper", data=f"{_COOKIE}={_encoded(_memory())}")


def _remember(sheet: Layout, columns: Columns) -> None:
    memory = _memory()
    memory.pop(_fingerprint(sheet), None)
    memory[_fingerprint(sheet)] = columns
    while len(_encoded(memory)) > _COOKIE_BYTES:
        del memory[next(iter(memory))]


def _memory() -> dict[str, Any]:
    state = current().choices
    if _COOKIE not in state:
        try:
            kept = json.loads(base64.urlsafe_b64decode(st.context.cookies.get(_COOKIE, "") + "=="))
        except (ValueError, RecursionError):
            kept = None
        state[_COOKIE] = kept if isinstance(kept, dict) else {}
    memory: dict[str, Any] = state[_COOKIE]
    return memory


def _encoded(memory: dict[str, Any]) -> str:
    text = json.dumps(memory, separators=(",", ":"))
    return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")


def _fingerprint(sheet: Layout) -> str:
    return hashlib.sha256(json.dumps(sheet.headings).lower().encode()).hexdigest()[:12]
