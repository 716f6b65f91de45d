"""The verdict, the figures and the route's tables."""

from collections import defaultdict

import streamlit as st

from stsp.core.result import Partial, Result
from stsp.core.route import Route
from stsp.files.exports import itinerary_rows
from stsp.formulations.registry import AUTO
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.itinerary import runs
from stsp.ui import charts, layout
from stsp.ui.plan.solving import Answer
from stsp.ui.session import current
from stsp.ui.text import literal, show_warnings
from stsp.ui.work import waiting_text

_COLOURS = {"optimal": "green", "feasible": "orange", "infeasible": "red"}
_HELP = {
    "Time": "From the departure to the end, with loading, service and waiting.",
    "Repeated": "The share of the distance that lies on streets used more than once.",
}


def show_verdict(case: Case, answer: Answer) -> None:
    result = answer.result
    with st.container(key="verdict"):
        if answer.job:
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
        if result and result.work():
            st.caption(result.work())
        remarks = case.problem.graph.remarks
        asides = remarks.on(result.route.arcs) if remarks and result and result.route else ()
        if asides:
            st.caption(" ".join(map(literal, asides)))
        if result and (notes := [note for note in result.notes if note not in asides]):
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
            _partial(case, result.partial, final=not answer.job)
        show_warnings(case.warnings)


def _partial(case: Case, partial: Partial, *, final: bool) -> None:
    st.warning(literal(figures.partial_in_words(case, partial)))
    if final and (horizon := figures.later_return(case, partial)) is not None:
        st.button(
            f"Be back by {figures.moment(case, horizon)}",
            on_click=current().edit,
            args=(lambda now: now.scenario.changed(horizon=horizon),),
        )


def show_itinerary(case: Case, route: Route) -> None:
    rows = [
        {
            "At": row["arrival"],
            "Go": row["turn"] or row["heading"],
            "Street": row["street"],
            "For": _length(case, row["metres"]),
            "Stop": f"{row['order']}. {row['stop']}" if row["stop"] else "",
        }
        for row in itinerary_rows(case, route)
    ]
    # A long street name must not push the stops out of sight.
    _table(rows, {"At": 52, "Go": 84, "Street": 140, "For": 66, "Stop": 110})


def show_multiplicities(case: Case, route: Route) -> None:
    metres: dict[tuple[int, str, str], float] = defaultdict(float)
    for run in runs(case.network, route):
        metres[run.count, run.name or "Unnamed street", run.directions] += run.metres
    st.caption("A street's multiplicity is how many times the route uses it, both ways together.")
    ordered = sorted(metres.items(), key=lambda item: (-item[0][0], -item[1]))
    _table(
        [
            {"Times": count, "Street": name, "Length": _length(case, length), "Directions": ways}
            for (count, name, ways), length in ordered
        ]
    )


def show_schedule(case: Case, route: Route) -> None:
    if not route.visits:
        return
    charts.show(charts.timeline(case, route))
    _table(
        [
            {
                "Stop": f"{order}. {case.name_of(visit.stop)}",
                "Arrive": figures.moment(case, visit.arrival),
                "Wait": (figures.duration if case.is_on_streets else figures.number)(visit.wait),
                "Start": figures.moment(case, visit.start),
                "Leave": figures.moment(case, visit.departure),
            }
            for order, visit in enumerate(route.visits, 1)
        ]
    )


def show_left_out(case: Case, result: Result) -> None:
    if not result.skipped:
        st.caption("Every stop is served.")
    for skip in result.skipped[:100]:
        st.markdown(f"**{literal(case.name_of(skip.stop))}** :small[{literal(skip.detail)}]")
    if len(result.skipped) > 100:
        st.caption(f"And {len(result.skipped) - 100:,} more. Hover over a stop for its reason.")


def _table(rows: list[dict[str, object]], widths: dict[str, int] | None = None) -> None:
    if rows:
        columns = {name: st.column_config.Column(width=px) for name, px in (widths or {}).items()}
        height = layout.table_height(len(rows))
        st.dataframe(rows, hide_index=True, row_height=30, height=height, column_config=columns)
    else:
        st.caption("The route stays at the depot.")


def _length(case: Case, value: float) -> str:
    return figures.distance(value) if case.is_on_streets else figures.number(value)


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
