"""Merging a stop list into the plan."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from stsp.files.stops.into_scenario import places_of, scenario_of
from stsp.files.stops.stop_list import StopList
from stsp.plan.case import Case
from stsp.plan.rules import RULE_FIELDS
from stsp.plan.scenario import Scenario

Use = Literal["new", "replace", "add", "candidates"]

_KEPT = ("problem", "cost", "snap", "budget", "capacity", "per_km", "per_hour", *RULE_FIELDS)


def imported(case: Case, found: StopList, use: Use) -> tuple[Scenario, list[str]]:
    """The plan with the list in it, and what was assumed."""
    old = case.scenario
    if use == "candidates":
        return old.changed(candidates=[*old.candidates, *places_of(found)]), []
    choices = {name: getattr(old, name) for name in _KEPT}
    if use == "new":
        scenario, notes = scenario_of(found, **choices)
        return scenario, [f"The depot is “{scenario.depot.name}”.", *notes]
    start = (old.start or 0) if use == "add" else None
    scenario, notes = scenario_of(_customers(found), depot=old.depot, start=start, **choices)
    if use == "add":
        return old.changed(stops=[*old.stops, *scenario.stops]), notes
    return scenario.changed(candidates=old.candidates, end=old.end, loading=old.loading), notes


def rows_of(case: Case, found: StopList, use: Use, spots: Sequence[int]) -> list[str]:
    """The list's rows among these positions in the order depot, active stops, candidates."""
    if use == "candidates":
        rows = [""] * (1 + len(case.listed) + len(case.scenario.candidates)) + found.sources
    elif use == "new":
        rows = found.rows_as_placed(found.marked_depot or 0)
    else:
        before = 1 + len(case.listed) * (use == "add")
        rows = [""] * before + _customers(found).rows_as_placed(None)
    return [rows[spot] for spot in spots if spot < len(rows) and rows[spot]]


def swapped(found: StopList) -> StopList:
    return replace(found, stops=[stop.changed(lon=stop.lat, lat=stop.lon) for stop in found.stops])


def _customers(found: StopList) -> StopList:
    """A row marked as the depot is no customer."""
    return (
        found if found.marked_depot is None else found.without({found.sources[found.marked_depot]})
    )
