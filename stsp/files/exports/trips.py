"""Each vehicle's day, with all that the exports say about its stops."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from stsp.core.errors import InputError
from stsp.core.fleet import FleetPlan, VehicleRoute
from stsp.core.problems import Fleet
from stsp.core.result import Result
from stsp.core.route import Route, Visit
from stsp.plan.calls import off_window
from stsp.plan.case import Case
from stsp.plan.scenario import Place

CREDIT = "Street data © OpenStreetMap contributors (ODbL)"


@dataclass(frozen=True, kw_only=True)
class Call:
    """A depot, a stop or an end. Times are seconds from departure, and points are (lon, lat)."""

    kind: str
    name: str
    # Where it is served on the street, and where the user put it.
    point: tuple[float, float]
    door: tuple[float, float]
    details: Mapping[str, str]
    # Its place in its own vehicle's order, with 0 for the depot. None if it is not served.
    order: int | None = None
    arrival: float | None = None
    start: float | None = None
    departure: float | None = None
    # As the user gave them, even if the problem ignores them.
    earliest: float | None = None
    latest: float | None = None
    load: float = 0.0
    # Why it is not served.
    reason: str = ""

    @property
    def late_by(self) -> float:
        return max(0.0, self._off_window)

    @property
    def early_by(self) -> float:
        """Above 0 only if the plan serves it before its window, and does not wait."""
        return max(0.0, -self._off_window)

    @property
    def _off_window(self) -> float:
        return 0.0 if self.start is None else off_window(self.earliest, self.latest, self.start)


@dataclass(frozen=True)
class Trip:
    # The vehicle's name, or "" outside a fleet.
    name: str
    route: Route
    depot: Call
    stops: tuple[Call, ...]
    # None if the route ends at its last stop. Its kind is "depot" if it returns.
    end: Call | None
    capacity: float | None

    @property
    def calls(self) -> list[Call]:
        return [self.depot, *self.stops, *filter(None, [self.end])]

    @property
    def places(self) -> list[Call]:
        """Each once, so without a return to the depot."""
        return self.calls[:-1] if self.end and self.end.kind == "depot" else self.calls


def trips_of(case: Case, result: Result, vehicle: int | None = None) -> list[Trip]:
    """Every vehicle's, or that of the one with this index among the routes."""
    if (route := result.as_shown().route) is None:
        raise InputError("There is no route to export.")
    named: list[tuple[str, Route]] = [("", route)]
    if isinstance(route, FleetPlan):
        named = list(zip(case.vehicle_names(route), route.routes, strict=True))
    if vehicle is not None:
        if vehicle not in range(count := len(named)):
            raise InputError(f"There is no vehicle {vehicle + 1}: the plan uses {count}.")
        named = [named[vehicle]]
    return [_trip(case, *pair) for pair in named]


def left_over(case: Case, result: Result) -> list[Call]:
    """The stops that no vehicle serves."""
    shown = result.as_shown()
    reasons = {skip.stop: skip.detail for skip in shown.skipped}
    unserved = set(range(len(case.listed))) - {visit.stop for visit in shown.served}
    return [_stop(case, stop, reason=reasons.get(stop, "")) for stop in sorted(unserved)]


def own_headings(calls: Iterable[Call], taken: Iterable[str]) -> dict[str, str]:
    """The user's columns in their order, each with a heading that is not one of ours."""
    used, headings = {name.casefold() for name in taken}, {}
    for heading in dict.fromkeys(heading for call in calls for heading in call.details):
        free = heading
        while free.casefold() in used:
            free += " (yours)"
        used.add(free.casefold())
        headings[heading] = free
    return headings


def _trip(case: Case, name: str, route: Route) -> Trip:
    scenario, problem = case.scenario, case.problem
    depot, end = scenario.depot, scenario.end
    capacity, horizon = scenario.capacity, scenario.horizon
    if isinstance(route, VehicleRoute):
        assert isinstance(problem, Fleet)
        own, problem = scenario.vehicles[route.vehicle], problem.shift(route.vehicle)
        depot, end, capacity, horizon = (
            own.depot or depot,
            own.end or end,
            own.capacity,
            own.horizon,
        )
    first = Call(
        kind="depot",
        name=depot.name or "Depot",
        **_where(case, depot, problem.graph.number(problem.depot)),
        order=0,
        arrival=0.0,
        start=0.0,
        departure=route.sets_out,
    )
    stops = [_stop(case, visit.stop, visit, n) for n, visit in enumerate(route.visits, 1)]
    last = None
    if end != "anywhere":
        last = Call(
            kind="end" if end else "depot",
            name=(end.name or "End") if isinstance(end, Place) else first.name,
            **_where(case, end if isinstance(end, Place) else depot, problem.finish),
            order=len(stops) + 1,
            arrival=route.duration,
            start=route.duration,
            latest=horizon,
        )
    return Trip(name, route, first, tuple(stops), last, capacity)


def _stop(
    case: Case, stop: int, visit: Visit | None = None, order: int | None = None, reason: str = ""
) -> Call:
    customer, problem = case.scenario.stops[case.listed[stop]], case.problem
    return Call(
        kind="stop",
        name=case.name_of(stop),
        **_where(case, customer, problem.graph.number(problem.stops[stop].node)),
        order=order,
        arrival=visit.arrival if visit else None,
        start=visit.start if visit else None,
        departure=visit.departure if visit else None,
        earliest=customer.earliest,
        latest=customer.latest,
        load=customer.demand,
        reason=reason,
    )


def _where(case: Case, place: Place, node: int) -> dict[str, Any]:
    point = tuple(case.network.position[node].round(7).tolist())
    door = point if place.node is not None else (place.lon, place.lat)
    return {"point": point, "door": door, "details": place.details}
