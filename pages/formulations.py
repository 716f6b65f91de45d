"""Formulations: the paper's models side by side, on the map and in maths."""

from stsp.ui import layout, projector
from stsp.ui.formulations import maths, race, views
from stsp.ui.formulations.subject import choose_subject
from stsp.ui.navigation import require_frame
from stsp.ui.session import current

VIEWS = {
    "LP on the map": views.show_relaxations,
    "Side by side": race.show_race,
    "Extra variables": views.show_variables,
    "Reduction": views.show_reduction,
    "Maths": maths.show_maths,
}

require_frame()
with projector.teaching_page():
    subject = choose_subject(current())
    name, tab = layout.open_tab(list(VIEWS), "formulation-view")
    if subject:
        with tab:
            VIEWS[name](subject)
