"""The search for good plans: PyVRP's iterated local search, on the whole plan or on a district."""

import math
import random
import time
from collections.abc import Callable, Sequence

import numpy as np
import pyvrp
from pyvrp import search as moves

from stsp.solving.fleet.legs import Trip
from stsp.solving.fleet.plans import Plans
from stsp.solving.fleet.pyvrp_model import Model

# Plans within this share of the best give their trips to the pool, in this share of the time.
_POOLED_WITHIN, _POOLING_SHARE = 0.01, 0.1
_HISTORY, _MOST_PERTURBED = 200, 25
# Iterations without gain, after which another way to serve everyone is tried.
_PATIENCE = 400
# A plan with this many stops is searched a district at a time. Each gets so many iterations.
MANY_STOPS, _DISTRICT_STOPS, _DISTRICT_ITERATIONS = 240, 90, 500
_PENALTIES = pyvrp.PenaltyParams(
    solutions_between_updates=50, penalty_increase=1.3, min_penalty=1e-4, max_penalty=1e4
)


class RouteSearch:
    """One thread's search. It starts from the best plan, and offers what it finds."""

    def __init__(self, plans: Plans, seed: int) -> None:
        self._plans, self._legs, self._random = plans, plans.legs, random.Random(seed)
        self._runs: dict[tuple[bool, bool], _Run] = {}
        self._attempts = self._rounds = 0
        # Iterations since this search last improved the plan.
        self.idle = 0

    def work(self, until: Callable[[], bool]) -> None:
        plans, legs = self._plans, self._legs
        while not until() and legs.alone.any():
            self._rounds += 1
            # Where only the quickest paths are in time, the cheapest still get their turn.
            hurried = any(trip.hurried for trip in plans.trips) and self._rounds % 3 > 0
            if not plans.is_complete:
                ways = [] if plans.search.infeasible else [False, *[True] * legs.trades_off]
                way, self._attempts = self._attempts % (len(ways) + 3), self._attempts + 1
                optional = way >= len(ways)
                self._whole(until, hurried=optional or ways[way], optional=optional)
            elif len(legs.stops) < MANY_STOPS or not self._district(until, hurried):
                self._whole(until, hurried=hurried, optional=False)

    def _whole(self, until: Callable[[], bool], *, hurried: bool, optional: bool) -> None:
        """Ends early if another search, or another way of searching, has more to offer."""
        plans, key = self._plans, (hurried and self._legs.trades_off, optional)
        if key not in self._runs:
            if len(self._legs.stops) >= MANY_STOPS:
                self._runs.clear()
            self._runs[key] = self._new_run(Model(self._legs, hurried=hurried, optional=optional))
        run, was_complete = self._runs[key], plans.is_complete
        settled = was_complete and not any(trip.hurried for trip in plans.trips)
        patience = math.inf if settled and len(self._legs.stops) < MANY_STOPS else _PATIENCE

        def offer(trips: list[Trip]) -> None:
            self.idle *= not plans.offer(trips)

        def is_over() -> bool:
            self.idle += 1
            outdone = was_complete and run.idle > _PATIENCE and plans.cost < run.cost * (1 - 1e-4)
            return until() or plans.is_complete != was_complete or run.idle > patience or outdone

        run.go(plans.trips, offer, is_over)

    def _district(self, until: Callable[[], bool], hurried: bool) -> bool:
        """Search some neighbouring trips that no other thread has. False if there are too few."""
        plans, legs = self._plans, self._legs
        with plans.lock:
            free = [trip for trip in plans.trips if plans.taken.isdisjoint(legs.stops_on(trip))]
            if len(free) < 2:
                return False
            centre = self._random.choice(self._random.choice(free).points)
            near = legs.cost[centre] + legs.cost[:, centre]
            free.sort(
                key=lambda trip: (
                    np.sort(near[list(trip.points)])[:3].mean() * self._random.uniform(1, 1.5)
                )
            )
            sizes = np.cumsum([len(trip.points) for trip in free])
            held = free[: max(2, 1 + int(np.searchsorted(sizes, _DISTRICT_STOPS)))]
            stops = [stop for trip in held for stop in legs.stops_on(trip)]
            others = np.bincount(
                [t.vehicle for t in plans.trips if t not in held], minlength=legs.types
            )
            plans.taken.update(stops)

        def offer(trips: list[Trip]) -> None:
            self.idle *= not plans.offer_instead(set(stops), trips)

        def is_over() -> bool:
            self.idle += 1
            return until() or run.iterations > _DISTRICT_ITERATIONS * (1 + self._rounds / 20)

        try:
            count = np.minimum(legs.count - others, len(held) + 2)
            run = self._new_run(Model(legs, hurried=hurried, stops=stops, count=count))
            run.go(held, offer, is_over)
        finally:
            plans.taken.difference_update(stops)
        return True

    def _new_run(self, model: Model) -> "_Run":
        return _Run(self._plans, model, self._random.randrange(2**31))


class _Run(pyvrp.IteratedLocalSearchCallbacks):
    def __init__(self, plans: Plans, model: Model, seed: int) -> None:
        self._plans, self._model, data = plans, model, model.data
        self._random = pyvrp.RandomNumberGenerator(seed=seed)
        shake = moves.PerturbationManager(moves.PerturbationParams(1, _MOST_PERTURBED))
        self._improve = moves.LocalSearch(data, self._random, model.neighbours, shake)
        for move in moves.OPERATORS:
            if move.supports(data):
                self._improve.add_operator(move(data))
        self._penalties = _QuietPenalties(model.penalties, _PENALTIES)
        self._offer: Callable[[list[Trip]], None] = lambda trips: None
        self.idle = self.iterations = 0
        self.cost, self._pools_at = math.inf, 0.0

    def go(
        self,
        start: Sequence[Trip],
        offer: Callable[[list[Trip]], None],
        is_over: Callable[[], bool],
    ) -> None:
        model, self._offer, self.cost = self._model, offer, math.inf
        first = model.solution(start)
        if not start and not model.optional:
            first = pyvrp.Solution.make_random(model.data, self._random)
        if not first.is_feasible() or model.optional:
            first = self._improve(first, self._penalties.max_cost_evaluator(), exhaustive=True)
        self.on_best(first)
        params = pyvrp.IteratedLocalSearchParams(
            history_length=_HISTORY if model.is_whole else _HISTORY // 8, callbacks=self
        )
        search = pyvrp.IteratedLocalSearch(
            model.data, self._penalties, self._improve, first, params
        )
        search.run(lambda best_cost: is_over(), collect_stats=False)

    def on_best(self, best: pyvrp.Solution) -> None:
        self.idle = 0
        if best.is_feasible() or self._model.optional:
            trips = self._fitting(best)
            self.cost = sum(map(self._plans.legs.price, trips))
            self._offer(trips)

    def on_iteration(
        self,
        current: pyvrp.Solution,
        candidate: pyvrp.Solution,
        best: pyvrp.Solution,
        cost_evaluator: pyvrp.CostEvaluator,
    ) -> None:
        self.idle, self.iterations, plans = self.idle + 1, self.iterations + 1, self._plans
        if (now := time.perf_counter()) < self._pools_at:
            return
        if self._model.is_whole and not self._model.optional and candidate.is_feasible():
            cost = cost_evaluator.cost(candidate) / self._model.scale
            if cost < plans.cost * (1 + _POOLED_WITHIN):
                plans.remember(self._fitting(candidate), cost)
        self._pools_at = now + (time.perf_counter() - now) / _POOLING_SHARE
        plans.show(now=False)

    def _fitting(self, solution: pyvrp.Solution) -> list[Trip]:
        """Each trip goes by the cheapest paths if they are in time."""
        plans, found = self._plans, []
        for trip in self._model.trips(solution):
            ways = dict.fromkeys((trip._replace(hurried=False), trip))
            found += [way for way in ways if plans.is_known(way) or plans.legs.fits(way)][:1]
        return found


class _QuietPenalties(pyvrp.PenaltyManager):
    def _register(self, idx: int, violation: int) -> None:
        # PyVRP would warn of a day that cannot be done, which the result says better.
        self._prev_avg_violations[idx] = math.inf
        super()._register(idx, violation)
