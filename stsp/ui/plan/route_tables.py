"""A route's streets, turn by turn or by multiplicity, and the stops that it leaves out."""

from collections import defaultdict

import streamlit as st

from stsp.core.fleet import FleetPlan
from stsp.core.result import Result
from stsp.core.route import Route
from stsp.files.exports import itinerary_rows
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.itinerary import runs
from stsp.ui import layout
from stsp.ui.session import remembered
from stsp.ui.text import literal


def show_streets(case: Case, route: Route) -> None:
    views = ["Multiplicity"] + ["Turn by turn"] * (not isinstance(route, FleetPlan))
    if (
        len(views) > 1
        and st.segmented_control(
            "View",
            views,
            required=True,
            label_visibility="collapsed",
            **remembered("street-view", views[0], views),
        )
        != views[0]
    ):
        _show_itinerary(case, route)
    else:
        _show_multiplicities(case, route)


def _show_itinerary(case: Case, route: Route) -> None:
    rows = [
        {
            "At": row["arrival"],
            "Go": row["turn"] or row["heading"],
            "Street": row["street"],
            "For": figures.length(case, row["metres"]),
            "Stop": f"{row['order']}. {row['stop']}" if row["stop"] else "",
        }
        for row in itinerary_rows(case, route)
    ]
    # A long street name must not push the stops out of sight.
    _table(rows, {"At": 52, "Go": 84, "Street": 140, "For": 66, "Stop": 110})


def _show_multiplicities(case: Case, route: Route) -> None:
    metres: dict[tuple[int, str, str], float] = defaultdict(float)
    for run in runs(case.network, route):
        metres[run.count, run.name or "Unnamed street", run.directions] += run.metres
    st.caption("A street's multiplicity is how many times the route uses it, both ways together.")
    ordered = sorted(metres.items(), key=lambda item: (-item[0][0], -item[1]))
    _table(
        [
            {
                "Times": count,
                "Street": name,
                "Length": figures.length(case, length),
                "Directions": ways,
            }
            for (count, name, ways), length in ordered
        ]
    )


def show_left_out(case: Case, result: Result) -> None:
    if not result.skipped:
        st.caption("Every stop is served.")
    for skip in result.skipped[:100]:
        st.markdown(f"**{literal(case.name_of(skip.stop))}** :small[{literal(skip.detail)}]")
    if len(result.skipped) > 100:
        st.caption(f"And {len(result.skipped) - 100:,} more. Hover over a stop for its reason.")


def _table(rows: list[dict[str, object]], widths: dict[str, int] | None = None) -> None:
    if rows:
        columns = {name: st.column_config.Column(width=px) for name, px in (widths or {}).items()}
        height = layout.table_height(len(rows))
        st.dataframe(rows, hide_index=True, row_height=30, height=height, column_config=columns)
    else:
        st.caption("The route stays at the depot.")
