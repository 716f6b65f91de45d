"""What a click or a drag on the map does to the plan."""

from stsp.core.errors import InputError
from stsp.files.case import Case
from stsp.files.drawing.plan_scene import place_ids
from stsp.files.scenario import Scenario
from stsp.planning import edits
from stsp.streets.area import box
from stsp.ui.map import Event
from stsp.ui.session import StreetRequest, current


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
