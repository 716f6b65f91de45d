"""An exact solver for tiny problems that shares no code with ours, and instances to try it on."""

import heapq
import random

from stsp.core.graph import Graph
from stsp.core.problems import Orienteering, Profitable, Stop, TimeWindows, Tour

KINDS = ("tour", "orienteering", "profitable", "time_windows")


def optimum(problem):
    """Search every (node, stops served, clock) state. Returns None when infeasible."""
    graph, stops = problem.graph, problem.stops
    timed = problem.kind == "time_windows"
    leaving = {node: [] for node in graph.ids.tolist()}
    for arc in range(graph.arc_count):
        tail, head, _ = graph.label(arc)
        leaving[tail].append((head, float(graph.cost[arc]), float(graph.time[arc])))

    queue, earliest, home = [(0.0, 0.0, problem.depot, 0)], {}, {}
    while queue:
        cost, clock, node, done = heapq.heappop(queue)
        if earliest.get((node, done), float("inf")) <= clock:
            continue
        if timed and clock > problem.horizon + 1e-9:
            continue
        earliest[node, done] = clock
        if node == problem.depot:
            home.setdefault(done, cost)
        for head, length, duration in leaving[node]:
            heapq.heappush(queue, (cost + length, clock + duration * timed, head, done))
        for index, stop in enumerate(stops):
            start = max(clock, stop.earliest)
            if stop.node == node and not done >> index & 1 and start <= stop.latest + 1e-9:
                after = (start + stop.service) * timed
                heapq.heappush(queue, (cost, after, node, done | 1 << index))

    if not problem.maximises:
        return home.get((1 << len(stops)) - 1)
    values = []
    for done, cost in home.items():
        chosen = [stop for index, stop in enumerate(stops) if done >> index & 1]
        prize = sum(stop.prize for stop in chosen)
        if problem.kind == "orienteering" and cost <= problem.budget + 1e-9:
            values.append(prize)
        if problem.kind == "profitable" and sum(s.demand for s in chosen) <= problem.capacity:
            values.append(prize - cost)
    return max(values)


def random_problem(kind, seed, *, most_nodes=7, most_stops=4):
    """A strongly connected multigraph with loops, parallel arcs, zero costs and shared nodes."""
    rng = random.Random(f"{kind}{seed}")
    nodes = rng.sample(range(100), rng.randint(2, most_nodes))
    least = 0 if rng.random() < 0.4 else 1
    ends = list(zip(nodes, nodes[1:] + nodes[:1], strict=True))
    ends += [(rng.choice(nodes), rng.choice(nodes)) for _ in range(rng.randint(0, len(nodes) + 2))]
    arcs = [(u, v, rng.randint(least, 6), rng.randint(least, 6)) for u, v in ends]
    if rng.random() < 0.35:
        arcs += [(v, u, cost, time) for u, v, cost, time in arcs]
    graph, depot = Graph.from_arcs(arcs), rng.choice(nodes)
    places = [rng.choice(nodes) for _ in range(rng.randint(0, most_stops))]
    if kind == "tour":
        return Tour(graph, depot, [Stop(node) for node in places])
    if kind == "time_windows":
        stops = []
        for node in places:
            opens = rng.randint(0, 6 * len(places))
            closes = opens + rng.randint(0, 24)
            stops.append(Stop(node, service=rng.randint(0, 2), earliest=opens, latest=closes))
        return TimeWindows(graph, depot, stops, horizon=rng.randint(15, 30 + 12 * len(places)))
    stops = [Stop(node, prize=rng.randint(0, 14), demand=rng.randint(0, 4)) for node in places]
    if kind == "orienteering":
        return Orienteering(graph, depot, stops, budget=rng.randint(0, 24))
    return Profitable(graph, depot, stops, capacity=rng.randint(0, 2 * most_stops))
