"""A table that is edited in place, and shares its selection with the map.

Streamlit's own editor cannot select a row, and goes back to its top after each edit. Events come
back numbered, as the map's do, so `handle_events` reads them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import streamlit as st

from stsp.ui.map import asset, seen_events


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    kind: Literal["text", "number", "switch", "choice", "badge", "remove"] = "text"
    editable: bool = False
    help: str = ""
    # What an empty cell means.
    empty: str = ""
    options: Sequence[str] = ()


@dataclass(frozen=True)
class Row:
    id: str
    # What a screen reader calls it.
    label: str
    cells: dict[str, str | bool]
    tone: Literal["", "faint", "alarm"] = ""
    colour: str = ""
    tip: str = ""


def show_grid(
    key: str,
    title: str,
    columns: Sequence[Column],
    rows: Sequence[Row],
    *,
    selects: Literal["", "here", "on the map"] = "",
    selected: str | None = None,
    height: str = "max(212px, 100vh - 470px)",
) -> None:
    """A selection "here" comes back as an event. One "on the map" opens that marker's card."""
    data: dict[str, object] = {
        "columns": list(map(vars, columns)),
        "rows": list(map(vars, rows)),
        "title": title,
    }
    data |= {"selects": selects, "selected": selected, "height": height, "seen": seen_events(key)}
    component = st.components.v2.component("stsp_grid", js=asset("grid.js"), css=asset("grid.css"))
    component(key=key, data=data, on_events_change=lambda: None)
