"""Every chart. Colours mean what they mean on the map."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import pandas as pd
import streamlit as st

from stsp.maps.scene import BLUE, GREEN, GREY, MAGENTA, ORANGE
from stsp.plan import figures
from stsp.plan.case import Case

Records = Sequence[dict[str, Any]]

_SERIES = [
    BLUE,
    ORANGE,
    GREEN,
    MAGENTA,
    "#56B4E9",
    "#D55E00",
    GREY,
    "#7A5195",
    "#8C6D31",
    "#B5BD00",
    "#555",
]
_DASHES = alt.Scale(domain=["best route", "bound"], range=[[1, 0], [4, 3]])
_BELOW = alt.Legend(orient="bottom", title=None)


def show(chart: Any) -> None:
    st.altair_chart(chart.configure(padding=4), width="stretch")


def ranked_bars(records: Records, title: str) -> Any:
    """Records have a `name`, `from`, `to`, `colour` and an `amount` in words. Drawn in order.

    One that has a `found` is a range, and is drawn as a line with a tick there.
    """
    rows = alt.Chart(pd.DataFrame(records), height=alt.Step(20)).encode(
        y=alt.Y(
            "name:N",
            sort=[r["name"] for r in records],
            title=None,
            axis=alt.Axis(labelOverlap=False),
        ),
        tooltip=["name:N", "amount:N"],
    )
    spans = rows.encode(
        x=alt.X("from:Q", title=title, axis=alt.Axis(orient="top", tickCount=5)), x2="to:Q"
    )
    bars = spans.mark_bar(stroke=GREY, strokeWidth=0.5).encode(
        color=alt.Color("colour:N", scale=None)
    )
    ranges = spans.mark_rule(color=GREY, strokeWidth=2) + rows.mark_tick(
        color=BLUE, thickness=3
    ).encode(x="found:Q")
    return bars.transform_filter("!isValid(datum.found)") + ranges.transform_filter(
        "isValid(datum.found)"
    )


def curve(records: Records, x_title: str, y_title: str, now: float) -> Any:
    """Records have a `limit`, a `value`, a `bound` and a `status`. `now` is marked by a rule."""
    x, y = alt.X("limit:Q", title=x_title), alt.Y("value:Q", title=y_title)
    line = alt.Chart(pd.DataFrame(records), height=220).mark_line(
        point=True, interpolate="step-after", color=BLUE
    )
    rule = alt.Chart(pd.DataFrame({"limit": [now]})).mark_rule(color=ORANGE, strokeWidth=2)
    open_ranges = alt.Chart(pd.DataFrame(records)).mark_rule(color=GREY, strokeWidth=4)
    points = line.encode(x, y, tooltip=["limit:Q", "value:Q", "bound:Q", "status:N"])
    return open_ranges.encode(x, y, y2="bound:Q") + points + rule.encode(x)


def show_totals(case: Case, totals: Mapping[int, float | None], counted: str) -> None:
    """The total cost for each count of something that has one."""
    title, unit = figures.cost_unit(case)
    records = [
        {"count": count, "value": total / unit, "label": figures.cost(case, total)}
        for count, total in totals.items()
        if total is not None
    ]
    if not records:
        return
    values = [total / unit for total in totals.values() if total is not None]
    # A difference too small to matter must not fill the chart.
    scale = alt.Scale(domain=[0.97 * min(values), 1.03 * max(values)], zero=False)
    points = alt.Chart(pd.DataFrame(records), height=190).encode(
        alt.X("count:O", title=counted, axis=alt.Axis(labelAngle=0)),
        alt.Y("value:Q", title=f"Total {title.lower()}", scale=scale),
    )
    labels = points.mark_text(dy=-12, color=GREY).encode(text="label:N")
    show(points.mark_line(point=True, color=BLUE) + labels)


def bounds_against_optimum(
    records: Records, title: str, best: float | None, names: Sequence[str]
) -> Any:
    """Records have a `formulation` and a `value`."""
    x = alt.X("value:Q", title=title)
    bars = (
        alt.Chart(pd.DataFrame(records), height=250)
        .mark_bar()
        .encode(
            x,
            alt.Y("formulation:N", sort=None, title=None, axis=alt.Axis(labelOverlap=False)),
            color=_by_series("formulation", names, None),
            tooltip=["formulation:N", alt.Tooltip("value:Q", format=",.3f")],
        )
    )
    if best is None:
        return bars
    return bars + alt.Chart(pd.DataFrame({"value": [best]})).mark_rule(
        color=GREY, strokeWidth=3
    ).encode(x)


def progress_in_time(records: Records, title: str, names: Sequence[str]) -> Any:
    """Records have a `formulation`, `seconds`, a `value` and a `side`."""
    return (
        alt.Chart(pd.DataFrame(records), height=250)
        .mark_line(interpolate="step-after", point=alt.OverlayMarkDef(size=18))
        .encode(
            x=alt.X(
                "seconds:Q",
                title="Seconds",
                scale=alt.Scale(type="sqrt"),
                axis=alt.Axis(tickCount=5),
            ),
            y=alt.Y("value:Q", title=title, scale=alt.Scale(zero=False)),
            color=_by_series("formulation", names, None),
            strokeDash=alt.StrokeDash("side:N", scale=_DASHES, legend=None),
            tooltip=["formulation:N", "side:N", alt.Tooltip("value:Q", format=",.3f")],
        )
    )


def growth(records: Records, field: str, title: str, names: Sequence[str]) -> Any:
    """Records have `stops`, a `formulation` and the field to draw."""
    return (
        alt.Chart(pd.DataFrame(records), height=540)
        .mark_line(point=True, strokeWidth=3)
        .encode(
            x=alt.X("stops:Q", title="Stops", axis=alt.Axis(tickMinStep=1)),
            y=alt.Y(f"{field}:Q", title=title),
            color=_by_series("formulation", names, _BELOW),
            tooltip=["formulation:N", "stops:Q", alt.Tooltip(f"{field}:Q", format=",.0f")],
        )
    )


def _by_series(field: str, names: Sequence[str], legend: Any) -> Any:
    return alt.Color(
        f"{field}:N", scale=alt.Scale(domain=list(names), range=_SERIES), legend=legend
    )
