"""The scenario: everything a user has chosen, as it is saved in a file."""

from collections import Counter
from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from stsp.core.errors import InputError
from stsp.core.graph import LARGEST_NUMBER
from stsp.core.letters import letters
from stsp.core.problems import MOST_VEHICLE_TYPES, PROBLEMS, Kind, Problem
from stsp.streets.network import Cost, Mode
from stsp.streets.snap import SnapRule
from stsp.streets.u_turns import UTurns

FORMAT = 2
DEFAULT_START = 8 * 3600.0
DEFAULT_PRIZE, DEFAULT_DEMAND = 10.0, 1.0
MOST_DETAILS = 200

Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER, strict=True)]
Moment = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER, strict=True)]
ExampleField = Literal["prize", "demand", "budget", "capacity", "per_km", "vehicles"]
NodeId = Annotated[int, Field(ge=-(2**63), lt=2**63, strict=True)]


class _Record(BaseModel):
    # Unknown fields are kept and warned about: most are misspellings.
    model_config = ConfigDict(frozen=True, extra="allow", allow_inf_nan=False)

    def changed(self, **changes: Any) -> Self:
        """A copy with some fields changed, checked as a file would be."""
        return self.checked({**dict(self), **changes})

    @classmethod
    def checked(cls, fields: Any) -> Self:
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            raise InputError(_first_fault(error)) from None


class Place(_Record):
    """A junction, by node id, or a door, by coordinates. The node wins if both are given."""

    name: str = ""
    node: NodeId | None = None
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None
    lat: Annotated[float, Field(ge=-180, le=180)] | None = None
    # The user's own columns, such as an address or a phone number, by heading. Never solved on.
    details: Annotated[dict[str, str], Field(max_length=MOST_DETAILS)] = {}
    # For a depot or a candidate: what it costs to have it open, in the unit of cost.
    opening_cost: Amount = 0

    @model_validator(mode="after")
    def _is_somewhere(self) -> Self:
        if self.node is None and (self.lon is None or self.lat is None):
            raise ValueError("needs a node, or both lat and lon")
        return self


def _place_or_node_id(place: Any) -> Any:
    return place if place is None or isinstance(place, dict | Place) else {"node": place}


def _end_or_node_id(end: Any) -> Any:
    if isinstance(end, str) and end != "anywhere":
        raise ValueError("must be a place, or “anywhere”")
    return end if end == "anywhere" else _place_or_node_id(end)


End = Annotated[Place | Literal["anywhere"] | None, BeforeValidator(_end_or_node_id)]


class Vehicles(_Record):
    """A type of vehicle in a fleet. Without a depot or an end of its own, it has the plan's."""

    name: str = ""
    count: Annotated[int, Field(ge=0, le=100_000, strict=True)] = 1
    capacity: Amount | None = None
    horizon: Amount | None = None
    fixed_cost: Amount = 0
    depot: Annotated[Place | None, BeforeValidator(_place_or_node_id)] = None
    end: End = None


class Customer(Place):
    """A stop. Its window is in seconds from departure."""

    prize: Amount = 0
    demand: Amount = 0
    service: Amount = 0
    earliest: Moment | None = None
    latest: Moment | None = None
    active: bool = True


class Closure(_Record):
    """The street at a point is closed: both ways, or to traffic on about this bearing."""

    lon: Annotated[float, Field(ge=-180, le=180)]
    lat: Annotated[float, Field(ge=-90, le=90)]
    heading: Annotated[float, Field(ge=-360, le=360)] | None = None


class Scenario(_Record):
    format: Literal[2] = 2
    problem: Kind = "tour"
    name: Annotated[str, Field(max_length=200)] = ""
    note: str = ""

    # The graph: a path or a sample's name, a packed network in base64, bare arcs, or the text
    # of an instance file.
    network: str | None = None
    embedded_network: str | None = Field(default=None, repr=False)
    arcs: list[tuple[NodeId, NodeId, Amount, Amount]] | None = Field(default=None, repr=False)
    instance: str | None = Field(default=None, repr=False)
    mode: Mode | None = None
    cost: Cost = "distance"
    snap: SnapRule = "street"

    # By default: side-streets for a car on streets, and delays on streets from raw OSM data.
    u_turns: UTurns | None = None
    delays: bool | None = None
    traffic: Annotated[float, Field(ge=0.1, le=10, strict=True)] = 1
    drives_on: Literal["right", "left"] = "right"
    kerb_side: bool = False
    banned_turns: tuple[Annotated[tuple[NodeId, ...], Field(min_length=3)], ...] = Field(
        default=(), repr=False
    )
    closed: Annotated[tuple[Closure, ...], Field(max_length=1_000)] = ()
    # A budget of time counts driving alone, and a door may lie in a tunnel or on a bridge.
    format_1_rules: bool = False

    depot: Annotated[Place, BeforeValidator(_place_or_node_id)]
    end: End = None
    vehicles: Annotated[tuple[Vehicles, ...], Field(max_length=MOST_VEHICLE_TYPES)] = ()
    # Seconds at the depot before setting out.
    loading: Amount = 0
    stops: tuple[Customer, ...] = ()
    candidates: tuple[Place, ...] = ()
    # The route that the plan had when it was saved: indexes of its stops, in driving order.
    # In a fleet's, -1 - t begins the route of a vehicle of type t.
    order: tuple[Annotated[int, Field(strict=True)], ...] = Field(default=(), repr=False)

    budget: Amount | None = None
    capacity: Amount | None = None
    # With either rate, a profitable tour's cost is money.
    per_km: Amount | None = None
    per_hour: Amount | None = None
    horizon: Amount | None = None
    # The fields whose values the dashboard made up, until the user gives their own.
    examples: tuple[ExampleField, ...] = ()
    # The departure, in seconds after midnight.
    start: Amount | None = None

    @field_validator("arcs", mode="before")
    @classmethod
    def _time_defaults_to_cost(cls, arcs: Any) -> Any:
        if not isinstance(arcs, list):
            return arcs
        return [[*arc, arc[2]] if isinstance(arc, list) and len(arc) == 3 else arc for arc in arcs]

    @model_validator(mode="after")
    def _windows_lie_in_the_day(self) -> Self:
        # A window may open before the departure, but not before the clock's zero.
        for number, stop in enumerate(self.stops, 1):
            if min(stop.earliest or 0, stop.latest or 0) < -(self.start or 0):
                raise ValueError(f"has a negative time in the window of stop {number}")
        return self

    @property
    def problem_type(self) -> type[Problem]:
        return PROBLEMS[self.problem]

    @property
    def counts_money(self) -> bool:
        rated = self.per_km is not None or self.per_hour is not None
        return rated and self.problem_type.objective_name == "Profit"

    def name_of(self, index: int) -> str:
        """Never a number, since a stop's number is its place in the driving order."""
        return self.stops[index].name or f"Stop {letters(index + 1)}"

    def vehicle_places(self) -> dict[tuple[int, str], Place]:
        """A fleet's own depots and ends, by the index of the type and the name of the field."""
        return {
            (index, field): place
            for index, one in enumerate(self.vehicles if self.problem == "fleet" else ())
            for field in ("depot", "end")
            if isinstance(place := getattr(one, field), Place)
        }

    def type_name(self, vehicle: int) -> str:
        plain = "Vehicle" if len(self.vehicles) == 1 else f"Type {letters(vehicle + 1)}"
        return self.vehicles[vehicle].name or plain

    def unknown_fields(self) -> list[str]:
        """A warning for each field that this format does not have."""
        places = (self.depot, *self.stops, *self.candidates, *self.vehicle_places().values())
        records = (self, *places, *self.closed, *self.vehicles, self.end)
        found = Counter(
            (type(one), name)
            for one in records
            if isinstance(one, _Record)
            for name in one.model_extra or ()
        )
        warnings = []
        for kind, name in found:
            close = get_close_matches(name, kind.model_fields, n=1)
            hint = f" Did you mean “{close[0]}”?" if close else ""
            warnings.append(f"The field “{name}” is not known, and is ignored.{hint}")
        return warnings


def _first_fault(error: ValidationError) -> str:
    fault = error.errors(include_url=False)[0]
    words = [f"item {part + 1}" if isinstance(part, int) else f"“{part}”" for part in fault["loc"]]
    where = " of ".join(reversed(words)) or "it"
    where = where[0].upper() + where[1:]
    if fault["type"] == "missing":
        return f"{where} is missing."
    if fault["type"] == "value_error":
        return f"{where} {fault['ctx']['error']}."
    wanted = fault["msg"].replace("Input", "it").split(" or instance of")[0]
    return f"{where} is {str(fault['input'])[:40]}, but {wanted[0].lower()}{wanted[1:]}."
