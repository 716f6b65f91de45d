"""The help that a named formulation gets: a smaller graph and a starting route."""

from dataclasses import dataclass, replace

import numpy as np

from stsp.core.arrays import Bools
from stsp.core.errors import TimeUpError
from stsp.core.problems import Problem
from stsp.core.route import Route, drive, first_passes, terminals_along, working_limit
from stsp.solving.auto.circuits import solve_circuit, start_heuristic
from stsp.solving.auto.windows import WindowSolver
from stsp.solving.closure import Closure
from stsp.solving.paths.cheapest import StopPaths
from stsp.solving.paths.efficient import EfficientPaths
from stsp.solving.paths.reduction import Reduced
from stsp.solving.paths.terminals import distinct_terminals
from stsp.solving.paths.walks import each_arc_once
from stsp.solving.search import Search


@dataclass(frozen=True)
class Shortlist:
    """Some optimal route joins only these `pairs` of terminals, and drives only these `arcs`."""

    pairs: Bools
    arcs: Bools
    # The pairs are those of the best route, and no others.
    is_one_route: bool = False


def all_paths(search: Search) -> Shortlist:
    """The arcs that lie on a path between two stops. This needs no route to compare with."""
    if not search.measure_paths():
        raise TimeUpError
    owners = search.problem.owners
    pairs = owners[:, None] != owners
    # Straight to the finish, for a route that serves nobody.
    pairs[0, 0] = True
    if search.problem.timed:
        return _in_time(EfficientPaths(search.problem, search.expired, search.paths), pairs)
    if not search.problem.maximises:
        distinct = distinct_terminals(search.problem)
        pairs &= np.outer(distinct, distinct)
    return Shortlist(pairs, search.paths.arcs_of(pairs, search.expired))


def offer_start(search: Search) -> None:
    """A good route from the heuristics, with no bound."""
    if not search.measure_paths():
        raise TimeUpError
    if search.problem.timed:
        WindowSolver(search).solve(prove=False)
    else:
        start_heuristic(Closure(search)).close()


def shortlist(search: Search) -> Shortlist:
    """Offer `search` a good route, and rule out what no better one can use."""
    if not search.measure_paths():
        raise TimeUpError
    if search.problem.timed:
        solver = WindowSolver(search)
        solver.solve(prove=False)
        pairs = solver.unfixed()
        return replace(_in_time(solver.paths, pairs), is_one_route=_is_one_route(search, pairs))
    closure = Closure(search)
    pairs = np.zeros(search.paths.cost.shape, dtype=bool)
    pairs[np.ix_(closure.points, closure.points)] = solve_circuit(closure, prove=False)
    if search.best:
        # Of routes that tie, the search may keep another than the closure does.
        terminals = _distinct_along(search.problem, search.best)
        pairs[terminals, np.roll(terminals, -1)] = True
    arcs = search.paths.arcs_of(pairs, search.expired)
    return Shortlist(
        pairs,
        arcs,
        _is_one_route(search, pairs | pairs.T if closure.symmetric else pairs, closure.symmetric),
    )


def _is_one_route(search: Search, pairs: Bools, both_ways: bool = False) -> bool:
    """Whether no terminal has a choice of successor."""
    return (
        search.best is not None
        and int((pairs.sum(axis=1) - pairs.diagonal()).max()) <= 1 + both_ways
    )


def _distinct_along(problem: Problem, route: Route) -> list[int]:
    terminals = terminals_along(problem, route)
    if problem.maximises:
        return terminals
    distinct = distinct_terminals(problem)
    return [terminal for terminal in terminals if distinct[terminal]]


def starting_route(search: Search, reduced: Reduced, *, by_pairs: bool) -> Route | None:
    """The search's best route on the reduced graph. `by_pairs` takes one arc to each stop."""
    if (best := search.best) is None:
        return None
    problem, graph = reduced.problem, reduced.problem.graph
    if problem.timed:
        return EfficientPaths(problem).route_along(best.order)
    terminals = _distinct_along(search.problem, best)
    if by_pairs:
        visited = terminals if reduced.states else problem.terminals[terminals].tolist()
        ends = reduced.states or zip(graph.tail.tolist(), graph.head.tolist(), strict=True)
        arc_of = {pair: arc for arc, pair in enumerate(ends)}
        steps = list(zip(visited, [*visited[1:], visited[0]], strict=True))
        if not all(step in arc_of for step in steps):
            return None
        arcs = [arc_of[step] for step in steps]
    else:
        ids = search.problem.graph.ids[search.problem.terminals[terminals]].tolist()
        if not all(node in graph for node in ids):
            return None
        paths = StopPaths(graph, list(map(graph.number, ids)), finish=problem.finish)
        if not np.isfinite(paths.cost[np.arange(len(ids)), np.roll(np.arange(len(ids)), -1)]).all():
            return None
        arcs = paths.walk(range(len(ids)))
        if problem.is_plain and (flat := replace(graph, time=graph.cost)).is_symmetric:
            arcs = each_arc_once(flat, arcs, int(problem.terminals[0]))
    return drive(problem, arcs, first_passes(problem, arcs, best.order))


def cost_limit(problem: Problem, best: Route | None) -> float:
    """No optimal route costs more."""
    if best is None or not problem.pays_for_driving:
        return working_limit(problem.limit("budget"))
    if not problem.maximises:
        return best.cost
    # The margin is on the prize, since the difference may be all rounding.
    return working_limit(_most_prize(problem)) - best.objective


def _most_prize(problem: Problem) -> float:
    """The fractional knapsack's bound."""
    prize, demand = problem.values("prize"), problem.values("demand")
    free = float(prize[demand == 0].sum())
    prize, demand = prize[demand > 0], demand[demand > 0]
    order = np.argsort(-prize / demand)
    before = np.append(0, np.cumsum(demand[order]))[:-1]
    room = working_limit(problem.limit("capacity")) - before
    return free + float(prize[order] @ np.clip(room / demand[order], 0, 1))


def _in_time(paths: EfficientPaths, pairs: Bools) -> Shortlist:
    arcs = np.zeros(paths.problem.graph.arc_count, dtype=bool)
    for i, j in np.argwhere(pairs).tolist():
        for path in paths.between(i, j):
            arcs[path.arcs] = True
    return Shortlist(pairs, arcs)
