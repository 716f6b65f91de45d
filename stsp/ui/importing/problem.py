"""The problem that a list's columns ask for, and the figures that only the user knows."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from stsp.core.graph import LARGEST_NUMBER
from stsp.core.problems import PROBLEMS, Kind
from stsp.files.stops.into_scenario import asked_problem, lacking
from stsp.files.stops.merging import Use
from stsp.files.stops.outcome import StopList
from stsp.plan.scenario import Scenario, Vehicles
from stsp.ui import layout
from stsp.ui.session import bound, current

_EACH = {"prize": "Prize of each stop", "demand": "Load of each stop"}


@dataclass
class Figures:
    fields: dict[str, Any]
    each: dict[str, float] = field(default_factory=dict)
    # The labels of those that must still be given.
    missing: list[str] = field(default_factory=list)


def chosen_problem(found: StopList, plan: Scenario, use: Use, key: str) -> Kind:
    """A plan that goes on keeps its problem, if that uses all that the asked one would."""
    asked, _ = asked_problem(found)
    covers = set(PROBLEMS[asked].stop_fields) <= set(plan.problem_type.stop_fields)
    kind: Kind = current().choices.get(f"problem-{key}") or (
        plan.problem if use != "new" and covers else asked
    )
    return kind


def ask_figures(found: StopList, plan: Scenario, use: Use, key: str) -> Figures:
    kind, state = chosen_problem(found, plan, use, key), current().choices
    figures = Figures({"problem": kind})
    # A new plan inherits no figures: they may be an example's.
    own = plan if use != "new" and plan.problem == kind else None

    def ask(label: str, held: float | None = None, empty: str = "") -> float | None:
        """`empty` says what no figure means. Without it, one is required."""
        name = f"figure-{key}-{label}-{own is None}"
        shown = bound(name, state.get(name, held), lambda value: state.update({name: value}))
        least, most = (1.0, 100_000.0) if label == "Vehicles" else (0.0, float(LARGEST_NUMBER))
        hint, digits = empty or "required", "%.0f" if label == "Vehicles" else "%g"
        value: float | None = st.number_input(
            label, least, most, None, 1.0, digits, placeholder=hint, width=150, **shown
        )
        figures.missing += [label] * (value is None and not empty)
        return value

    with layout.row():
        st.selectbox(
            "Plan as",
            list(PROBLEMS),
            format_func=lambda one: PROBLEMS[one].title,
            width=170,
            **bound("import-problem", kind, lambda one: state.update({f"problem-{key}": one})),
        )
        if kind == "fleet" and own:
            figures.fields["vehicles"] = own.vehicles
        elif kind == "fleet":
            count, capacity = ask("Vehicles", empty="1"), ask("Capacity of each", empty="no limit")
            figures.fields["vehicles"] = (Vehicles(count=round(count or 1), capacity=capacity),)
        elif PROBLEMS[kind].limit_name == "budget":
            unit, size = ("km", 1000) if plan.cost == "distance" else ("min", 60)
            budget = ask(f"Budget ({unit})", own.budget / size if own and own.budget else None)
            figures.fields["budget"] = (budget or 0) * size
        elif PROBLEMS[kind].limit_name == "capacity":
            figures.fields["capacity"] = ask("Capacity", own.capacity if own else None) or 0
            per_km = ask("Money per km", own.per_km if own else None, "none" * bool(own))
            figures.fields |= {"per_km": per_km, "per_hour": own.per_hour if own else None}
        figures.each = {r: ask(_EACH[r]) or 0 for r in lacking(found, kind, figures.fields)}
    return figures


def reason(found: StopList, kind: Kind) -> str:
    asked, held = asked_problem(found)
    if not held:
        return ""
    if asked == kind:
        return f"The list has {held}, so it is planned as “{PROBLEMS[kind].title}”."
    return f"The list has {held}, which “{PROBLEMS[asked].title}” would suit."
