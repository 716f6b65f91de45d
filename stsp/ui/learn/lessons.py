"""The list of lessons. `?lesson=NAME` opens one directly."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stsp.ui.learn import bounds, claims, prizes, rules, timed, tours


class Lesson(NamedTuple):
    label: str
    title: str
    # Writes its words where it is called, and its picture on the stage.
    show: Callable[[DeltaGenerator], None]


LESSONS = {
    "steiner": Lesson("Steiner", "What makes a TSP “Steiner”", tours.steiner),
    "beat": Lesson("Beat the solver", "Beat the solver", tours.beat_the_solver),
    "subtours": Lesson("Subtours", "Subtours, and the cuts that remove them", bounds.subtours),
    "flows": Lesson("Flows", "One commodity or many", bounds.flows),
    "stages": Lesson("Stages", "Time-staged models", timed.stages),
    "one-way": Lesson("One-way", "One-way streets break the bounds", rules.one_way),
    "turns": Lesson("Turn bans", "What a turn ban does", rules.turn_ban),
    "prizes": Lesson("Prizes", "Prizes, budgets and capacity", prizes.prizes),
    "windows": Lesson("Time windows", "Time windows", timed.time_windows),
    "conjectures": Lesson(
        "Conjectures", "The conjectures, put to the test", claims.conjectures_tested
    ),
    "printed": Lesson("As printed", "As printed, and corrected", claims.as_printed),
}


def choose_lesson() -> Lesson:
    names = list(LESSONS)
    if (name := st.query_params.get("lesson", "")) not in LESSONS:
        st.query_params["lesson"] = name = names[0]
    st.session_state["lesson-choice"] = name
    st.segmented_control(
        "Lesson",
        names,
        format_func=lambda one: f"{names.index(one) + 1} {LESSONS[one].label}",
        required=True,
        label_visibility="collapsed",
        width="stretch",
        key="lesson-choice",
        on_change=lambda: st.query_params.update(lesson=st.session_state["lesson-choice"]),
    )
    return LESSONS[name]
