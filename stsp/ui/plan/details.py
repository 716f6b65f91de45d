"""The tabs under the verdict. Only the open one is worked out."""

import streamlit as st

from stsp.core.result import Result
from stsp.maps.scene import Scene
from stsp.ui import layout
from stsp.ui.plan import results
from stsp.ui.plan.pinning import show_pinning
from stsp.ui.plan.stop_table import show_stop_table
from stsp.ui.plan.what_if import show_what_if
from stsp.ui.session import Session


def show_details(session: Session, result: Result | None, scene: Scene) -> None:
    case, result = session.case, result and result.as_shown()
    special = ["Timeline"] * case.problem.timed + ["Left out"] * (
        case.problem.maximises or bool(result and result.partial)
    )
    names = ["Stops", *special, "Itinerary", "Multiplicity", "What if", "Compare"]
    name, tab = layout.open_tab(names, f"details-{special}")
    with tab:
        if name == "Stops":
            show_stop_table(session, result)
        elif result is None or result.route is None:
            st.caption("This fills in once there is a route.")
        elif name == "Timeline":
            results.show_schedule(case, result.route)
        elif name == "Left out":
            results.show_left_out(case, result)
        elif name == "Itinerary":
            results.show_itinerary(case, result.route)
        elif name == "Multiplicity":
            results.show_multiplicities(case, result.route)
        elif result.partial:
            st.caption("This needs a route that serves every stop.")
        elif name == "What if":
            show_what_if(session, result, scene)
        else:
            show_pinning(session, result, scene)
