"""`auto` for a fleet: how the time and the cores go to the search, the proof and the polish."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from stsp.core.errors import TimeUpError
from stsp.core.fleet import FleetPlan
from stsp.solving.fleet.partitioning import recombine
from stsp.solving.fleet.plans import Load, Plans
from stsp.solving.fleet.polish import Polish
from stsp.solving.fleet.proof import Proof
from stsp.solving.heuristics.loading import load_kernel

if TYPE_CHECKING:
    from stsp.solving.fleet.route_search import RouteSearch

# Up to this many stops a proof is likely, and gets most of the time.
_PROVABLE_STOPS = 50
# From this many, the first plan is far from the last, and its routes are not worth recombining.
_MANY_STOPS = 240
# Shares of the time limit: for the first plan, for a bound with one core and with two, for each
# spell of search and of recombining, and the most for the last polish.
_FIRST, _BOUND, _SPELL, _RECOMBINING, _POLISH = 0.2, (0.1, 0.45), 0.15, 0.04, 0.15
_POLISH_SECONDS_A_STOP = 0.003
# Each cooling's share of the time that is left.
_COOLINGS = 0.1, 0.93
# Iterations without gain that end the first search, and that for a day that cannot be done.
_FIRST_PATIENCE, _PARTIAL_PATIENCE, _PARTIAL_SECONDS = 200, 3_000, 15.0


class FleetSolver:
    def __init__(self, plans: Plans, spare_if_incomplete: float = 0.0) -> None:
        """So many seconds are left unused if no plan serves everyone."""
        self._spare = spare_if_incomplete
        self._plans, self._search, self._proof = plans, plans.search, Proof(plans)
        self._whole, self._stops = plans.search.seconds_left(), len(plans.legs.stops)
        self._tried: dict[Load, float] = {}

    def solve(self) -> None:
        search, plans, proof = self._search, self._plans, self._proof
        plans.offer(plans.hinted())
        if not search.infeasible:
            proof.by_listing(self._whole / 2 if search.heuristics else 0.0)
        if not search.heuristics and not proof.is_settled:
            proof.by_bounding(self._whole)
        elif search.status() != "optimal" and search.heuristics:
            last = min(_POLISH * self._whole, 0.1 + _POLISH_SECONDS_A_STOP * self._stops)
            with search.for_at_most(search.seconds_left() - last):
                self._search_and_bound()
            plans.show()
            self._spare = 0.0
            self._polish(
                min(last, search.seconds_left()) if not plans.is_complete else search.seconds_left()
            )

    def _search_and_bound(self) -> None:
        # PyVRP is slow to import.
        from stsp.solving.fleet.pyvrp_model import Models
        from stsp.solving.fleet.route_search import RouteSearch

        search, plans, proof = self._search, self._plans, self._proof
        own = RouteSearch(plans, 2 * search.seed, models := Models(plans.legs))
        if not search.infeasible:
            over = self._after(_FIRST * self._whole)
            is_large = self._stops >= _MANY_STOPS
            own.work(
                lambda: over() or (plans.is_complete and (is_large or own.idle > _FIRST_PATIENCE))
            )
            other = RouteSearch(plans, 2 * search.seed + 1, models)
            with self._beside(own) as has_helper:
                share = 0.8 if self._stops <= _PROVABLE_STOPS else _BOUND[has_helper]
                proof.by_bounding(min(share * self._whole, self._seconds_left()))
                if not has_helper:
                    self._anneal(own, lambda: proof.is_settled or self._seconds_left() <= 0)
                while not proof.is_settled and self._seconds_left() > 0:
                    if plans.is_complete and not is_large:
                        recombine(plans, self._clock(_RECOMBINING * self._whole))
                        plans.show()
                        self._polish(_RECOMBINING * self._whole)
                    (other if has_helper else own).work(self._after(_SPELL * self._whole))
        if search.infeasible:
            over, own.idle = self._after(_PARTIAL_SECONDS), 0
            own.work(lambda: over() or own.idle > min(_PARTIAL_PATIENCE, 50 * self._stops))

    def _anneal(self, search: "RouteSearch", until: Callable[[], bool]) -> None:
        """A large plan is cooled twice: quickly, to have something to show, and then slowly."""
        if self._stops < _MANY_STOPS:
            return
        search.work(lambda: until() or self._plans.is_complete)
        if not until() and load_kernel("fleet_ruin", until):
            from stsp.solving.fleet.annealing import anneal

            for cooling, share in enumerate(_COOLINGS):
                anneal(
                    self._plans, share * self._seconds_left(), until, self._search.seed + cooling
                )

    def _clock(self, seconds: float) -> Callable[[], float]:
        deadline = time.monotonic() + seconds
        return lambda: max(0.0, min(deadline - time.monotonic(), self._seconds_left()))

    def _seconds_left(self) -> float:
        return self._search.seconds_left() - self._spare * (self._search.best is None)

    def _after(self, seconds: float) -> Callable[[], bool]:
        left = self._clock(seconds)
        return lambda: left() <= 0 or self._search.status() == "optimal"

    @contextlib.contextmanager
    def _beside(self, helper: "RouteSearch") -> Iterator[bool]:
        """Keeps a search going on the second core, if there is one."""
        search, done = self._search, threading.Event()

        def is_over() -> bool:
            return done.is_set() or search.expired()

        def work() -> None:
            try:
                self._anneal(helper, is_over)
                helper.work(is_over)
            except TimeUpError:
                pass
            except Exception as error:
                search.fail(type(error).__name__)

        thread = threading.Thread(target=work, name="stsp-solve", daemon=True)
        if search.threads > 1:
            thread.start()
        try:
            yield search.threads > 1
        finally:
            done.set()
            if thread.is_alive():
                thread.join()

    def _polish(self, seconds: float) -> None:
        """Give each route of the best plan to the exact solver, the shortest first."""
        search, plans, left = self._search, self._plans, self._clock(seconds)
        plan = search.best or (search.partial and search.partial[0])
        if not isinstance(plan, FleetPlan) or search.status() == "optimal":
            return
        loads = [(route.vehicle, frozenset(route.order)) for route in plan.routes]
        waiting = sorted(
            (one for one in loads if not plans.is_proved(one)), key=lambda one: len(one[1])
        )
        for done, load in enumerate(waiting):
            if (share := min(left(), 3 * left() / (len(waiting) - done))) > 2 * self._tried.get(
                load, 0
            ):
                self._tried[load] = share
                Polish(plans, load, share).run()
        plans.show_loads(loads)
        plans.show()
