"""The "Vehicle and streets" panel: how the vehicle may drive, and where its route ends."""

from typing import Any

import streamlit as st

from stsp.plan import edits
from stsp.plan.case import Case
from stsp.plan.rules import has_delays, u_turns_of
from stsp.plan.scenario import Place, Scenario
from stsp.streets.network import Network
from stsp.ui import layout
from stsp.ui.plan.departure import show_departure
from stsp.ui.session import Session, editing

_U_TURNS = {"side-streets": "Side streets", "dead-ends": "Dead ends only", "anywhere": "Anywhere"}
_ENDS = {"depot": "The depot", "anywhere": "The last stop", "place": "Another place"}


def show_vehicle_panel(session: Session) -> None:
    case, scenario = session.case, session.scenario
    with st.popover("Vehicle and streets", key="vehicle-panel"):
        if case.is_on_streets and not scenario.counts_money:
            _choice(
                "Cost",
                {"distance": "Distance", "time": "Time"},
                editing("cost", scenario.cost, edits.with_cost),
            )
        _choice(
            "Turning round",
            _U_TURNS,
            _field("u_turns", u_turns_of(scenario, case.streets)),
            "**Side streets** allows it at dead ends, and where minor streets meet.",
        )
        end = "place" if isinstance(scenario.end, Place) else scenario.end or "depot"
        _choice("The route ends at", _ENDS, editing("end", end, _with_end))
        if end == "place":
            st.caption("Drag the flag on the map to where the route ends.")
        if case.is_on_streets:
            _on_streets(session)


def offer_real_rules(session: Session) -> None:
    if session.scenario.format_1_rules and session.case.is_on_streets:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.caption(
                "This older plan keeps its rules: U-turns anywhere, and no delays.",
                width="stretch",
            )
            st.button("Use the real rules", on_click=_switch, args=(session,))


def _on_streets(session: Session) -> None:
    scenario, streets = session.scenario, session.case.streets
    assert isinstance(streets, Network)
    with layout.row():
        if scenario.problem_type.limit_name != "horizon":
            show_departure(scenario, 95)
        st.number_input(
            "Traffic factor",
            0.1,
            10.0,
            step=0.1,
            format="%.1f",
            width=150,
            help="Multiplies every driving time. 1 is light traffic; try 1.5 for a rush hour.",
            **_field("traffic", float(scenario.traffic)),
        )
        loading = editing(
            "loading", scenario.loading / 60, lambda case, m: case.scenario.changed(loading=60 * m)
        )
        st.number_input("Loading (min)", 0.0, step=5.0, format="%g", width=150, **loading)
    st.toggle(
        "Delays at signals, junctions and turns", **_field("delays", has_delays(scenario, streets))
    )
    if streets.mode != "walk":
        st.toggle("Serve doors from the kerb side only", **_field("kerb_side", scenario.kerb_side))
        left = editing(
            "drives_on",
            scenario.drives_on == "left",
            lambda case, on: case.scenario.changed(drives_on="left" if on else "right"),
        )
        st.toggle("Traffic keeps left", **left)
    if count := len(scenario.closed):
        st.button(
            f"Reopen {count} closed street{'s' * (count > 1)}",
            on_click=session.edit,
            args=(lambda case: case.scenario.changed(closed=[]),),
        )
    else:
        st.caption("To try a road closure, choose **Close a street** on the map.")


def _choice(
    label: str, options: dict[str, str], state: dict[str, Any], hint: str | None = None
) -> None:
    st.segmented_control(
        label, list(options), format_func=options.__getitem__, required=True, help=hint, **state
    )


def _field(name: str, value: Any) -> dict[str, Any]:
    return editing(name, value, lambda case, new: case.scenario.changed(**{name: new}))


def _with_end(case: Case, choice: str) -> Scenario:
    if choice == "place":
        return case.scenario.changed(end=edits.place_apart(case, "End"))
    return case.scenario.changed(end=None if choice == "depot" else choice)


def _switch(session: Session) -> None:
    scenario, streets = edits.with_real_rules(session.case)
    session.edit(lambda _: scenario, streets)
