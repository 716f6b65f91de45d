"""What the formulations are compared on: a case, and the one graph that they all get."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from stsp.core.result import ASSIST_TITLES
from stsp.files.examples import EXAMPLES, paper_example
from stsp.formulations.registry import FORMULATIONS, formulations_for
from stsp.plan.case import Case
from stsp.teaching import graphs
from stsp.teaching.comparison import CommonGraph, common_graph
from stsp.ui import layout
from stsp.ui.help_levels import HELP_ON_HELP
from stsp.ui.session import Session, remembered
from stsp.ui.work import computed

_PRESETS: dict[str, Callable[[], Case]] = {
    "Small graph: a town with a bridge": lambda: graphs.case_on(
        graphs.town(), sorted(graphs.TOWN_STOPS)
    ),
    "Small graph: three villages": graphs.three_villages,
    "Small graph: one-way loops": partial(graphs.one_way_loops, two_way=False),
    **{title: partial(paper_example, name) for name, title in EXAMPLES.items()},
}
_PLAN = "The current plan"
_REDUCING_SECONDS = 30


@dataclass(frozen=True)
class Subject:
    case: Case
    graph: CommonGraph
    time_limit: float

    @property
    def key(self) -> Hashable:
        return self.case.question, self.graph.level

    @property
    def names(self) -> list[str]:
        return formulations_for(self.case.problem.kind)

    def choose(self, label: str, key: str, default: str, among: list[str] | None = None) -> str:
        names = among or self.names
        chosen = remembered(key, default if default in names else names[0], names)
        return str(st.selectbox(label, names, format_func=_titled, **chosen))


def choose_subject(session: Session) -> Subject | None:
    with layout.row():
        source = st.selectbox("Case", [_PLAN, *_PRESETS], width=300, **remembered("subject", _PLAN))
        level = st.segmented_control(
            "Help",
            list(ASSIST_TITLES),
            format_func=ASSIST_TITLES.__getitem__,
            required=True,
            help=HELP_ON_HELP,
            **remembered("level", "paths"),
        )
        seconds = st.number_input(
            "Time limit each (s)",
            1.0,
            600.0,
            step=5.0,
            format="%g",
            width=140,
            **remembered("row-limit", 10.0),
        )
    case = session.case if source == _PLAN else _PRESETS[source]()
    if not case.problem.stops:
        st.info("The plan has no stops. Add some on the Plan page, or choose another case.")
        return None
    task = partial(common_graph, case.problem, level, _REDUCING_SECONDS)
    graph = computed("graph", (case.question, level), task, "Reducing the graph", _REDUCING_SECONDS)
    if graph is None:
        return None
    last = graph.steps[-1]
    junctions, arcs = graph.network_size
    size = f"{len(last.nodes):,} of {junctions:,} junctions and {last.arc_count:,} of {arcs:,} arcs"
    if case.problem.graph.turns:
        states = graph.reduced.problem.graph.node_count
        size = f"{states:,} turn states and {last.arc_count:,} arcs"
        size += f", at {len(last.nodes):,} of {junctions:,} junctions"
    st.caption(
        f"Every model gets the same graph: **{size}**, with {len(case.problem.stops):,} stops. "
        "The tsp- models use its shortest paths between stops. LP bounds are the models' own, "
        "before any help from cuts."
        + " **The shortlist left one route, so the models only confirm it.**"
        * graph.is_one_route
    )
    return Subject(case, graph, seconds)


def _titled(name: str) -> str:
    return f"{name}: {FORMULATIONS[name].title}"
