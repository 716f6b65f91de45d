"""The lessons' charts, in Vega-Lite. Colours mean what they mean on the map."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from stsp.maps.scene import BLUE, GREEN, GREY, ORANGE
from stsp.teaching.growth import NAMES
from stsp.teaching.pictures import amount
from stsp.teaching.timelines import Records
from stsp.ui import projector

Spec = dict[str, Any]

_UNDER_A_MAP, _ALONE = 355, 580


def growth(records: Records, field: str, title: str) -> None:
    """Records have `stops`, a `formulation` and the field to draw."""
    encoding = {
        "x": _number("stops", "Stops", tickMinStep=1),
        "y": _number(field, title),
        "color": _colours("formulation", dict(zip(NAMES, (ORANGE, BLUE), strict=True))),
    }
    _show(_ALONE, _layer(records, "line", encoding, point=True, tooltip=True, strokeWidth=_px(3)))


def stages(records: Records, rows: Sequence[str]) -> None:
    """Records are those of `timelines.by_stage`."""
    kinds = {"An arc at a stage": f"{GREY}66", "A whole van": BLUE, "A fraction": ORANGE}
    idle, whole, part = kinds
    drawn = [
        one
        | {"kind": idle if not z else whole if z > 1 - 1e-4 else part, "z": amount(z)}
        | {"width": _px(2 + 4 * z if z else 1)}
        for one in sorted(records, key=lambda one: one["amount"])
        for z in [one["amount"]]
    ]
    encoding = _steps("Stages driven", rows) | {
        "color": _colours(
            "kind", {k: c for k, c in kinds.items() if any(one["kind"] == k for one in drawn)}
        ),
        "strokeWidth": {"field": "width", "type": "quantitative", "scale": None},
        "tooltip": [{"field": "end", "title": "Stage k"}, {"field": "z"}],
    }
    _show(_UNDER_A_MAP, _layer(drawn, "rule", encoding, strokeCap="round"))


def clock(drives: Records, windows: Records, rows: Sequence[str]) -> None:
    """Windows have a row `at`, `opens`, `closes`, `words` and, if they were, `served`."""
    steps = _steps("Minutes", rows)
    x, row = steps["x"], steps["y"] | {"field": "at"}
    colour = _colours("kind", {"Window": f"{GREEN}77", "The van": BLUE, "Served": ORANGE})
    spans = {"x": x | {"field": "opens"}, "x2": {"field": "closes"}, "y": row, "color": colour}
    # A window of one instant still needs some width.
    wide = [one | {"kind": "Window", "closes": one["closes"] + 1e-3} for one in windows]
    served = [one | {"kind": "Served"} for one in windows if "served" in one]
    words = {"x": x | {"field": "closes"}, "y": row, "text": {"field": "words"}}
    _show(
        _UNDER_A_MAP,
        _layer(wide, "rule", spans, strokeWidth=_px(26), strokeCap="round"),
        _layer(
            [one | {"kind": "The van"} for one in drives],
            "rule",
            steps | {"color": colour},
            strokeWidth=_px(4),
            strokeCap="round",
        ),
        _layer(
            served,
            "circle",
            {"x": x | {"field": "served"}, "y": row, "color": colour},
            size=_px(170),
            opacity=1,
        ),
        _layer(windows, "text", words, dy=-_px(22), color=GREEN, fontSize=_px(14), fontWeight=600),
    )


def _steps(title: str, rows: Sequence[str]) -> Spec:
    scale = {"type": "point", "domain": list(rows)[::-1], "padding": 0.5}
    return {
        "x": _number("start", title, tickMinStep=1, grid=True) | {"scale": {"nice": False}},
        "x2": {"field": "end"},
        "y": {
            "field": "from",
            "type": "nominal",
            "title": None,
            "scale": scale,
            "axis": {"grid": True},
        },
        "y2": {"field": "to"},
    }


def _number(field: str, title: str, **axis: Any) -> Spec:
    return {
        "field": field,
        "type": "quantitative",
        "title": title,
        "axis": {"format": ",d", **axis},
    }


def _colours(field: str, colours: dict[str, str]) -> Spec:
    scale = {"domain": list(colours), "range": list(colours.values())}
    legend = {"orient": "top", "title": None, "symbolType": "circle", "symbolStrokeWidth": 5}
    return {"field": field, "type": "nominal", "scale": scale, "legend": legend}


def _layer(records: Records, mark: str, encoding: Spec, **style: Any) -> Spec:
    return {"data": {"values": records}, "mark": {"type": mark, **style}, "encoding": encoding}


def _px(pixels: float) -> float:
    return pixels * projector.scale()


def _show(height: int, *layers: Spec) -> None:
    fonts = {"labelFontSize": _px(14), "titleFontSize": _px(14), "labelLimit": 300}
    spec = {"layer": list(layers), "height": height, "config": {"axis": fonts, "legend": fonts}}
    st.vega_lite_chart(spec, width="stretch")
