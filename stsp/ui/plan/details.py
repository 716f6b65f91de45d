"""The tabs under the plan's settings. Only the open one is worked out."""

import streamlit as st

from stsp.core.fleet import FleetPlan, routes_of
from stsp.core.result import Result
from stsp.maps.scene import Scene
from stsp.ui import layout
from stsp.ui.plan import route_tables
from stsp.ui.plan.fleet import show_isolation, show_routes
from stsp.ui.plan.pinning import show_pinning
from stsp.ui.plan.stop_table import show_stop_table
from stsp.ui.plan.timeline import show_timeline
from stsp.ui.plan.what_if import show_what_if
from stsp.ui.session import Session


def show_details(
    session: Session, result: Result | None, scene: Scene, vehicle: int | None
) -> None:
    case, result = session.case, result and result.as_shown()
    problem = case.problem
    names = ["Vehicles"] * (problem.kind == "fleet") + ["Stops"] + ["Timeline"] * problem.timed
    names += ["Left out"] * (problem.maximises or bool(result and result.partial))
    name, tab = layout.open_tab([*names, "Streets", "What if", "Compare"], f"details-{names}")
    with tab:
        if vehicle is not None and name != "Vehicles" and result:
            show_isolation(case, result, vehicle)
        if name == "Stops":
            show_stop_table(session, result, vehicle)
            return
        if result is None or (route := result.route) is None:
            st.caption("This fills in once there is a route.")
            return
        shown = route if vehicle is None else routes_of(route)[vehicle]
        if name == "Vehicles" and isinstance(route, FleetPlan):
            show_routes(case, route, vehicle)
        elif name == "Timeline":
            show_timeline(case, shown)
        elif name == "Left out":
            route_tables.show_left_out(case, result)
        elif name == "Streets":
            route_tables.show_streets(case, shown)
        elif result.partial:
            st.caption("This needs a route that serves every stop.")
        elif name == "What if":
            show_what_if(session, result, scene)
        else:
            show_pinning(session, result, scene)
