"""A case from files on this machine: a scenario, or a network and a stop list."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from stsp.core.errors import InputError
from stsp.core.problems import PROBLEMS, Kind
from stsp.files.scenario_file import load_scenario
from stsp.files.stops.into_scenario import parse_budget, scenario_of
from stsp.files.stops.stop_list import StopList, load_stops
from stsp.plan.case import Case, build_case
from stsp.plan.clock import parse_clock
from stsp.plan.scenario import Place
from stsp.streets.load import load_network
from stsp.streets.network import Cost, Mode
from stsp.streets.snap import SnapRule, TooFarError
from stsp.streets.u_turns import UTurns


@dataclass(frozen=True)
class StopOptions:
    """What a scenario says for itself, and a stop list does not."""

    problem: Kind | None = None
    cost: Cost | None = None
    mode: Mode | None = None
    snap: SnapRule | None = None
    budget: str | None = None
    capacity: float | None = None
    start: str | None = None
    return_by: str | None = None
    u_turns: UTurns | None = None
    delays: bool | None = None
    traffic: float | None = None
    kerb_side: bool | None = None
    drives_on: Literal["right", "left"] | None = None
    end: str | None = None

    def rules(self) -> dict[str, Any]:
        """The scenario's fields for the vehicle and its streets, where they are given."""
        names = ("u_turns", "delays", "traffic", "kerb_side", "drives_on")
        given = {name: getattr(self, name) for name in names} | {"end": _parse_end(self.end)}
        return {name: value for name, value in given.items() if value is not None}

    def kind(self) -> Kind:
        """The problem named, or else the one that the other options belong to."""
        limits = {"budget": self.budget, "capacity": self.capacity, "horizon": self.return_by}
        asked = [one for one in PROBLEMS.values() if limits.get(one.limit_name or "") is not None]
        kind = self.problem or (asked[0].kind if asked else "tour")
        for other in asked:
            if other.kind != kind:
                given = "return time" if other.timed else other.limit_name
                raise InputError(f"A {given} belongs to the problem “{other.kind}”, not “{kind}”.")
        return kind


def _parse_end(text: str | None) -> Place | str | None:
    if text in (None, "anywhere"):
        return text
    try:
        if "," not in (text := str(text)):
            return Place.checked({"node": int(text)})
        lat, lon = map(float, text.split(","))
        return Place.checked({"lat": lat, "lon": lon})
    except ValueError:
        raise InputError(f"The end “{text}” must be anywhere, LAT,LON or a node id.") from None


def load_case(
    source: str | Path,
    stops: str | Path | None = None,
    options: StopOptions | None = None,
    candidates: Sequence[Place] = (),
) -> Case:
    options = options or StopOptions()
    if stops is not None:
        return _from_stop_list(source, load_stops(stops), options)
    if given := [name for name, value in vars(options).items() if value is not None]:
        raise InputError(
            f"“{given[0]}” goes with a network and a stop list. A scenario has its own."
        )
    scenario, streets = load_scenario(Path(source))
    if candidates:
        scenario = scenario.changed(candidates=candidates)
    return build_case(scenario, streets, candidates=bool(candidates))


def _from_stop_list(source: str | Path, found: StopList, options: StopOptions) -> Case:
    cost = options.cost or "distance"
    scenario, notes = scenario_of(
        found,
        problem=options.kind(),
        cost=cost,
        snap=options.snap or "street",
        budget=None if options.budget is None else parse_budget(options.budget, cost),
        capacity=options.capacity,
        start=None if options.start is None else parse_clock(options.start),
        return_by=None if options.return_by is None else parse_clock(options.return_by),
        **options.rules(),
    )
    try:
        case = build_case(scenario, load_network(source, mode=options.mode))
    except TooFarError as error:
        rows = found.rows_as_placed(found.marked_depot or 0)
        named = ", ".join(rows[spot] for spot in error.spots[:10] if spot < len(rows))
        raise InputError(f"{error} See {named}." if named else str(error)) from None
    return replace(case, warnings=(*found.warnings, *notes, *case.warnings))
