"""The lesson about prizes."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stsp.files.examples import paper_example
from stsp.maps.plan_scene import plan_scene
from stsp.plan import figures
from stsp.plan.case import build_case
from stsp.ui.learn.common import choice, equations, picture, solved

_BUDGET, _CAPACITY = "A budget", "A capacity"


def prizes(stage: DeltaGenerator) -> None:
    if (limit := choice("prize-limit", [_BUDGET, _CAPACITY])) == _BUDGET:
        st.markdown(
            "In **orienteering**, stops are optional and each has a prize. A little more budget "
            "can change the route completely."
        )
        equations(
            (r"\max \textstyle\sum_i p_i y_i", "Collect prizes p. y is 1 for a served stop."),
            (r"\textstyle\sum_a c_a x_a \le U", "The driving stays within the budget U."),
        )
        base = paper_example("orienteering")
        changes = {"budget": 1000 * st.slider("**Try it:** the budget (km)", 0.0, 7.0, 3.0, 0.25)}
    else:
        st.markdown(
            "In the **profitable tour**, driving costs money and each stop fills part of the van. "
            "Even with room to spare, a stop may cost more than it earns."
        )
        equations(
            (r"\max \textstyle\sum_i p_i y_i - \sum_a c_a x_a", "Prizes p, less the driving."),
            (r"\textstyle\sum_i q_i y_i \le Q", "The served demands q fit the capacity Q."),
        )
        base = paper_example("profitable")
        changes = {"capacity": st.slider("**Try it:** the capacity", 0, 40, 18)}
    case = build_case(base.scenario.changed(**changes), base.streets)
    result = solved(case)
    scene = plan_scene(case, result)
    for marker, stop in zip(scene.markers[1:], case.problem.stops, strict=False):
        marker.label, marker.tag = figures.number(stop.prize), ""
    if result and (route := result.route):
        used = f"Load {figures.number(route.load)}"
        if limit == _BUDGET:
            used = figures.headline(case, result)["Distance"]
        st.success(
            f"{figures.objective_unit(case)[0]} **{figures.number(route.objective)}** from "
            f"{len(result.served)} of {len(case.problem.stops)} stops. {used} in all."
        )
        st.caption("The numbers on the map are prizes. Hollow stops are left out.")
    with stage:
        picture(case, scene, limit)
