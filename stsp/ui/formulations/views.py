"""A formulation on the map: its graph, its LP, and its extra variables."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from stsp.formulations.registry import FORMULATIONS
from stsp.maps.scene import Scene
from stsp.plan import figures
from stsp.streets.diagram import drawable
from stsp.teaching import pictures
from stsp.teaching.anatomy import Relaxation, Round, ViolatedCut, extra_variables, relaxation
from stsp.ui import layout, projector
from stsp.ui.formulations.subject import Subject
from stsp.ui.map import show_map
from stsp.ui.session import remembered
from stsp.ui.work import computed

_HEIGHT = "calc(var(--stage) - 105px)"
_LAYER_NAMES = {"z": "Stage", "x": "Leg"}


def lp_of(subject: Subject, name: str, slot: str) -> Relaxation | None:
    task = partial(relaxation, subject.graph.reduced.problem, name, subject.time_limit)
    return computed(slot, (subject.key, name), task, "Solving the LP", subject.time_limit)


def show_reduction(subject: Subject) -> None:
    if _is_fleet(subject):
        return
    steps = subject.graph.steps
    stage, side = st.columns([0.64, 0.36])
    with side:
        index = st.radio(
            "Step",
            range(len(steps)),
            len(steps) - 1,
            format_func=lambda n: steps[n].title,
            captions=[f"{len(step.nodes):,} junctions, {step.arc_count:,} arcs" for step in steps],
        )
        if subject.graph.level == "none":
            st.info("With no help, nothing more is taken away. Choose some **Help** above.")
        st.caption(
            "Each step keeps an optimal route. Between two stops, a route loses nothing by taking "
            "one fixed cheapest path (with time windows, an efficient one). A junction with few "
            "streets left can give way to shortcuts. The shortlist then drops the pairs of "
            "stops that an LP bound shows cannot beat a known route."
        )
    with stage:
        _map(subject, "reduction-map", pictures.reduction_scene(subject.case, steps[index]))


def show_relaxations(subject: Subject) -> None:
    if _is_fleet(subject):
        return
    st.caption(
        "An **LP** lets the vans on a street be a fraction, shown in bold for each direction. "
        "No route can beat its value, so the nearer that **bound** is to the optimum, the better."
    )
    for side, column, default in zip(("left", "right"), st.columns(2), ("scf", "mcf"), strict=True):
        with column:
            top = layout.toolbar()
            with top:
                name = subject.choose(
                    "Formulation",
                    f"lp-{side}",
                    default if default in subject.names else subject.names[-(side == "right")],
                )
            if not (found := lp_of(subject, name, f"lp-{side}")):
                continue
            last, words = found.rounds[-1], "No connectivity cut is violated."
            top.markdown(f"LP bound **{figures.objective(subject.case, last.value)}**")
            if last.cuts:
                words = pictures.cut_in_words(last.cuts[0], undirected=last.undirected)
            elif rounds := len(found.rounds) - 1:
                words = f"After {rounds} round{'s' * (rounds > 1)} of its own cuts. {words}"
            room = 148 + 42 * projector.scale()
            scene = _lp_scene(subject, last, last.cuts[:1])
            _map(subject, f"lp-map-{side}", scene, f"calc(var(--stage) - {room:.0f}px)")
            st.markdown(words)


def show_variables(subject: Subject) -> None:
    if _is_fleet(subject):
        return
    stage, side = st.columns([0.64, 0.36])
    with side:
        on_streets = [name for name in subject.names if not FORMULATIONS[name].on_paths]
        name = subject.choose("Formulation", "anatomy", "scf", on_streets)
        scene = _cut_rounds(subject) if name == "classical" else _extra_variables(subject, name)
    with stage:
        _map(subject, "variable-map", scene or Scene())


def _is_fleet(subject: Subject) -> bool:
    """If so, says why there is no map."""
    if subject.graph.is_fleet:
        st.info(
            "This view draws one vehicle on one graph. In a fleet's model each vehicle has its own "
            "graph and variables, so there is no single one to draw. "
            "**Side by side** and **Maths** work for a fleet."
        )
    return subject.graph.is_fleet


def _cut_rounds(subject: Subject) -> Scene | None:
    if (found := lp_of(subject, "classical", "rounds")) is None:
        return None
    st.markdown(
        "The model starts with no connectivity cuts. Each round adds those that the LP violates."
    )
    state = found.rounds[_slider("Round", range(1, len(found.rounds) + 1)) - 1]
    ending = (
        f"Violated sets, shaded: {len(state.cuts)}."
        if state.cuts
        else "No cut is violated: this is the model's LP bound."
    )
    st.markdown(f"**LP value {figures.objective(subject.case, state.value)}.** {ending}")
    return _lp_scene(subject, state, state.cuts)


def _extra_variables(subject: Subject, name: str) -> Scene | None:
    case, seconds, stops = subject.case, subject.time_limit, subject.graph.stops
    task = partial(extra_variables, subject.graph.reduced.problem, name, seconds)
    if (
        found := computed("anatomy", (subject.key, name), task, "Solving the model", seconds)
    ) is None:
        return None
    st.markdown(f"**{found.variable}**: {found.meaning}")
    layers = sorted(layer for layer in found.layers if layer is not None)
    layer = None
    if layers and found.variable == "f":
        layer = st.selectbox(
            "Commodity",
            layers,
            format_func=lambda k: f"{pictures.stop_letter(stops[k])}: {case.name_of(stops[k])}",
            **remembered("commodity", layers[-1], layers),
        )
    elif layers:
        layer = _slider(f"{_LAYER_NAMES[found.variable]} k", layers)
    st.caption(
        "Values from "
        + ("an optimal solution." if found.proved else "the best solution found in the time.")
        + ("" if layers else " An arc that is driven more than once shows the sum of its passes.")
    )
    found = replace(found, served=_as_listed(subject, found.served))
    return pictures.flow_scene(case, subject.graph.reduced.paths, found, layer)


def _lp_scene(subject: Subject, state: Round, cuts: list[ViolatedCut]) -> Scene:
    """With turn rules, a cut is a set of states. The map shades their junctions."""
    ids, node_of = subject.case.problem.graph.ids, subject.graph.node_of
    on_streets = [
        replace(
            cut, node_ids=ids[sorted({node_of[n] for n in cut.node_ids.tolist() if n in node_of})]
        )
        for cut in cuts
    ]
    state = replace(state, served=_as_listed(subject, state.served))
    return pictures.relaxation_scene(subject.case, subject.graph.reduced.paths, state, on_streets)


def _as_listed(subject: Subject, served: dict[int, float]) -> dict[int, float]:
    """By the case's stops, of which the models lack those that cannot be reached."""
    if not subject.case.problem.maximises:
        return {}
    kept = {subject.graph.stops[stop]: share for stop, share in served.items()}
    return dict.fromkeys(range(len(subject.case.problem.stops)), 0.0) | kept


def _slider(label: str, options: Sequence[int]) -> int:
    return st.select_slider(label, options) if len(options) > 1 else options[0]


def _map(subject: Subject, key: str, scene: Scene, height: str = _HEIGHT) -> None:
    if scene.markers:
        view = f"{key}/{hash(subject.case.question)}"
        network = drawable(subject.case.streets)
        scene = projector.sized(scene, is_diagram=network.is_diagram)
        show_map(key, network, scene, view=view, height=height)
