"""Users' text on a page."""

import re
from collections.abc import Sequence

import streamlit as st

# How our messages name a setting. Only whoever runs the server could change it.
_SETTING = re.compile(r" \(STSP_[A-Z_0-9]+\)|, or raise STSP_[A-Z_0-9]+")


def without_settings(text: str) -> str:
    return _SETTING.sub("", text)


def literal(text: str) -> str:
    """Markdown that shows `text` as it is: no links, emphasis, maths, colours or emoji."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(without_settings(text).split()))
    # Links and shortcodes are found after escapes are undone, so they are split by a word joiner.
    return re.sub(r"(\\[:@]|www(?=\\\.))(?=\S)(?!\d\d\b)", "\\1\u2060", escaped)


def show_warnings(warnings: Sequence[str]) -> None:
    if warnings:
        st.warning("  \n".join(map(literal, warnings)))
