"""Lessons about the tour itself."""

import math
from collections.abc import Sequence
from itertools import pairwise

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stsp.files.examples import paper_example
from stsp.maps.overlay_scene import overlay_scene
from stsp.maps.plan_scene import plan_scene
from stsp.maps.scene import ORANGE, Line, lat_lon
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.itinerary import polyline, stretches
from stsp.solving.orders import Orders
from stsp.solving.paths.cheapest import StopPaths
from stsp.teaching import graphs
from stsp.teaching.pictures import stop_letter
from stsp.ui import layout
from stsp.ui.learn.common import MAP_KEY, equations, picture, solved
from stsp.ui.map import Event, handle_events
from stsp.ui.session import current


def steiner(stage: DeltaGenerator) -> None:
    stops: set[int] = current().choices.setdefault("town-stops", set(graphs.TOWN_STOPS))
    handle_events(MAP_KEY, lambda event: stops.symmetric_difference_update(_pressed(event, "node")))
    case = graphs.case_on(graphs.town(), sorted(stops))
    st.markdown(
        "The travelling salesman problem (TSP) asks for the cheapest tour that visits every point "
        "exactly once. On streets, only the **stops** must be visited, and **at least** once. Any "
        "junction may be skipped or passed again, and a dead end to a stop is driven twice."
    )
    equations(
        (r"\min \textstyle\sum_a c_a x_a", "Each street a costs c, and is driven x times."),
        (
            r"x(\delta^+(i)) \ge 1",
            "The streets δ⁺ out of a stop i are driven at least once in all.",
        ),
    )
    st.info("**Try it:** click a junction to make it a stop, or a stop to drop it.")
    result = solved(case)
    scene = plan_scene(case, result)
    ids = case.network.graph.ids.tolist()
    places = lat_lon(case.network.position)
    for marker in scene.markers[1:]:
        marker.id, marker.tip = f"node:{ids[places.index(marker.at)]}", "Click to change"
    for stop, marker in enumerate(scene.markers[1 : len(stops) + 1]):
        marker.label = stop_letter(stop)
    if result and result.route:
        passed = {tail for tail, _, _ in result.walk}
        twice = sum(one.count > 1 for one in stretches(case.network, result.route))
        st.success(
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
        f"These {count} stops have {math.factorial(count):,} orders. The shortest way between each "
        "two is found for you, and it keeps to the one-way streets."
    )
    equations(
        (
            r"d_{0,\pi_1} + d_{\pi_1,\pi_2} + \dots + d_{\pi_m,0}",
            "The length of the order π, from the depot 0 and back.",
        )
    )
    st.info("**Try it:** call out the letters in the order that you would drive, and click them.")
    with layout.row():
        st.button(
            "Take one back", on_click=order.__delitem__, args=(slice(-1, None),), disabled=not order
        )
        st.button("Start again", on_click=order.clear, disabled=not order)
    scene = plan_scene(case, None)
    for stop, marker in enumerate(scene.markers[1:]):
        marker.id, marker.label = f"stop:{stop}", stop_letter(stop)
        marker.colour = ORANGE * (stop in order and len(order) < count)
    if len(order) < count:
        st.progress(len(order) / count, f"{len(order)} of {count} stops chosen")
        st.markdown(_spelt(order))
        scene.lines = _legs_so_far(case, order)
    elif (best := solved(case)) and best.route and (own := Orders(case.problem).route(order)):
        overlay, _ = overlay_scene(("the optimum", case, best.route), ("yours", case, own))
        scene.lines, scene.legend = overlay.lines, overlay.legend
        yours, least = figures.distance(own.cost), figures.distance(best.route.cost)
        lengths = f"Yours is {yours}; the optimum is {least}."
        if own.cost <= best.route.cost * (1 + 1e-6):
            st.success(f"**You matched the solver.** {lengths}")
        else:
            st.warning(f"**{own.cost / best.route.cost - 1:.1%} longer.** {lengths}")
        st.markdown(f"Yours: {_spelt(order)}  \nOptimum: {_spelt(best.route.order)}")
    with stage:
        picture(case, scene, "beat")


def _spelt(order: Sequence[int]) -> str:
    return " ".join(f"**{stop_letter(stop)}**" for stop in order)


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
