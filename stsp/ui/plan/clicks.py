"""The plan's map, and what a click or a drag on it does."""

import math

import numpy as np
import streamlit as st

from stsp.core.errors import InputError
from stsp.core.result import Result
from stsp.maps.plan_scene import closure_ids, place_ids, plan_scene
from stsp.maps.scene import Scene
from stsp.plan import edits
from stsp.plan.case import Case
from stsp.plan.scenario import Place, Scenario
from stsp.streets.diagram import drawable
from stsp.streets.nearest import every_street
from stsp.streets.osm.area import box, circle
from stsp.system.settings import settings
from stsp.ui.map import Event, handle_events, show_map
from stsp.ui.plan.solving import current_answer
from stsp.ui.session import Session, StreetRequest, current

PLAN_MAP = "plan-map"
# Waiting for the optimum saves drawing the page twice, which would also slow the proof.
_PATIENCE_SECONDS, _QUICK_PROOF_SECONDS = 0.4, 0.9
_OFFERED_METRES = 1500.0
_OFF_THE_STREETS = "That spot is outside the streets that are loaded."


@st.fragment
def show_plan_map(session: Session, scene: Scene, vehicle: int | None) -> None:
    """A click runs this alone at first, so that its marker need not wait for the whole page."""
    if not handle_events(PLAN_MAP, apply_event):
        _draw(session, scene, vehicle)
        return
    _draw(session, plan_scene(session.case, None, editable=True), vehicle)
    current_answer(session, patience=patience_after(session.latest and session.latest[1]))
    st.rerun()


def patience_after(last: Result | None) -> float:
    """How long an edit waits for its proof: longer if the plan's last one came quickly."""
    took = last.seconds.get("solve", math.inf) if last and last.status == "optimal" else math.inf
    return _QUICK_PROOF_SECONDS if took < _QUICK_PROOF_SECONDS else _PATIENCE_SECONDS


def _draw(session: Session, scene: Scene, vehicle: int | None) -> None:
    case, editor = session.case, session.editor
    # A note describes the plan as it was opened.
    if editor.is_as_opened:
        scene.caption = case.scenario.note[:200]
    tools = [("stop", "Add a stop"), ("depot", "Set the depot")]
    tools += [("closure", "Close a street"), ("area", "Get streets here")] * case.is_on_streets
    network, height = drawable(case.streets), "var(--plan-map)"
    view = f"{editor.generation}/{vehicle}"
    show_map(PLAN_MAP, network, scene, view=view, tools=tools, height=height)


def apply_event(event: Event) -> None:
    session = current()
    if event.get("tool") in ("stop", "depot") and _is_off_the_streets(session.case, event):
        area = circle(event["lon"], event["lat"], _OFFERED_METRES)
        session.streets, session.dialog = StreetRequest(area, why=_OFF_THE_STREETS), "streets"
        return
    if event["type"] != "area":
        session.edit(lambda case: _edited(case, event))
        return
    try:
        session.streets, session.dialog = StreetRequest(box(*event["box"])), "streets"
    except InputError as error:
        session.messages.append(str(error))


def _is_off_the_streets(case: Case, event: Event) -> bool:
    if not case.is_on_streets or abs(event["lon"]) > 180:
        return False
    nearest = every_street(drawable(case.streets)).streets(np.array([[event["lon"], event["lat"]]]))
    return bool(nearest.metres[0] > settings().snap_limit_metres)


def _edited(case: Case, event: Event) -> Scenario:
    scenario, target = case.scenario, event.get("tool") or event["id"]
    where = edits.spot(case, event["lon"], event["lat"]) if "lon" in event else None
    if target == "depot":
        return scenario.changed(depot=scenario.depot.changed(**where)) if where else scenario
    if target == "end" and isinstance(scenario.end, Place):
        return scenario.changed(end=scenario.end.changed(**where) if where else None)
    if target.startswith("vehicles:") and where:
        _, vehicle, field = target.split(":")
        own = scenario.vehicle_places().get((int(vehicle), field))
        return (
            edits.with_vehicles_changed(scenario, int(vehicle), **{field: own.changed(**where)})
            if own
            else scenario
        )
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
        if event["type"] == "switch":
            where = {"active": not places[index].active}
        places[index : index + 1] = [places[index].changed(**where)] if where else []
    return scenario.changed(**{f"{kind}s": places})
