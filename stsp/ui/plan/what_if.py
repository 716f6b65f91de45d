"""Questions about the plan: the listed order, each customer's cost, and more budget or room."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from stsp.core.errors import InputError
from stsp.core.result import Result
from stsp.maps.scene import Key, Scene, ramp
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.studies.batch import Batch
from stsp.studies.customers import Saving, listed_cost, price_customers, savings, value_curve
from stsp.ui import charts
from stsp.ui.session import Session
from stsp.ui.text import literal
from stsp.ui.work import batch_pool, batch_progress, computed, work

_MOST_BARS = 60


def show_what_if(session: Session, result: Result, scene: Scene) -> None:
    """Also colours the scene's stops by what they cost."""
    case = session.case
    if not case.problem.stops:
        st.caption("Add some stops first.")
        return
    if not case.problem.maximises:
        _listed_order(case, result)
    if batch := started(session, "savings", "Price each customer", price_customers):
        _savings(case, savings(batch.results.copy()), scene)
    if case.problem.maximises and (limit := case.problem.limit_name):
        label = f"Plot the value against the {limit}"
        if batch := started(session, "curve", label, value_curve):
            _curve(case, batch.results.copy(), case.problem.limit(limit))


def started(
    session: Session, slot: str, label: str, begin: Callable[..., Batch[Any, Result]]
) -> Batch[Any, Result] | None:
    case = session.case
    batch: Batch[Any, Result] | None = work().get(slot, case.question)
    if (batch is None or (batch.done() and len(batch.results) < batch.total)) and st.button(label):
        try:
            start = partial(begin, case.problem, batch_pool(), session.options.time_limit)
        except InputError as error:
            st.error(literal(str(error)))
            return None
        work().start(slot, case.question, start)
        st.rerun()
    if batch:
        work().settle(batch, 0.05)
        batch_progress(batch, slot)
    return batch


def _listed_order(case: Case, result: Result) -> None:
    task = partial(listed_cost, case.problem)
    cost = computed("listed", case.question, task, "Driving the stops as listed", 120)
    if cost is None or result.objective is None:
        return
    best = "the optimum" if result.status == "optimal" else "the best route found"
    if cost == float("inf"):
        fault = "miss a time window" if case.problem.timed else "have no legal route"
        st.markdown(f"In the order listed, the stops **{fault}**.")
    elif cost <= result.objective * (1 + 1e-6):
        st.markdown(f"Your order, as listed, is **as good as {best}**.")
    else:
        longer = (
            f"{cost / result.objective - 1:.0%}"
            if cost > 1.01 * result.objective > 0
            else "a little"
        )
        against = f"{figures.cost(case, cost)} against {figures.cost(case, result.objective)}"
        st.markdown(f"Your order, as listed, is **{longer} longer** than {best}: {against}.")


def _savings(case: Case, found: list[Saving], scene: Scene) -> None:
    if not found:
        return
    title, unit = figures.objective_unit(case)
    title += " lost without the stop" if case.problem.maximises else " saved without the stop"
    verb = "Worth" if case.problem.maximises else "Costs"
    most, records = max(found[0].amount, 1e-9), []
    for rank, saving in enumerate(found, 1):
        colour = ramp(1 - max(0, saving.amount) / most)
        name = f"{rank}. {case.name_of(saving.stop)}"
        records.append({"name": name, "value": saving.amount / unit, "colour": colour})
        marker = scene.markers[1 + case.listed[saving.stop]]
        marker.kind, marker.colour, marker.rank = "stop", colour, rank
        marker.label = figures.objective(case, max(0.0, saving.amount))
        marker.tip = f"{case.name_of(saving.stop)}\n{verb} {marker.label}"
    scene.legend += [Key(f"{verb} most", ramp(0)), Key("least", ramp(1))]
    charts.show(charts.ranked_bars(records[:_MOST_BARS], title))
    if not all(saving.proved for saving in found):
        st.caption("Some of these solves were not proved optimal, so their figures are estimates.")
    st.caption("Each figure is a full solve without that stop. Switch stops off under Stops.")


def _curve(case: Case, results: dict[float, Result], now: float) -> None:
    budgeted = case.problem.limit_name == "budget"
    name, unit = figures.cost_unit(case) if budgeted else ("Capacity", 1)
    records = [
        {"limit": limit / unit, "value": result.objective, "status": result.verdict()}
        for limit, result in sorted(results.items())
        if result.objective is not None
    ]
    if records:
        title = f"Budget: {name.lower()}" if budgeted else name
        charts.show(charts.curve(records, title, figures.objective_unit(case)[0], now / unit))
        st.caption("Each point is a full solve. The orange line is the plan as it is.")
