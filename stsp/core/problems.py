"""The paper's four problems, and the fleet. Each says what sets it apart, and others ask it."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, fields
from functools import cached_property
from itertools import pairwise
from typing import ClassVar, Literal

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.core.errors import InputError
from stsp.core.graph import LARGEST_NUMBER, Graph
from stsp.core.pickling import PicklesFieldsOnly

Kind = Literal["tour", "orienteering", "profitable", "time_windows", "fleet"]
StopField = Literal["prize", "demand", "service", "earliest", "latest"]
LimitName = Literal["budget", "capacity", "horizon"]

MOST_VEHICLE_TYPES = 250


@dataclass(frozen=True)
class Stop:
    """A customer at a node. Several may share a node, the depot's included.

    Times are seconds from departure. Service must start between `earliest` and `latest`.
    """

    node: int
    _: KW_ONLY
    name: str = ""
    prize: float = 0.0
    demand: float = 0.0
    service: float = 0.0
    earliest: float = 0.0
    latest: float = math.inf

    @property
    def nodes(self) -> tuple[int, ...]:
        """Where it may be served."""
        return (self.node,)


@dataclass(frozen=True, kw_only=True)
class KerbStop(Stop):
    """A door that is served only on arriving by this arc."""

    arc: int


@dataclass(frozen=True, kw_only=True)
class StateStop(Stop):
    """A stop on a graph of turn states, where any one of several nodes will do."""

    others: tuple[int, ...]

    @property
    def nodes(self) -> tuple[int, ...]:
        return (self.node, *self.others)


def served_at(stop: Stop, nodes: Sequence[int]) -> Stop:
    """The same customer at other nodes."""
    values = {field.name: getattr(stop, field.name) for field in fields(Stop)}
    values["node"] = nodes[0]
    return StateStop(**values, others=tuple(nodes[1:])) if len(nodes) > 1 else Stop(**values)


@dataclass(frozen=True, eq=False)
class Problem(PicklesFieldsOnly):
    """What the problems share. `depot` and each stop's `node` are node ids."""

    graph: Graph
    depot: int
    stops: Sequence[Stop]
    _: KW_ONLY
    # A node id, "anywhere" for the last stop, or None for the depot.
    end: int | Literal["anywhere"] | None = None
    # Seconds at the depot before the vehicle sets out.
    loading: float = 0.0

    kind: ClassVar[Kind]
    title: ClassVar[str]
    goal: ClassVar[str]
    # The fields of a stop that decide the answer.
    stop_fields: ClassVar[tuple[StopField, ...]] = ()
    # The problem's own field that limits a route.
    limit_name: ClassVar[LimitName | None] = None
    objective_name: ClassVar[str] = "Cost"
    # Problems that maximise choose their stops; the others serve them all at least cost.
    maximises: ClassVar[bool] = False
    pays_for_driving: ClassVar[bool] = True
    # Whether the clock decides what is feasible, so that the cheapest path may be too slow.
    timed: ClassVar[bool] = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "stops", tuple(self.stops))
        if self.depot not in self.graph:
            raise InputError(f"The depot is at node {self.depot}, which is not in the network.")
        if self.end not in (None, "anywhere") and self.end not in self.graph:
            raise InputError(f"The end is at node {self.end}, which is not in the network.")
        _require_amount(self.loading, "The loading time")
        for index, stop in enumerate(self.stops):
            who = self.describe(index)
            if stop.node not in self.graph:
                raise InputError(f"The network has no node {stop.node}, given for {who}.")
            for name in ("prize", "demand", "service", "earliest"):
                _require_amount(getattr(stop, name), f"The {name} value of {who}")
            _require_amount(stop.latest, f"The latest value of {who}", may_be_infinite=True)
            if stop.latest < stop.earliest:
                raise InputError(f"The time window of {who} closes before it opens.")
        if name_of_limit := self.limit_name:
            limit = self.limit(name_of_limit)
            _require_amount(limit, f"The {name_of_limit}", may_be_infinite=self.timed)

    def limit(self, name: LimitName) -> float:
        """Infinite if the problem has no such limit."""
        return float(getattr(self, name)) if name == self.limit_name else math.inf

    def score(self, cost: float, prize: float) -> float:
        """The objective of a route."""
        return prize - cost * self.pays_for_driving if self.maximises else cost

    def budget_for_service(self) -> Floats:
        """What the loading, and then each stop's service, takes out of the budget."""
        return np.zeros(len(self.stops) + 1)

    def budget_used(self, cost: float, stops: Sequence[int]) -> float:
        return cost + float(self.budget_for_service()[[0, *(stop + 1 for stop in stops)]].sum())

    def describe(self, index: int) -> str:
        """How a message refers to a stop."""
        stop = self.stops[index]
        return f"“{stop.name}”" if stop.name else f"stop {index + 1} (node {stop.node})"

    def describe_all(self, stops: Sequence[int], most: int = 10) -> str:
        more = f" and {len(stops) - most} more" * (len(stops) > most)
        return ", ".join(map(self.describe, stops[:most])) + more

    @cached_property
    def terminals(self) -> Ints:
        """Node numbers: the depot's, then each stop's nodes. A node may appear more than once."""
        node_ids = [self.depot, *(node for stop in self.stops for node in stop.nodes)]
        return np.array([self.graph.number(node_id) for node_id in node_ids], dtype=np.int64)

    @cached_property
    def owners(self) -> Ints:
        """For each terminal: 0 for the depot, or else its stop's index plus 1."""
        counts = [1, *(len(stop.nodes) for stop in self.stops)]
        return np.repeat(np.arange(len(counts)), counts)

    @cached_property
    def terminals_of(self) -> list[range]:
        """The positions among the terminals of the depot, and then of each stop."""
        first = np.searchsorted(self.owners, np.arange(len(self.stops) + 2)).tolist()
        return [range(*ends) for ends in pairwise(first)]

    @property
    def finish(self) -> int:
        """The number of the node where the route ends. Not for a route that ends anywhere."""
        assert self.end != "anywhere"
        return self.graph.number(self.depot if self.end is None else self.end)

    @property
    def is_plain(self) -> bool:
        """Whether it is as in the paper: a closed walk, one node a stop, and no turn rules."""
        single = all(type(stop) is Stop for stop in self.stops)
        return single and self.end in (None, self.depot) and self.graph.turns is None

    def values(self, name: StopField) -> Floats:
        """One field of every stop."""
        return np.array([getattr(stop, name) for stop in self.stops], dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Tour(Problem):
    """The Steiner TSP: the cheapest closed walk through every stop."""

    kind = "tour"
    title = "Tour"
    goal = "Visit every stop at the least cost."


@dataclass(frozen=True, eq=False)
class Orienteering(Problem):
    """Collect the most prize on a walk that costs at most `budget`."""

    _: KW_ONLY
    budget: float
    # For a budget of time: loading and service use it up too.
    counts_service: bool = False

    kind = "orienteering"
    title = "Orienteering"
    goal = "Collect the most prize within a budget."
    stop_fields = ("prize",)
    limit_name = "budget"
    objective_name = "Prize"
    maximises = True
    pays_for_driving = False

    def budget_for_service(self) -> Floats:
        return (
            np.append(self.loading, self.values("service"))
            if self.counts_service
            else super().budget_for_service()
        )


@dataclass(frozen=True, eq=False)
class Profitable(Problem):
    """Earn the most prize less cost, serving at most `capacity` of demand."""

    _: KW_ONLY
    capacity: float

    kind = "profitable"
    title = "Profitable tour"
    goal = "Earn the most, after driving, within a capacity."
    stop_fields = ("prize", "demand")
    limit_name = "capacity"
    objective_name = "Profit"
    maximises = True


@dataclass(frozen=True, eq=False)
class TimeWindows(Problem):
    """The cheapest walk that serves each stop in its window and is back by `horizon`."""

    _: KW_ONLY
    horizon: float = math.inf

    kind = "time_windows"
    title = "Time windows"
    goal = "Serve every stop within its window, at the least cost."
    stop_fields = ("earliest", "latest", "service")
    limit_name = "horizon"
    timed = True


@dataclass(frozen=True, kw_only=True)
class VehicleType:
    """`count` vehicles alike. Without a `depot` or an `end` of its own, it has the fleet's."""

    count: int = 1
    capacity: float = math.inf
    horizon: float = math.inf
    # Paid for each vehicle that serves a stop, in the unit of cost.
    fixed_cost: float = 0.0
    depot: int | None = None
    end: int | Literal["anywhere"] | None = None


@dataclass(frozen=True, eq=False)
class Fleet(Problem):
    """The cheapest routes, one a vehicle at most, that together serve each stop in its window."""

    _: KW_ONLY
    vehicles: Sequence[VehicleType]

    kind = "fleet"
    title = "Fleet"
    goal = "Serve every stop with several vehicles, within loads, windows and shifts."
    stop_fields = ("demand", "earliest", "latest", "service")
    timed = True

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "vehicles", tuple(self.vehicles))
        if not 0 < len(self.vehicles) <= MOST_VEHICLE_TYPES:
            raise InputError(f"A fleet needs from 1 to {MOST_VEHICLE_TYPES} types of vehicle.")
        for number, vehicle in enumerate(self.vehicles, 1):
            whose = f"of vehicle type {number}"
            if not 0 <= vehicle.count <= LARGEST_NUMBER or vehicle.count % 1:
                raise InputError(f"The count {whose} is {vehicle.count}. It must be 0, 1, 2, …")
            for name in ("capacity", "horizon"):
                _require_amount(getattr(vehicle, name), f"The {name} {whose}", may_be_infinite=True)
            _require_amount(vehicle.fixed_cost, f"The fixed cost {whose}")
            for name, node in (("depot", vehicle.depot), ("end", vehicle.end)):
                if node not in (None, "anywhere") and node not in self.graph:
                    raise InputError(f"The network has no node {node}, the {name} {whose}.")

    def shift(self, vehicle: int) -> TimeWindows:
        """One vehicle's own problem, with all the stops. It takes no account of the load."""
        if vehicle not in self._shifts:
            own = self.vehicles[vehicle]
            self._shifts[vehicle] = TimeWindows(
                self.graph,
                self.depot if own.depot is None else own.depot,
                self.stops,
                end=self.end if own.end is None else own.end,
                loading=self.loading,
                horizon=own.horizon,
            )
        return self._shifts[vehicle]

    @cached_property
    def _shifts(self) -> dict[int, TimeWindows]:
        return {}

    @property
    def has_windows(self) -> bool:
        return any(stop.earliest > 0 or stop.latest < math.inf for stop in self.stops)


PROBLEMS: dict[Kind, type[Problem]] = {
    one.kind: one for one in (Tour, Orienteering, Profitable, TimeWindows, Fleet)
}


def _require_amount(value: float, what: str, *, may_be_infinite: bool = False) -> None:
    if not (0 <= value <= LARGEST_NUMBER or (may_be_infinite and value == math.inf)):
        raise InputError(f"{what} is {value:g}. It must be a number from 0 to {LARGEST_NUMBER:g}.")
