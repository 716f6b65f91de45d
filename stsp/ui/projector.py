"""The projector size of the teaching pages. `?size=projector` starts with it."""

from dataclasses import replace
from importlib.resources import files

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stsp.maps.scene import Scene
from stsp.ui.session import current, remembered

_KEY, _LARGER, _DIAGRAMS = "projector", 1.3, 1.15


def teaching_page() -> DeltaGenerator:
    """The container for a whole page, whose text follows the switch."""
    current().choices.setdefault(_KEY, st.query_params.get("size") == _KEY)
    styles = (files("stsp.ui.learn") / "teaching.css").read_text("utf-8")
    st.html(f"<style>{styles} .st-key-teaching {{ --scale: {scale()}; }}</style>")
    return st.container(key="teaching")


def switch() -> None:
    st.toggle("Projector", **remembered(_KEY, False))


def scale() -> float:
    return _LARGER if current().choices.get(_KEY) else 1


def sized(scene: Scene, *, is_diagram: bool) -> Scene:
    return replace(scene, size=scale() * (_DIAGRAMS if is_diagram else 1))
