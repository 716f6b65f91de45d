"""A model in typeset maths, read from the model that was built."""

from functools import partial

import streamlit as st

from stsp.teaching.anatomy import model_text
from stsp.ui import layout
from stsp.ui.formulations.subject import Subject
from stsp.ui.work import computed


def show_maths(subject: Subject) -> None:
    top = layout.row()
    with top:
        name = subject.choose("Formulation", "maths", "scf")
    graph = subject.graph
    level = graph.level if graph.is_fleet else "none"
    task = partial(model_text, graph.reduced.problem, name, subject.time_limit, level)
    found = computed(
        "maths", (subject.key, name), task, "Building the model", 3 * subject.time_limit
    )
    if found is None:
        return
    top.download_button("Download the .lp file", found.lp_file, f"{name}.lp", on_click="ignore")
    st.caption(found.notation)
    rows = st.container(key="statements", gap=None)
    for maths, meaning in found.statements:
        left, right = rows.columns([0.5, 0.5], vertical_alignment="center")
        left.latex(maths, width="content")
        right.markdown(meaning)
