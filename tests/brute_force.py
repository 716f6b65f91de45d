"""An exact solver for tiny problems that shares no code with ours."""

import heapq
import math
from fractions import Fraction

KINDS = ("tour", "orienteering", "profitable", "time_windows")


def exact(number):
    return number if number == math.inf else int(number) if number % 1 == 0 else Fraction(number)


def within(limit):
    """Limits hold to one part in a billion."""
    return limit if limit == math.inf else exact(limit) * Fraction(10**9 + 1, 10**9)


def optimum(problem):
    """Search every (node, stops served, clock) state, without rounding. None if infeasible."""
    graph, stops = problem.graph, problem.stops
    timed = problem.kind == "time_windows"
    leaving = {node: [] for node in graph.ids.tolist()}
    for arc in range(graph.arc_count):
        tail, head, _ = graph.label(arc)
        leaving[tail].append((head, exact(graph.cost[arc]), exact(graph.time[arc]) * timed))
    waiting = {node: [] for node in leaving}
    for index, stop in enumerate(stops):
        times = exact(stop.earliest), within(stop.latest), exact(stop.service)
        waiting[stop.node].append((1 << index, *(times if timed else (0, math.inf, 0))))
    horizon = within(getattr(problem, "horizon", math.inf))

    queue, earliest, home = [(0, 0, problem.depot, 0)], {}, {}
    while queue:
        cost, clock, node, done = heapq.heappop(queue)
        if earliest.get((node, done), math.inf) <= clock or clock > horizon:
            continue
        earliest[node, done] = clock
        if node == problem.depot:
            home.setdefault(done, cost)
        for head, length, duration in leaving[node]:
            heapq.heappush(queue, (cost + length, clock + duration, head, done))
        for bit, opens, closes, service in waiting[node]:
            if not done & bit and (start := max(clock, opens)) <= closes:
                heapq.heappush(queue, (cost, start + service, node, done | bit))

    if not problem.maximises:
        cost = home.get((1 << len(stops)) - 1)
        return None if cost is None else float(cost)
    values = []
    for done, cost in home.items():
        chosen = [stop for index, stop in enumerate(stops) if done >> index & 1]
        prize = sum(exact(stop.prize) for stop in chosen)
        load = sum(exact(stop.demand) for stop in chosen)
        if problem.kind == "orienteering" and cost <= within(problem.budget):
            values.append(prize)
        if problem.kind == "profitable" and load <= within(problem.capacity):
            values.append(prize - cost)
    return float(max(values))
