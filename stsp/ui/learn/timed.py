"""Lessons that draw a route against time."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stsp.formulations.instance import Instance
from stsp.maps.plan_scene import plan_scene
from stsp.maps.scene import Note, lat_lon
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.itinerary import stretches
from stsp.teaching import graphs, pictures, timelines
from stsp.teaching.anatomy import staged_solution
from stsp.ui import layout
from stsp.ui.learn import charts
from stsp.ui.learn.common import SECONDS, choice, equations, picture, solved
from stsp.ui.session import remembered
from stsp.ui.work import computed

_FOUR_TIMES, _QUICKER = "One street four times", "Quicker, not shorter"
_MAP_HEIGHT = "calc(var(--stage) - 372px)"


def stages(stage: DeltaGenerator) -> None:
    st.markdown(
        "An **arc** is one direction of a street. Copy each arc for each of K steps, or "
        "**stages**: z says which the van takes. It takes one a stage, so no subtour can stand "
        "apart. **ts1** has a stage for each arc, and **ts2** only 2(n − 1) for n junctions."
    )
    equations(
        (
            r"z^{k+1}(\delta^+(i)) = z^k(\delta^-(i))",
            "What reaches junction i at stage k leaves at stage k + 1. At the depot it may stay.",
        )
    )
    with layout.toolbar():
        name = choice("staged-model", ["ts1", "ts2"])
        relaxed = st.toggle("**Try it:** allow fractions (the LP)", **remembered("stage-lp", False))
    case = graphs.shuttle()
    task = partial(staged_solution, case.problem, name, SECONDS, relax=relaxed)
    if (state := computed("lesson", ("stages", name, relaxed), task, "Solving", SECONDS)) is None:
        return
    last = Instance(case.problem).stages(reduced=name == "ts2")
    value = figures.number(state.value)
    if relaxed:
        st.warning(
            f"K = {last} stages, LP bound **{value}**. A fraction of a van goes to and fro, and "
            "each pass counts as part of a visit. The map adds up the stages."
        )
    else:
        used = f"It uses {len(state.stages)} of the K = {last} stages."
        st.success(f"The best tour costs **{value}**. {used}")
    names = _names(case)
    with stage:
        picture(
            case, pictures.relaxation_scene(case, None, state, []), "stages", height=_MAP_HEIGHT
        )
        records = timelines.by_stage(case.problem.graph, state.stages, last, names)
        charts.stages(records, list(names.values()))


def time_windows(stage: DeltaGenerator) -> None:
    if (point := choice("window-point", [_FOUR_TIMES, _QUICKER])) == _FOUR_TIMES:
        st.markdown(
            "Each street takes one minute. The windows force the order, and one street is driven "
            "**four times**. So the model needs a copy of x for each **leg** between two services."
        )
    else:
        st.markdown(
            "The straight lane costs 4 and takes 10 minutes. The bypass costs 9 and takes 4. With "
            "a deadline, **the cheapest path may be too slow**."
        )
    equations(
        (
            r"B_{k+1} \ge B_k + \textstyle\sum_a t_a x^k_a",
            "A service starts at time B. The next waits for leg k's driving time t.",
        ),
        (r"a_i \le B_k \le b_i", "The k-th service lies in its stop's window [a, b]."),
    )
    if point == _FOUR_TIMES:
        due = graphs.back_and_forth(windows=True)
        kept = st.toggle("**Try it:** keep to the windows", value=True)
        case, rows = graphs.back_and_forth(windows=kept), [2, 0, 1, 3]
    else:
        case = due = graphs.lane_or_bypass(
            st.slider("**Try it:** the deadline (minutes)", 2, 12, 6)
        )
        rows = [0, 2, 3, 1]
    result = solved(case)
    scene, names = plan_scene(case, result), _names(case)
    scene.playback, windows = None, []
    starts = {visit.stop: visit.start for visit in result.served} if result else {}
    for index, (marker, stop) in enumerate(zip(scene.markers[1:], due.problem.stops, strict=False)):
        marker.label, opens, closes = pictures.stop_letter(index), stop.earliest, stop.latest
        marker.tag = ""
        words = f"due {'at' if opens == closes else 'by'} {closes:g}"
        windows.append({"at": marker.label, "opens": opens, "closes": closes, "words": words})
        if index in starts:
            words += f"\nserved at {starts[index]:g}"
            windows[-1]["served"] = starts[index]
        scene.notes.append(Note(marker.at, words))
    junctions = lat_lon(case.network.position)
    scene.notes += [Note(junctions[n], names[n]) for n in rows if names[n].startswith("Junction")]
    if result and result.route:
        most = max(one.count for one in stretches(case.network, result.route))
        st.success(
            f"Cost **{figures.number(result.route.cost)}**. Most uses of one street: **{most}**."
        )
    elif result:
        st.warning("No street is quick enough: this is proved infeasible.")
    with stage:
        picture(case, scene, point, height=_MAP_HEIGHT)
        if result:
            drives = timelines.by_clock(case.problem, result.route, names) if result.route else []
            charts.clock(drives, windows, [names[node] for node in rows])


def _names(case: Case) -> dict[int, str]:
    depot, *stops = case.problem.terminals.tolist()
    names = {node: f"Junction {node - 1}" for node in range(case.problem.graph.node_count)}
    return names | {depot: "Depot"} | {n: pictures.stop_letter(s) for s, n in enumerate(stops)}
