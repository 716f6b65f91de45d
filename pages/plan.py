"""Plan: where, which stops, and the answer."""

from stsp.maps.plan_scene import plan_scene
from stsp.ui import layout
from stsp.ui.dialogs import show_dialog
from stsp.ui.map import handle_events
from stsp.ui.navigation import require_frame
from stsp.ui.plan import fleet
from stsp.ui.plan.clicks import PLAN_MAP, apply_event, show_plan_map
from stsp.ui.plan.details import show_details
from stsp.ui.plan.problem_form import show_problem_form
from stsp.ui.plan.results import show_verdict
from stsp.ui.plan.solving import current_answer
from stsp.ui.plan.stop_table import STOP_TABLE, apply_table_event
from stsp.ui.plan.toolbar import show_hint, show_toolbar
from stsp.ui.session import current

require_frame()
handle_events(PLAN_MAP, apply_event)
handle_events(STOP_TABLE, apply_table_event)
handle_events(fleet.VEHICLE_TABLE, fleet.apply_vehicle_event)
handle_events(fleet.ROUTE_TABLE, fleet.select_vehicle)
session = current()
case, answer = session.case, current_answer(session)
vehicle, together = (
    fleet.selected_vehicle(session, answer.result),
    session.choices.get("together", False),
)
scene = plan_scene(case, answer.result, editable=True, vehicle=vehicle, together=together)

stage, panel = layout.stage_and_panel()
with stage:
    show_toolbar(session, answer.result, vehicle)
    show_hint(session)
with panel:
    show_verdict(case, answer)
    show_problem_form(session, answer)
    show_details(session, answer.result, scene, vehicle)
with stage:
    show_plan_map(session, scene, vehicle)
show_dialog(session)
