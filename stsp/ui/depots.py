"""The parts of the Depots page."""

from functools import partial

import streamlit as st

from stsp.core.errors import InputError
from stsp.core.result import Result
from stsp.maps.overlay_scene import overlay_scene
from stsp.maps.plan_scene import place_ids, plan_scene
from stsp.maps.scene import GREY, Key, Marker, Scene, ramp
from stsp.plan import edits, figures
from stsp.plan.case import Case, build_case, position_of
from stsp.studies.batch import Batch
from stsp.studies.depots import compare_depots
from stsp.studies.ranking import CURRENT, Ranked, ranking
from stsp.system.settings import settings
from stsp.ui import layout
from stsp.ui.plan.toolbar import undo
from stsp.ui.session import Session, remembered
from stsp.ui.text import literal
from stsp.ui.work import batch_pool, batch_progress, work


def show_candidate_tools(session: Session) -> None:
    with layout.toolbar():
        most = settings().max_candidates
        count = st.number_input(
            "How many",
            1,
            most,
            label_visibility="collapsed",
            width=125,
            **remembered("proposals", min(12, most)),
        )
        propose = partial(_propose, session, count)
        begun = bool(session.scenario.candidates)
        label = f"Propose {count} candidate{'s' * (count > 1)}"
        st.button(label, key="propose", on_click=propose, type="secondary" if begun else "primary")
        st.button(
            "Import", icon=":material/upload:", on_click=session.show_dialog, args=("candidates",)
        )
        st.button(
            "Undo", icon=":material/undo:", on_click=undo, disabled=not session.editor.can_undo
        )
        clear = partial(session.edit, lambda case: case.scenario.changed(candidates=[]))
        st.button("Clear", on_click=clear, disabled=not session.scenario.candidates)


def depot_view(session: Session) -> str:
    """The map is fitted afresh for a new plan or a new proposal, but not for a click."""
    return f"depots/{session.editor.generation}/{session.choices.get('proposed')}"


def _propose(session: Session, count: int) -> None:
    session.edit(lambda case: edits.with_proposed_candidates(case, count))
    session.choices["proposed"] = session.editor.version


def show_ranking(session: Session) -> Scene:
    """Compare the candidates, and return what the map should show."""
    st.subheader("Where should the depot be?")
    scene, scenario = plan_scene(session.case, None), session.scenario
    pins = [
        Marker(
            position_of(place, session.case.network),
            "candidate",
            "",
            f"{place.name}\nClick to remove",
            identity,
            True,
        )
        for place, identity in zip(
            scenario.candidates, place_ids(scenario.candidates, "candidate"), strict=True
        )
    ]
    for marker in scene.markers:
        if marker.kind == "stop":
            marker.kind = "dot"
    scene.legend.append(Key("Stop", kind="dot"))
    scene.markers += pins
    if not scenario.stops:
        st.info("Add some stops on the Plan page first.")
    elif not pins:
        st.info(
            "Press **Propose**, click the map, or import a list of candidate depots. Your plan is "
            "then solved once from each."
        )
    else:
        try:
            case, batch = _comparison(session)
        except InputError as error:
            st.error(literal(str(error)))
            return scene
        batch_progress(batch, "depots")
        if batch.done() and len(batch.results) < batch.total:
            st.button("Compare again", on_click=work().drop, args=("depots",))
        ranked = ranking(batch.results.copy(), maximises=case.problem.maximises)
        _colour(case, ranked, pins, scene)
        if ranked:
            _table(case, ranked, complete=len(ranked) == batch.total)
        if batch.done():
            _overlay(session, case, [row for row in ranked if row.result.route], scene)
    return scene


def _comparison(session: Session) -> tuple[Case, Batch[int, Result]]:
    case = build_case(session.scenario, session.case.streets, candidates=True)
    key = (session.case.question, tuple(place_ids(case.scenario.candidates, "candidate")))
    order = [visit.stop for visit in known.served] if (known := session.answer()) else []
    begin = partial(
        compare_depots,
        case.problem,
        case.candidates,
        batch_pool(),
        session.options.time_limit,
        order,
    )
    batch = work().ensure("depots", key, begin)
    work().settle(batch, 0.1)
    return case, batch


def _name(case: Case, candidate: int) -> str:
    if candidate == CURRENT:
        return "Current depot"
    return case.scenario.candidates[candidate].name or f"Site {candidate + 1}"


def _colour(case: Case, ranked: list[Ranked], pins: list[Marker], scene: Scene) -> None:
    values = [row.result.objective for row in ranked if row.result.objective is not None]
    for row in ranked:
        if row.candidate != CURRENT:
            pin, objective = pins[row.candidate], row.result.objective
            pin.label, pin.colour = "–", GREY
            if objective is not None:
                pin.label = str(row.place)
                pin.colour = ramp(round(objective - values[0], 6) / (values[-1] - values[0] or 1))
                pin.tip = pin.tip.replace(
                    "\nClick", f"\n{figures.objective(case, objective)}\nClick"
                )
    scene.legend += [
        Key("Best", ramp(0), kind="candidate"),
        Key("Worst", ramp(1), kind="candidate"),
    ]


def _table(case: Case, ranked: list[Ranked], *, complete: bool) -> None:
    def change(row: Ranked) -> str:
        if row.difference is None or row.candidate == CURRENT:
            return ""
        if abs(row.difference) < 1e-6:
            return "same"
        return ("+" if row.difference > 0 else "−") + figures.objective(case, abs(row.difference))

    title = figures.objective_unit(case)[0].split(" (")[0]
    rows = [
        {
            "#": row.place,
            "Depot": _name(case, row.candidate),
            title: ""
            if row.result.objective is None
            else figures.objective(case, row.result.objective),
            "Change": change(row),
            "Status": row.result.verdict(),
        }
        for row in ranked
    ]
    st.dataframe(rows, hide_index=True, row_height=30, height=layout.table_height(len(rows), 10))
    if open_places := sorted({row.place for row in ranked if not row.place_proved}):
        places = ", ".join(map(str, open_places[:12]))
        st.warning(
            f"The order is not proved at place {places}: the bounds overlap. "
            "A longer time limit on the Plan page may settle it."
        )
    elif complete:
        st.caption("This order is proved: no depot could do better than one above it.")


def _overlay(session: Session, case: Case, solved: list[Ranked], scene: Scene) -> None:
    if not solved:
        return
    routes = {row.candidate: row.result.route for row in solved}
    options, name = list(routes), partial(_name, case)
    best = next((key for key in options if key != CURRENT), CURRENT)
    with layout.row():
        key = hash((case.question, tuple(options)))
        first = st.selectbox(
            "Show the tour from", options, options.index(best), name, key=f"first-{key}"
        )
        against = options.index(CURRENT) if CURRENT in options else len(options) - 1
        second = st.selectbox("against the tour from", options, against, name, key=f"second-{key}")
    if (one := routes[first]) and (other := routes[second]):
        overlay, _ = overlay_scene((name(first), case, one), (name(second), case, other))
        scene.lines, scene.legend = overlay.lines, overlay.legend + scene.legend
    if first != CURRENT:
        adopt = partial(session.edit, lambda now: edits.with_depot_adopted(now.scenario, first))
        st.button(f"Adopt {literal(name(first))} as the depot", on_click=adopt, type="primary")
