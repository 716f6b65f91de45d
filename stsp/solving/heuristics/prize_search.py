"""Good routes for orienteering and the profitable tour: add, drop and exchange stops."""

import time
from collections.abc import Iterator

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.solving.closure import Closure
from stsp.solving.heuristics import local_search
from stsp.solving.heuristics.background import Background

# In mean prizes. Under a budget, a typical link also counts as this share of one.
_TEMPERATURE, _BUDGET_RATE, _LOAD_RATE, _STEPS_A_STOP = 2.0, 0.1, 0.3, 14
# A route from the LP is right in the large, so it gets only the end of a cooling.
_SEEDED_SHARE, _SEEDED_COOLINGS = 0.6, 6


class PrizeSearch(Background):
    def __init__(self, closure: Closure) -> None:
        super().__init__(closure.search)
        self._closure = closure
        self._random = np.random.default_rng(0)
        self._is_large = closure.groups.count > local_search.MOST_UNCOMPILED
        self._solution: tuple[Ints, Ints, Floats] | None = None
        self._second: Iterator[None] | None = None
        self._tiny = 1e-12 * float(closure.prize.max())
        self._tried: set[bytes] = set()
        closure.offer([0])
        closure.offer(hinted := closure.hinted())
        if self._is_large:
            closure.offer(self._filled(closure.best))
            self.begin(self._annealing(seed=1))
            return
        self._current = self._descend(hinted)
        # Growing from the depot misses a rich cluster whose first stop does not pay for the trip.
        everyone = range(1, closure.groups.count)
        self._descend(local_search.insert_all(closure, closure.best[:1], everyone))
        self.begin(self._iterating(), beside=False)

    def follow(self, tail: Ints, head: Ints, x: Floats) -> None:
        """Build a route from an LP solution, or on a large problem keep it for the annealing."""
        self._solution = tail, head, x
        if not self._is_large:
            order = self._rounded(tail, head, x, self._random)
            if (stops := np.sort(self._closure.groups.of[order]).tobytes()) not in self._tried:
                self._tried.add(stops)
                self._descend(order)

    def work_for(self, seconds: float) -> None:
        if not self.has_helper:
            super().work_for(seconds)
            return
        # The proof is waiting for a better route, so its core looks for one too.
        self._second, until = self._second or self._annealing(seed=2), time.monotonic() + seconds
        while time.monotonic() < until and not self.is_over() and not next(self._second, True):
            pass

    def _rounded(self, tail: Ints, head: Ints, x: Floats, random: np.random.Generator) -> Ints:
        left_out = tail[(tail == head) & (x > random.uniform(0.3, 0.7))]
        groups = np.flatnonzero(self._closure.groups.absent(left_out))
        used = np.argsort(-x)[: np.count_nonzero(x > 1e-6)]
        return local_search.from_solution(self._closure, groups, tail[used], head[used])

    def close(self) -> None:
        super().close()
        if not self._is_large:
            self._closure.offer(local_search.improve(self._closure, self._closure.best))

    def _iterating(self) -> Iterator[None]:
        closure = self._closure
        while True:
            order = self._descend(self._perturbed(self._current))
            slack = 0.01 * abs(closure.total_prize - closure.best_value)
            near_best = closure.value(order) <= closure.best_value + slack
            self._current = order if near_best else closure.best
            yield

    def _annealing(self, seed: int) -> Iterator[None]:
        if not (self.loaded("ruin") and self.loaded("chained")):
            return
        from stsp.solving.heuristics.ruin import Annealer, day_of, typical_link

        closure, first = self._closure, self._closure.groups.first
        random = np.random.default_rng(seed)
        prize, demand = closure.prize[first], closure.demand[first]
        per_cost = _BUDGET_RATE * prize.mean() / typical_link(closure.nearest)
        day = day_of(closure.groups, closure.cost, prize)._replace(
            random=np.array([seed]),
            demand=demand,
            budget=float(closure.budget),
            capacity=float(closure.capacity),
            per_cost=1.0 if closure.pays_for_driving else per_cost,
            per_load=float(_LOAD_RATE * prize.sum() / demand.sum()) if demand.any() else 0.0,
        )
        annealer = Annealer(
            day, closure.best, _TEMPERATURE * prize.mean(), steps_a_stop=_STEPS_A_STOP
        )
        while True:
            coolings = annealer.coolings
            while annealer.coolings == coolings:
                annealer.run()
                closure.offer(annealer.best)
                yield
            # A shorter way round the same stops leaves room for more.
            closure.offer(self._filled(local_search.improve(closure, annealer.current)))
            if self._solution and (annealer.coolings % 2 or annealer.coolings < _SEEDED_COOLINGS):
                order = local_search.improve(closure, self._rounded(*self._solution, random))
                annealer.reheat(self._trimmed(order), _SEEDED_SHARE)
            else:
                annealer.reheat(closure.best, random.uniform(0.4, 0.8))

    def _perturbed(self, order: Ints) -> Ints:
        """Drop a stretch, and force in a few stops from one neighbourhood."""
        closure, random = self._closure, self._random
        start = random.integers(1, len(order) + 1)
        dropped = random.integers(1, min(len(order) // 3, 15) + 2)
        kept = np.concatenate((order[:start], order[start + dropped :]))
        near = np.argsort(closure.nearest[random.integers(closure.groups.count)])
        added = near[closure.groups.absent(order)[near]][: random.integers(0, 6)]
        return local_search.insert_all(closure, kept, added)

    def _descend(self, order: Ints) -> Ints:
        closure = self._closure
        while True:
            order = self._trimmed(local_search.improve(closure, order, thorough=False))
            changed = self._filled(order)
            if len(changed) == len(order):
                changed = self._exchanged(order)
            if changed is order or closure.search.expired():
                closure.offer(order)
                return order
            order = changed

    def _savings(self, order: Ints) -> Floats:
        cost, before, after = self._closure.cost, np.roll(order, 1), np.roll(order, -1)
        return np.asarray(cost[before, order] + cost[order, after] - cost[before, after])

    def _trimmed(self, order: Ints) -> Ints:
        """Drop stops until the route is allowed and each one pays its way."""
        closure = self._closure
        while len(order) > 1:
            saving = self._savings(order)[1:]
            worth = closure.prize[order[1:]] - saving * closure.pays_for_driving
            if closure.value(order) < np.inf and worth.min() >= -self._tiny:
                break
            use = closure.demand[order[1:]] if closure.pays_for_driving else saving
            order = np.delete(order, 1 + (_yield(worth, use)).argmin())
        return order

    def _filled(self, order: Ints) -> Ints:
        closure = self._closure
        free = np.flatnonzero(closure.groups.absent(order)[closure.groups.of])
        while len(free) and not closure.search.expired():
            detours = local_search.insertion_costs(closure.cost, order, free)
            detour = detours.min(axis=0)
            worth = closure.prize[free] - detour * closure.pays_for_driving
            fits = self._fits(order, detour, closure.demand[free]) & (worth > self._tiny)
            if not fits.any():
                break
            use = closure.demand[free] if closure.pays_for_driving else np.maximum(detour, 0)
            pick = np.where(fits, _yield(worth, use), -1).argmax()
            order = np.insert(order, detours[:, pick].argmin() + 1, free[pick])
            free = free[closure.groups.of[free] != closure.groups.of[free[pick]]]
        return order

    def _exchanged(self, order: Ints) -> Ints:
        """Make the best exchange of a served stop for another, if it gains anything."""
        closure, cost = self._closure, self._closure.cost
        free = np.flatnonzero(closure.groups.absent(order)[closure.groups.of])
        if len(order) < 2 or not len(free):
            return order
        detours = local_search.insertion_costs(cost, order, free)
        before, served, after = order[:-1, None], order[1:, None], np.roll(order, -1)[1:, None]
        # The newcomer takes the leaver's place, or the best link that the leaver does not touch.
        detour = cost[before, free] + cost[free, after] - cost[before, after]
        np.minimum(detour[1:], np.minimum.accumulate(detours)[:-2], out=detour[1:])
        np.minimum(detour[:-1], np.minimum.accumulate(detours[::-1])[::-1][2:], out=detour[:-1])
        longer = detour - self._savings(order)[1:, None]
        gain = closure.prize[free] - closure.prize[served] - longer * closure.pays_for_driving
        gain *= self._fits(order, longer, closure.demand[free] - closure.demand[served])
        leaver, newcomer = np.unravel_index(gain.argmax(), gain.shape)
        changed = local_search.insert_all(
            closure, np.delete(order, leaver + 1), [closure.groups.of[free[newcomer]]]
        )
        return changed if closure.value(changed) < closure.value(order) * (1 - 1e-12) else order

    def _fits(self, order: Ints, longer: Floats, heavier: Floats) -> Bools:
        closure = self._closure
        spare_length = closure.budget * (1 - 1e-12) - closure.length(order)
        spare_load = closure.capacity * (1 - 1e-12) - closure.demand[order].sum()
        return np.asarray((longer <= spare_length) & (heavier <= spare_load))


def _yield(worth: Floats, use: Floats) -> Floats:
    """Worth for each unit of the limit used."""
    return worth / (np.maximum(use, 0) + (1e-9 * float(use.max()) if use.max() > 0 else 1.0))
