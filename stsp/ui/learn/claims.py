"""Lessons that put the paper to the test."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stsp.plan import figures
from stsp.teaching import conjectures, errata, graphs, pictures
from stsp.teaching.anatomy import relaxations
from stsp.ui import layout
from stsp.ui.learn.common import SECONDS, choice, equations, side_by_side, two_lps
from stsp.ui.session import remembered
from stsp.ui.work import computed

_GRAPHS = 12
_BUDGET, _STAGES = "A budget spent twice", "A van that cannot stop"


def conjectures_tested(stage: DeltaGenerator) -> None:
    st.markdown(
        "The paper proves or conjectures an order of its models' LP bounds: cuts (classical), "
        "flows (scf, its tighter scf-strong, and mcf) and stages (ts1 and ts2), as in lessons 3 "
        f"to 5. Each claim is tried on {_GRAPHS} random graphs, with the corrected models."
    )
    equations(
        (
            r"\text{scf-strong} \le \text{ts1} = \text{ts2} \le \text{classical}",
            "The conjectured order. One graph is enough to refute a part of it.",
        )
    )
    with layout.row():
        seed = st.number_input(
            "**Try it:** other graphs", 0, 10**6, width=170, **remembered("claim-seed", 1)
        )
        two_way = st.toggle("Two-way streets", **remembered("claim-two-way", True))
    if not two_way:
        st.caption("The paper makes no claim about one-way streets.")
    task = partial(conjectures.trials, seed, _GRAPHS, two_way=two_way)
    if (trials := computed("lesson", (seed, two_way), task, "Solving the LPs", SECONDS)) is None:
        return
    failing = {claim: conjectures.counterexamples(claim, trials) for claim in conjectures.CLAIMS}
    st.markdown(
        "  \n".join(
            f"✗ **{claim}** fails on {len(bad)} of {_GRAPHS}"
            if bad
            else f"✓ {claim} holds on all {_GRAPHS}"
            for claim, bad in failing.items()
        )
    )
    if not (refuted := {str(claim): claim for claim, bad in failing.items() if bad}):
        stage.info("Every claim held on these graphs. Try others.")
        return
    claim = refuted[st.selectbox("Draw a counterexample to", refuted)]
    problem, names = failing[claim][0].problem, (claim.lower, claim.upper)
    case = graphs.case_on(graphs.upright(problem.graph), [stop.node for stop in problem.stops])
    lps = partial(relaxations, case.problem, names, SECONDS)
    if found := computed("claim", (seed, two_way, names), lps, "Solving", SECONDS):
        two_lps(stage, "claim", case, dict(zip(names, found, strict=True)))


def as_printed(stage: DeltaGenerator) -> None:
    if on_budget := choice("erratum", [_BUDGET, _STAGES]) == _BUDGET:
        case, name = graphs.two_errands(), "scf"
        budget = figures.number(case.problem.limit("budget"))
        st.markdown(
            f"Each stop has a prize of 1, and the budget U is {budget}. The **2012 preprint's** "
            "flow model carries the cost spent so far, g, from arc to arc, but not through the "
            "depot. There the count starts afresh."
        )
        equations(
            (r"g_a \le (U - c_a)\,x_a", "As printed, only this enforces the budget."),
            (r"\textstyle\sum_a c_a x_a \le U", "The correction adds this row."),
        )
    else:
        case, name = graphs.short_errand(), "ts1"
        st.markdown(
            "In the **2012 preprint's** time-staged model, a van that arrives anywhere must leave "
            "at the next stage, even at the depot. So it drives at all "
            f"{case.problem.graph.arc_count} stages, needed or not."
        )
        equations(
            (r"z^{k+1}(\delta^+(0)) = z^k(\delta^-(0))", "As printed: it must leave the depot."),
            (r"z^{k+1}(\delta^+(0)) \le z^k(\delta^-(0))", "Corrected: it may stay there."),
        )
    task = partial(errata.printed_and_corrected, case.problem, name)
    if (found := computed("lesson", ("printed", name), task, "Solving both", SECONDS)) is None:
        return
    cost, right = (figures.number(answer.cost) for answer in found)
    if on_budget:
        st.warning(f"The printed model's optimum **drives {cost}** on a budget of {budget}.")
    else:
        st.warning(f"The printed model's optimum **drives {cost}**, where {right} will do.")
    st.caption("Both were built and solved just now. The 2013 journal version may differ.")
    goal = case.problem.objective_name.lower()
    halves = [
        (
            f"**{title}**: {goal} **{figures.number(answer.solution.value)}**",
            case,
            pictures.relaxation_scene(case, None, answer.solution, []),
        )
        for title, answer in zip(("As printed", "Corrected"), found, strict=True)
    ]
    side_by_side(stage, name, *halves)
