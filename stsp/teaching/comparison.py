"""Formulations side by side, on one graph."""

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from stsp.core.arrays import Ints
from stsp.core.errors import InputError, TimeUpError
from stsp.core.problems import Fleet, Problem
from stsp.core.result import Assist, ModelStats, Result, Status
from stsp.solving.named import assist
from stsp.solving.paths.reduction import Reduced, contract, unreduced
from stsp.solving.reachable import Reachable
from stsp.solving.search import Search
from stsp.solving.solve import run
from stsp.studies.batch import Batch, Task, Workers
from stsp.system.workers import channel

FLEET_SHORTLIST = "A fleet's shortlist is a plan that auto proved, so the models only confirm it."
NO_FLEET_WINDOWS = (
    "No formulation here models a fleet with time windows, and some of these stops have one. "
    "Only auto solves it. To compare the models, take the windows off."
)


@dataclass(frozen=True)
class Step:
    """What a step of the reduction leaves, as nodes and arcs of the original graph."""

    title: str
    nodes: Ints
    arcs: Ints
    arc_count: int


@dataclass(frozen=True)
class CommonGraph:
    """`reduced.paths` are in the original graph's arc numbers."""

    level: Assist
    reduced: Reduced
    steps: list[Step]
    # The junctions and arcs of the original graph.
    network_size: tuple[int, int]
    # The original node of each node id. With turn rules, several ids may share one.
    node_of: dict[int, int]
    is_one_route: bool = False
    # For each of the reduced problem's stops, the original one.
    stops: Sequence[int] = ()

    @property
    def is_fleet(self) -> bool:
        """A fleet has no steps: its model reduces a graph for each type of vehicle."""
        return isinstance(self.reduced.problem, Fleet)


@dataclass(frozen=True)
class Row:
    formulation: str
    lp_bound: float | None = None
    status: Status = "unknown"
    objective: float | None = None
    bound: float | None = None
    model: ModelStats | None = None
    seconds: float = 0.0
    # Seconds, best objective and bound, at each change.
    history: tuple[tuple[float, float | None, float | None], ...] = ()
    note: str = ""

    def to_dict(self) -> dict[str, Any]:
        model = self.model or ModelStats(0, 0)
        seconds = {"build": model.build_seconds, "solve": self.seconds}
        fields = {**asdict(self), "model": asdict(model), "seconds": seconds}
        return {name: value for name, value in fields.items() if name != "history"}


def common_graph(problem: Problem, level: Assist, time_limit: float) -> CommonGraph:
    steps, size = [], (problem.graph.node_count, problem.graph.arc_count)
    if isinstance(problem, Fleet):
        if problem.has_windows:
            raise InputError(NO_FLEET_WINDOWS)
        return CommonGraph(level, Reduced(problem, []), [], size, {})
    part = Reachable(problem)
    part.require_whole()
    search = Search(part.problem, time_limit, stop_requested=channel.stop_requested)
    node_of = dict(zip(part.problem.graph.ids.tolist(), part.nodes.tolist(), strict=True))

    def record(title: str, reduced: Reduced) -> Reduced:
        paths = [
            tuple(a for a in part.arcs[list(path)].tolist() if a >= 0) for path in reduced.paths
        ]
        nodes = np.unique([node_of[n] for n in reduced.problem.graph.ids.tolist()])
        arcs = np.unique(np.array([arc for path in paths for arc in path], dtype=np.int64))
        steps.append(Step(title, nodes, arcs, len(paths)))
        return Reduced(reduced.problem, paths)

    reduced = record("All that the depot can reach", unreduced(part.problem))
    try:
        if level != "none":
            useful = assist.all_paths(search).arcs
            arcs, graph = np.unique(part.arcs[useful & (part.arcs >= 0)]), problem.graph
            nodes = np.union1d(graph.tail[arcs], graph.head[arcs])
            steps.append(Step("Paths between stops", nodes, arcs, len(arcs)))
            reduced = record("Through junctions bypassed", contract(part.problem, useful))
        if level == "shortlist":
            listed = assist.shortlist(search)
            reduced = record("Shortlist", contract(part.problem, listed.arcs))
            return CommonGraph(
                level, reduced, steps, size, node_of, listed.is_one_route, part.stops
            )
    except TimeUpError:
        raise InputError("The time ran out while the graph was being reduced.") from None
    return CommonGraph(level, reduced, steps, size, node_of, stops=part.stops)


def compare_formulations(
    graph: CommonGraph, names: Sequence[str], workers: Workers, time_limit: float
) -> Batch[str, Row]:
    """The LP and the full solve each get `time_limit`."""
    tasks = [
        Task(
            name,
            partial(_study, graph.reduced.problem, name, graph.level, time_limit),
            2 * time_limit,
            partial(_row, graph, name),
        )
        for name in names
    ]
    return Batch(workers, tasks, len(tasks))


def _row(graph: CommonGraph, name: str, row: Row | None, fault: str) -> Row:
    row, (junctions, arcs) = row or Row(name), graph.network_size
    if graph.is_fleet:
        return replace(row, note=fault or row.note)
    model = row.model and replace(
        row.model,
        assist=graph.level,
        network_junctions=junctions,
        network_arcs=arcs,
        only_confirmed=graph.is_one_route,
    )
    return replace(row, model=model, note=fault)


def _study(problem: Problem, name: str, level: Assist, time_limit: float) -> Row:
    solve = partial(
        run, problem, formulation=name, time_limit=time_limit, stop_requested=channel.stop_requested
    )
    # Any other problem comes reduced. A fleet's help adds no cuts, so its LP is still its own.
    is_fleet = isinstance(problem, Fleet)
    relaxed = solve(assist=level if is_fleet else "none", relax=True)
    row = Row(name, relaxed.bound if relaxed.status == "relaxed" else None, model=relaxed.model)
    channel.report(row)
    started = time.perf_counter()

    def advance(result: Result) -> None:
        nonlocal row
        seconds = time.perf_counter() - started
        row = replace(
            row,
            status=result.status,
            objective=result.objective,
            bound=result.bound,
            model=result.model or row.model,
            seconds=seconds,
            history=(*row.history, (seconds, result.objective, result.bound)),
        )
        channel.report(row)

    advance(result := solve(assist=level, reduce=False, report=advance))
    if is_fleet and row.model and row.model.assist != level:
        return replace(row, note=f"{result.status}, on the paths: auto proved no plan to shortlist")
    return row
