"""What the exports say of a trip and its stops, the same way in each."""

from dataclasses import replace

from stsp.core.fleet import VehicleRoute
from stsp.core.result import Result
from stsp.core.route import allowance
from stsp.files.exports.trips import Call, Trip
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.itinerary import totals

_TRAVEL_MODES = {"drive": "driving", "bike": "bicycling", "walk": "walking"}


def moment(case: Case, seconds: float | None) -> str:
    return "" if seconds is None else figures.moment(case, seconds)


def window(case: Case, call: Call) -> str:
    opens, closes = moment(case, call.earliest), moment(case, call.latest)
    if opens and closes:
        return f"{opens}\u2013{closes}"
    return f"from {opens}" if opens else closes and f"by {closes}"


def punctuality(case: Case, call: Call) -> str:
    if call.late_by:
        return f"Late by {_span(case, call.late_by)}"
    return f"Early by {_span(case, call.early_by)}" if call.early_by else ""


def navigation_link(case: Case, call: Call) -> str:
    """Android and iPhones both open this form, in the app or in a browser."""
    (lon, lat), mode = call.door, _TRAVEL_MODES[case.network.mode]
    return (
        f"https://www.google.com/maps/dir/?api=1&destination={lat:.6f},{lon:.6f}&travelmode={mode}"
    )


def summary(case: Case, trip: Trip) -> list[str]:
    route, facts = trip.route, [_counted(len(trip.stops), "stop")]
    if not case.is_on_streets:
        return [*facts, f"cost {figures.number(route.cost)}"]
    facts += [
        figures.distance(totals(case.network, route).metres),
        figures.duration(route.duration),
    ]
    if load := sum(stop.load for stop in trip.stops):
        limit = "" if trip.capacity is None else f" of {figures.number(trip.capacity)}"
        facts.append(f"load {figures.number(load)}{limit}")
    return facts


def proof(case: Case, result: Result, trip: Trip) -> str:
    verdict = result.verdict()
    if result.partial:
        verdict = f"it leaves stops over (serving them all: {verdict})"
    if not isinstance(trip.route, VehicleRoute):
        return f"{case.problem.title}: {verdict}."
    own = "proved" if trip.route.proved or result.status == "optimal" else "not proved"
    return f"The fleet's plan: {verdict}. This route is {own} best for its stops."


def alerts(case: Case, trip: Trip) -> list[str]:
    """What the user asked for, and this problem did not keep to."""
    found, load = [], sum(stop.load for stop in trip.stops)
    late, early = (sum(bool(getattr(s, by)) for s in trip.stops) for by in ("late_by", "early_by"))
    missed = [
        f"{word} at {_counted(n, 'stop')}" for word, n in (("late", late), ("early", early)) if n
    ]
    if missed:
        found.append(
            f"This route was planned without the time windows. It is {' and '.join(missed)}."
        )
    if (if_waiting := _late_if_waiting(trip)) > late:
        found[-1] += f" Waiting for each window to open would make it late at {if_waiting:,}."
    if trip.end and trip.end.late_by:
        found.append(f"It ends {_span(case, trip.end.late_by)} after the latest return.")
    if trip.capacity is not None and load > allowance(trip.capacity):
        found.append(f"Its load is {figures.number(load - trip.capacity)} over the capacity.")
    return found


def notes(case: Case, result: Result, trip: Trip) -> list[str]:
    """Those on the streets driven are the vehicle's own, and not its whole fleet's."""
    plan, remarks, found = result.as_shown().route, case.problem.graph.remarks, list(result.notes)
    if plan and remarks:
        general = set(remarks.on(plan.arcs))
        found = [*remarks.on(trip.route.arcs), *(note for note in found if note not in general)]
    return [*found, *case.warnings]


def _late_if_waiting(trip: Trip) -> int:
    late, delay = 0, 0.0
    for stop in trip.stops:
        delay = max(delay, stop.early_by)
        late += bool(replace(stop, start=(stop.start or 0) + delay).late_by)
    return late


def _span(case: Case, seconds: float) -> str:
    if not case.is_on_streets:
        return figures.number(seconds)
    return figures.duration(60 * round(seconds / 60) if seconds >= 60 else max(seconds, 1))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
