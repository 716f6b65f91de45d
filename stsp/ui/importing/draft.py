"""An import under way. It outlasts its dialog, so that closing that loses no corrections."""

import secrets
from dataclasses import dataclass, field

import streamlit as st

from stsp.core.errors import InputError
from stsp.files.stops.choices import Choices
from stsp.files.stops.layout import Layout, layouts
from stsp.files.stops.stop_list import TEMPLATE
from stsp.ui import layout
from stsp.ui.importing.columns import recalled_columns
from stsp.ui.session import current
from stsp.ui.text import literal


@dataclass
class Draft:
    filename: str
    sheets: list[Layout]
    sheet: Layout
    choices: Choices
    # Widgets belong to one sheet of one file.
    key: str = field(default_factory=lambda: secrets.token_hex(4))


def show_source(slot: str) -> Draft | None:
    """The file being imported, or else the ways to give one."""
    state = current().choices
    draft: Draft | None = state.get(slot)
    if draft is None:
        _ask_for_a_file(slot)
        return None
    with layout.toolbar():
        st.markdown(f"**{literal(draft.filename)}**", width="content")
        if len(draft.sheets) > 1:
            key = f"sheet-{draft.key}"
            st.selectbox(
                "Sheet",
                range(len(draft.sheets)),
                [one is draft.sheet for one in draft.sheets].index(True),
                format_func=lambda number: f"Sheet: {draft.sheets[number].table.name}",
                key=key,
                on_change=lambda: _begin(slot, draft.filename, draft.sheets, st.session_state[key]),
                label_visibility="collapsed",
                width=240,
            )
        st.button("Choose another file", type="tertiary", on_click=state.pop, args=(slot, None))
    return draft


def _ask_for_a_file(slot: str) -> None:
    left, right = st.columns(2)
    left.file_uploader(
        "CSV, Excel, GeoJSON, GPX, KML, a zipped Shapefile or a GeoPackage",
        key="import-file",
        on_change=_receive,
        args=(slot, "import-file"),
    )
    right.text_area(
        "Or paste rows from a spreadsheet",
        height=96,
        placeholder="name, address",
        key="import-text",
        on_change=_receive,
        args=(slot, "import-text"),
    )
    has_input = st.session_state["import-file"] or st.session_state["import-text"]
    if has_input and (error := current().choices.get("import-error")):
        st.error(literal(error))
    with layout.toolbar():
        st.download_button("Download a template", TEMPLATE, "stops.csv", on_click="ignore")
        st.caption("Each row needs an address or coordinates. Your other columns are kept.")


def _receive(slot: str, widget: str) -> None:
    state, given = current().choices, st.session_state[widget]
    state["import-error"] = ""
    if not given:
        return
    is_text = isinstance(given, str)
    data = given.encode(errors="replace") if is_text else given.getvalue()
    filename = "pasted rows" if is_text else given.name
    try:
        _begin(slot, filename, layouts(data, filename), 0)
    except InputError as error:
        state["import-error"] = str(error)


def _begin(slot: str, filename: str, sheets: list[Layout], number: int) -> None:
    choices = Choices(columns=recalled_columns(sheets[number]))
    current().choices[slot] = Draft(filename, sheets, sheets[number], choices)
