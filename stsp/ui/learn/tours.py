"""Lessons about the tour itself."""

from itertools import pairwise

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stsp.core.result import Result
from stsp.files.examples import paper_example
from stsp.maps.overlay_scene import overlay_scene
from stsp.maps.plan_scene import plan_scene
from stsp.maps.scene import ORANGE, Line, Marker, lat_lon
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.itinerary import polyline, stretches
from stsp.solving.orders import Orders
from stsp.solving.paths.cheapest import StopPaths
from stsp.teaching import graphs
from stsp.ui import layout
from stsp.ui.learn.common import MAP_KEY, picture, solved
from stsp.ui.map import Event, handle_events
from stsp.ui.session import current, remembered


def steiner(stage: DeltaGenerator) -> None:
    stops: set[int] = current().choices.setdefault("town-stops", set(graphs.TOWN_STOPS))
    handle_events(MAP_KEY, lambda event: stops.symmetric_difference_update(_pressed(event, "node")))
    case = graphs.case_on(graphs.town(), sorted(stops))
    st.markdown(
        "In the ordinary TSP, every point must be visited exactly once. On streets, only the "
        "**stops** must be. The other junctions are optional, like the extra points of a Steiner "
        "tree, and any junction or street may be used again.\n\n"
        "A bridge or a dead end has to be driven twice: once in and once out."
    )
    st.info("**Try it:** click a junction to make it a stop, or a stop to drop it.")
    result = solved(case)
    scene = plan_scene(case, result)
    ids = case.network.graph.ids.tolist()
    places = lat_lon(case.network.position)
    for marker in scene.markers[1:]:
        marker.id, marker.tip = f"node:{ids[places.index(marker.at)]}", "Click to change"
    if result and result.route:
        passed = {tail for tail, _, _ in result.walk}
        twice = sum(one.count > 1 for one in stretches(case.network, result.route))
        st.markdown(
            f"This tour costs **{figures.number(result.route.cost)}**. For {len(stops)} stops it "
            f"passes {len(passed)} of the {len(ids)} junctions, and drives {twice} streets twice."
        )
    with stage:
        picture(case, scene, "steiner")


def beat_the_solver(stage: DeltaGenerator) -> None:
    order: list[int] = current().choices.setdefault("own-order", [])
    handle_events(MAP_KEY, lambda event: order.extend(_pressed(event, "stop") - set(order)))
    case = paper_example("tour")
    count = len(case.problem.stops)
    st.markdown(
        f"There are {count} stops, and hundreds of thousands of orders to visit them in. The "
        "shortest legal way between each two is found for you. The order is yours."
    )
    st.info(
        "**Try it:** click the stops in the order that you would drive. Mind the one-way streets."
    )
    with layout.row():
        st.button(
            "Take one back", on_click=order.__delitem__, args=(slice(-1, None),), disabled=not order
        )
        st.button("Start again", on_click=order.clear, disabled=not order)
    scene = plan_scene(case, None)
    for stop, marker in enumerate(scene.markers[1:]):
        marker.id = f"stop:{stop}"
        marker.label, marker.colour = (
            (str(order.index(stop) + 1), ORANGE) if stop in order else ("?", "")
        )
    if len(order) < count:
        st.progress(len(order) / count, f"{len(order)} of {count} stops chosen")
        scene.lines = _legs_so_far(case, order)
    elif (best := solved(case)) and best.route and (own := Orders(case.problem).route(order)):
        overlay, _ = overlay_scene(("the optimum", case, best.route), ("yours", case, own))
        scene.lines, scene.legend = overlay.lines, overlay.legend
        _label_both(scene.markers[1:], best)
        yours, least = figures.distance(own.cost), figures.distance(best.route.cost)
        lengths = f"Yours is {yours}; the optimum is {least}."
        if own.cost <= best.route.cost * (1 + 1e-6):
            st.success(f"**You matched the solver.** {lengths}")
        else:
            st.warning(f"**{own.cost / best.route.cost - 1:.1%} longer.** {lengths}")
        st.caption("Each stop shows your number, then the optimum's.")
    with stage:
        picture(case, scene, "beat")


def one_way(stage: DeltaGenerator) -> None:
    st.markdown(
        "The paper proves that some optimal tour drives **each arc at most once**, and has at most "
        "**2(|V|−1) arcs**. Both proofs turn part of the tour round, "
        "which takes two-way streets.\n\n"
        "Here every way round leads through the same one-way street. So on real streets the models "
        "need whole-number counts in place of yes-or-no ones, and more stages."
    )
    two_way = st.toggle("**Try it:** make every street two-way", **remembered("two-way", False))
    case = graphs.one_way_loops(two_way=two_way)
    if (result := solved(case)) and result.route:
        most, arcs, limit = (
            max(result.multiplicity.values()),
            len(result.walk),
            2 * (case.problem.graph.node_count - 1),
        )
        (st.success if most == 1 and arcs <= limit else st.warning)(
            f"Most uses of one arc: **{most}**; the lemma says 1.  \n"
            f"Arcs in the tour: **{arcs}**; the theorem says at most {limit}."
        )
    with stage:
        picture(case, plan_scene(case, result), "one-way")


def _pressed(event: Event, kind: str) -> set[int]:
    name, _, number = event.get("id", "").partition(":")
    return {int(number)} if name == kind else set()


def _legs_so_far(case: Case, order: list[int]) -> list[Line]:
    paths, terminals = (
        StopPaths(case.problem.graph, case.problem.terminals),
        [0, *(s + 1 for s in order)],
    )
    legs = [arcs for pair in pairwise(terminals) if (arcs := paths.arcs(*pair))]
    return [Line(lat_lon(polyline(case.network, arcs)), ORANGE, 4, arrows=1) for arcs in legs]


def _label_both(markers: list[Marker], best: Result) -> None:
    for place, visit in enumerate(best.served, 1):
        markers[visit.stop].label += f" | {place}"
        markers[visit.stop].colour = ""
