"""Lessons about prizes and time windows."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stsp.files.examples import paper_example
from stsp.maps.plan_scene import plan_scene
from stsp.plan import figures
from stsp.plan.case import build_case
from stsp.plan.itinerary import stretches
from stsp.teaching import graphs
from stsp.ui.learn.common import picture, solved
from stsp.ui.session import remembered

_BUDGET, _CAPACITY = "A budget", "A capacity"
_FOUR_TIMES, _QUICKER = "One street four times", "Quicker, not shorter"


def prizes(stage: DeltaGenerator) -> None:
    limit = _choice("prize-limit", [_BUDGET, _CAPACITY])
    if limit == _BUDGET:
        st.markdown(
            "In **orienteering**, stops are optional and each has a prize. The route must stay "
            "within a budget. A little more budget can change the route completely, and the "
            "largest prize need not be on it."
        )
        base = paper_example("orienteering")
        changes = {"budget": 1000 * st.slider("**Try it:** the budget (km)", 0.0, 7.0, 3.0, 0.25)}
    else:
        st.markdown(
            "In the **profitable tour**, driving costs money and each stop fills part of the van. "
            "With room to spare, some stops are still left out: they cost more than they earn."
        )
        base = paper_example("profitable")
        changes = {"capacity": st.slider("**Try it:** the capacity", 0, 40, 18)}
    case = build_case(base.scenario.changed(**changes), base.streets)
    result = solved(case)
    scene = plan_scene(case, result)
    for marker, stop in zip(scene.markers[1:], case.problem.stops, strict=True):
        marker.label = figures.number(stop.prize)
    if result and result.route:
        st.markdown(
            f"{figures.objective_unit(case)[0]} **{figures.number(result.route.objective)}** from "
            f"{len(result.served)} of {len(case.problem.stops)} stops, in "
            f"{figures.headline(case, result)['Distance']}."
        )
        st.caption(
            "The numbers on the map are prizes. Hover over a stop to see why it is left out."
        )
    with stage:
        picture(case, scene, limit)


def time_windows(stage: DeltaGenerator) -> None:
    point = _choice("window-point", [_FOUR_TIMES, _QUICKER])
    if point == _FOUR_TIMES:
        st.markdown(
            "Each street takes one minute, and the stops are due at minutes 1, 3 and 6. The order "
            "is forced, so one street is driven **four times**, two-way though it is. No bound "
            "from the plain tour survives, which is why the model needs a copy of x for each leg."
        )
        case = graphs.back_and_forth(
            windows=st.toggle("**Try it:** keep to the windows", value=True)
        )
    else:
        st.markdown(
            "The straight lane costs 4 and takes 10 minutes. The "
            "bypass costs 9 and takes 4. With a "
            "deadline, **the cheapest path may be too slow**, so the problem cannot be reduced to "
            "one path for each pair of stops."
        )
        case = graphs.lane_or_bypass(
            st.slider("**Try it:** the stop's deadline (minutes)", 2, 12, 6)
        )
    result = solved(case)
    if result and result.route:
        most = max(one.count for one in stretches(case.network, result.route))
        arrivals = ", ".join(figures.number(visit.start) for visit in result.served)
        st.markdown(
            f"Cost **{figures.number(result.route.cost)}**. Served at minute "
            f"{arrivals}. Most uses of one street: **{most}**."
        )
    elif result:
        st.warning("No street is quick enough: this is proved infeasible.")
    with stage:
        picture(case, plan_scene(case, result), point)


def _choice(key: str, options: list[str]) -> str:
    chosen = remembered(key, options[0])
    return str(
        st.segmented_control("Case", options, required=True, label_visibility="collapsed", **chosen)
    )
