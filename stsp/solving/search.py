"""The state of one solve: its clock, best route and bound. Every method reports here."""

import contextlib
import logging
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from stsp.core.errors import TimeUpError
from stsp.core.problems import Problem
from stsp.core.result import OPTIMALITY_GAP, ModelStats, Skipped, Status, relative_gap
from stsp.core.route import Route, drive, first_passes
from stsp.solving.paths.cheapest import StopPaths, paths_of

_IMPRECISE = (
    "This is not proved: the input's numbers span too much, or lie too near a limit, for the "
    "solver's arithmetic."
)


class Search:
    """Methods may assume that `problem` is as `Reachable` leaves it. Safe across threads."""

    def __init__(
        self,
        problem: Problem,
        time_limit: float,
        *,
        hint: Sequence[int] = (),
        threads: int = 1,
        heuristics: bool = True,
        seed: int = 0,
        stop_requested: Callable[[], bool] = lambda: False,
        on_change: Callable[[], None] = lambda: None,
    ) -> None:
        self.problem = problem
        # Some of the stops, in the order of an earlier route.
        self.hint = hint
        self.threads, self.seed = threads, seed
        # Tests turn these off: by finding the optimum first, they hide faults in the proofs.
        self.heuristics = heuristics
        self.best: Route | None = None
        # While there is no full route: one that serves the most, with why each other stop is left
        # over, and the soonest end of a full route that is let off the horizon.
        self.partial: tuple[Route, list[Skipped]] | None = None
        self.later_end: float | None = None
        self.bound: float | None = None
        self.infeasible = False
        self.relaxed = False
        self.model: ModelStats | None = None
        self.notes: list[str] = []
        # Whether rounding has weakened a bound, and whether a method has gone wrong.
        self.imprecise = self.failed = False
        self._deadline = time.monotonic() + time_limit
        self._stop_requested = stop_requested
        self._on_change = on_change
        self._sense = -1 if problem.maximises else 1
        self._lock = threading.RLock()

    @cached_property
    def paths(self) -> StopPaths:
        """The cheapest paths between the problem's terminals."""
        return paths_of(self.problem, self.threads)

    def measure_paths(self) -> bool:
        """Returns whether there was time."""
        return self.paths.measure(self.expired)

    def seconds_left(self) -> float:
        """Time until the limit, or 0 once the user has asked to stop."""
        return 0.0 if self._stop_requested() else max(0.0, self._deadline - time.monotonic())

    @contextlib.contextmanager
    def for_at_most(self, seconds: float) -> Iterator[None]:
        """Ends the enclosed work early, but not the search."""
        whole = self._deadline
        self._deadline = min(whole, time.monotonic() + seconds)
        try:
            with contextlib.suppress(TimeUpError):
                yield
        finally:
            self._deadline = whole

    def expired(self) -> bool:
        return self.seconds_left() <= 0

    def offer(self, arcs: Iterable[int], served: Iterable[tuple[int, int]]) -> bool:
        """Check a walk as `drive` does, and keep it if it is the best yet."""
        return self.keep(drive(self.problem, arcs, served))

    def keep(self, route: Route) -> bool:
        """Keep a checked route if it is the best yet."""
        with self._lock:
            if self.best is not None and not self._improves(route, self.best):
                return False
            self.best = route
            self._require_consistent()
            self._on_change()
        return True

    def offer_partial(self, route: Route, left_over: Callable[[], list[Skipped]]) -> None:
        """Keep a checked route if it serves more stops than the last, or as many for less."""
        with self._lock:
            old = self.partial and self.partial[0]
            if not old or (-len(route.visits), route.objective) < (-len(old.visits), old.objective):
                self.partial = route, left_over()
                self._on_change()

    def offer_walk(self, arcs: Sequence[int], stops: Iterable[int]) -> bool:
        """Offer a walk that serves each of `stops` as it first passes. Not for time windows."""
        return self.offer(arcs, first_passes(self.problem, arcs, stops))

    def tolerance(self, objective: float) -> float:
        """The error that a proof of this objective can bear. Half the gap is left to the method."""
        return OPTIMALITY_GAP / 2 * (abs(objective) or self._smallest_amount)

    @cached_property
    def _smallest_amount(self) -> float:
        """What an objective of 0 is measured against."""
        amounts = (
            self.problem.values("prize") if self.problem.maximises else self.problem.graph.cost
        )
        return float(amounts[amounts > 0].min(initial=1.0))

    def tighten(self, bound: float, error: float = 0.0) -> None:
        """Record a bound on the optimum, in the problem's own sense, right within `error`."""
        with self._lock:
            if self.best and abs(bound - self.best.objective) <= error:
                bound = self.best.objective
            if error > self.tolerance(bound):
                # There is no proof to lose now, so the margin is generous.
                bound, self.imprecise = bound - self._sense * 100 * error, True
            better = self.bound is None or self._sense * (bound - self.bound) > 0
            if math.isfinite(bound) and better and not self.failed:
                self.bound = float(bound)
                self._require_consistent()
                self._on_change()

    def declare_infeasible(self) -> None:
        with self._lock:
            self.infeasible = not self.failed
            self._require_consistent()

    def fail(self, cause: str) -> None:
        """Withdraw all that was proved. The routes stand, since each has been checked."""
        logging.getLogger("stsp").debug("A method failed: %s", cause, exc_info=True)
        with self._lock:
            if not self.failed:
                kept = " The route is valid, and is the best found until then." * bool(self.best)
                self.notes.append(f"The solver failed, so nothing is proved ({cause}).{kept}")
            self.failed, self.bound, self.infeasible, self.relaxed = True, None, False, False

    def _require_consistent(self) -> None:
        if self.best is None:
            return
        objective = self.best.objective
        if self.infeasible:
            self.fail("it ruled out every route, yet one exists")
        elif self.bound is not None and (
            self._sense * (self.bound - objective) > 2 * self.tolerance(objective)
        ):
            self.fail(f"its bound of {self.bound:g} rules out a route worth {objective:g}")

    def valid_bound(self) -> float | None:
        """The bound, kept on its own side of the best route despite the solver's rounding."""
        with self._lock:
            if self.best is None or self.bound is None or self.relaxed:
                return self.bound
            objective = self.best.objective
            return objective if self._sense * (self.bound - objective) > 0 else self.bound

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

    def all_notes(self) -> tuple[str, ...]:
        blurred = self.imprecise and not self.failed and self.status() in ("feasible", "unknown")
        return (*self.notes, *[_IMPRECISE] * blurred)

    def _improves(self, route: Route, best: Route) -> bool:
        gain = self._sense * (best.objective - route.objective)
        if abs(gain) > 1e-14 * abs(best.objective):
            return gain > 0
        # Orienteering is indifferent to cost within the budget; the driver is not.
        return not self.problem.pays_for_driving and route.cost < best.cost * (1 - 1e-12)
