"""The choice of problem, and the fields that go with it."""

import datetime as dt

import streamlit as st

from stsp.core.problems import PROBLEMS
from stsp.plan import edits
from stsp.plan.case import Case
from stsp.plan.clock import DAY, parse_clock
from stsp.plan.scenario import Scenario
from stsp.ui import layout
from stsp.ui.plan.departure import show_departure, time_of_day
from stsp.ui.plan.fleet import add_vehicle_type, show_vehicle_table
from stsp.ui.plan.solving import Answer, show_help_level, show_method, show_solver_settings
from stsp.ui.plan.vehicle_panel import offer_real_rules, show_vehicle_panel
from stsp.ui.session import Session, current, editing


def show_problem_form(session: Session, answer: Answer) -> None:
    """The problem and the method stay in sight, with the figures that the problem needs."""
    case, scenario, problem = session.case, session.scenario, session.case.problem
    with layout.row():
        st.selectbox(
            "Problem",
            list(PROBLEMS),
            format_func=lambda kind: PROBLEMS[kind].title,
            help="\n".join(f"- **{one.title}**: {one.goal}" for one in PROBLEMS.values()),
            width=146,
            **editing("problem", scenario.problem, edits.with_problem),
        )
        show_method(session, answer)
    show_help_level(session)
    if problem.kind == "fleet":
        show_vehicle_table(session)
    with layout.row():
        if problem.limit_name == "budget":
            unit, size = ("km", 1000) if scenario.cost == "distance" else ("min", 60)
            label, size = (f"Budget ({unit})", size) if case.is_on_streets else ("Budget", 1)
            _amount(label, "budget", size, 0.5 if size == 1000 else 1.0)
        elif problem.limit_name == "capacity":
            _amount("Capacity", "capacity", 1, 1.0)
            if case.is_on_streets:
                _amount("Money per km", "per_km", 1, 1.0)
                _amount("Money per hour", "per_hour", 1, 5.0)
        elif problem.limit_name == "horizon" and case.is_on_streets:
            back = (
                None
                if scenario.horizon is None
                else time_of_day((scenario.start or 0) + scenario.horizon)
            )
            show_departure(scenario, 95)
            st.time_input("Back by", None, width=105, **editing("back", back, _return_by))
        elif problem.limit_name == "horizon":
            _amount("Back by", "horizon", 1, 1.0)
        elif problem.kind == "fleet":
            st.button("Add a type", on_click=session.edit, args=(add_vehicle_type,))
        show_vehicle_panel(session)
        show_solver_settings(session)
    offer_real_rules(session)


def _amount(label: str, field: str, unit: float, step: float) -> None:
    def change(case: Case, value: float | None) -> Scenario:
        return case.scenario.changed(**{field: None if value is None else value * unit})

    held = getattr(current().scenario, field)
    shown = editing(field, None if held is None else held / unit, change)
    st.number_input(
        label, 0.0, value=None, step=step, format="%g", placeholder="none", width=140, **shown
    )


def _return_by(case: Case, time: dt.time | None) -> Scenario:
    """A time before the departure is on the next day."""
    start = case.scenario.start or 0
    return case.scenario.changed(
        horizon=None if time is None else (parse_clock(time) - start) % DAY
    )
