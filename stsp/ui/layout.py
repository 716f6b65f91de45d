"""The arrangement that the pages share: a stage for the map, and a panel beside it."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator


def stage_and_panel(panel_share: float = 0.36) -> tuple[DeltaGenerator, DeltaGenerator]:
    stage, side = st.container(key="stage").columns([1 - panel_share, panel_share])
    return stage, side.container(key="panel")


def row() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")


def toolbar() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="center", gap="xsmall")


def open_tab(names: list[str], key: str) -> tuple[str, DeltaGenerator]:
    """A row of tabs, of which only the open one needs filling."""
    tabs = list(zip(names, st.tabs(names, key=key, on_change="rerun"), strict=True))
    return next((pair for pair in tabs if pair[1].open), tabs[0])


def table_height(rows: int, most: int = 8) -> int:
    return 38 + 30 * max(1, min(rows, most))
