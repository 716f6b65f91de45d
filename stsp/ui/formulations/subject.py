"""What the formulations are compared on: a case, and the one graph that they all get."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from stsp.core.problems import Fleet
from stsp.core.result import ASSIST_TITLES
from stsp.files.examples import EXAMPLES, paper_example
from stsp.formulations.registry import FORMULATIONS, formulations_for
from stsp.plan.case import Case
from stsp.teaching import graphs
from stsp.teaching.comparison import FLEET_SHORTLIST, NO_FLEET_WINDOWS, CommonGraph, common_graph
from stsp.ui import layout, projector
from stsp.ui.help_levels import HELP_ON_HELP
from stsp.ui.session import Session, remembered
from stsp.ui.work import computed

_PRESETS: dict[str, Callable[[], Case]] = {
    "Small graph: three villages": graphs.three_villages,
    "Small graph: a town with a bridge": lambda: graphs.case_on(
        graphs.town(), sorted(graphs.TOWN_STOPS)
    ),
    "Small graph: one-way loops": partial(graphs.one_way_loops, two_way=False),
    "Small graph: a fleet of two vans": graphs.two_vans,
    # The fleet example has time windows, which no formulation of a fleet models.
    **{title: partial(paper_example, name) for name, title in EXAMPLES.items() if name != "fleet"},
}
_SMALL_GRAPHS = sum(title.startswith("Small graph") for title in _PRESETS)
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
        return str(
            st.selectbox(label, names, format_func=_titled, label_visibility="collapsed", **chosen)
        )


def choose_subject(session: Session) -> Subject | None:
    with layout.row():
        cases = [*_PRESETS]
        cases.insert(_SMALL_GRAPHS, _PLAN)
        source = st.selectbox("Case", cases, width=300, **remembered("subject", cases[0]))
        # A small graph needs no help, and is easier to read with all its junctions.
        small = cases.index(source) < _SMALL_GRAPHS
        level = st.segmented_control(
            "Help",
            list(ASSIST_TITLES),
            format_func=ASSIST_TITLES.__getitem__,
            required=True,
            help=HELP_ON_HELP,
            **(remembered("small-level", "none") if small else remembered("level", "paths")),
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
        summary = st.container()
        projector.switch()
    case = session.case if source == _PLAN else _PRESETS[source]()
    if not case.problem.stops:
        st.info("The plan has no stops. Add some on the Plan page, or choose another case.")
        return None
    if isinstance(case.problem, Fleet) and case.problem.has_windows:
        st.info(NO_FLEET_WINDOWS)
        return None
    task = partial(common_graph, case.problem, level, _REDUCING_SECONDS)
    graph = computed("graph", (case.question, level), task, "Reducing the graph", _REDUCING_SECONDS)
    if graph is None:
        return None
    summary.caption(_graph_in_words(case, graph))
    return Subject(case, graph, seconds)


def _graph_in_words(case: Case, graph: CommonGraph) -> str:
    stops = f"{len(case.problem.stops):,} stops"
    if graph.is_fleet:
        return f"A fleet with {stops}. Each model has a routing block for each vehicle." + (
            f" **{FLEET_SHORTLIST}**" * (graph.level == "shortlist")
        )
    last, (junctions, arcs) = graph.steps[-1], graph.network_size
    size = f"{len(last.nodes):,} of {junctions:,} junctions and {last.arc_count:,} of {arcs:,} arcs"
    if case.problem.graph.turns:
        states = graph.reduced.problem.graph.node_count
        size = f"{states:,} turn states and {last.arc_count:,} arcs"
        size += f", at {len(last.nodes):,} of {junctions:,} junctions"
    return f"Every model starts from **{size}**, with {stops}." + (
        " **The shortlist left one route, so the models only confirm it.**" * graph.is_one_route
    )


def _titled(name: str) -> str:
    return f"{name}: {FORMULATIONS[name].title}"
