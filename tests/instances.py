"""Seeded problems that are small enough for brute force."""

import math
import random
from dataclasses import replace

import numpy as np

from stsp import Fleet, Graph, Orienteering, Profitable, Stop, TimeWindows, Tour, VehicleType
from stsp.core.problems import KerbStop
from stsp.core.turns import Turns, pair_codes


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


def dense_problem(kind, seed, *, size=8, dearest=60):
    """A complete graph, on which LPs are fractional. A small `dearest` makes many routes tie."""
    rng = random.Random(f"dense{kind}{seed}")
    nodes, two_way = range(size), rng.random() < 0.3
    arcs = [
        (u, v, rng.randint(dearest // 2, dearest), rng.randint(1, 20))
        for u in nodes
        for v in nodes
        if (u < v if two_way else u != v)
    ]
    graph = Graph.from_arcs(arcs + [(v, u, *rest) for u, v, *rest in arcs if two_way])
    if kind == "tour":
        return Tour(graph, 0, map(Stop, nodes[1:]))
    if kind == "time_windows":
        # Windows round a hidden order, wide enough that cheap and early beginnings compete.
        stops = []
        for place, node in enumerate(rng.sample(nodes[1:], size - 1), 1):
            opens, closes = max(0, 8 * place - rng.randint(0, 40)), 8 * place + rng.randint(0, 24)
            stops.append(Stop(node, service=rng.randint(0, 2), earliest=opens, latest=closes))
        return TimeWindows(graph, 0, stops, horizon=9 * size + rng.randint(0, 12))
    stops = [
        Stop(node, prize=rng.randint(dearest // 2, 2 * dearest), demand=rng.randint(1, 9))
        for node in nodes[1:]
    ]
    if kind == "orienteering":
        return Orienteering(graph, 0, stops, budget=rng.randint(dearest, dearest * size // 2))
    return Profitable(graph, 0, stops, capacity=rng.randint(8, 4 * size))


def extreme_problem(kind, seed, **sizes):
    """A random problem in odd units, with outliers, near ties, or a limit missed by a hair."""
    problem, rng = random_problem(kind, seed, **sizes), random.Random(f"extreme{kind}{seed}")
    cost_unit, time_unit, load_unit = (10.0 ** rng.randint(-11, 9) for _ in range(3))
    prize_unit = cost_unit if kind == "profitable" else 10.0 ** rng.randint(-11, 9)
    noise, outliers = rng.choice([0, 1e-5, 1e-3, 0.3]), rng.choice([0, 0, 0.15])

    def odd(value, unit):
        far = 10.0 ** rng.randint(-10, 12) if rng.random() < outliers else 1
        return min(1e12, value * unit * far * (1 + noise * rng.random()))

    def near(value, unit):
        return min(1e12, value * unit * (1 + rng.choice([0, 0, -1e-11, -1e-8, -1e-6, 1e-8])))

    graph = problem.graph
    arcs = [
        (*graph.label(arc)[:2], odd(graph.cost[arc], cost_unit), odd(graph.time[arc], time_unit))
        for arc in range(graph.arc_count)
    ]
    stops = [
        Stop(
            stop.node,
            prize=odd(stop.prize, prize_unit),
            demand=odd(stop.demand, load_unit),
            service=stop.service * time_unit,
            earliest=stop.earliest * time_unit,
            latest=max(stop.earliest * time_unit, near(stop.latest, time_unit)),
        )
        for stop in problem.stops
    ]
    if stops and rng.random() < 0.2:
        # A prize that about pays for its own long road.
        far = min(4e11, cost_unit * 10.0 ** rng.randint(3, 11))
        arcs += [(problem.depot, 100, far, time_unit), (100, problem.depot, far, time_unit)]
        stops[0] = replace(stops[0], node=100, prize=2 * far + rng.randint(-3, 3) * cost_unit)
    units = {"budget": cost_unit, "capacity": load_unit, "horizon": time_unit}
    limits = {
        n: near(getattr(problem, n), unit) for n, unit in units.items() if hasattr(problem, n)
    }
    return replace(problem, graph=Graph.from_arcs(arcs), stops=stops, **limits)


def with_turns(problem, seed):
    """Random bans of any length, turn costs, access roads, kerb sides, loading and open ends."""
    rng, graph = random.Random(f"turns{seed}"), problem.graph
    arcs = range(graph.arc_count)
    onward = [[b for b in arcs if graph.tail[b] == graph.head[a]] for a in arcs]
    pairs = [(a, b) for a in arcs for b in onward[a]]
    share, u_turns = rng.choice([0, 0.1, 0.25]), rng.choice([0, 0.8])
    bans = [
        (a, b)
        for a, b in pairs
        if rng.random() < (u_turns if graph.head[b] == graph.tail[a] else share)
    ]
    for _ in range(rng.choice([0, 0, 2, 6])):
        run = [rng.choice(arcs)]
        while len(run) < rng.choice([3, 3, 4]) and onward[run[-1]]:
            run.append(rng.choice(onward[run[-1]]))
        bans += [run] * (len(run) > 1)
    slow = np.array(rng.sample(pairs, rng.choice([0, len(pairs) // 2])), dtype=int).reshape(-1, 2)
    seconds = np.array([rng.randint(0, 3) for _ in slow], dtype=float)
    turns = Turns.of(bans, np.zeros(0, dtype=int), pair_codes(*slow.T), seconds)
    turns = replace(turns, cost=turns.time * rng.randint(0, 1))
    end = rng.choice([None, None, "anywhere", rng.choice(graph.ids.tolist())])
    if rng.random() < 0.3:
        doors = problem.terminals.tolist() + ([graph.number(end)] if isinstance(end, int) else [])
        access = frozenset(a for a in arcs if rng.random() < 0.4)
        turns = replace(turns, access_only=access, doors=frozenset(doors))
    graph = graph.with_turns(turns)
    stops = []
    for stop in problem.stops:
        fields = vars(stop) | {"service": rng.randint(0, 2)}
        into = [a for a in arcs if graph.ids[graph.head[a]] == stop.node]
        kerb = rng.random() < 0.15
        stops.append(KerbStop(**fields, arc=rng.choice(into)) if kerb else Stop(**fields))
    timed_budget = {"counts_service": rng.random() < 0.5} if problem.kind == "orienteering" else {}
    loading = rng.choice([0, 0, 2])
    return replace(problem, graph=graph, stops=stops, end=end, loading=loading, **timed_budget)


def random_fleet(seed, *, windows=True, size=7):
    """Mixed types with their own depots and ends, on a sparse, a dense or a signed graph."""
    rng = random.Random(f"fleet{seed}")
    family = rng.choice(["sparse", "dense", "dense", "turns"])
    base = (
        dense_problem("time_windows", seed, size=size, dearest=rng.choice([4, 60]))
        if family == "dense"
        else random_problem("time_windows", seed, most_stops=size - 2)
    )
    base = with_turns(base, seed) if family == "turns" else base
    opened = {} if windows and rng.random() < 0.5 else {"earliest": 0, "latest": math.inf}
    stops = [replace(stop, demand=rng.randint(0, 6), **opened) for stop in base.stops]
    nodes, free = base.graph.ids.tolist(), base.graph.turns is None or not base.graph.turns.doors
    vehicles = [
        VehicleType(
            count=rng.randint(1, 3),
            capacity=rng.choice([math.inf, *range(6, 14)]),
            horizon=rng.choice([math.inf, rng.randint(15, 70)]),
            fixed_cost=rng.choice([0, 0, 3, 40]),
            depot=rng.choice([None, rng.choice(nodes)]) if free else None,
            end=rng.choice([None, None, "anywhere", rng.choice(nodes)]) if free else None,
        )
        for _ in range(rng.choice([1, 1, 2, 3]))
    ]
    return Fleet(
        base.graph, base.depot, stops, vehicles=vehicles, end=base.end, loading=base.loading
    )
