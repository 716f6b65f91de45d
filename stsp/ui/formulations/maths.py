"""A model in typeset maths, read from the model that was built."""

from functools import partial

import streamlit as st

from stsp.teaching.anatomy import model_text
from stsp.ui import layout
from stsp.ui.formulations.subject import Subject
from stsp.ui.work import computed

_NOTATION = (
    r"Node 0 is the depot, $C$ holds the $m$ stops, and $V$ all $n$ junctions. $\delta^+(i)$ and "
    r"$\delta^-(i)$ are the arcs out of and into $i$, and $x(\cdot)$ "
    r"sums over them. An arc has cost "
    r"$c$ and time $t$. A stop has prize $p$, demand $q$, service time $s$ and window $[a, b]$. "
    r"$U$ is the budget, $Q$ the capacity, and $T$ the horizon."
)


def show_maths(subject: Subject) -> None:
    top = layout.row()
    with top:
        name = subject.choose("Formulation", "maths", "scf")
    task = partial(model_text, subject.graph.reduced.problem, name, subject.time_limit)
    found = computed(
        "maths", (subject.key, name), task, "Building the model", 3 * subject.time_limit
    )
    if found is None:
        return
    top.download_button("Download the .lp file", found.lp_file, f"{name}.lp", on_click="ignore")
    rows = st.container(key="statements", gap=None)
    for maths, meaning in found.statements:
        left, right = rows.columns([0.5, 0.5], vertical_alignment="center")
        left.latex(maths, width="content")
        right.markdown(meaning)
    st.caption(_NOTATION)
