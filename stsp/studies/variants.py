"""Solving variants of one problem, on shortest paths that are worked out once for them all."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from stsp.core.arrays import Ints
from stsp.core.graph import Graph
from stsp.core.problems import Fleet, Problem
from stsp.core.result import Result
from stsp.core.states import StateGraph
from stsp.formulations.registry import AUTO
from stsp.solving.jobs import solve_in_worker
from stsp.solving.paths.cheapest import StopPaths
from stsp.solving.reachable import Reachable, states_of
from stsp.studies.batch import Batch, Task, Workers

K = TypeVar("K")
Restore = Callable[[Result], Result]

_FLEET_SECONDS_A_STOP = 0.025


def seconds_for_each(problem: Problem, time_limit: float) -> float:
    """A fleet's search takes all the time that it is given, so in a batch it is given little."""
    if not isinstance(problem, Fleet):
        return time_limit
    return min(time_limit, max(1.0, _FLEET_SECONDS_A_STOP * len(problem.stops)))


def solve_variants(
    variants: Mapping[K, Problem],
    workers: Workers,
    time_limit: float,
    hint: Callable[[K], Sequence[int]],
    settle: Callable[[dict[K, Result], K], None] = lambda results, key: None,
    seed: Callable[[K], int] = lambda key: 0,
) -> Batch[K, Result]:
    """All variants must share one graph, and the first must have every stop.

    Each starts from the order that `hint` gives it then, and its route is checked on that graph.
    """
    return Batch(workers, _tasks(variants, time_limit, hint, seed), len(variants), settle)


def _tasks(
    variants: Mapping[K, Problem],
    time_limit: float,
    hint: Callable[[K], Sequence[int]],
    seed: Callable[[K], int],
) -> Iterator[Task[K, Result]]:
    problems = list(variants.values())
    # With time windows the cheapest path may be too slow, so the streets go along.
    shared = _SharedPaths(problems) if problems and not problems[0].timed else None
    for key, problem in variants.items():
        order = hint(key)
        small, order, restore = (
            shared.shrunk(problem, order) if shared else (problem, order, _as_it_is)
        )
        work = partial(solve_in_worker, small, time_limit=time_limit, hint=order, seed=seed(key))
        yield Task(key, work, time_limit, partial(finished, problem, restore=restore))


class _SharedPaths:
    def __init__(self, problems: Sequence[Problem]) -> None:
        self._states = states = states_of(problems[0])
        nodes = np.unique(np.concatenate([_nodes_of(problem) for problem in problems]))
        self._paths = StopPaths(states.graph, np.flatnonzero(np.isin(states.node, nodes)))

    def shrunk(
        self, problem: Problem, order: Sequence[int]
    ) -> tuple[Problem, Sequence[int], Restore]:
        """The problem with an arc for each path, the order in it, and how to restore its result."""
        states, paths = self._states, self._paths
        own = np.flatnonzero(np.isin(states.node[paths.terminals], _nodes_of(problem)))
        chosen, cost = paths.terminals[own], paths.cost[np.ix_(own, own)]
        tail, head = np.nonzero(np.isfinite(cost) & ~np.eye(len(own), dtype=bool))
        graph = Graph(
            states.graph.ids[chosen], tail, head, 0 * tail, cost[tail, head], cost[tail, head]
        )
        arcs = np.arange(len(tail))
        part = Reachable(problem, StateGraph(graph, states.node[chosen], states.last[chosen], arcs))
        if part.is_impossible:
            return problem, order, _as_it_is
        return (
            part.problem,
            part.kept(order),
            partial(self._restored, part, np.column_stack((own[tail], own[head]))),
        )

    def _restored(self, part: Reachable, pairs: Ints, result: Result) -> Result:
        result = part.renumbered(result)
        if result.route is None:
            return result
        links = [link for link in part.arcs[list(result.route.arcs)].tolist() if link >= 0]
        legs = [self._states.arc[self._paths.arcs(*pairs[link].tolist())] for link in links]
        reached = np.cumsum([0, *map(len, legs), 0]).tolist()
        served = [(stop, reached[after]) for stop, after in result.route.served]
        route = part.restored((int(arc) for leg in legs for arc in leg), served)
        return result.with_route(route, part.whole.graph)


def _nodes_of(problem: Problem) -> Ints:
    ends = [] if problem.end == "anywhere" else [problem.finish]
    return np.append(problem.terminals, np.array(ends, dtype=np.int64))


def _as_it_is(result: Result) -> Result:
    return result


def finished(
    problem: Problem, result: Result | None, fault: str, restore: Restore = _as_it_is
) -> Result:
    result = result or Result(problem=problem.kind, formulation=AUTO, status="unknown")
    return restore(replace(result, notes=(*result.notes, fault)) if fault else result)
