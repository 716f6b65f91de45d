"""The plan's map, and what a click or a drag on it does."""

import streamlit as st

from stsp.core.errors import InputError
from stsp.maps.plan_scene import closure_ids, place_ids, plan_scene
from stsp.maps.scene import Scene
from stsp.plan import edits
from stsp.plan.case import Case
from stsp.plan.scenario import Place, Scenario
from stsp.streets.diagram import drawable
from stsp.streets.osm.area import box
from stsp.ui.map import Event, handle_events, show_map
from stsp.ui.plan.solving import current_answer
from stsp.ui.session import Session, StreetRequest, current

PLAN_MAP = "plan-map"
# Enough for a small plan's optimum, which saves drawing the page twice.
_PATIENCE_SECONDS = 0.4


@st.fragment
def show_plan_map(session: Session, scene: Scene) -> None:
    """A click runs this alone at first, so that its marker need not wait for the whole page."""
    if not handle_events(PLAN_MAP, apply_event):
        _draw(session, scene)
        return
    _draw(session, plan_scene(session.case, None, editable=True))
    current_answer(session, patience=_PATIENCE_SECONDS)
    st.rerun()


def _draw(session: Session, scene: Scene) -> None:
    case, editor = session.case, session.editor
    # A note describes the plan as it was opened.
    if editor.is_as_opened:
        scene.caption = case.scenario.note[:200]
    tools = [("stop", "Add a stop"), ("depot", "Set the depot")]
    tools += [("closure", "Close a street"), ("area", "Get streets here")] * case.is_on_streets
    network, height = drawable(case.streets), "calc(var(--stage) - 28px)"
    show_map(PLAN_MAP, network, scene, view=editor.generation, tools=tools, height=height)


def apply_event(event: Event) -> None:
    session = current()
    if event["type"] != "area":
        session.edit(lambda case: _edited(case, event))
        return
    try:
        session.streets, session.dialog = StreetRequest(box(*event["box"])), "streets"
    except InputError as error:
        session.messages.append(str(error))


def _edited(case: Case, event: Event) -> Scenario:
    scenario, target = case.scenario, event.get("tool") or event["id"]
    where = edits.spot(case, event["lon"], event["lat"]) if "lon" in event else None
    if target == "depot":
        return scenario.changed(depot=scenario.depot.changed(**where)) if where else scenario
    if target == "end" and isinstance(scenario.end, Place):
        return scenario.changed(end=scenario.end.changed(**where) if where else None)
    if where and target == "closure":
        return edits.with_closure(case, event["lon"], event["lat"])
    if target in (closures := closure_ids(scenario)):
        return edits.with_closure_changed(case, closures.index(target))
    if where and target == "stop":
        return edits.with_stops(case, [where])
    if where and target == "candidate":
        return edits.with_candidates(scenario, [where])
    kind = "candidate" if target.startswith("candidate") else "stop"
    places = list(getattr(scenario, f"{kind}s"))
    if target in (ids := place_ids(places, kind)):
        index = ids.index(target)
        places[index : index + 1] = [places[index].changed(**where)] if where else []
    return scenario.changed(**{f"{kind}s": places})
