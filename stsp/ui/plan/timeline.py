"""The day on a clock: a lane for each stop, or for each vehicle of a fleet.

It is plain HTML, since a chart's axis would scroll out of sight.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

import streamlit as st

from stsp.core.fleet import FleetPlan
from stsp.core.route import Route, Visit
from stsp.maps.scene import BLUE, series
from stsp.plan import figures
from stsp.plan.case import Case

_CLOCK_STEPS = (300, 600, 900, 1800, 3600, 7200, 14400, 43200)


@dataclass(frozen=True)
class _Bar:
    # A class in the stylesheet: window, driving, wait or service.
    kind: str
    start: float
    end: float
    about: str = ""


def show_timeline(case: Case, route: Route) -> None:
    if isinstance(route, FleetPlan):
        lanes = [
            (
                name,
                series(index),
                [
                    _Bar("driving", 0, own.duration),
                    *(bar for visit in own.visits for bar in _bars(case, visit)),
                ],
            )
            for index, (name, own) in enumerate(
                zip(case.vehicle_names(route), route.routes, strict=True)
            )
        ]
    else:
        lanes = [
            (
                f"{number}. {case.name_of(visit.stop)}",
                BLUE,
                [*_window(case, visit), *_bars(case, visit)],
            )
            for number, visit in enumerate(route.visits, 1)
        ]
    ends = (bar.end for _, _, bars in lanes for bar in bars if bar.end < float("inf"))
    last = 1.02 * max([route.duration, *ends]) or 1
    ticks = "".join(
        f'<i style="left:{time / last:.2%}">{escape(text)}</i>' for time, text in _ticks(case, last)
    )
    rows = "".join(_lane(case, *lane, last) for lane in lanes)
    kinds = dict.fromkeys(bar.kind for _, _, bars in lanes for bar in bars)
    keys = "".join(f'<span class="{kind}"></span>{kind.capitalize()}' for kind in kinds)
    st.html(
        f'<div class="timeline"><div class="clock"><b></b><p>{ticks}</p></div>{rows}</div>'
        f'<div class="timeline-key" style="--own:{BLUE}">{keys}</div>'
    )


def _lane(case: Case, name: str, colour: str, bars: list[_Bar], last: float) -> str:
    drawn = "".join(_drawn(case, bar, last) for bar in bars)
    return f'<div style="--own:{colour}"><b>{escape(name)}</b><p>{drawn}</p></div>'


def _window(case: Case, visit: Visit) -> Iterator[_Bar]:
    stop = case.problem.stops[visit.stop]
    yield _Bar("window", stop.earliest, stop.latest)


def _bars(case: Case, visit: Visit) -> Iterator[_Bar]:
    if visit.wait:
        yield _Bar("wait", visit.arrival, visit.start, case.name_of(visit.stop))
    yield _Bar("service", visit.start, visit.departure, case.name_of(visit.stop))


def _drawn(case: Case, bar: _Bar, last: float) -> str:
    end = "any time" if bar.end == float("inf") else figures.moment(case, bar.end)
    tip = (
        f"{bar.about}\n{bar.kind.capitalize()}: {figures.moment(case, bar.start)} to {end}".strip()
    )
    place = f"left:{bar.start / last:.2%};width:{(min(bar.end, last) - bar.start) / last:.2%}"
    return f'<span class="{bar.kind}" style="{place}" title="{escape(tip)}"></span>'


def _ticks(case: Case, last: float) -> Iterator[tuple[float, str]]:
    start, step = 0.0, float(f"{last / 5:.1g}")
    if case.is_on_streets:
        start, step = (
            case.scenario.start or 0,
            next((s for s in _CLOCK_STEPS if last <= 6 * s), step),
        )
    for count in range(int(last / step) + 2):
        if (time := -start % step + count * step) < 0.95 * last:
            yield time, figures.moment(case, time).split(" +")[0]
