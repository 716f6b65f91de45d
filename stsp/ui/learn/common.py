"""What the lessons share."""

from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stsp.core.result import Result
from stsp.maps.scene import Note, Scene
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.solving.jobs import solve_in_worker
from stsp.streets.diagram import drawable
from stsp.teaching.anatomy import Round
from stsp.teaching.pictures import relaxation_scene
from stsp.ui import projector
from stsp.ui.map import show_map
from stsp.ui.session import remembered
from stsp.ui.work import computed

SECONDS = 20.0
MAP_KEY = "lesson-map"


def solved(case: Case, slot: str = "lesson") -> Result | None:
    task = partial(solve_in_worker, case.problem, time_limit=SECONDS)
    return computed(slot, case.question, task, "Solving", SECONDS)


def picture(
    case: Case, scene: Scene, view: str, key: str = MAP_KEY, height: str = "var(--stage)"
) -> None:
    network = drawable(case.streets)
    scene = projector.sized(scene, is_diagram=network.is_diagram)
    show_map(key, network, scene, view=view, height=height)


def side_by_side(stage: DeltaGenerator, view: str, *halves: tuple[str, Case, Scene]) -> None:
    """Two pictures, each under a line of words."""
    height = f"calc(var(--stage) - {34 * projector.scale():.0f}px)"
    for side, column, (words, case, scene) in zip("ab", stage.columns(2), halves, strict=True):
        with column:
            st.markdown(words)
            picture(case, scene, f"{view}/{side}", f"{MAP_KEY}-{side}", height)


def two_lps(
    stage: DeltaGenerator,
    view: str,
    case: Case,
    states: Mapping[str, Round],
    notes: Sequence[Note] = (),
) -> None:
    """Two formulations' LPs, by name."""
    halves = []
    for name, state in states.items():
        scene = relaxation_scene(case, None, state, [])
        scene.notes += notes
        halves.append((f"**{name}**: LP bound **{figures.number(state.value)}**", case, scene))
    side_by_side(stage, view, *halves)


def equations(*pairs: tuple[str, str]) -> None:
    """Each is maths, and what it says."""
    with st.container(key="equations"):
        for maths, meaning in pairs:
            st.latex(maths)
            st.caption(meaning)


def choice(key: str, options: list[str]) -> str:
    chosen = remembered(key, options[0], options)
    return str(
        st.segmented_control("Case", options, required=True, label_visibility="collapsed", **chosen)
    )
