"""How figures are written, the same way on every page and in every summary."""

import math

from stsp.core.fleet import FleetPlan
from stsp.core.result import Partial, Result
from stsp.plan.case import Case
from stsp.plan.clock import format_clock
from stsp.plan.itinerary import totals

_MOST_NAMED = 6


def distance(metres: float) -> str:
    return f"{metres:,.0f} m" if abs(metres) < 999.5 else f"{metres / 1000:,.2f} km"


def duration(seconds: float) -> str:
    if abs(seconds) < 59.5:
        return f"{seconds:.0f} s"
    if abs(seconds) < 3570:
        return f"{seconds / 60:.1f} min".replace(".0 ", " ")
    hours, minutes = divmod(round(abs(seconds) / 60), 60)
    return f"{'-' * (seconds < 0)}{hours} h {minutes:02} min"


def number(value: float) -> str:
    """Two decimals, or three significant figures below 1. Under 10⁻⁹ is rounding noise."""
    places = 2 - math.floor(math.log10(abs(value))) if 1e-9 <= abs(value) < 1 else 2
    return f"{round(value, places) + 0:,.{places}f}".rstrip("0").rstrip(".")


def cost(case: Case, value: float) -> str:
    if not case.is_on_streets or case.scenario.counts_money:
        return number(value)
    return distance(value) if case.scenario.cost == "distance" else duration(value)


def objective(case: Case, value: float) -> str:
    return number(value) if case.problem.maximises else cost(case, value)


def objective_unit(case: Case) -> tuple[str, float]:
    """For a chart or a table: the objective's name with its unit, and what to divide by."""
    if case.problem.maximises:
        return case.problem.objective_name, 1
    return cost_unit(case)


def cost_unit(case: Case) -> tuple[str, float]:
    if not case.is_on_streets or case.scenario.counts_money:
        return "Cost", 1
    return ("Distance (km)", 1000) if case.scenario.cost == "distance" else ("Time (min)", 60)


def span(case: Case, seconds: float) -> str:
    return duration(seconds) if case.is_on_streets else number(seconds)


def length(case: Case, metres: float) -> str:
    return distance(metres) if case.is_on_streets else number(metres)


def moment(case: Case, seconds: float) -> str:
    """A time since departure: on the clock if the plan has a departure time."""
    if not case.is_on_streets:
        return number(seconds)
    start = case.scenario.start
    return duration(seconds) if start is None else format_clock(start + seconds)


def short_verdict(result: Result) -> str:
    """For a table's cell."""
    if result.status == "feasible":
        return "not proved" if result.gap is None else f"gap {result.gap:.1%}"
    return {"optimal": "proved", "infeasible": "impossible"}.get(result.status, "none found")


def headline(case: Case, result: Result) -> dict[str, str]:
    """The few figures that sum up a route."""
    if (route := result.as_shown().route) is None:
        return {}
    driven, figures = totals(case.network, route), {}
    if isinstance(route, FleetPlan):
        return _fleet_headline(case, route, driven.metres)
    if case.problem.maximises:
        figures[objective_unit(case)[0]] = number(route.objective)
    if case.is_on_streets:
        figures |= {"Distance": distance(driven.metres), "Time": duration(route.duration)}
    else:
        figures["Cost"] = number(route.cost)
    return figures | {"Repeated": f"{driven.repeated_share:.0%}"}


def _fleet_headline(case: Case, plan: FleetPlan, metres: float) -> dict[str, str]:
    """The objective comes first."""
    have = sum(one.count for one in case.scenario.vehicles)
    is_plain = case.is_on_streets and plan.objective == plan.cost
    first = (
        {"distance": "Distance", "time": "Driving"}[case.scenario.cost]
        if is_plain
        else "Total cost"
    )
    shown = {first: cost(case, plan.objective)} | (
        {"Distance": distance(metres)} if case.is_on_streets else {}
    )
    return shown | {
        "Vehicles": f"{len(plan.routes)} of {have}",
        "Longest day": span(case, plan.duration),
    }


def partial_in_words(case: Case, partial: Partial) -> str:
    served, left = (
        len(partial.route.visits),
        [case.name_of(skip.stop) for skip in partial.left_over],
    )
    names = ", ".join(left[:_MOST_NAMED]) + f" and {len(left) - _MOST_NAMED} more" * (
        len(left) > _MOST_NAMED
    )
    words = (
        f"The best {'plan' if isinstance(partial.route, FleetPlan) else 'route'} found serves "
        f"{served} of {served + len(left)} stops. Left over: {names}."
    )
    if isinstance(partial.route, FleetPlan):
        return f"{words} {_one_more_in_words(case, partial)}".strip()
    if (horizon := later_return(case, partial)) is not None:
        extra = horizon - case.problem.limit("horizon")
        later = span(case, extra)
        return (
            f"{words} All can be served if the return is {later} later, by {moment(case, horizon)}."
        )
    if case.scenario.horizon is not None:
        return f"{words} No later return was found that would serve them all."
    return words


def _one_more_in_words(case: Case, partial: Partial) -> str:
    if (more := partial.one_more) is None:
        hopeless = all(
            skip.reason in ("unreachable", "over_capacity", "window") for skip in partial.left_over
        )
        return "Another vehicle would not help." * hopeless
    kind = f" of the type “{case.scenario.type_name(more.vehicle)}”" * (
        len(case.scenario.vehicles) > 1
    )
    served = "all" if more.served == len(case.problem.stops) else more.served
    return f"With one more vehicle{kind}, {served} are served, for {cost(case, more.objective)}."


def later_return(case: Case, partial: Partial) -> float | None:
    """A horizon that is enough for every stop. On streets it is a whole minute."""
    if partial.later_by is None:
        return None
    end, start = case.problem.limit("horizon") + partial.later_by, case.scenario.start or 0
    return 60 * math.ceil((start + end) / 60) - start if case.is_on_streets else end
