"""Lessons about the rules of real streets."""

from functools import cache, partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stsp.core.result import Result
from stsp.maps.plan_scene import plan_scene
from stsp.maps.scene import BLUE, ORANGE, Key, Line, Marker, Scene, lat_lon
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.teaching import graphs, turn_states
from stsp.ui.learn.common import SECONDS, equations, picture, side_by_side, solved
from stsp.ui.session import remembered
from stsp.ui.work import computed

_RED = "#C62828"


def one_way(stage: DeltaGenerator) -> None:
    st.markdown(
        "The paper proves that some optimal tour keeps to two limits. Both rest on two-way "
        "streets. With one-way streets the models need whole-number counts x, and more stages."
    )
    equations(
        (r"x_a \le 1", "The lemma: no arc is driven twice."),
        (r"\textstyle\sum_a x_a \le 2(n-1)", "The theorem: the arcs of a tour, on n junctions."),
    )
    two_way = st.toggle("**Try it:** make every street two-way", **remembered("two-way", False))
    case = graphs.one_way_loops(two_way=two_way)
    if (result := solved(case)) and result.route:
        most, arcs = max(result.multiplicity.values()), len(result.walk)
        limit = 2 * (case.problem.graph.node_count - 1)
        (st.success if most == 1 and arcs <= limit else st.warning)(
            f"Most uses of one arc: **{most}**; the lemma says 1.  \n"
            f"Arcs in the tour: **{arcs}**; the theorem says at most {limit}."
        )
    with stage:
        picture(case, plan_scene(case, result), "one-way")


def turn_ban(stage: DeltaGenerator) -> None:
    st.markdown(
        "With a turn ban, where a van may go depends on where it came from. So the model splits "
        "the junction into **states**, one for each way in that matters. The banned turn is then "
        "an arc that does not exist."
    )
    equations((r"x(\delta^+(s)) = x(\delta^-(s))", "What enters a state s leaves that same state."))
    banned = st.toggle("**Try it:** ban the left turn", **remembered("left-ban", True))
    case = graphs.crossroads(banned=banned)
    states = _states(banned)
    task = partial(turn_states.by_scf, case.problem, states.case.problem)
    if (found := computed("lesson", ("turns", banned), task, "Solving", SECONDS)) is None:
        return
    on_streets, in_model = found
    assert on_streets.route and on_streets.model
    graph, streets = states.case.problem.graph, case.problem.graph
    (st.warning if banned else st.success)(
        f"The tour costs **{figures.number(on_streets.route.cost)}**. The model has "
        f"**{graph.node_count} nodes** for {streets.node_count} junctions, and "
        f"**{graph.arc_count} arcs** for {streets.arc_count} streets."
    )
    left, right = _tour(case, on_streets), _tour(states.case, in_model)
    if banned:
        before, at, after = case.network.position[list(map(streets.number, graphs.LEFT_TURN))]
        inside = at + 0.1 * (before - at) + 0.12 * (after - at)
        turn = [inside + 0.3 * (before - at), inside, inside + 0.36 * (after - at)]
        left.lines.append(Line(lat_lon(turn), _RED, 3, "Banned turn", dashed=True))
        left.legend.append(Key("Banned turn", _RED, 3))
    for state, (east, north) in states.reached.items():
        side = (
            ("west", "east")[east < 0] if abs(east) > abs(north) else ("south", "north")[north < 0]
        )
        at = lat_lon(states.case.network.position[graph.number(state)])
        words = f"came from the {side}"
        right.markers = [marker for marker in right.markers if marker.at != at]
        right.markers.append(Marker(at, "stop", side[0].upper(), words, colour=ORANGE))
        right.legend.append(Key(f"{side[0].upper()}: {words}", ORANGE))
    side_by_side(
        stage,
        "turns",
        ("**The streets**", case, left),
        ("**The model's graph**", states.case, right),
    )


@cache
def _states(banned: bool) -> turn_states.Restated:
    return turn_states.on_states(graphs.crossroads(banned=banned))


def _tour(case: Case, result: Result) -> Scene:
    scene = plan_scene(case, result)
    scene.playback, scene.legend = None, [Key("The tour", BLUE, 3.5)]
    scene.markers[1].label = "A"
    return scene
