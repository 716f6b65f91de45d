"""Solving variants of one problem, on shortest paths that are worked out once for them all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from stsp.core.arrays import Ints
from stsp.core.graph import Graph
from stsp.core.problems import Problem
from stsp.core.result import Result
from stsp.core.route import drive
from stsp.formulations.registry import AUTO
from stsp.solving.jobs import solve_in_worker
from stsp.solving.paths.cheapest import StopPaths
from stsp.studies.batch import Batch, Task, Workers

K = TypeVar("K")


def solve_variants(
    variants: Mapping[K, Problem], workers: Workers, time_limit: float
) -> Batch[K, Result]:
    """All variants must share one graph. Each route is checked on that graph."""
    return Batch(workers, _tasks(variants, time_limit), len(variants))


def _tasks(variants: Mapping[K, Problem], time_limit: float) -> Iterator[Task[K, Result]]:
    if not variants:
        return
    problems = list(variants.values())
    paths = StopPaths(problems[0].graph, np.unique(np.concatenate([p.terminals for p in problems])))
    for key, problem in variants.items():
        # With time windows the cheapest path may be too slow, so the streets go along.
        timed = problem.timed
        small, pairs = (problem, None) if timed else _on_paths(problem, paths)
        work = partial(solve_in_worker, small, time_limit=time_limit)
        yield Task(key, work, time_limit, partial(_restored, problem, paths, pairs))


def _on_paths(problem: Problem, paths: StopPaths) -> tuple[Problem, Ints]:
    """The problem with one arc for each path, and each arc's pair of terminals."""
    own = np.searchsorted(paths.terminals, np.unique(problem.terminals))
    cost = paths.cost[np.ix_(own, own)]
    tail, head = np.nonzero(np.isfinite(cost) & ~np.eye(len(own), dtype=bool))
    ids = problem.graph.ids[paths.terminals[own]]
    graph = Graph(ids, tail, head, 0 * tail, cost[tail, head], cost[tail, head])
    return replace(problem, graph=graph), np.column_stack((own[tail], own[head]))


def _restored(
    problem: Problem, paths: StopPaths, pairs: Ints | None, result: Result | None, fault: str
) -> Result:
    result = result or Result(problem=problem.kind, formulation=AUTO, status="unknown")
    if fault:
        result = replace(result, notes=(*result.notes, fault))
    if result.route is None or pairs is None:
        return result
    legs: Sequence[list[int]] = [paths.arcs(*pairs[arc].tolist()) for arc in result.route.arcs]
    reached = np.cumsum([0, *map(len, legs)]).tolist()
    served = [(stop, reached[after]) for stop, after in result.route.served]
    route = drive(problem, (arc for leg in legs for arc in leg), served)
    return replace(result, route=route, walk=tuple(map(problem.graph.label, route.arcs)))
