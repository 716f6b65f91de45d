"""A fleet's plan, and the checker that is the only way to make one."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from stsp.core.errors import RouteError
from stsp.core.problems import Fleet, Problem
from stsp.core.route import Route, allowance, drive


@dataclass(frozen=True, kw_only=True)
class VehicleRoute(Route):
    """Its `objective` includes the vehicle's fixed cost."""

    # The index of its type.
    vehicle: int
    # Whether no such vehicle could serve these stops for less.
    proved: bool = False


@dataclass(frozen=True, kw_only=True)
class FleetPlan(Route):
    """As a `Route`, it is its `routes` one after another, and lasts as long as the longest."""

    routes: tuple[VehicleRoute, ...]

    @property
    def hint(self) -> list[int]:
        return as_hint((route.vehicle, route.order) for route in self.routes)


def drive_vehicle(
    fleet: Fleet, vehicle: int, arcs: Iterable[int], served: Iterable[tuple[int, int]]
) -> VehicleRoute:
    """As `drive`, for one vehicle of this type and some of the stops."""
    route, own = drive(fleet.shift(vehicle), arcs, served, partial=True), fleet.vehicles[vehicle]
    if route.load > allowance(own.capacity):
        raise RouteError("The walk is over the capacity.")
    return VehicleRoute(
        **vars(replace(route, objective=route.cost + own.fixed_cost)), vehicle=vehicle
    )


def plan_of(fleet: Fleet, routes: Iterable[VehicleRoute], *, partial: bool = False) -> FleetPlan:
    """Raises RouteError unless these checked routes answer the problem together."""
    used = sorted((r for r in routes if r.visits), key=lambda r: (r.vehicle, min(r.order)))
    counts = Counter(route.vehicle for route in used)
    if any(count > fleet.vehicles[vehicle].count for vehicle, count in counts.items()):
        raise RouteError("The plan uses more vehicles than there are.")
    arcs, visits = list[int](), []
    for route in used:
        visits += [replace(visit, after=visit.after + len(arcs)) for visit in route.visits]
        arcs += route.arcs
    if len({visit.stop for visit in visits}) < len(visits):
        raise RouteError("The plan serves a stop twice.")
    if not partial and len(visits) < len(fleet.stops):
        raise RouteError("The plan misses a required stop.")
    names = ("objective", "cost", "prize", "load")
    totals = {name: float(sum(getattr(route, name) for route in used)) for name in names}
    return FleetPlan(
        tuple(arcs),
        tuple(visits),
        duration=max((route.duration for route in used), default=0.0),
        sets_out=fleet.loading,
        routes=tuple(used),
        **totals,
    )


def driven_again(problem: Problem, route: Route, number: Mapping[int, int] | None = None) -> Route:
    """Check a route or a plan once more. `number` says what its stops are called in `problem`."""

    def served(one: Route) -> list[tuple[int, int]]:
        return [(stop if number is None else number[stop], after) for stop, after in one.served]

    if isinstance(problem, Fleet):
        assert isinstance(route, FleetPlan)
        routes = (drive_vehicle(problem, r.vehicle, r.arcs, served(r)) for r in route.routes)
        return plan_of(problem, routes)
    return drive(problem, route.arcs, served(route))


def routes_of(route: Route) -> tuple[Route, ...]:
    """Each vehicle's route, for code that takes one vehicle and a fleet alike."""
    return route.routes if isinstance(route, FleetPlan) else (route,)


def as_hint(orders: Iterable[tuple[int, Sequence[int]]]) -> list[int]:
    """Orders of stops in one list, where -1 - t begins that of a vehicle of type t."""
    return [entry for vehicle, order in orders for entry in (-1 - vehicle, *order)]


def orders_in(hint: Iterable[int]) -> Iterator[tuple[int, list[int]]]:
    """The inverse of `as_hint`. Stops that come before any vehicle go to one of type 0."""
    vehicle, order = 0, list[int]()
    for entry in (*hint, -1):
        if entry >= 0:
            order.append(entry)
            continue
        if order:
            yield vehicle, order
        vehicle, order = -1 - entry, []


def renumbered(hint: Iterable[int], number: Mapping[int, int]) -> list[int]:
    """A hint whose stops have other numbers. Those without one are dropped."""
    return [entry if entry < 0 else number[entry] for entry in hint if entry < 0 or entry in number]
