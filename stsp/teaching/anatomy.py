"""The inside of a model's solutions: its LP, its cuts round by round, and its extra variables."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.core.errors import InputError, TimeUpError
from stsp.core.problems import Problem
from stsp.core.result import Assist
from stsp.core.route import Route
from stsp.formulations.instance import Instance
from stsp.solving.model_file import built_model
from stsp.solving.named.given import give
from stsp.solving.search import Search
from stsp.system.workers import channel
from stsp.teaching.notation import notation

if TYPE_CHECKING:
    from stsp.solving.named.run import NamedRun

# Amounts on the arcs of the problem's own graph, as (arcs of a path, amount).
Flows = list[tuple[tuple[int, ...], float]]


@dataclass(frozen=True)
class ViolatedCut:
    """Only `entering` of the vehicle enters the nodes with these ids, and it takes `needed`."""

    node_ids: Ints
    entering: float
    needed: float
    # The part of the solution that enters.
    crossing: Flows


@dataclass(frozen=True)
class Round:
    value: float
    driven: Flows
    # The most violated first.
    cuts: list[ViolatedCut]
    # The model has one variable an edge, and `driven` puts half of it on each arc.
    undirected: bool = False
    # How far each stop is served. One that is not listed is served in full.
    served: dict[int, float] = field(default_factory=dict)
    # What a staged model drives at each stage.
    stages: dict[int | None, Flows] = field(default_factory=dict)


@dataclass(frozen=True)
class Relaxation:
    """A compact model's LP has one round; one with cuts has a round for each batch of them."""

    rounds: list[Round]


@dataclass(frozen=True)
class ModelText:
    # Maths and meaning.
    statements: list[tuple[str, str]]
    lp_file: bytes
    notation: str


@dataclass(frozen=True)
class ExtraVariables:
    """A whole solution. `layers` has one entry for a single flow, or one a commodity or stage."""

    variable: str
    meaning: str
    driven: Flows
    layers: dict[int | None, Flows]
    proved: bool
    served: dict[int, float]


def relaxation(problem: Problem, name: str, time_limit: float) -> Relaxation:
    """The problem's graph must be strongly connected."""
    try:
        run = _run(problem, name, time_limit, "none")[1]
        rounds: list[Round] = []
        if run.relax(lambda solution: rounds.append(_round(run, solution))) is None:
            raise InputError("Even the LP has no solution, so no route meets these time windows.")
    except TimeUpError:
        raise InputError("The LP was not solved in time. Choose a smaller graph.") from None
    return Relaxation(rounds)


def relaxations(problem: Problem, names: Sequence[str], time_limit: float) -> list[Round]:
    """Each model's final LP."""
    return [relaxation(problem, name, time_limit).rounds[-1] for name in names]


def model_text(problem: Problem, name: str, time_limit: float, level: Assist = "none") -> ModelText:
    run = built_model(problem, name, assist=level, relax=False, time_limit=time_limit)
    statements = [(part.maths, part.meaning) for part in run.model.statements]
    return ModelText(statements, run.text(".lp"), notation(problem, name, run.model.data))


def extra_variables(problem: Problem, name: str, time_limit: float) -> ExtraVariables:
    """For a model with flows or stages."""
    try:
        search, run = _run(problem, name, time_limit, "paths")
        run.solve()
    except TimeUpError:
        raise InputError("The model was not solved in time. Choose a smaller graph.") from None
    if run.found is None:
        raise InputError("The model found no route. Allow more time, or choose a smaller graph.")
    compiled, (solution, route) = run.compiled, run.found
    variable = next(v for v in "zfghx" if compiled.model.pyomo.component(v) is not None)
    variable = "x" if problem.timed else variable
    if variable == "h" or (variable == "g" and problem.limit_name == "capacity"):
        # Where a route crosses itself, many flows fit it. Show the one that a driver would carry.
        solution = compiled.with_flow(solution, variable, _on_board(compiled.model.data, route))
    layers, meaning = _layers(run, variable, solution), compiled.model.meanings[variable]
    driven = _flows(run, compiled.driven(solution))
    served = {stop: float(stop in route.order) for stop in range(len(problem.stops))}
    return ExtraVariables(variable, meaning, driven, layers, search.status() == "optimal", served)


def staged_solution(problem: Problem, name: str, time_limit: float, *, relax: bool) -> Round:
    """A time-staged model's LP, or its best route."""
    if relax:
        return relaxation(problem, name, time_limit).rounds[-1]
    found = extra_variables(problem, name, time_limit)
    cost = sum(problem.graph.cost[list(path)].sum() * count for path, count in found.driven)
    return Round(float(cost), found.driven, [], stages=found.layers)


def _layers(run: "NamedRun", variable: str, solution: Floats) -> dict[int | None, Flows]:
    layers: dict[Any, Flows] = {}
    for index, value in run.compiled.values(variable, solution).items():
        layer, arc = index if isinstance(index, tuple) else (None, index)
        if value > 1e-6:
            layers.setdefault(layer, []).append((run.reduced.paths[arc], float(value)))
    return layers


def _on_board(data: Instance, route: Route) -> dict[int, float]:
    flow: dict[int, float] = defaultdict(float)
    for visit in route.visits:
        load = data.problem.stops[visit.stop].demand if "demand" in data.problem.stop_fields else 1
        for arc in route.arcs[: visit.after] if visit.stop in data.away else ():
            flow[arc] += load
    return flow


def _run(problem: Problem, name: str, seconds: float, level: Assist) -> tuple[Search, "NamedRun"]:
    # Pyomo is imported in the worker that needs it, not by the page that asks.
    from stsp.solving.named.run import NamedRun

    search = Search(problem, seconds, stop_requested=channel.stop_requested)
    return search, NamedRun(search, name, give(search, name, level, reduce=False))


def _flows(run: "NamedRun", amounts: Floats) -> Flows:
    return [(run.reduced.paths[arc], float(amounts[arc])) for arc in np.flatnonzero(amounts > 1e-6)]


def _round(run: "NamedRun", solution: Floats) -> Round:
    compiled = run.compiled
    graph, driven, served = (
        compiled.model.data.graph,
        compiled.driven(solution),
        compiled.served(solution),
    )
    cuts = []
    for inside, stop in compiled.violated_cuts(solution):
        entering = driven * (inside[graph.head] & ~inside[graph.tail])
        amounts = float(entering.sum()), float(served[stop])
        cuts.append(ViolatedCut(graph.ids[inside], *amounts, _flows(run, entering)))
    cuts.sort(key=lambda cut: (round(cut.entering - cut.needed, 6), -len(cut.node_ids)))
    return Round(
        compiled.objective(solution),
        _flows(run, driven),
        cuts,
        compiled.model.undirected,
        served,
        _layers(run, "z", solution),
    )
