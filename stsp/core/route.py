"""Routes, and the checker that is the only way to make one."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from stsp.core.arrays import Ints
from stsp.core.errors import RouteError
from stsp.core.problems import Problem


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
    """A checked closed walk: arc numbers and visits, both in driving order."""

    arcs: tuple[int, ...]
    visits: tuple[Visit, ...]
    objective: float
    cost: float
    duration: float
    prize: float
    load: float

    @property
    def order(self) -> list[int]:
        return [visit.stop for visit in self.visits]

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


def drive(problem: Problem, arcs: Iterable[int], served: Iterable[tuple[int, int]]) -> Route:
    """Drive a walk on the problem's graph and work out what it is worth.

    `served` holds `(stop, after)` pairs in driving order. Raises RouteError unless the walk is a
    feasible answer.
    """
    graph = problem.graph
    walk = np.fromiter(arcs, dtype=np.int64)
    _require(bool(np.all((walk >= 0) & (walk < graph.arc_count))), "uses an unknown arc")
    nodes = _nodes_along(problem, walk)
    _require(np.array_equal(graph.tail[walk], nodes[:-1]), "is broken or starts elsewhere")
    _require(nodes[-1] == nodes[0], "does not return to the depot")

    driving = np.concatenate(([0.0], np.cumsum(graph.time[walk]))).tolist()
    visits: list[Visit] = []
    clock, done = 0.0, 0
    for index, after in served:
        _require(0 <= index < len(problem.stops), "serves an unknown stop")
        _require(done <= after <= len(walk), "lists its stops out of order")
        _require(nodes[after] == problem.terminals[index + 1], "serves a stop that it is not at")
        arrival = start = clock = clock + driving[after] - driving[done]
        if problem.timed:
            stop = problem.stops[index]
            start = max(arrival, stop.earliest)
            _require(start <= allowance(stop.latest), f"is late at {problem.describe(index)}")
            clock = start + stop.service
        visits.append(Visit(int(index), int(after), arrival, start, clock))
        done = after
    clock += driving[-1] - driving[done]

    _require(len({visit.stop for visit in visits}) == len(visits), "serves a stop twice")
    _require(problem.maximises or len(visits) == len(problem.stops), "misses a required stop")
    cost = float(graph.cost[walk].sum())
    prize = float(sum(problem.stops[visit.stop].prize for visit in visits))
    load = float(sum(problem.stops[visit.stop].demand for visit in visits))
    _require(cost <= allowance(problem.limit("budget")), "is over the budget")
    _require(load <= allowance(problem.limit("capacity")), "is over the capacity")
    _require(clock <= allowance(problem.limit("horizon")), "is back too late")
    objective = problem.score(cost, prize)
    return Route(tuple(walk.tolist()), tuple(visits), objective, cost, clock, prize, load)


def first_passes(
    problem: Problem, arcs: Iterable[int], stops: Iterable[int]
) -> list[tuple[int, int]]:
    """Serve each of `stops` when the walk first reaches it. Not for time windows."""
    nodes = _nodes_along(problem, np.fromiter(arcs, dtype=np.int64))
    reached, first = np.unique(nodes, return_index=True)
    first_pass = dict(zip(reached.tolist(), first.tolist(), strict=True))
    places = {int(stop): int(problem.terminals[stop + 1]) for stop in stops}
    _require(all(node in first_pass for node in places.values()), "does not reach a stop")
    served = [(stop, first_pass[node]) for stop, node in places.items()]
    return sorted(served, key=lambda visit: (visit[1], visit[0]))


def _nodes_along(problem: Problem, walk: Ints) -> Ints:
    return np.concatenate((problem.terminals[:1], problem.graph.head[walk]))


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise RouteError(f"The walk {fault}.")
