"""The time of departure."""

import datetime as dt

import streamlit as st

from stsp.plan.case import Case
from stsp.plan.clock import DAY, parse_clock
from stsp.plan.scenario import Scenario
from stsp.ui.session import editing


def show_departure(scenario: Scenario, width: int) -> None:
    st.time_input(
        "Departure", width=width, **editing("start", time_of_day(scenario.start or 0), _leave_at)
    )


def time_of_day(seconds: float) -> dt.time:
    return (dt.datetime.min + dt.timedelta(seconds=seconds % DAY)).time()


def _leave_at(case: Case, time: dt.time | None) -> Scenario:
    """Windows are kept from the departure, so they shift to stay at the same time of day."""
    scenario = case.scenario
    if time is None:
        return scenario
    shift = (scenario.start or 0) - parse_clock(time)

    def shifted(seconds: float | None) -> float | None:
        return None if seconds is None else seconds + shift

    def returning(seconds: float | None) -> float | None:
        horizon = shifted(seconds)
        return horizon % DAY if horizon is not None and horizon < 0 else horizon

    stops = [
        s.changed(earliest=shifted(s.earliest), latest=shifted(s.latest)) for s in scenario.stops
    ]
    vehicles = [one.changed(horizon=returning(one.horizon)) for one in scenario.vehicles]
    return scenario.changed(
        start=parse_clock(time), stops=stops, horizon=returning(scenario.horizon), vehicles=vehicles
    )
