"""Depots: solve the plan from each candidate depot, and rank them."""

from stsp.streets.diagram import drawable
from stsp.ui import layout
from stsp.ui.depots import depot_view, show_candidate_tools, show_ranking
from stsp.ui.dialogs import show_dialog
from stsp.ui.map import handle_events, show_map
from stsp.ui.navigation import require_frame
from stsp.ui.plan.clicks import apply_event
from stsp.ui.session import current

require_frame()
handle_events("depot-map", apply_event)
session = current()

stage, panel = layout.stage_and_panel()
with panel:
    scene = show_ranking(session)
with stage:
    show_candidate_tools(session)
    network, tools = drawable(session.case.streets), [("candidate", "Add a candidate")]
    show_map("depot-map", network, scene, view=depot_view(session), tools=tools)
show_dialog(session)
