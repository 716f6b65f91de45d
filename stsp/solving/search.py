"""The state of one solve: its clock, best route and bound. Every method reports here."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from stsp.core.errors import RouteError
from stsp.core.problems import Problem
from stsp.core.result import OPTIMALITY_GAP, ModelStats, Status, relative_gap
from stsp.core.route import Route, drive, first_passes
from stsp.solving.paths.cheapest import StopPaths


class Search:
    """Methods may assume that `problem.graph` is strongly connected. Safe across threads."""

    def __init__(
        self,
        problem: Problem,
        time_limit: float,
        *,
        hint: Sequence[int] = (),
        threads: int = 1,
        stop_requested: Callable[[], bool] = lambda: False,
        on_change: Callable[[], None] = lambda: None,
    ) -> None:
        self.problem = problem
        # Some of the stops, in the order of an earlier route.
        self.hint = hint
        self.threads = threads
        self.best: Route | None = None
        self.bound: float | None = None
        self.infeasible = False
        self.relaxed = False
        self.model: ModelStats | None = None
        self.notes: list[str] = []
        self._deadline = time.monotonic() + time_limit
        self._stop_requested = stop_requested
        self._on_change = on_change
        self._sense = -1 if problem.maximises else 1
        self._lock = threading.RLock()

    @cached_property
    def paths(self) -> StopPaths:
        """The cheapest paths between the problem's terminals."""
        return StopPaths(self.problem.graph, self.problem.terminals, self.threads)

    def measure_paths(self) -> bool:
        """Returns whether there was time."""
        return self.paths.measure(self.expired)

    def seconds_left(self) -> float:
        """Time until the limit, or 0 once the user has asked to stop."""
        return 0.0 if self._stop_requested() else max(0.0, self._deadline - time.monotonic())

    def expired(self) -> bool:
        return self.seconds_left() <= 0

    def offer(self, arcs: Iterable[int], served: Iterable[tuple[int, int]]) -> bool:
        """Check a walk as `drive` does, and keep it if it is the best yet."""
        route = drive(self.problem, arcs, served)
        with self._lock:
            if self.best is not None and not self._improves(route, self.best):
                return False
            self.best = route
            self._on_change()
        return True

    def offer_walk(self, arcs: Sequence[int], stops: Iterable[int]) -> bool:
        """Offer a walk that serves each of `stops` as it first passes. Not for time windows."""
        return self.offer(arcs, first_passes(self.problem, arcs, stops))

    def tighten(self, bound: float) -> None:
        """Record a proved bound on the optimum, in the problem's own sense."""
        with self._lock:
            if math.isfinite(bound) and (
                self.bound is None or self._sense * (bound - self.bound) > 0
            ):
                self.bound = float(bound)
                self._on_change()

    def valid_bound(self) -> float | None:
        """The bound, kept on its own side of the best route despite the solver's rounding."""
        if self.best is None or self.bound is None:
            return self.bound
        objective = self.best.objective
        excess = self._sense * (self.bound - objective)
        if excess > 1e-4 * max(1.0, abs(objective)):
            raise RouteError(f"The bound {self.bound} rules out a route worth {objective}.")
        return objective if excess > 0 else self.bound

    def status(self) -> Status:
        if self.infeasible:
            return "infeasible"
        if self.relaxed:
            return "relaxed"
        if self.best is None:
            return "unknown"
        bound = self.valid_bound()
        proved = bound is not None and relative_gap(self.best.objective, bound) <= OPTIMALITY_GAP
        return "optimal" if proved else "feasible"

    def _improves(self, route: Route, best: Route) -> bool:
        gain = self._sense * (best.objective - route.objective)
        if abs(gain) > 1e-12 * max(1.0, abs(best.objective)):
            return gain > 0
        # Orienteering is indifferent to cost within the budget; the driver is not.
        return not self.problem.pays_for_driving and route.cost < best.cost - 1e-9
