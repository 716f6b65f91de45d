"""Lessons about LP bounds."""

from functools import cache, partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stsp.files.examples import paper_example
from stsp.plan import edits, figures
from stsp.plan.case import Case, build_case
from stsp.teaching import conjectures, graphs, growth, pictures
from stsp.teaching.anatomy import relaxation
from stsp.ui import charts, layout
from stsp.ui.learn.common import SECONDS, picture
from stsp.ui.session import remembered
from stsp.ui.work import computed

_MOST_STOPS, _GRAPHS = 20, 12


def subtours(stage: DeltaGenerator) -> None:
    st.markdown(
        "Ask only that each stop is entered and left, and the cheapest answer is a few small loops "
        "that never meet the depot: **subtours**.\n\n"
        "A **cut** takes one set of junctions and demands that the tour cross its border. There "
        "are too many sets to list, so the solver adds only the cuts that it finds violated, "
        "solves again, and repeats."
    )
    case = graphs.three_villages()
    task = partial(relaxation, case.problem, "classical", SECONDS)
    if (found := computed("lesson", "subtours", task, "Solving the LP", SECONDS)) is None:
        return
    state = found.rounds[st.slider("**Try it:** the round", 1, len(found.rounds), 1) - 1]
    if state.cuts:
        st.warning(
            f"Cost **{figures.number(state.value)}**, but no tour. "
            f"{pictures.cut_in_words(state.cuts[0])}"
        )
    else:
        st.success(f"Cost **{figures.number(state.value)}**. No cut is violated any more.")
    with stage:
        picture(case, pictures.relaxation_scene(case, None, state, state.cuts[:1]), "subtours")


def flows(stage: DeltaGenerator) -> None:
    st.markdown(
        "Flows forbid subtours without cuts. With a **single commodity** (scf), the van leaves "
        "with one parcel for each of m stops. The model is small, but its LP can cheat: 1/m of a "
        "van is enough to carry one parcel.\n\n"
        "With **one commodity for each stop** (mcf), every parcel needs a whole van. The bound is "
        "as strong as all the cuts together, and the model is about m/2 times as large."
    )
    most = st.slider("**Try it:** the number of stops in Helsinki", 4, _MOST_STOPS, 12, 4)
    task = partial(growth.growth, _many_stops().problem, most)
    if (
        records := computed("lesson", ("flows", most), task, "Building and solving", SECONDS)
    ) is None:
        return
    for record in records[-2:]:
        st.markdown(
            f"**{record['formulation']}**: {record['variables']:,} variables, and a bound of "
            f"{record['strength']:.0f}% of the optimum."
        )
    left, right = stage.columns(2)
    with left:
        st.markdown("**Size**: lower is better")
        charts.show(charts.growth(records, "variables", "Variables", growth.NAMES))
    with right:
        st.markdown("**Strength**: higher is better")
        charts.show(
            charts.growth(records, "strength", "LP bound, as % of the optimum", growth.NAMES)
        )


def conjectures_tested(stage: DeltaGenerator) -> None:
    st.markdown(
        "The paper conjectures how the LP bounds are ordered. Here each claim is "
        f"tried on {_GRAPHS} small random graphs. One failure refutes a "
        "claim; no number of passes proves it."
    )
    with layout.row():
        seed = st.number_input(
            "**Try it:** the seed", 0, 10**6, width=140, **remembered("claim-seed", 1)
        )
        two_way = st.toggle("Two-way streets", **remembered("claim-two-way", True))
    task = partial(conjectures.trials, seed, _GRAPHS, two_way=two_way)
    if (trials := computed("lesson", (seed, two_way), task, "Solving the LPs", SECONDS)) is None:
        return
    failing = {claim: conjectures.counterexamples(claim, trials) for claim in conjectures.CLAIMS}
    rows = [
        {
            "Conjecture": str(claim),
            "Holds": len(trials) - len(bad),
            "Fails": len(bad),
        }
        for claim, bad in failing.items()
    ]
    st.dataframe(rows, hide_index=True, row_height=28)
    if not (refuted := {str(claim): claim for claim, bad in failing.items() if bad}):
        stage.info("Every claim held on these graphs. Try another seed.")
        return
    claim = refuted[st.selectbox("Draw a counterexample to", refuted)]
    trial = failing[claim][0]
    case = graphs.case_on(trial.problem.graph, [stop.node for stop in trial.problem.stops])
    for side, column, name in zip("ab", stage.columns(2), (claim.lower, claim.upper), strict=True):
        with column:
            st.markdown(f"**{name}**: LP bound **{figures.number(trial.bounds[name])}**")
            task_lp = partial(relaxation, case.problem, name, SECONDS)
            if found := computed(
                f"claim-{side}", (case.question, name), task_lp, "Solving", SECONDS
            ):
                last = found.rounds[-1]
                scene = pictures.relaxation_scene(case, None, last, last.cuts[:1])
                picture(case, scene, f"claim-{side}", f"claim-map-{side}", 34)


@cache
def _many_stops() -> Case:
    base = paper_example("tour")
    return build_case(edits.with_random_stops(base, _MOST_STOPS, seed=1), base.streets)
