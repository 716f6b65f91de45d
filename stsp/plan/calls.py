"""When each stop is served and by whom, and what a problem that ignores windows or loads breaks."""

from dataclasses import dataclass

from stsp.core.fleet import FleetPlan, routes_of
from stsp.core.route import Route, Visit, allowance
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.scenario import Customer


@dataclass(frozen=True)
class Served:
    visit: Visit
    # The stop's number everywhere: its place in its vehicle's order, from 1.
    number: int
    # The index of its route in a fleet's plan, and otherwise 0.
    vehicle: int
    # Seconds after its window closes, or if negative, before it opens.
    off_by: float


def off_window(earliest: float | None, latest: float | None, start: float) -> float:
    if latest is not None and start > allowance(latest):
        return start - latest
    return start - earliest if earliest is not None and allowance(start) < earliest else 0.0


def served_stops(case: Case, route: Route | None) -> dict[int, Served]:
    """By the stop's index in the scenario, in driving order."""
    found = {}
    for vehicle, own in enumerate(routes_of(route) if route else ()):
        for number, visit in enumerate(own.visits, 1):
            stop = case.scenario.stops[index := case.listed[visit.stop]]
            found[index] = Served(
                visit, number, vehicle, off_window(stop.earliest, stop.latest, visit.start)
            )
    return found


def window_in_words(case: Case, stop: Customer) -> str:
    opens, closes = (
        None if time is None else figures.moment(case, time)
        for time in (stop.earliest, stop.latest)
    )
    return (
        f"{opens}–{closes}"
        if opens and closes
        else f"by {closes}"
        if closes
        else f"from {opens}"
        if opens
        else ""
    )


def miss_in_words(case: Case, served: Served) -> str:
    return f"{figures.span(case, abs(served.off_by))} {'late' if served.off_by > 0 else 'early'}"


def overruns(case: Case, route: Route) -> list[str]:
    """What the user has given, the problem ignores, and the route breaks."""
    scenario, found = case.scenario, []
    misses = [one.off_by for one in served_stops(case, route).values() if one.off_by]
    if misses:
        late = sum(miss > 0 for miss in misses)
        counts = [f"{n} {word}" for n, word in ((late, "late"), (len(misses) - late, "early")) if n]
        found.append(f"ignores time windows, and serves {' and '.join(counts)}")
    if isinstance(route, FleetPlan):
        return found
    if scenario.horizon is not None and route.duration > allowance(scenario.horizon):
        found.append(
            f"ends {figures.span(case, route.duration - scenario.horizon)} after the return time"
        )
    own = [scenario.capacity] * ("capacity" not in scenario.examples)
    own += [one.capacity for one in scenario.vehicles if "vehicles" not in scenario.examples]
    if (room := max(filter(None, own), default=None)) and route.load > allowance(room):
        found.append(
            f"loads {figures.number(route.load)} on a vehicle that holds {figures.number(room)}"
        )
    return found
