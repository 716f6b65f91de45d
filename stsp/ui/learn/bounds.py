"""Lessons about LP bounds."""

from functools import cache, partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stsp.files.examples import paper_example
from stsp.maps.scene import Note, lat_lon
from stsp.plan import edits, figures
from stsp.plan.case import Case, build_case
from stsp.teaching import graphs, growth, pictures
from stsp.teaching.anatomy import relaxation, relaxations
from stsp.ui.learn import charts
from stsp.ui.learn.common import SECONDS, choice, equations, picture, two_lps
from stsp.ui.work import computed

_MOST_STOPS = 20
_LPS, _GROWTH = "The two LPs", "Size and strength"


def subtours(stage: DeltaGenerator) -> None:
    st.markdown(
        "Ask only that each stop is entered and left, and the cheapest answer falls into separate "
        "pieces: **subtours**. A **cut** forbids one. There are too many cuts to list, so the "
        "solver adds those that are violated, and solves again."
    )
    equations(
        (
            r"x(\delta(S)) \ge 2",
            "A tour crosses the border of any set S that holds a stop, but not the depot, at least "
            "twice. x, in the boxes, counts how often a street is driven.",
        )
    )
    case = graphs.three_villages()
    task = partial(relaxation, case.problem, "classical", SECONDS)
    if (found := computed("lesson", "subtours", task, "Solving the LP", SECONDS)) is None:
        return
    state = found.rounds[st.slider("**Try it:** the round", 1, len(found.rounds), 1) - 1]
    if state.cuts:
        words = pictures.cut_in_words(state.cuts[0], undirected=state.undirected)
        st.warning(f"Cost **{figures.number(state.value)}**, but no tour. {words}")
    else:
        st.success(f"Cost **{figures.number(state.value)}**. No cut is violated any more.")
    with stage:
        picture(case, pictures.relaxation_scene(case, None, state, state.cuts[:1]), "subtours")


def flows(stage: DeltaGenerator) -> None:
    view = choice("flow-view", [_LPS, _GROWTH])
    st.markdown(
        "Send a parcel from the depot to each of the m stops, and no subtour is left. Solvers "
        "start from the linear program, or **LP**, where the vans x on a street, in bold, may be a "
        "fraction. No tour costs less, so it is a **bound**: the higher, the better."
    )
    equations(
        (r"h_a \le m\,x_a", "One commodity (**scf**): h parcels on a street need only h/m vans."),
        (r"f^k_a \le x_a", "Many (**mcf**): the flow f of each parcel k needs a whole van."),
    )
    (_fractions if view == _LPS else _size_and_strength)(stage)


def _fractions(stage: DeltaGenerator) -> None:
    stops = st.slider("**Try it:** the number of stops, m", 3, 8, 4)
    case = graphs.far_village(stops)
    task = partial(relaxations, case.problem, growth.NAMES, SECONDS)
    if (found := computed("lesson", ("vans", stops), task, "Solving the LPs", SECONDS)) is None:
        return
    long_road = (int(case.problem.graph.cost.argmax()),)
    scf, mcf = (pictures.amount(dict(state.driven)[long_road]) for state in found)
    st.warning(
        f"To carry 2 parcels up the long road, scf pays for **{scf} of a van**, and mcf for {mcf}."
    )
    depot, village = case.network.position[:2]
    notes = [Note(lat_lon(0.2 * depot + 0.8 * village), "2 parcels\ngo up")]
    two_lps(stage, "flows", case, dict(zip(growth.NAMES, found, strict=True)), notes)


def _size_and_strength(stage: DeltaGenerator) -> None:
    most = st.slider("**Try it:** the number of stops in Helsinki", 4, _MOST_STOPS, 12, 4)
    task = partial(growth.growth, _many_stops().problem, most)
    if not (records := computed("lesson", ("flows", most), task, "Building and solving", SECONDS)):
        return
    st.markdown(
        "  \n".join(
            f"**{record['formulation']}**: {record['variables']:,} variables, and a bound of "
            f"{record['strength']:.0f}% of the optimum."
            for record in records[-2:]
        )
    )
    left, right = stage.columns(2)
    with left:
        st.markdown("**Size**: lower is better")
        charts.growth(records, "variables", "Variables")
    with right:
        st.markdown("**Strength**: higher is better")
        charts.growth(records, "strength", "LP bound, as % of the optimum")


@cache
def _many_stops() -> Case:
    base = paper_example("tour")
    return build_case(edits.with_random_stops(base, _MOST_STOPS, seed=1), base.streets)
