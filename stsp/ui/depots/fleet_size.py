"""What the plan costs with fewer or more vehicles."""

from functools import partial

import streamlit as st

from stsp.core.problems import Fleet
from stsp.core.result import Result
from stsp.studies.curves import fleet_size_curve
from stsp.ui import charts
from stsp.ui.depots.study import Study
from stsp.ui.text import literal


def show_fleet_sizes(study: Study, fleet: Fleet) -> None:
    case = study.case
    results = dict(
        sorted(study.batch("fleet-sizes", partial(fleet_size_curve, fleet)).results.items())
    )
    kind = f" of the type “{case.scenario.type_name(0)}”" * (len(fleet.vehicles) > 1)
    totals = {count: result.objective for count, result in results.items()}
    charts.show_totals(case, totals, f"Vehicles at hand{kind}")
    lines = (f"- With **{count}**: {_outcome(result, fleet)}" for count, result in results.items())
    st.markdown("\n".join(lines))
    st.caption(
        f"Each point is the best plan found from the current depot, with at most so many "
        f"vehicles{literal(kind)}. One that is not needed stays at home."
    )


def _outcome(result: Result, fleet: Fleet) -> str:
    if result.route:
        used = sum(route.vehicle == 0 for route in result.routes)
        return f"all served, using {used} ({result.verdict()})"
    served = len(result.partial.route.visits) if result.partial else 0
    proof = "no plan serves all" if result.status == "infeasible" else "no full plan was found"
    return f"{proof}; the best serves {served} of {len(fleet.stops)}"
