"""The answer: what is proved, the figures, and whatever must be said beside them."""

from collections.abc import Sequence

import streamlit as st

from stsp.core.problems import PROBLEMS, Kind
from stsp.core.result import Partial, Result
from stsp.core.route import Route
from stsp.formulations.registry import AUTO
from stsp.plan import edits, figures
from stsp.plan.calls import overruns
from stsp.plan.case import Case
from stsp.ui.plan.solving import Answer
from stsp.ui.session import current
from stsp.ui.text import literal, show_warnings
from stsp.ui.work import waiting_text

_COLOURS = {"optimal": "green", "feasible": "orange", "infeasible": "red"}
_HELP = {
    "Time": "From the departure to the end, with loading, service and waiting.",
    "Total cost": "The driving, and the fixed cost of each vehicle used.",
    "Repeated": "The share of the distance that lies on streets used more than once.",
}


def show_verdict(case: Case, answer: Answer) -> None:
    result = answer.result
    with st.container(key="verdict"):
        if not case.problem.stops and not answer.job:
            st.markdown(":gray-badge[No stops yet] :small[Click a street, or import a list.]")
        elif answer.job:
            so_far = f" · {_bound_words(case, result)}" if result and result.route else ""
            st.markdown(f":blue-badge[{waiting_text(answer.job, 'Solving')}] :small[{so_far}]")
        elif result is None:
            st.markdown(":gray-badge[Not solved yet] :small[Press Solve to see the route.]")
        else:
            detail = f"by {result.formulation} in {result.seconds.get('solve', 0):.2f} s"
            if result.model and result.model.only_confirmed and result.status == "optimal":
                detail = f"by auto, confirmed {detail}"
            if result.status == "feasible" and result.bound is not None:
                detail += f" · bound {figures.objective(case, result.bound)}"
            colour, verdict = _COLOURS.get(result.status, "gray"), result.verdict().capitalize()
            st.markdown(f":{colour}-badge[{verdict}] :small[{detail}]")
        shown = figures.headline(case, result) if result else {}
        with st.container(horizontal=True, wrap=False):
            for name, value in (
                shown or dict.fromkeys(("Distance", "Time", "Repeated"), "–")
            ).items():
                st.metric(name, value, help=_HELP.get(name))
        if result and result.route:
            _limit_used(case, result.route)
        if result and (route := result.as_shown().route):
            _overruns(case, route)
        if result and result.work():
            st.caption(result.work())
        remarks = case.problem.graph.remarks
        driven = result and result.as_shown().route
        asides = remarks.on(driven.arcs) if remarks and driven else ()
        if asides:
            st.caption(" ".join(map(literal, asides)))
        if result and (notes := [note for note in result.notes if note not in asides]):
            if not result.partial:
                (st.info if result.route else st.error)(" ".join(map(literal, notes)))
        elif result and result.status == "unknown" and not answer.job and not result.partial:
            st.info(
                "No route was found in the time. Allow more"
                + (
                    "."
                    if result.formulation == AUTO
                    else ", give the model more help, or use auto."
                )
            )
        if result and result.partial:
            _partial(case, result.partial, result.notes, final=not answer.job)
        show_warnings(case.warnings)


def _overruns(case: Case, route: Route) -> None:
    if not (broken := overruns(case, route)):
        return
    kind: Kind = "fleet" if any(words.startswith("loads") for words in broken) else "time_windows"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.warning(f"This route {'; it '.join(broken)}.", width="stretch")
        st.button(
            f"Use {PROBLEMS[kind].title}",
            on_click=current().edit,
            args=(lambda now: edits.with_problem(now, kind),),
        )


def _partial(case: Case, partial: Partial, notes: Sequence[str], *, final: bool) -> None:
    st.warning(literal(" ".join([*notes, figures.partial_in_words(case, partial)])))
    if final and (more := partial.one_more) and more.served > len(partial.route.visits):
        count = case.scenario.vehicles[more.vehicle].count + 1
        st.button(
            "Add that vehicle",
            on_click=current().edit,
            args=(
                lambda now: edits.with_vehicles_changed(now.scenario, more.vehicle, count=count),
            ),
        )
    if final and (horizon := figures.later_return(case, partial)) is not None:
        st.button(
            f"Be back by {figures.moment(case, horizon)}",
            on_click=current().edit,
            args=(lambda now: now.scenario.changed(horizon=horizon),),
        )


def _bound_words(case: Case, result: Result) -> str:
    if result.bound is None or result.gap is None:
        return "no bound yet"
    return f"bound {figures.objective(case, result.bound)}, gap {result.gap:.2%}"


def _limit_used(case: Case, route: Route) -> None:
    problem = case.problem
    if problem.limit_name == "budget":
        used, limit = problem.budget_used(route.cost, route.order), problem.limit("budget")
        words = f"Budget used: {figures.cost(case, used)} of {figures.cost(case, limit)}"
    elif problem.limit_name == "capacity":
        used, limit = route.load, problem.limit("capacity")
        words = f"Load: {figures.number(used)} of {figures.number(limit)}"
    else:
        return
    served = f"{len(route.visits)} of {len(problem.stops)} stops served"
    st.progress(min(1.0, used / limit) if limit else 0.0, f"{words} · {served}")
