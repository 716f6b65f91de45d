"""Why a stop was left out, and which time windows conflict."""

import contextlib
import math
import time
from dataclasses import dataclass, field

import numpy as np

from stsp.core.errors import TimeUpError
from stsp.core.problems import Problem
from stsp.core.result import Skipped
from stsp.core.route import Route, allowance, terminals_along
from stsp.solving.groups import Groups
from stsp.solving.heuristics.local_search import insertion_costs
from stsp.solving.heuristics.window_search import WindowSearch
from stsp.solving.paths.efficient import EfficientPaths
from stsp.solving.proof.labels import beam_search, legs_of, plain_completion
from stsp.solving.search import Search

# Explaining may run this far past the time limit.
_EXTRA_SECONDS, _MOST_SECONDS = 0.4, 5.0
_WIDTH, _MOST_NAMED, _MOST_MINIMISED = 2_000, 8, 30
_PARTIAL_SECONDS, _PARTIAL_ROUNDS = 20.0, 4
_NO_TRIP = "Even a route that serves nobody is over the budget."
_NO_ORDER = "Each stop can be reached, but no one route can legally serve them all."


@dataclass(frozen=True)
class Explanation:
    skipped: list[Skipped] = field(default_factory=list)
    conflict: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def explain(search: Search) -> Explanation:
    problem = search.problem
    if problem.timed and search.best is None and not search.relaxed and search.heuristics:
        _find_partial(search)
    deadline = time.monotonic() + min(search.seconds_left() + _EXTRA_SECONDS, _MOST_SECONDS)
    if search.infeasible and problem.timed:
        return _conflict(problem, deadline)
    if search.infeasible:
        return Explanation(notes=[_NO_TRIP if problem.maximises else _NO_ORDER])
    if search.relaxed or not search.best or not problem.maximises:
        return Explanation()
    if not search.paths.measure(lambda: time.monotonic() > deadline):
        return Explanation()
    skipped = _skipped(search, problem, search.best)
    notes = []
    if problem.stops and not search.best.visits and search.status() == "optimal":
        why = _why_stay(search, problem)
        stays = not any(search.problem.graph.cost[list(search.best.arcs)])
        notes.append(f"{'Staying at the depot' if stays else 'Serving nobody'} is best: {why}")
    return Explanation(skipped, notes=notes)


def _find_partial(search: Search) -> None:
    """A proof that the day cannot be done may come before any search for the most of it."""
    with contextlib.suppress(TimeUpError), search.for_at_most(_PARTIAL_SECONDS):
        local = WindowSearch(search, EfficientPaths(search.problem, search.expired, search.paths))
        with contextlib.closing(local):
            local.offer_first()
            local.start()
            while local.rounds < _PARTIAL_ROUNDS and not local.is_over():
                local.work_for(0.02)


def _skipped(search: Search, problem: Problem, route: Route) -> list[Skipped]:
    cost, order = np.minimum(search.paths.cost, 1e100), np.array(terminals_along(problem, route))
    first = [own.start for own in problem.terminals_of]
    detours = np.minimum.reduceat(
        insertion_costs(cost, order, np.arange(len(cost))).min(axis=0), first
    )
    trips, spent = np.minimum.reduceat(cost[0] + cost[:, 0], first), problem.budget_for_service()
    budget, capacity, found = problem.limit("budget"), problem.limit("capacity"), []
    for index in sorted(set(range(len(problem.stops))) - set(route.order)):
        detour, trip = detours[index + 1], trips[index + 1] + spent[0] + spent[index + 1]
        stop = problem.stops[index]
        if trip > allowance(budget):
            alone = "there and back" if problem.end is None else "a trip there alone"
            alone += ", with its service," * bool(spent[index + 1])
            share = f"{trip / problem.limit('budget'):.0%} of" if budget else "more than"
            skip = Skipped(index, "too_far", f"Too far: {alone} takes {share} the budget.")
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
        return "no stop has a prize."
    if not problem.pays_for_driving:
        return "no prize is within the budget."
    if problem.values("demand")[prizes > 0].min() > problem.limit("capacity"):
        return "no stop's demand fits the capacity."
    nearest = (search.paths.cost[0, 1:] + search.paths.cost[1:, 0]).min()
    return (
        f"no route earns what it costs. The largest prize is "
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
            among = np.flatnonzero(np.isin(problem.owners, [0, *terminals]))
            legs = legs_of(paths, np.zeros_like(paths.quickest), among)
            found = beam_search(legs, plain_completion(legs), _WIDTH, math.inf, expired)
            return not found.orders and found.dropped == math.inf

        done = paths.earliest + paths.service
        alone = (paths.earliest > paths.latest) | (done + paths.quickest[:, 0] > paths.latest[0])
        groups = Groups(problem.owners)
        alone = groups.within(alone)
        too_late = groups.least(done[:, None] + paths.quickest > paths.latest)
        slack = (paths.latest - paths.earliest)[groups.first]
        clashes = np.argwhere(np.triu(too_late & too_late.T, 1)[1:, 1:]) + 1
        if alone[0]:
            return Explanation(notes=["Even a route that serves nobody ends too late."])
        if alone.any():
            conflict = [int(alone.argmax())]
        elif len(clashes):
            conflict = clashes[0].tolist()
        elif len(conflict) <= _MOST_MINIMISED:
            for terminal in sorted(conflict, key=lambda i: -slack[i]):
                if impossible(rest := [other for other in conflict if other != terminal]):
                    conflict = rest
    stops = [terminal - 1 for terminal in conflict]
    names = problem.describe_all(stops, _MOST_NAMED)
    names = f"the {len(stops)} stops" if len(stops) == len(problem.stops) > _MOST_NAMED else names
    who = f"{names}, even on its own," if len(stops) == 1 else f"all of {names}"
    back = " and is back in time" if problem.limit("horizon") < math.inf else ""
    note = f"No route serves {who} within the time window{'s' * (len(stops) > 1)}{back}."
    return Explanation(conflict=stops, notes=[note])
