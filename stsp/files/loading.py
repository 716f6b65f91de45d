"""A case from files on this machine: a scenario, or a network and a stop list."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from stsp.core.errors import InputError
from stsp.core.problems import Kind
from stsp.files.scenario_file import load_scenario
from stsp.files.stops.choices import Choices, needed_by
from stsp.files.stops.into_scenario import parse_budget, scenario_of
from stsp.files.stops.stop_list import parse_stops
from stsp.files.stops.times import NUMBER_READINGS
from stsp.plan.case import Case, build_case
from stsp.plan.clock import parse_clock
from stsp.plan.scenario import Place, Vehicles
from stsp.streets.load import load_network
from stsp.streets.network import Cost, Mode, Network
from stsp.streets.snap import SnapRule, TooFarError
from stsp.streets.u_turns import UTurns
from stsp.system.reading.limits import read_file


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
    vehicles: int | None = None
    crs: str | None = None
    times: str | None = None

    def rules(self) -> dict[str, Any]:
        """The scenario's fields for the vehicle and its streets, where they are given."""
        names = ("u_turns", "delays", "traffic", "kerb_side", "drives_on")
        given = {name: getattr(self, name) for name in names} | {"end": _parse_end(self.end)}
        return {name: value for name, value in given.items() if value is not None}

    def loads(self) -> dict[str, Any]:
        """The scenario's fields for what can be carried."""
        if self.kind() != "fleet":
            return {"capacity": self.capacity}
        count = 1 if self.vehicles is None else self.vehicles
        if count < 1:
            raise InputError(f"There must be 1 vehicle or more, not {count}.")
        return {"vehicles": [Vehicles.checked({"count": count, "capacity": self.capacity})]}

    def kind(self) -> Kind:
        """The problem named, or else the one that the other options belong to."""
        limits: list[tuple[object, str, tuple[Kind, ...]]] = [
            (self.vehicles, "number of vehicles", ("fleet",)),
            (self.budget, "budget", ("orienteering",)),
            (self.capacity, "capacity", ("profitable", "fleet")),
            (self.return_by, "return time", ("time_windows", "fleet")),
        ]
        given = [(name, kinds) for value, name, kinds in limits if value is not None]
        kind = self.problem or (given[0][1][0] if given else "tour")
        for name, kinds in given:
            if kind not in kinds:
                raise InputError(f"A {name} belongs to the problem “{kinds[0]}”, not “{kind}”.")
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
        return _from_stop_list(source, Path(stops), options)
    if given := [name for name, value in vars(options).items() if value is not None]:
        raise InputError(
            f"“{given[0]}” goes with a network and a stop list. A scenario has its own."
        )
    scenario, streets = load_scenario(Path(source))
    if candidates:
        scenario = scenario.changed(candidates=candidates)
    return build_case(scenario, streets, candidates=bool(candidates))


def streets_of(scenario_file: Path) -> Network | None:
    streets = load_scenario(scenario_file)[1]
    return streets if isinstance(streets, Network) else None


def _from_stop_list(source: str | Path, path: Path, options: StopOptions) -> Case:
    cost, kind, data = options.cost or "distance", options.kind(), read_file(path)
    start = None if options.start is None else parse_clock(options.start)
    streets = load_network(source, mode=options.mode)
    choices = Choices(needed=needed_by(kind), streets=streets, crs=options.crs or "", start=start)
    if options.times is not None:
        if options.times not in NUMBER_READINGS:
            raise InputError(f"“times” must be one of {', '.join(NUMBER_READINGS)}.")
        choices.answers["times"] = options.times
    found = parse_stops(data, path.name, choices)
    scenario, notes = scenario_of(
        found,
        problem=kind,
        cost=cost,
        snap=options.snap or "street",
        budget=None if options.budget is None else parse_budget(options.budget, cost),
        start=start,
        return_by=None if options.return_by is None else parse_clock(options.return_by),
        **options.loads(),
        **options.rules(),
    )
    try:
        case = build_case(scenario, streets)
    except TooFarError as error:
        rows = found.rows_as_placed(found.marked_depot or 0)
        named = ", ".join(rows[spot].source for spot in error.spots[:10] if spot < len(rows))
        raise InputError(f"{error} See {named}." if named else str(error)) from None
    except InputError as error:
        # How the list was read may be the cause.
        raise InputError(" ".join([str(error), *found.warnings])) from None
    return replace(case, warnings=(*found.warnings, *notes, *case.warnings))
