"""Depots: solve the plan from each candidate depot, and from several together."""

from stsp.streets.diagram import drawable
from stsp.ui import layout
from stsp.ui.depots.panel import show_panel
from stsp.ui.depots.ranking import SITE_TABLE, apply_site_event
from stsp.ui.depots.toolbar import depot_view, show_candidate_tools
from stsp.ui.dialogs import show_dialog
from stsp.ui.map import handle_events, show_map
from stsp.ui.navigation import require_frame
from stsp.ui.plan.clicks import apply_event
from stsp.ui.session import current

require_frame()
handle_events("depot-map", apply_event)
handle_events(SITE_TABLE, apply_site_event)
session = current()

stage, panel = layout.stage_and_panel()
with panel:
    scene = show_panel(session)
with stage:
    show_candidate_tools(session)
    network, tools = drawable(session.case.streets), [("candidate", "Add a candidate")]
    show_map("depot-map", network, scene, view=depot_view(session), tools=tools)
show_dialog(session)
