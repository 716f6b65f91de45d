"""Merging a stop list into the plan."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from stsp.files.stops.into_scenario import places_of, scenario_of
from stsp.files.stops.opening_costs import with_opening_costs
from stsp.files.stops.outcome import Origin, StopList
from stsp.plan.case import Case
from stsp.plan.rules import RULE_FIELDS
from stsp.plan.scenario import Scenario

Use = Literal["new", "replace", "add", "candidates"]

_FIGURES = ("problem", "budget", "capacity", "per_km", "per_hour", "vehicles")


def imported(
    case: Case,
    found: StopList,
    use: Use,
    figures: Mapping[str, Any] | None = None,
    each: Mapping[str, float] | None = None,
) -> tuple[Scenario, list[str]]:
    """The plan with the list in it, and what was assumed.

    `figures` are the problem and its limits. Without them, the plan keeps its own.
    """
    old = case.scenario
    if use == "candidates":
        sites, notes = with_opening_costs(places_of(found), case)
        return old.changed(candidates=[*old.candidates, *sites]), notes
    if figures is None:
        figures = {name: getattr(old, name) for name in _FIGURES}
    choices = {name: getattr(old, name) for name in ("cost", "snap", *RULE_FIELDS)} | dict(figures)
    if use == "new":
        scenario, notes = scenario_of(found, each=each, **choices)
        return scenario, [f"The depot is “{scenario.depot.name}”.", *notes]
    start = (old.start or 0) if use == "add" else None
    home = None if found.marked_depot is None else found.stops[found.marked_depot]
    back = home.latest if home and use == "replace" else None
    scenario, notes = scenario_of(
        _customers(found), depot=old.depot, start=start, return_by=back, each=each, **choices
    )
    if home:
        notes.insert(0, f"“{home.name}” is the list's depot, and is left out.")
    if use == "add":
        return old.changed(stops=[*old.stops, *scenario.stops], **figures), notes
    return scenario.changed(candidates=old.candidates, end=old.end, loading=old.loading), notes


def rows_of(case: Case, found: StopList, use: Use, spots: Sequence[int]) -> list[Origin]:
    """The list's rows among these positions in the order depot, active stops, candidates."""
    if use == "candidates":
        before, rows = 1 + len(case.listed) + len(case.scenario.candidates), found.origins
    elif use == "new":
        before, rows = 0, found.rows_as_placed(found.marked_depot or 0)
    else:
        before, rows = 1 + len(case.listed) * (use == "add"), _customers(found).rows_as_placed(None)
    return [rows[spot - before] for spot in spots if 0 <= spot - before < len(rows)]


def _customers(found: StopList) -> StopList:
    """A row marked as the depot is no customer."""
    depot = found.marked_depot
    return found if depot is None else found.without({found.origins[depot].index})
