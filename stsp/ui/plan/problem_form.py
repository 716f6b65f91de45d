"""The choice of problem, and the fields that go with it."""

import datetime as dt

import streamlit as st

from stsp.core.problems import PROBLEMS
from stsp.plan import edits
from stsp.plan.case import Case
from stsp.plan.clock import DAY, parse_clock
from stsp.plan.scenario import Scenario
from stsp.ui import layout
from stsp.ui.plan.vehicle_panel import offer_real_rules, show_vehicle_panel
from stsp.ui.session import Session, current, editing


def show_problem_form(session: Session) -> None:
    case, scenario, problem = session.case, session.scenario, session.case.problem
    st.segmented_control(
        "Problem",
        list(PROBLEMS),
        format_func=lambda kind: PROBLEMS[kind].title,
        required=True,
        label_visibility="collapsed",
        width="stretch",
        **editing("problem", scenario.problem, edits.with_problem),
    )
    with layout.row():
        if case.is_on_streets and not scenario.counts_money:
            st.selectbox(
                "Cost",
                ["distance", "time"],
                format_func=str.capitalize,
                help=f"{problem.goal} The cost is distance or travel time.",
                width=125,
                **editing("cost", scenario.cost, edits.with_cost),
            )
        if problem.limit_name == "budget":
            unit, size = ("km", 1000) if scenario.cost == "distance" else ("min", 60)
            label, size = (f"Budget ({unit})", size) if case.is_on_streets else ("Budget", 1)
            _amount(label, "budget", size, 0.5 if size == 1000 else 1.0)
        elif problem.limit_name == "capacity":
            _amount("Capacity", "capacity", 1, 1.0)
            if case.is_on_streets:
                _amount("Money per km", "per_km", 1, 1.0)
                _amount("Money per hour", "per_hour", 1, 5.0)
        elif problem.timed and case.is_on_streets:
            _day(scenario)
        elif problem.timed:
            _amount("Back by", "horizon", 1, 1.0)
        show_vehicle_panel(session)
    offer_real_rules(session)


def _amount(label: str, field: str, unit: float, step: float) -> None:
    def change(case: Case, value: float | None) -> Scenario:
        return case.scenario.changed(**{field: None if value is None else value * unit})

    held = getattr(current().scenario, field)
    shown = editing(field, None if held is None else held / unit, change)
    st.number_input(
        label, 0.0, value=None, step=step, format="%g", placeholder="none", width=140, **shown
    )


def _day(scenario: Scenario) -> None:
    start = scenario.start or 0
    back = None if scenario.horizon is None else _time_of_day(start + scenario.horizon)
    st.time_input("Departure", width=120, **editing("start", _time_of_day(start), _leave_at))
    st.time_input("Back by", None, width=120, **editing("back", back, _return_by))


def _time_of_day(seconds: float) -> dt.time:
    return (dt.datetime.min + dt.timedelta(seconds=seconds % DAY)).time()


def _leave_at(case: Case, time: dt.time | None) -> Scenario:
    """Windows are kept from the departure, so they shift to stay at the same time of day."""
    scenario = case.scenario
    if time is None:
        return scenario
    shift = (scenario.start or 0) - parse_clock(time)

    def shifted(seconds: float | None) -> float | None:
        return None if seconds is None else seconds + shift

    stops = [
        s.changed(earliest=shifted(s.earliest), latest=shifted(s.latest)) for s in scenario.stops
    ]
    horizon = shifted(scenario.horizon)
    horizon = horizon % DAY if horizon is not None and horizon < 0 else horizon
    return scenario.changed(start=parse_clock(time), stops=stops, horizon=horizon)


def _return_by(case: Case, time: dt.time | None) -> Scenario:
    """A time before the departure is on the next day."""
    start = case.scenario.start or 0
    return case.scenario.changed(
        horizon=None if time is None else (parse_clock(time) - start) % DAY
    )
