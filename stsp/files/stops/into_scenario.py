"""A stop list, with the choices that it does not hold, as a scenario."""

import re
from collections.abc import Mapping
from typing import Any

from stsp.core.errors import InputError
from stsp.core.problems import PROBLEMS, Kind
from stsp.files.stops.opening_costs import COST_UNITS
from stsp.files.stops.outcome import StopList
from stsp.files.stops.times import next_day_if_past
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

_EXAMPLES = {"prize": DEFAULT_PRIZE, "demand": DEFAULT_DEMAND}
_HOLDINGS = {"latest": "time windows", "demand": "loads", "prize": "prizes"}


def places_of(found: StopList) -> list[Place]:
    return [_place(stop) for stop in _with_sources(found)]


def asked_problem(found: StopList) -> tuple[Kind, str]:
    """The problem that the columns ask for, and what it is that they hold."""
    held = [words for role, words in _HOLDINGS.items() if role in found.filled]
    kind: Kind = "tour"
    if "latest" in found.filled:
        kind = "fleet" if "demand" in found.filled else "time_windows"
    elif "prize" in found.filled:
        kind = "profitable" if "demand" in found.filled else "orienteering"
    elif "demand" in found.filled:
        kind = "fleet"
    return kind, " and ".join(filter(None, [", ".join(held[:-1]), *held[-1:]]))


def scenario_of(
    found: StopList,
    *,
    depot: Place | None = None,
    start: float | None = None,
    return_by: float | None = None,
    each: Mapping[str, float] | None = None,
    **choices: Any,
) -> tuple[Scenario, list[str]]:
    """The scenario, and what was assumed. Times are in seconds after midnight.

    Without `depot`, it is the marked row or else the first. `each` is a prize or a demand for
    every stop, where the list has none.
    """
    stops, notes, problem = _with_sources(found), [], PROBLEMS[choices.get("problem", "tour")]
    start = found.start if start is None else start
    if depot is None:
        home = stops.pop(found.marked_depot or 0)
        depot = _place(home)
        choices.setdefault("loading", home.service)
        return_by = home.latest if return_by is None else return_by
        if home.prize or home.demand:
            notes.append(f"“{home.name}” is the depot, so its prize and its load do not count.")
    if start is None:
        times = [time for stop in stops for time in (stop.earliest, stop.latest) if time]
        start = max(0.0, min([DEFAULT_START, *(time - 3600 for time in times)]))
        if problem.timed:
            notes.append(f"No departure time was given, so it is {format_clock(start)}.")
    return_by = None if return_by is None else next_day_if_past(return_by, start)
    if return_by is not None and return_by < start:
        if problem.timed:
            times_given = f"{format_clock(return_by)} is before the departure at"
            raise InputError(f"The return by {times_given} {format_clock(start)}.")
        return_by = None
    if each is None:
        each = {role: _EXAMPLES[role] for role in lacking(found, problem.kind, choices)}
        notes += [
            f"There is no {role} column, so each {role} is {value:g}, as an example."
            for role, value in each.items()
        ]
    if not problem.timed and any((s.earliest, s.latest) != (None, None) for s in stops):
        notes.append(f"The time windows do not count in the problem “{problem.title}”.")
    notes += [
        f"The {_HOLDINGS[role]} do not count in the problem “{problem.title}”."
        for role in ("demand", "prize")
        if role not in problem.stop_fields and any(getattr(stop, role) for stop in stops)
    ]

    def since_start(time: float | None) -> float | None:
        return None if time is None else time - start

    stops = [
        stop.changed(earliest=since_start(stop.earliest), latest=since_start(stop.latest), **each)
        for stop in stops
    ]
    fields = {"depot": depot, "stops": stops, "start": start, "horizon": since_start(return_by)}
    if vehicles := choices.get("vehicles"):
        shift = {} if return_by is None else {"horizon": fields["horizon"]}
        fields["vehicles"] = [one.changed(**shift) for one in vehicles]
    return Scenario.checked({**REAL_RULES, **choices, **fields}), notes


def lacking(found: StopList, kind: Kind, choices: Mapping[str, Any]) -> list[str]:
    """What the problem needs of each stop, and the list has no column for."""
    vehicles = choices.get("vehicles", ())
    is_limited = choices.get("capacity") is not None or any(
        one.capacity is not None for one in vehicles
    )
    wanted = ["prize", *["demand"] * is_limited]
    return [r for r in wanted if r in PROBLEMS[kind].stop_fields and r not in found.roles]


def parse_budget(text: str, cost: Cost) -> float:
    """Metres or seconds, from a bare number or one such as `5km` or `30min`."""
    units = COST_UNITS[cost]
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
        stop if stop.name else stop.changed(name=origin.source)
        for stop, origin in zip(found.stops, found.origins, strict=True)
    ]


def _place(stop: Customer) -> Place:
    return Place(name=stop.name, node=stop.node, lon=stop.lon, lat=stop.lat, details=stop.details)
