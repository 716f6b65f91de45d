"""One run of a formulation: build it in Pyomo, solve it with HiGHS."""

import contextlib
import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.errors import RouteError, TimeUpError
from stsp.core.result import ModelStats
from stsp.core.route import Route, drive, first_passes, working_limit
from stsp.formulations.instance import Instance
from stsp.formulations.registry import FORMULATIONS
from stsp.solving.named import assist
from stsp.solving.named.compiled import Compiled
from stsp.solving.named.given import Given, require_size
from stsp.solving.named.units import WIDEST_SPAN, Rescaled, rescaled
from stsp.solving.paths.walks import each_arc_once, euler_walk, path_within
from stsp.solving.proof import highs
from stsp.solving.search import Search

# HiGHS's default gap of 1e-4 would call a 20 km tour optimal when it is 2 m too long.
_MIP_OPTIONS = {"mip_rel_gap": 2e-7, "mip_abs_gap": 1e-9, "mip_feasibility_tolerance": 1e-7}
# Root cuts are a help, not part of the model, so they get only this share of the time.
_ROOT_CUT_SHARE = 0.25
_NO_SOLUTION = (highs.Status.kInfeasible, highs.Status.kUnboundedOrInfeasible)


class NamedRun:
    """Builds the model at once. Raises TimeUpError or, if the model is too large, InputError."""

    def __init__(self, search: Search, name: str, given: Given, *, rescale: bool = False) -> None:
        self._search, self._plain, entry = search, given.assist == "none", FORMULATIONS[name]
        self.reduced, plain = given.reduced, self._plain
        problem = self.reduced.problem
        self._start = (
            None if plain else assist.starting_route(search, self.reduced, by_pairs=entry.on_paths)
        )
        limit = assist.cost_limit(problem, search.best) if given.limits_stages else math.inf
        units = rescaled(problem) if rescale else Rescaled(problem)
        self._trusted = units.span <= WIDEST_SPAN
        # A budget is in the new units already.
        limit = (
            limit
            if problem.pays_for_driving or limit == math.inf
            else assist.cost_limit(units.problem, None)
        )
        data = Instance(units.problem, known_cost=limit, states=self.reduced.states)
        require_size(entry, data, data.arc_count, given.assist)
        if search.expired():
            raise TimeUpError
        self._began = began = time.perf_counter()
        self.compiled = Compiled(entry.build(data))
        self._stats = search.model = ModelStats(
            *self.compiled.size,
            build_seconds=time.perf_counter() - began,
            junctions=data.n,
            arcs=data.arc_count,
            assist=given.assist,
            only_confirmed=given.is_one_route,
        )
        self.compiled.solver.cbSimplexInterrupt.subscribe(self._stop_if_expired)
        self._met: list[Floats] = []
        self._no_solution = False
        # The latest solution that was a whole route, and that route.
        self.found: tuple[Floats, Route] | None = None

    def relax(self, each_round: Callable[[Floats], None] = lambda solution: None) -> float | None:
        """The model's own LP bound. None if the LP, and so the problem, has no solution."""
        while (solution := self._solve_lp()) is not None:
            each_round(solution)
            if not self.compiled.model.has_cuts or not self._add_cuts([solution]):
                if self._search.expired():
                    raise TimeUpError
                return self.compiled.objective(solution)
        return None

    def solve(self) -> None:
        search, compiled, solver = self._search, self.compiled, self.compiled.solver
        has_cuts = compiled.model.has_cuts
        if has_cuts or not self._plain or not compiled.size[0]:
            until = search.seconds_left() * (0 if has_cuts else 1 - _ROOT_CUT_SHARE)
            while (solution := self._solve_lp()) is not None:
                self._tighten(compiled.objective(solution))
                if search.seconds_left() <= until or not self._add_cuts([solution]):
                    break
        if self._no_solution or compiled.contradictory:
            self._declare_infeasible()
            return
        if not compiled.require_whole_numbers():
            if (solution := self._solve_lp()) is not None:
                self._take(solution)
                self._tighten(compiled.objective(solution))
            return
        for option, value in _MIP_OPTIONS.items():
            solver.setOptionValue(option, value)
        solver.cbMipImprovingSolution.subscribe(
            lambda event: self._take(np.array(event.data_out.mip_solution))
        )
        solver.cbMipInterrupt.subscribe(self._watch)
        if self._solve_with_cuts() and search.status() != "optimal":
            # HiGHS is content, yet its route is a hair over a limit, or its bound too coarse.
            if search.best and not search.problem.maximises:
                compiled.rule_out_dearer_than(working_limit(search.best.cost))
            compiled.scale_objective(finest=True)
            solver.setOptionValue("mip_feasibility_tolerance", 1e-10)
            if self._solve_with_cuts() and search.status() != "optimal":
                search.imprecise = True

    def _solve_with_cuts(self) -> bool:
        while self._solve_mip():
            done = not self.compiled.model.has_cuts or self._search.status() == "optimal"
            if done or not self._add_cuts(self._met):
                return True
        return False

    def _record(self, **done: Any) -> None:
        seconds = time.perf_counter() - self._began
        self._stats = self._search.model = replace(self._stats, seconds=seconds, **done)

    def _tighten(self, bound: float) -> None:
        self._record()
        self._search.tighten(bound, self.compiled.error if self._trusted else math.inf)

    def _require_time_up(self, status: Any) -> None:
        if status not in (highs.Status.kTimeLimit, highs.Status.kInterrupt):
            self._search.fail(
                f"HiGHS ended with “{self.compiled.solver.modelStatusToString(status)}”"
            )

    def _solve_lp(self) -> Floats | None:
        compiled = self.compiled
        status = highs.run_for(compiled.solver, self._search.seconds_left())
        if status in _NO_SOLUTION:
            status = highs.retry_without_presolve(compiled.solver)
        self._record()
        if compiled.contradictory or status in _NO_SOLUTION:
            self._declare_infeasible()
            return None
        if status not in (highs.Status.kOptimal, highs.Status.kModelEmpty):
            self._require_time_up(status)
            raise TimeUpError
        return compiled.solution()

    def _solve_mip(self) -> bool:
        """Returns whether the model, with the cuts so far, was solved."""
        search, compiled, solver = self._search, self.compiled, self.compiled.solver
        self._met = []
        solver.clearSolver()
        if self._start:
            compiled.start_from(self._start)
        # Unlike an LP's, a MIP's time limit counts from its own start.
        solver.setOptionValue("time_limit", search.seconds_left())
        solver.run()
        if solver.getModelStatus() in (*_NO_SOLUTION, highs.Status.kSolveError):
            solver.setOptionValue("time_limit", search.seconds_left())
            highs.retry_without_presolve(solver)
        status, info = solver.getModelStatus(), solver.getInfo()
        nodes = self._stats.search_nodes + max(0, info.mip_node_count)
        self._record(search_nodes=nodes)
        if status in _NO_SOLUTION:
            self._declare_infeasible()
        elif status == highs.Status.kOptimal:
            self._take(compiled.solution())
            self._tighten(info.mip_dual_bound / compiled.scale)
        else:
            self._require_time_up(status)
        return bool(status == highs.Status.kOptimal)

    def _declare_infeasible(self) -> None:
        self._no_solution = True
        if self._trusted:
            self._search.declare_infeasible()
        else:
            self._search.imprecise = True

    def _add_cuts(self, solutions: list[Floats]) -> bool:
        found = {
            (inside.tobytes(), stop): (inside, stop)
            for solution in solutions
            for inside, stop in self.compiled.violated_cuts(solution, self._search.expired)
        }
        self.compiled.add_cuts(list(found.values()))
        self._record(cuts=len(self.compiled.cuts))
        return bool(found)

    def _stop_if_expired(self, event: Any) -> None:
        if self._search.expired():
            event.interrupt()

    def _watch(self, event: Any) -> None:
        self._tighten(event.data_out.mip_dual_bound / self.compiled.scale)
        self._stop_if_expired(event)

    def _take(self, solution: Floats) -> None:
        self._met.append(solution)
        # Until all its cuts are in, a solution may be no route at all.
        with contextlib.suppress(RouteError):
            self.found = solution, (route := self._route(solution))
            if self._search.offer(*self.reduced.expand(route.arcs, route.served)):
                self._start = route

    def _route(self, solution: Floats) -> Route:
        compiled, data = self.compiled, self.compiled.model.data
        problem, graph = data.problem, data.graph
        if problem.timed:
            options = [
                option + 1
                for (_, option), y in sorted(compiled.values("y", solution).items())
                if y > 0.5
            ]
            used = [key for key, x in compiled.values("x", solution).items() if x > 0.5]
            order = (problem.owners[options] - 1).tolist()
            nodes = [data.depot, *problem.terminals[options].tolist(), data.finish]
            arcs, after = [], []
            for leg in range(len(order) + 1):
                arcs += path_within(graph, (a for k, a in used if k == leg), *nodes[leg : leg + 2])
                after.append(len(arcs))
            return drive(problem, arcs, zip(order, after, strict=False))
        driven = compiled.driven(solution)
        if compiled.model.undirected:
            edges = Counter({arc: round(2 * driven[arc]) for arc in data.edges})
            arcs = each_arc_once(graph, edges.elements(), data.depot)
        else:
            counts = {int(arc): round(driven[arc]) for arc in np.flatnonzero(driven > 0.5)}
            arcs = euler_walk(graph, counts, data.depot)
        stops = range(len(problem.stops))
        chosen = compiled.served(solution) if problem.maximises else dict.fromkeys(stops, 1.0)
        return drive(
            problem, arcs, first_passes(problem, arcs, (s for s in stops if chosen[s] > 0.5))
        )
