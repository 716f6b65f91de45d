"""Plan: pick stops on the map and see the best route."""

from stsp.maps.plan_scene import plan_scene
from stsp.ui import layout
from stsp.ui.dialogs import show_dialog
from stsp.ui.map import handle_events
from stsp.ui.navigation import require_frame
from stsp.ui.plan.clicks import PLAN_MAP, apply_event, show_plan_map
from stsp.ui.plan.details import show_details
from stsp.ui.plan.problem_form import show_problem_form
from stsp.ui.plan.results import show_verdict
from stsp.ui.plan.solving import current_answer, show_solve_controls
from stsp.ui.plan.toolbar import show_hint, show_toolbar
from stsp.ui.session import current

require_frame()
handle_events(PLAN_MAP, apply_event)
session = current()
case, answer = session.case, current_answer(session)
scene = plan_scene(case, answer.result, editable=True)

stage, panel = layout.stage_and_panel()
with stage:
    show_toolbar(session, answer.result)
    show_hint()
with panel:
    show_problem_form(session)
    show_solve_controls(session, answer)
    show_verdict(case, answer)
    show_details(session, answer.result, scene)
with stage:
    show_plan_map(session, scene)
show_dialog(session)
