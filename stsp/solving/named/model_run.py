"""Solving a Pyomo model with HiGHS: its LP, its cuts, and its branch and bound."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.errors import RouteError, TimeUpError
from stsp.core.result import ModelStats
from stsp.core.route import working_limit
from stsp.formulations.model import Model, Values
from stsp.solving.named.compiled import Compiled
from stsp.solving.proof import highs
from stsp.solving.search import Search

# HiGHS's default gap of 1e-4 would call a 20 km tour optimal when it is 2 m too long.
_MIP_OPTIONS = {"mip_rel_gap": 2e-7, "mip_abs_gap": 1e-9, "mip_feasibility_tolerance": 1e-7}
# Root cuts are a help, not part of the model, so they get only this share of the time.
_ROOT_CUT_SHARE = 0.25
_NO_SOLUTION = (highs.Status.kInfeasible, highs.Status.kUnboundedOrInfeasible)


class ModelRun:
    """Solves a model, reporting to `search`. A subclass turns solutions into routes."""

    def __init__(
        self,
        search: Search,
        build: Callable[[], Model],
        stats: ModelStats,
        *,
        root_cuts: bool,
        trusted: bool,
    ) -> None:
        """`stats` says what the model was given. Unless `trusted`, HiGHS's word is no proof."""
        if search.expired():
            raise TimeUpError
        self._search, self._root_cuts, self._trusted = search, root_cuts, trusted
        self._began = began = time.perf_counter()
        self.compiled = Compiled(build())
        sizes = dict[str, Any](
            zip(("variables", "constraints", "nonzeros"), self.compiled.size, strict=True)
        )
        self._stats = search.model = replace(
            stats, **sizes, build_seconds=time.perf_counter() - began
        )
        self.compiled.solver.cbSimplexInterrupt.subscribe(self._stop_if_expired)
        self._met: list[Floats] = []
        self._no_solution = False

    def _starting_values(self) -> Values | None:
        raise NotImplementedError

    def _offer(self, solution: Floats) -> None:
        """Raises RouteError if the solution is no route."""
        raise NotImplementedError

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
        if has_cuts or self._root_cuts or not compiled.size[0]:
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
        if start := self._starting_values():
            compiled.start_from(start)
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
            self._offer(solution)
