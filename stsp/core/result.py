"""What a solve returns."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from stsp.core.fleet import FleetPlan, VehicleRoute
from stsp.core.graph import Graph
from stsp.core.problems import Kind
from stsp.core.route import Route, Visit

Status = Literal["optimal", "feasible", "infeasible", "unknown", "relaxed"]
SkipReason = Literal[
    "unreachable",
    "too_far",
    "over_capacity",
    "unprofitable",
    "crowded_out",
    "window",
    "clash",
    "no_time",
    "no_room",
]
# How much help a named formulation gets.
Assist = Literal["none", "paths", "shortlist"]
ArcLabel = tuple[int, int, int]

OPTIMALITY_GAP = 1e-6
ASSIST_TITLES: dict[Assist, str] = {
    "none": "None",
    "paths": "Paths between stops",
    "shortlist": "Shortlist",
}
_GIVEN: dict[Assist, str] = {
    "none": "with no help",
    "paths": "on the paths between stops",
    "shortlist": "on a shortlist from auto",
}


@dataclass(frozen=True)
class ModelStats:
    """The size of the model that was solved, and the work it took."""

    variables: int
    constraints: int
    nonzeros: int = 0
    cuts: int = 0
    search_nodes: int = 0
    build_seconds: float = 0.0
    # The graph that the model was built on.
    junctions: int = 0
    arcs: int = 0
    # The rest is for named formulations alone.
    assist: Assist | None = None
    network_junctions: int = 0
    network_arcs: int = 0
    # The model's junctions are turn states, of which a junction may have several.
    on_states: bool = False
    # Building and solving the model, without the help.
    seconds: float = 0.0
    # The shortlist held a single route.
    only_confirmed: bool = False


@dataclass(frozen=True)
class Skipped:
    """A stop that a route leaves out, with the reason as a code and in words."""

    stop: int
    reason: SkipReason
    detail: str


@dataclass(frozen=True)
class OneMore:
    """The best plan found with one more vehicle of this type serves so many stops, at this cost."""

    vehicle: int
    served: int
    objective: float


@dataclass(frozen=True)
class Partial:
    """When no route serves every stop: the best found that serves as many as it can."""

    route: Route
    walk: tuple[ArcLabel, ...]
    left_over: tuple[Skipped, ...]
    # A route through every stop was found that ends this many seconds after the horizon.
    later_by: float | None = None
    one_more: OneMore | None = None

    def to_dict(self) -> dict[str, Any]:
        left_over = [asdict(skip) for skip in self.left_over]
        return _route_fields(self.route, self.walk) | {
            "left_over": left_over,
            "later_by": self.later_by,
            "one_more": self.one_more and asdict(self.one_more),
        }


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A checked route, if one was found, and what is proved about it."""

    problem: Kind
    formulation: str
    status: Status
    bound: float | None = None
    route: Route | None = None
    walk: tuple[ArcLabel, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    # When infeasible: stops that cannot all be served.
    conflict: tuple[int, ...] = ()
    partial: Partial | None = None
    notes: tuple[str, ...] = ()
    model: ModelStats | None = None
    seconds: Mapping[str, float] = field(default_factory=dict)

    @property
    def objective(self) -> float | None:
        """The cost, the prize or the profit."""
        return self.route.objective if self.route else None

    @property
    def served(self) -> tuple[Visit, ...]:
        return self.route.visits if self.route else ()

    @property
    def routes(self) -> tuple[VehicleRoute, ...]:
        """For a fleet: the route of each vehicle that is used."""
        return self.route.routes if isinstance(self.route, FleetPlan) else ()

    @property
    def multiplicity(self) -> dict[ArcLabel, int]:
        """How many times each arc is driven."""
        return dict(Counter(self.walk))

    @property
    def gap(self) -> float | None:
        """The distance between objective and bound, as a share of the larger."""
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)

    def with_route(self, route: Route, graph: Graph) -> "Result":
        """The same answer as driven on `graph`, where rounding may move it across its bound."""
        bound = self.bound
        if bound is not None and (
            bound == self.objective or relative_gap(route.objective, bound) < 1e-12
        ):
            bound = route.objective
        notes = self.notes + (graph.remarks.on(route.arcs) if graph.remarks else ())
        walk = graph.labels(route.arcs)
        return replace(self, route=route, bound=bound, walk=walk, notes=notes)

    def bettered_by(self, route: Route | None, graph: Graph, *, maximises: bool) -> "Result":
        """With another checked route for the same problem, if that is the better one."""
        if route is None or (self.route and not is_better(route, self.route, maximises=maximises)):
            return self
        proved = (
            self.bound is not None and relative_gap(route.objective, self.bound) <= OPTIMALITY_GAP
        )
        old = graph.remarks.on(self.route.arcs) if graph.remarks and self.route else ()
        return replace(
            self,
            status="optimal" if proved else "feasible",
            route=None,
            partial=None,
            skipped=tuple(skip for skip in self.skipped if skip.stop not in route.order),
            notes=tuple(note for note in self.notes if note not in old),
        ).with_route(route, graph)

    def as_shown(self) -> "Result":
        """With the partial route in place of the missing one, for a map or a table."""
        if (partial := self.partial) is None:
            return self
        return replace(self, route=partial.route, walk=partial.walk, skipped=partial.left_over)

    def verdict(self) -> str:
        """What is proved, in a few words."""
        if self.status == "feasible":
            if self.gap is None:
                return "not proved, no bound yet"
            return f"not proved, gap {max(self.gap, 1e-4):.2%}"
        return {
            "optimal": "proved optimal",
            "infeasible": "proved infeasible",
            "unknown": "no full route found" if self.partial else "no route found",
            "relaxed": "LP relaxation",
        }[self.status]

    def work(self) -> str:
        """What a named formulation was given, and what it did. Empty for `auto`."""
        if (model := self.model) is None or model.assist is None:
            return ""
        share = f"{model.seconds:.2f} s"
        if whole := self.seconds.get("solve"):
            share += f" of the {max(whole, model.seconds):.2f} s"
        whole_junctions = f"{model.network_junctions:,} junctions"
        whole_arcs = f"{model.network_arcs:,} arcs"
        graph = f"{model.junctions:,} of {whole_junctions} and {model.arcs:,} of {whole_arcs}"
        if model.on_states:
            graph = (
                f"{model.junctions:,} turn states and {model.arcs:,} arcs, from the network's "
                f"{whole_junctions} and {whole_arcs}"
            )
        return (
            f"{self.formulation} ran {_GIVEN[model.assist]}: {graph}. "
            f"It had {model.variables:,} variables, {_counted(model.cuts, 'cut')} and "
            f"{_counted(model.search_nodes, 'search node')}, and took {share}."
            + " The shortlist left one route, so the model only confirmed it."
            * model.only_confirmed
        )

    def summary(self) -> str:
        """A few lines for a person."""
        lines = [f"{self.problem} by {self.formulation}: {self.verdict()}"]
        if self.route:
            repeated = sum(count > 1 for count in self.multiplicity.values())
            lines.append(f"objective {self.route.objective:,.2f}")
            lines.append(
                f"{len(self.served)} stops served on {len(self.walk)} arcs; "
                f"{repeated} arcs are driven more than once"
            )
        if self.routes:
            proved = sum(route.proved for route in self.routes)
            used = _counted(len(self.routes), "vehicle")
            lines.append(f"{used}; routes proved best for their stops: {proved}")
        if self.partial:
            served, left = len(self.partial.route.visits), len(self.partial.left_over)
            lines.append(f"a partial route serves {served} stops and leaves {left} over")
        if self.bound is not None and self.status != "optimal":
            lines.append(f"bound {self.bound:,.2f}")
        return "\n".join(filter(None, [*lines, self.work(), *self.notes]))

    def __repr__(self) -> str:
        return f"Result(status={self.status!r}, objective={self.objective}, bound={self.bound})"

    def to_dict(self) -> dict[str, Any]:
        """The result as `stsp solve --json` prints it."""
        return {
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "problem": self.problem,
            "formulation": self.formulation,
            **({"routes": []} if self.problem == "fleet" else {}),
            **_route_fields(self.route, self.walk),
            "skipped": [asdict(skip) for skip in self.skipped],
            "partial": self.partial and self.partial.to_dict(),
            "conflict": list(self.conflict),
            "notes": list(self.notes),
            "model": asdict(self.model or ModelStats(0, 0)),
            "seconds": dict(self.seconds),
        }


def _route_fields(route: Route | None, walk: tuple[ArcLabel, ...]) -> dict[str, Any]:
    return {
        **({"routes": _vehicle_fields(route, walk)} if isinstance(route, FleetPlan) else {}),
        **{name: getattr(route, name, None) for name in ("cost", "duration", "prize", "load")},
        "walk": [list(arc) for arc in walk],
        "served": [{**asdict(one), "wait": one.wait} for one in (route.visits if route else ())],
        "multiplicity": [
            {"tail": tail, "head": head, "key": key, "count": count}
            for (tail, head, key), count in Counter(walk).items()
        ],
    }


def _vehicle_fields(plan: FleetPlan, walk: tuple[ArcLabel, ...]) -> list[dict[str, Any]]:
    fields, done = [], 0
    for route in plan.routes:
        own = _route_fields(route, walk[done : (done := done + len(route.arcs))])
        fields.append({"vehicle": route.vehicle, "proved": route.proved, **own})
    return fields


def is_better(route: Route, other: Route, *, maximises: bool) -> bool:
    gain = (route.objective - other.objective) * (1 if maximises else -1)
    return gain > 1e-12 * abs(other.objective)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def relative_gap(objective: float, bound: float) -> float:
    difference = abs(objective - bound)
    return 0.0 if difference == 0 else difference / max(abs(objective), abs(bound))
