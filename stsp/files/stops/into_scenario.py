"""A stop list, with the choices that it does not hold, as a scenario."""

import re
from typing import Any

from stsp.core.errors import InputError
from stsp.core.problems import PROBLEMS
from stsp.files.stops.stop_list import StopList
from stsp.plan.clock import format_clock
from stsp.plan.rules import REAL_RULES
from stsp.plan.scenario import (
    DEFAULT_DEMAND,
    DEFAULT_PRIZE,
    DEFAULT_START,
    Customer,
    Place,
    Scenario,
)
from stsp.streets.network import Cost

_BUDGET_UNITS = {"distance": {"m": 1, "km": 1000}, "time": {"s": 1, "min": 60, "h": 3600}}


def places_of(found: StopList) -> list[Place]:
    return [_place(stop) for stop in _with_sources(found)]


def scenario_of(
    found: StopList,
    *,
    depot: Place | None = None,
    start: float | None = None,
    return_by: float | None = None,
    **choices: Any,
) -> tuple[Scenario, list[str]]:
    """The scenario, and what was assumed. Times are in seconds after midnight.

    Without `depot`, it is the marked row or else the first.
    """
    stops, notes, problem = _with_sources(found), [], PROBLEMS[choices.get("problem", "tour")]
    if depot is None:
        home = stops.pop(found.marked_depot or 0)
        depot = _place(home)
        choices.setdefault("loading", home.service)
        start = home.earliest if start is None else start
        return_by = home.latest if return_by is None else return_by
    if start is None:
        times = [time for stop in stops for time in (stop.earliest, stop.latest) if time]
        start = max(0.0, min([DEFAULT_START, *(time - 3600 for time in times)]))
        if problem.timed:
            notes.append(f"No departure time was given, so it is {format_clock(start)}.")
    if return_by is not None and return_by < start:
        times_given = f"{format_clock(return_by)} is before the departure at {format_clock(start)}"
        raise InputError(f"The return by {times_given}.")
    defaults = {"prize": DEFAULT_PRIZE, "demand": DEFAULT_DEMAND}
    defaults = {role: value for role, value in defaults.items() if role not in found.roles}
    needed = problem.stop_fields
    notes += [
        f"There is no {r} column, so each {r} is {defaults[r]:g}." for r in needed if r in defaults
    ]
    if not problem.timed and any(stop.latest is not None for stop in stops):
        notes.append("The time windows count only in the time windows problem.")

    def since_start(time: float | None) -> float | None:
        return None if time is None else time - start

    stops = [
        stop.changed(
            earliest=since_start(stop.earliest), latest=since_start(stop.latest), **defaults
        )
        for stop in stops
    ]
    fields = {"depot": depot, "stops": stops, "start": start, "horizon": since_start(return_by)}
    return Scenario.checked({**REAL_RULES, **choices, **fields}), notes


def parse_budget(text: str, cost: Cost) -> float:
    """Metres or seconds, from a bare number or one such as `5km` or `30min`."""
    units = _BUDGET_UNITS[cost]
    found = re.fullmatch(r"([0-9]+(?:\.[0-9]*)?(?:e[0-9]+)?) ?([a-z]*)", text.strip().lower())
    if not found or found[2] not in ("", *units):
        raise InputError(
            f"The budget “{text}” must be a number, 0 or more. With "
            f"the cost “{cost}” it may end in "
            f"{' or '.join(units)}."
        )
    return float(found[1]) * units.get(found[2], 1)


def _with_sources(found: StopList) -> list[Customer]:
    """A stop without a name is known by its row."""
    return [
        stop if stop.name else stop.changed(name=source)
        for stop, source in zip(found.stops, found.sources, strict=True)
    ]


def _place(stop: Customer) -> Place:
    return Place(name=stop.name, node=stop.node, lon=stop.lon, lat=stop.lat)
