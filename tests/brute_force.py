"""An exact solver for tiny problems that shares no code with ours."""

import heapq
import math
from fractions import Fraction
from functools import cache

KINDS = ("tour", "orienteering", "profitable", "time_windows")


def exact(number):
    return number if number == math.inf else int(number) if number % 1 == 0 else Fraction(number)


def within(limit):
    """Limits hold to one part in a billion."""
    return limit if limit == math.inf else exact(limit) * Fraction(10**9 + 1, 10**9)


def costs_by_stops(problem):
    """Search every (node, last arcs, stops served, clock), without rounding."""
    graph, stops, turns = problem.graph, problem.stops, problem.graph.turns
    timed = problem.kind == "time_windows"
    leaving = {node: [] for node in graph.ids.tolist()}
    for arc in range(graph.arc_count):
        tail, head, _ = graph.label(arc)
        leaving[tail].append((arc, head, exact(graph.cost[arc]), exact(graph.time[arc]) * timed))
    waiting = {node: [] for node in leaving}
    for index, stop in enumerate(stops):
        times = exact(stop.earliest), within(stop.latest), exact(stop.service)
        for node in stop.nodes:
            kerb = getattr(stop, "arc", None)
            waiting[node].append((1 << index, kerb, *(times if timed else (0, math.inf, 0))))
    bans, extra = set(turns.long_bans if turns else ()), {}
    for row, code in enumerate(turns.pairs.tolist() if turns else ()):
        extra[pair := divmod(code, 2**32)] = exact(turns.cost[row]), exact(turns.time[row]) * timed
        bans |= {pair} if turns.banned[row] else set()
    remembers = bool(turns) or any(hasattr(stop, "arc") for stop in stops)
    memory = max(map(len, bans), default=2) - 1 if remembers else 0
    horizon = within(getattr(problem, "horizon", math.inf))
    access = turns.access_only if turns else ()
    doors = graph.ids[list(turns.doors)].tolist() if turns else ()
    public = {n for a in range(graph.arc_count) if a not in access for n in graph.label(a)[:2]}
    end = problem.depot if problem.end is None else problem.end

    @cache
    def moves(node, behind, owes):
        found = []
        for arc, head, length, duration in leaving[node]:
            run = (*behind, arc)
            owing = arc in access and (owes or node in public) and not {node, head} & {*doors}
            if not (owing and head in public) and bans.isdisjoint(
                run[n:] for n in range(len(behind))
            ):
                toll, delay = extra.get(run[-2:], (0, 0))
                found.append(
                    (
                        length + toll,
                        duration + delay,
                        (head, run[-memory:] if memory else (), owing),
                    )
                )
        return found

    queue, home = [(0, exact(problem.loading) * timed, (problem.depot, (), False), 0)], {}
    settled, queued = {}, {}
    while queue:
        cost, clock, state, done = heapq.heappop(queue)
        if settled.get((state, done), math.inf) <= clock or clock > horizon:
            continue
        settled[state, done], (node, behind, owes) = clock, state
        if end in (node, "anywhere") and not owes:
            home.setdefault(done, cost)
        for length, duration, onward in moves(*state):
            spent, rival = (cost + length, clock + duration), queued.get((onward, done))
            if rival is None or spent[0] < rival[0] or spent[1] < rival[1]:
                queued[onward, done] = spent
                heapq.heappush(queue, (*spent, onward, done))
        for bit, kerb, opens, closes, service in waiting[node]:
            facing = kerb is None or behind[-1:] == (kerb,)
            if facing and not done & bit and (start := max(clock, opens)) <= closes:
                heapq.heappush(queue, (cost, start + service, state, done | bit))

    return home


def optimum(problem):
    """None if infeasible."""
    if problem.kind == "fleet":
        return fleet_optimum(problem)
    stops, home = problem.stops, costs_by_stops(problem)
    if not problem.maximises:
        cost = home.get((1 << len(stops)) - 1)
        return None if cost is None else float(cost)
    values = []
    limit = within(problem.limit(problem.limit_name))
    for done, cost in home.items():
        chosen = [stop for index, stop in enumerate(stops) if done >> index & 1]
        prize = sum(exact(stop.prize) for stop in chosen)
        load = sum(exact(stop.demand) for stop in chosen)
        if getattr(problem, "counts_service", False):
            cost += exact(problem.loading) + sum(exact(stop.service) for stop in chosen)
        if problem.kind == "orienteering" and cost <= limit:
            values.append(prize)
        if problem.kind == "profitable" and load <= limit:
            values.append(prize - cost)
    return float(max(values)) if values else None


def fleet_optimum(fleet):
    """The cheapest way to share the stops out, from each type's cost for each set of them."""
    best = {0: 0}
    for vehicle, own in enumerate(fleet.vehicles):
        costs = {
            done: cost + exact(own.fixed_cost)
            for done, cost in costs_by_stops(fleet.shift(vehicle)).items()
            if sum(exact(s.demand) for n, s in enumerate(fleet.stops) if done >> n & 1)
            <= within(own.capacity)
        }
        for _ in range(min(own.count, len(fleet.stops))):
            for before, spent in list(best.items()):
                for done, cost in costs.items():
                    if not before & done and spent + cost < best.get(before | done, math.inf):
                        best[before | done] = spent + cost
    cost = best.get((1 << len(fleet.stops)) - 1)
    return None if cost is None else float(cost)
