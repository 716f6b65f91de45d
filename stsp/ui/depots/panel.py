"""The questions that the Depots page answers."""

import streamlit as st

from stsp.core.errors import InputError
from stsp.core.problems import Fleet
from stsp.maps.scene import Scene
from stsp.studies.depot_sets import require_movable
from stsp.ui import layout
from stsp.ui.depots.fleet_size import show_fleet_sizes
from stsp.ui.depots.ranking import show_ranking
from stsp.ui.depots.study import Study, sites_scene
from stsp.ui.depots.together import show_depot_sets
from stsp.ui.session import Session
from stsp.ui.text import literal, show_warnings

_QUESTIONS = ["One depot", "Several depots", "How many vehicles"]


def show_panel(session: Session) -> Scene:
    """Returns what the map should show."""
    st.subheader("Where should the depot be?")
    scene, pins = sites_scene(session.case)
    if not session.case.problem.stops:
        st.info("Add some stops on the Plan page first.")
        return scene
    is_fleet = isinstance(session.case.problem, Fleet)
    asked, tab = layout.open_tab(_QUESTIONS, "depot-question") if is_fleet else ("", st.container())
    with tab:
        try:
            study = Study.of(session)
            fleet = study.case.problem
            if isinstance(fleet, Fleet) and asked == _QUESTIONS[2]:
                show_fleet_sizes(study, fleet)
            elif not pins:
                st.info(
                    "Press **Propose**, click the map, or import a list of candidate depots. Your "
                    "plan is then solved from each."
                )
            elif isinstance(fleet, Fleet) and asked == _QUESTIONS[1]:
                show_depot_sets(study, fleet, scene, pins)
            else:
                if isinstance(fleet, Fleet):
                    require_movable(fleet)
                show_ranking(study, scene, pins)
            show_warnings(study.case.warnings)
        except InputError as error:
            st.error(literal(str(error)))
    return scene
