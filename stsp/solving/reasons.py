"""Why a stop was left out, and which time windows conflict."""

import contextlib
import math
import time
from dataclasses import dataclass, field

import numpy as np

from stsp.core.errors import TimeUpError
from stsp.core.problems import Problem
from stsp.core.result import Skipped
from stsp.core.route import Route, allowance
from stsp.solving.heuristics.local_search import insertion_costs
from stsp.solving.paths.efficient import EfficientPaths
from stsp.solving.proof.labels import beam_search, legs_of, plain_completion
from stsp.solving.search import Search

# Explaining may run this far past the time limit.
_EXTRA_SECONDS, _MOST_SECONDS = 0.4, 5.0
_WIDTH, _MOST_NAMED = 2_000, 8


@dataclass(frozen=True)
class Explanation:
    skipped: list[Skipped] = field(default_factory=list)
    conflict: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def explain(search: Search) -> Explanation:
    problem = search.problem
    deadline = time.monotonic() + min(search.seconds_left() + _EXTRA_SECONDS, _MOST_SECONDS)
    if search.infeasible and problem.timed:
        return _conflict(problem, deadline)
    if search.relaxed or not search.best or not problem.maximises:
        return Explanation()
    if not search.paths.measure(lambda: time.monotonic() > deadline):
        return Explanation()
    skipped = _skipped(search, problem, search.best)
    notes = []
    if problem.stops and not search.best.visits and search.status() == "optimal":
        notes.append(_why_stay(search, problem))
    return Explanation(skipped, notes=notes)


def _skipped(search: Search, problem: Problem, route: Route) -> list[Skipped]:
    cost, order = search.paths.cost, np.array([0, *(stop + 1 for stop in route.order)])
    left = np.setdiff1d(np.arange(len(cost)), order)
    budget, capacity, found = problem.limit("budget"), problem.limit("capacity"), []
    for terminal, detour in zip(left, insertion_costs(cost, order, left).min(axis=0), strict=True):
        index, trip = int(terminal) - 1, cost[0, terminal] + cost[terminal, 0]
        stop = problem.stops[index]
        if trip > allowance(budget):
            share = f"{trip / problem.limit('budget'):.0%} of" if budget else "more than"
            skip = Skipped(index, "too_far", f"Too far: there and back takes {share} the budget.")
        elif stop.demand > allowance(capacity):
            words = f"Over capacity: it needs {stop.demand:g} of {problem.limit('capacity'):g}."
            skip = Skipped(index, "over_capacity", words)
        elif stop.prize == 0:
            skip = Skipped(index, "unprofitable", "It has no prize.")
        elif problem.pays_for_driving and detour >= stop.prize:
            words = f"Costs more than it earns: {detour:,.2f} of driving for {stop.prize:,.2f}."
            skip = Skipped(index, "unprofitable", words)
        else:
            limit = problem.limit_name
            skip = Skipped(index, "crowded_out", f"Crowded out: others use the {limit} better.")
        found.append(skip)
    return found


def _why_stay(search: Search, problem: Problem) -> str:
    prizes = problem.values("prize")
    if not prizes.any():
        return "Staying at the depot is best: no stop has a prize."
    if not problem.pays_for_driving:
        return "Staying at the depot is best: no prize is within the budget, there and back."
    if problem.values("demand")[prizes > 0].min() > problem.limit("capacity"):
        return "Staying at the depot is best: no stop's demand fits the capacity."
    nearest = (search.paths.cost[0, 1:] + search.paths.cost[1:, 0]).min()
    return (
        f"Staying at the depot is best: no route earns what it costs. The largest prize is "
        f"{prizes.max():,.2f}, and the cheapest return trip costs "
        f"{nearest:,.2f}. Prizes are in the "
        "unit of cost (metres or seconds) unless a rate per km or per hour is set."
    )


def _conflict(problem: Problem, deadline: float) -> Explanation:
    """Stops that cannot all be served. Given time, none of them could be left out of the set."""

    def expired() -> bool:
        return time.monotonic() > deadline

    conflict = list(range(1, len(problem.stops) + 1))
    with contextlib.suppress(TimeUpError):
        paths = EfficientPaths(problem, expired)

        def impossible(terminals: list[int]) -> bool:
            legs = legs_of(paths, 0 * paths.quickest, np.array([0, *terminals]))
            found = beam_search(legs, plain_completion(legs), _WIDTH, math.inf, expired)
            return not found.orders and found.dropped == math.inf

        done = paths.earliest + paths.service
        alone = (paths.earliest > paths.latest) | (done + paths.quickest[:, 0] > paths.latest[0])
        too_late = done[:, None] + paths.quickest > paths.latest
        clashes = np.argwhere(np.triu(too_late & too_late.T, 1)[1:, 1:]) + 1
        if alone.any():
            conflict = [int(alone.argmax())]
        elif len(clashes):
            conflict = clashes[0].tolist()
        else:
            for terminal in sorted(conflict, key=lambda i: paths.earliest[i] - paths.latest[i]):
                if impossible(rest := [other for other in conflict if other != terminal]):
                    conflict = rest
    stops = [terminal - 1 for terminal in conflict]
    names = ", ".join(map(problem.describe, stops[:_MOST_NAMED]))
    names += f" and {len(stops) - _MOST_NAMED} more" if len(stops) > _MOST_NAMED else ""
    who = f"{names}, even on its own," if len(stops) == 1 else f"all of {names}"
    back = " and is back in time" if problem.limit("horizon") < math.inf else ""
    note = f"No route serves {who} within the time window{'s' * (len(stops) > 1)}{back}."
    return Explanation(conflict=stops, notes=[note])
