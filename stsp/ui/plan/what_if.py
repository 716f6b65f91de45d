"""Questions about the plan: the listed order, each customer's cost, and more budget or room."""

import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import streamlit as st

from stsp.core.errors import InputError
from stsp.core.result import Result
from stsp.maps.scene import Key, Scene, ramp
from stsp.plan import figures
from stsp.plan.calls import Served, served_stops
from stsp.plan.case import Case
from stsp.studies.batch import Batch
from stsp.studies.curves import value_curve
from stsp.studies.customers import (
    EVERYONE,
    Saving,
    listed_cost,
    price_customers,
    savings,
    seconds_to_price,
)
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
    if not case.problem.maximises and case.problem.kind != "fleet":
        _listed_order(case, result)
    assert result.route is not None
    order, maximises = result.route.hint, case.problem.maximises
    if batch := started(
        session,
        "savings",
        "Price each customer",
        partial(price_customers, order=order, known=result),
    ):
        _adopt(session, batch.results.get(EVERYONE))
        _savings(
            case,
            savings(batch.results, maximises=maximises),
            scene,
            served_stops(case, result.route),
        )
    _group(session, order)
    if maximises and (limit := case.problem.limit_name):
        label = f"Plot the value against the {limit}"
        if batch := started(session, "curve", label, partial(value_curve, order=order)):
            _adopt(session, batch.results.get(case.problem.limit(limit)))
            _curve(case, batch.results, case.problem.limit(limit))


def started(
    session: Session,
    slot: str,
    label: str,
    begin: Callable[..., Batch[Any, Result]],
    about: Hashable = None,
) -> Batch[Any, Result] | None:
    case, key = session.case, (session.case.question, about)
    batch: Batch[Any, Result] | None = work().get(slot, key)
    if (batch is None or (batch.done() and len(batch.results) < batch.total)) and st.button(label):
        try:
            start = partial(
                begin,
                case.problem,
                batch_pool(),
                seconds_to_price(case.problem, session.options.time_limit),
            )
        except InputError as error:
            st.error(literal(str(error)))
            return None
        work().start(slot, key, start)
        st.rerun()
    if batch:
        work().settle(batch, 0.05)
        batch_progress(batch, slot)
    return batch


def _adopt(session: Session, found: Result | None) -> None:
    """A what-if that comes on a better route for the plan itself hands it over."""
    problem, own = session.case.problem, session.answer()
    if (
        own
        and found
        and (better := own.bettered_by(found.route, problem.graph, maximises=problem.maximises))
        is not own
    ):
        session.answers.keep(session.case, better, is_final=True)
        session.messages.append("A better route turned up, and the plan now has it.")
        st.rerun()


def _group(session: Session, order: list[int]) -> None:
    case = session.case
    chosen = st.multiselect(
        "Price customers together",
        range(len(case.problem.stops)),
        format_func=case.name_of,
        placeholder="Choose several",
        key=f"group-{hash(case.question)}",
    )
    if not (group := tuple(sorted(chosen))):
        return
    begin = partial(price_customers, order=order, groups=[group], known=session.answer())
    if batch := started(session, "group", "Price them together", begin, group):
        _adopt(session, batch.results.get(EVERYONE))
        for saving in savings(batch.results, maximises=case.problem.maximises):
            st.markdown(_together(case, saving))


def _together(case: Case, saving: Saving) -> str:
    verb = "are worth" if case.problem.maximises else "cost"
    names = literal(", ".join(map(case.name_of, saving.stops)))
    return f"Together, {names} {verb} **{_amount(case, saving)}**{_as_found(case, saving)}."


def _as_found(case: Case, saving: Saving) -> str:
    found = f" (the best routes found differ by {figures.objective(case, saving.amount)})"
    return "" if saving.proved else found


def _amount(case: Case, saving: Saving) -> str:
    least = figures.objective(case, saving.amount if saving.proved else saving.least)
    if saving.proved:
        return least
    return (
        f"{least} or more"
        if saving.most == math.inf
        else f"{least} to {figures.objective(case, saving.most)}"
    )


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


def _savings(case: Case, found: list[Saving], scene: Scene, served: dict[int, Served]) -> None:
    for cluster in (saving for saving in found if len(saving.stops) > 1):
        st.markdown(f"{_together(case, cluster)} They share a detour.")
    if not (found := [saving for saving in found if len(saving.stops) == 1]):
        return
    title, unit = figures.objective_unit(case)
    title += " lost without the stop" if case.problem.maximises else " saved without the stop"
    verb = "Worth" if case.problem.maximises else "Costs"
    most, records = max(found[0].amount, 1e-9), list[dict[str, Any]]()
    # A range far wider than any saving found would flatten all the others.
    widest = min(3 * most, max((s.most for s in found if s.most < math.inf), default=most))
    for rank, saving in enumerate(found, 1):
        (stop,), colour = saving.stops, ramp(1 - saving.amount / most)
        ends = (0, saving.amount) if saving.proved else (saving.least, saving.most)
        bar = {"from": ends[0] / unit, "to": min(ends[1], widest) / unit, "colour": colour}
        bar |= {"found": None if saving.proved else saving.amount / unit}
        call = served.get(case.listed[stop])
        name = f"{call.number}. {case.name_of(stop)}" if call else case.name_of(stop)
        # Two rows with one name would share a bar.
        name += " " * sum(record["name"].rstrip() == name for record in records)
        records.append({"name": name, "amount": _amount(case, saving), **bar})
        marker = scene.markers[1 + case.listed[stop]]
        marker.kind, marker.colour, marker.rank = "stop", colour, rank
        marker.tag = ""
        floor = f"≥ {figures.objective(case, saving.least)}" if saving.least else "?"
        marker.label = _amount(case, saving) if saving.proved else floor
        marker.tip = (
            f"{case.name_of(stop)}\n{verb} {_amount(case, saving)}{_as_found(case, saving)}"
        )
    scene.legend += [Key(f"{verb} most", ramp(0)), Key("least", ramp(1))]
    charts.show(charts.ranked_bars(records[:_MOST_BARS], title))
    if not all(saving.proved for saving in found):
        st.caption(
            "A thin line is the range that an unproved solve's bounds allow, and its tick the "
            "difference between the routes found. Hover over one for its ends."
        )
    st.caption("Each is a full solve without that stop. Switch stops off under Stops.")


def _curve(case: Case, results: dict[float, Result], now: float) -> None:
    budgeted = case.problem.limit_name == "budget"
    name, unit = figures.cost_unit(case) if budgeted else ("Capacity", 1)
    records = [
        {"limit": limit / unit, "value": result.objective, "status": result.verdict()}
        | {"bound": result.objective if result.bound is None else result.bound}
        for limit, result in sorted(results.items())
        if result.objective is not None
    ]
    if records:
        title = f"Budget: {name.lower()}" if budgeted else name
        charts.show(charts.curve(records, title, figures.objective_unit(case)[0], now / unit))
        st.caption(
            "Each point is a full solve. The orange line is the plan as it is."
            + " A grey bar reaches up to what an unproved point might still earn."
            * any(r.status == "feasible" for r in results.values())
        )
