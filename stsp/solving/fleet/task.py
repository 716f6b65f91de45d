"""One solve for a fleet, from its problem to its result."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stsp.core.errors import TimeUpError
from stsp.core.fleet import FleetPlan, plan_of
from stsp.core.problems import Fleet
from stsp.core.result import Assist, OneMore, Partial, Result
from stsp.formulations.registry import AUTO
from stsp.solving.fleet.auto import FleetSolver
from stsp.solving.fleet.left_over import plainly_impossible
from stsp.solving.fleet.legs import Legs
from stsp.solving.fleet.plans import Plans
from stsp.solving.search import Search

# What trying one more vehicle may take: a share of the time limit, and seconds.
_ONE_MORE_SHARE, _ONE_MORE_SECONDS, _ONE_MORE_PATIENCE = 0.2, 5.0, 600
_NO_PLAN = "No plan for this fleet serves every stop."


class FleetTask:
    def __init__(self, fleet: Fleet) -> None:
        self.problem = fleet
        self._plans: Plans | None = None
        self._reason: tuple[str, list[int]] = _NO_PLAN, []
        self._one_more: OneMore | None = None

    def settled(self, formulation: str) -> Result | None:
        return None

    def hint(self, hint: Sequence[int]) -> Sequence[int]:
        return hint

    def solve(
        self, search: Search, formulation: str, assist: Assist | None, *, relax: bool, reduce: bool
    ) -> None:
        if not self.problem.stops:
            search.keep(plan_of(self.problem, []))
            search.tighten(0.0)
            return
        self._plans = plans = Plans(search, Legs(self.problem, search.threads, search.expired))
        if reason := plainly_impossible(plans.legs):
            self._reason = reason
            search.declare_infeasible()
        if formulation != AUTO and not search.infeasible:
            # Pyomo is slow to import, and `auto` does without it.
            from stsp.solving.fleet.named import solve_named_fleet

            solve_named_fleet(plans, formulation, assist, relax=relax)
            return
        spare = min(_ONE_MORE_SHARE * search.seconds_left(), _ONE_MORE_SECONDS)
        try:
            FleetSolver(plans, spare_if_incomplete=spare).solve()
        finally:
            plans.show()
        if search.best is None and search.partial and search.heuristics:
            self._try_one_more(plans, min(spare, search.seconds_left()))

    def _try_one_more(self, plans: Plans, seconds: float) -> None:
        """Of the type that can serve the most of those left over, and then the largest."""
        from stsp.solving.fleet.route_search import RouteSearch

        legs, fleet = plans.legs, self.problem
        left = ~np.isin(
            legs.stop_of, [stop for trip in plans.trips for stop in legs.stops_on(trip)]
        )
        able = [len(set(legs.stop_of[left & alone].tolist())) for alone in legs.alone]
        vehicle = max(range(legs.types), key=lambda one: (able[one], legs.capacity[one]))
        if not able[vehicle] or seconds <= 0:
            return
        vehicles = [
            replace(one, count=one.count + (n == vehicle)) for n, one in enumerate(fleet.vehicles)
        ]
        larger = replace(fleet, vehicles=vehicles)
        search = Search(larger, seconds, stop_requested=plans.search.expired)
        more = Plans(search, legs.with_counts(larger))
        search.infeasible = plainly_impossible(more.legs) is not None
        more.offer(plans.trips)
        trial = RouteSearch(more, 0)
        with contextlib.suppress(TimeUpError):
            trial.work(
                lambda: (
                    search.expired()
                    or trial.idle
                    > min(_ONE_MORE_PATIENCE, 20 * len(fleet.stops)) * (3 - 2 * more.is_complete)
                )
            )
        more.show()
        if plan := search.best or (search.partial and search.partial[0]):
            self._one_more = OneMore(vehicle, len(plan.visits), plan.objective)

    def result(self, search: Search, formulation: str) -> Result:
        graph, status, best, plans = self.problem.graph, search.status(), search.best, self._plans
        reason, conflict = self._reason
        result = Result(
            problem="fleet",
            formulation=formulation,
            status=status,
            bound=None if search.infeasible else search.valid_bound(),
            conflict=tuple(conflict),
            model=search.model,
            notes=(*[reason] * search.infeasible, *search.all_notes()),
        )
        if best is None and search.partial and plans:
            plan, left_over = search.partial
            assert isinstance(plan, FleetPlan)
            plan, walk = plans.with_proofs(plan, is_optimal=False), graph.labels(plan.arcs)
            return replace(
                result, partial=Partial(plan, walk, tuple(left_over), None, self._one_more)
            )
        if not isinstance(best, FleetPlan) or search.relaxed:
            return result
        plan = plans.with_proofs(best, is_optimal=status == "optimal") if plans else best
        return result.with_route(plan, graph)

    def explain(self, search: Search) -> None:
        """The reasons are found on the way."""

    def final(self, search: Search, formulation: str) -> Result:
        return self.result(search, formulation)
