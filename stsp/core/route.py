"""Routes, and the checker that is the only way to make one."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stsp.core.arrays import Ints
from stsp.core.errors import RouteError
from stsp.core.graph import Graph
from stsp.core.problems import KerbStop, Problem


@dataclass(frozen=True)
class Visit:
    """The service of `stops[stop]`, `after` that many arcs. Times are seconds from departure."""

    stop: int
    after: int
    arrival: float
    start: float
    departure: float

    @property
    def wait(self) -> float:
        return self.start - self.arrival


@dataclass(frozen=True)
class Route:
    """A checked walk: arc numbers and visits, both in driving order."""

    arcs: tuple[int, ...]
    visits: tuple[Visit, ...]
    objective: float
    cost: float
    duration: float
    prize: float
    load: float
    # When the vehicle leaves the depot, having loaded.
    sets_out: float = 0.0

    @property
    def order(self) -> list[int]:
        return [visit.stop for visit in self.visits]

    @property
    def hint(self) -> list[int]:
        """What a later solve needs to start from this route."""
        return self.order

    @property
    def served(self) -> list[tuple[int, int]]:
        """The visits as `drive` takes them."""
        return [(visit.stop, visit.after) for visit in self.visits]


def allowance(limit: float) -> float:
    """The most that counts as within `limit`, given rounding in sums of floats."""
    return limit * (1 + 1e-9)


def working_limit(limit: float) -> float:
    """What every method allows: a hair less than the checker, which adds in another order."""
    return limit * (1 + 0.9999e-9)


def drive(
    problem: Problem,
    arcs: Iterable[int],
    served: Iterable[tuple[int, int]],
    *,
    partial: bool = False,
) -> Route:
    """Drive a walk on the problem's graph and work out what it is worth.

    `served` holds `(stop, after)` pairs in driving order. Raises RouteError unless the walk is a
    feasible answer, but for the stops that a `partial` one leaves over.
    """
    graph = problem.graph
    walk = np.fromiter(arcs, dtype=np.int64)
    _require(bool(np.all((walk >= 0) & (walk < graph.arc_count))), "uses an unknown arc")
    nodes = _nodes_along(problem, walk)
    _require(np.array_equal(graph.tail[walk], nodes[:-1]), "is broken or starts elsewhere")
    _require(graph.turns is None or graph.turns.allow(walk), "takes a banned turn")
    if graph.turns and graph.turns.access_only:
        _require(_passes_doors(graph, walk, nodes), "cuts through an access road")

    costs, times = graph.steps(walk)
    driving, passed = np.concatenate(([0.0], np.cumsum(times))).tolist(), graph.ids[nodes].tolist()
    visits: list[Visit] = []
    clock, done = problem.loading, 0
    for index, after in served:
        _require(0 <= index < len(problem.stops), "serves an unknown stop")
        _require(done <= after <= len(walk), "lists its stops out of order")
        stop = problem.stops[index]
        _require(passed[after] in stop.nodes, "serves a stop that it is not at")
        if isinstance(stop, KerbStop):
            _require(after > 0 and walk[after - 1] == stop.arc, "serves a door across the street")
        arrival = start = clock + (driving[after] - driving[done])
        if problem.timed:
            start = max(arrival, stop.earliest)
            _require(start <= allowance(stop.latest), f"is late at {problem.describe(index)}")
        clock, done = start + stop.service, after
        visits.append(Visit(int(index), int(after), arrival, start, clock))
    clock += driving[-1] - driving[done]

    ended = done == len(walk) if problem.end == "anywhere" else nodes[-1] == problem.finish
    _require(ended, "does not end where it should")
    _require(len({visit.stop for visit in visits}) == len(visits), "serves a stop twice")
    _require(
        partial or problem.maximises or len(visits) == len(problem.stops), "misses a required stop"
    )
    cost = float(costs.sum())
    prize = float(sum(problem.stops[visit.stop].prize for visit in visits))
    load = float(sum(problem.stops[visit.stop].demand for visit in visits))
    used = problem.budget_used(cost, [visit.stop for visit in visits])
    _require(used <= allowance(problem.limit("budget")), "is over the budget")
    _require(load <= allowance(problem.limit("capacity")), "is over the capacity")
    _require(clock <= allowance(problem.limit("horizon")), "is back too late")
    objective = problem.score(cost, prize)
    return Route(
        tuple(walk.tolist()), tuple(visits), objective, cost, clock, prize, load, problem.loading
    )


def first_passes(
    problem: Problem, arcs: Iterable[int], stops: Iterable[int]
) -> list[tuple[int, int]]:
    """Serve each of `stops` when the walk first reaches it. Not for time windows."""
    nodes = _nodes_along(problem, np.fromiter(arcs, dtype=np.int64))
    reached, first = np.unique(nodes, return_index=True)
    first_pass = dict(zip(problem.graph.ids[reached].tolist(), first.tolist(), strict=True))
    served = []
    for stop in stops:
        passes = [first_pass[node] for node in problem.stops[stop].nodes if node in first_pass]
        _require(bool(passes), "does not reach a stop")
        served.append((int(stop), min(passes)))
    return sorted(served, key=lambda visit: (visit[1], visit[0]))


def terminals_along(problem: Problem, route: Route) -> list[int]:
    """The depot, then the terminal at which each stop is served."""
    nodes = _nodes_along(problem, np.array(route.arcs, dtype=np.int64))
    return [0] + [
        next(t for t in problem.terminals_of[stop + 1] if problem.terminals[t] == nodes[after])
        for stop, after in route.served
    ]


def _passes_doors(graph: Graph, walk: Ints, nodes: Ints) -> bool:
    access, inner, doors = graph.access_roads
    cuts = np.flatnonzero(~inner[nodes]).tolist()
    return all(doors[nodes[a : b + 1]].any() for a, b in pairwise(cuts) if access[walk[a]])


def _nodes_along(problem: Problem, walk: Ints) -> Ints:
    return np.concatenate((problem.terminals[:1], problem.graph.head[walk]))


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise RouteError(f"The walk {fault}.")
