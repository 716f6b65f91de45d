"""The search for good plans: PyVRP's iterated local search."""

import math
import random
import time
from collections.abc import Callable, Sequence

import numpy as np
import pyvrp
from pyvrp import search as moves

from stsp.solving.fleet.legs import Trip
from stsp.solving.fleet.plans import Plans
from stsp.solving.fleet.pyvrp_model import Model, Models

# Plans within this share of the best give their trips to the pool, in this share of the time.
_POOLED_WITHIN, _POOLING_SHARE = 0.01, 0.1
# Late acceptance looks back this many iterations for each second left and each stop, within limits.
_HISTORY_A_SECOND, _HISTORIES = 1_200, (5, 500)
# Iterations without gain, after which another way to serve everyone is tried.
_PATIENCE = 400
_PENALTIES = pyvrp.PenaltyParams(
    solutions_between_updates=50, penalty_increase=1.3, min_penalty=1e-4, max_penalty=1e4
)


class RouteSearch:
    """One thread's search. It starts from the best plan, and offers what it finds."""

    def __init__(self, plans: Plans, seed: int, models: Models | None = None) -> None:
        self._models = models or Models(plans.legs)
        self._plans, self._legs, self._random = plans, plans.legs, random.Random(seed)
        self._run: _Run | None = None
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
                self._search(until, hurried=optional or ways[way], optional=optional)
            else:
                self._search(until, hurried=hurried, optional=False)

    def _search(self, until: Callable[[], bool], *, hurried: bool, optional: bool) -> None:
        """Ends early if another search, or another way of searching, has more to offer."""
        plans, key = self._plans, (hurried and self._legs.trades_off, optional)
        if self._run is None or self._run.model is not self._models.get(*key):
            self._run = _Run(plans, self._models.get(*key), self._random.randrange(2**31))
        run, was_complete = self._run, plans.is_complete
        settled = was_complete and not any(trip.hurried for trip in plans.trips)
        patience = math.inf if settled else _PATIENCE

        def offer(trips: list[Trip]) -> None:
            self.idle *= not plans.offer(trips)

        def is_over() -> bool:
            self.idle += 1
            outdone = was_complete and run.idle > _PATIENCE and plans.cost < run.cost * (1 - 1e-4)
            return until() or plans.is_complete != was_complete or run.idle > patience or outdone

        run.go(plans.trips, offer, is_over)


class _Run(pyvrp.IteratedLocalSearchCallbacks):
    def __init__(self, plans: Plans, model: Model, seed: int) -> None:
        self._plans, self.model, data = plans, model, model.data
        self._random = pyvrp.RandomNumberGenerator(seed=seed)
        shake = moves.PerturbationManager(moves.PerturbationParams())
        self._improve = moves.LocalSearch(data, self._random, model.neighbours, shake)
        for move in moves.OPERATORS:
            if move.supports(data):
                self._improve.add_operator(move(data))
        self._penalties = _QuietPenalties(model.penalties, _PENALTIES)
        self._offer: Callable[[list[Trip]], None] = lambda trips: None
        self.idle = 0
        self.cost, self._pools_at = math.inf, 0.0

    def go(
        self,
        start: Sequence[Trip],
        offer: Callable[[list[Trip]], None],
        is_over: Callable[[], bool],
    ) -> None:
        model, self._offer, self.cost = self.model, offer, math.inf
        first = model.solution(start)
        if not start and not model.optional:
            first = pyvrp.Solution.make_random(model.data, self._random)
        if not start or not first.is_feasible() or model.optional:
            first = self._improve(first, self._penalties.max_cost_evaluator(), exhaustive=True)
        self.on_best(first)
        history = _HISTORY_A_SECOND * self._plans.search.seconds_left() / model.data.num_clients
        params = pyvrp.IteratedLocalSearchParams(
            history_length=int(np.clip(history, *_HISTORIES)), callbacks=self
        )
        search = pyvrp.IteratedLocalSearch(
            model.data, self._penalties, self._improve, first, params
        )
        search.run(lambda best_cost: is_over(), collect_stats=False)

    def on_best(self, best: pyvrp.Solution) -> None:
        self.idle = 0
        if best.is_feasible() or self.model.optional:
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
        self.idle, plans = self.idle + 1, self._plans
        if (now := time.perf_counter()) < self._pools_at:
            return
        if not self.model.optional and candidate.is_feasible():
            cost = cost_evaluator.cost(candidate) / self.model.scale
            if cost < plans.cost * (1 + _POOLED_WITHIN):
                plans.remember(self._fitting(candidate), cost)
        self._pools_at = now + (time.perf_counter() - now) / _POOLING_SHARE
        plans.show(now=False)

    def _fitting(self, solution: pyvrp.Solution) -> list[Trip]:
        """Each trip goes by the cheapest paths if they are in time."""
        plans, found = self._plans, []
        for trip in self.model.trips(solution):
            ways = dict.fromkeys((trip._replace(hurried=False), trip))
            found += [way for way in ways if plans.is_known(way) or plans.legs.fits(way)][:1]
        return found


class _QuietPenalties(pyvrp.PenaltyManager):
    def _register(self, idx: int, violation: int) -> None:
        # PyVRP would warn of a day that cannot be done, which the result says better.
        self._prev_avg_violations[idx] = math.inf
        super()._register(idx, violation)
