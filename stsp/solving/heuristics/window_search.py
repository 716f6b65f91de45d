"""Good routes for time windows; and for a day that cannot be done, the most of it that can."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.core.route import drive
from stsp.solving.groups import Groups
from stsp.solving.heuristics.background import Background
from stsp.solving.heuristics.clock import Clock
from stsp.solving.heuristics.left_over import why_left_over
from stsp.solving.paths.cheapest import StopPaths
from stsp.solving.paths.efficient import EfficientPaths
from stsp.solving.search import Search

if TYPE_CHECKING:
    from stsp.solving.heuristics.ruin import Annealer

_REPAIRS, _RUN = 3, 8
# In typical links.
_TEMPERATURE = 3.0
# In looking for the soonest end, what a second of driving counts beside a second of the day.
_DRIVING_RATE = 0.1


@dataclass(frozen=True)
class _Ways:
    """One path for each pair of terminals, with its cost, and its time after the service."""

    paths: StopPaths
    cost: Floats
    clock: Clock


class WindowSearch(Background):
    def __init__(self, search: Search, paths: EfficientPaths) -> None:
        super().__init__(search)
        self._paths, self._groups = paths, Groups(search.problem.owners)
        self._cheap = self._ways(paths.cheapest, paths.cheapest.cost, paths.cheapest.times())
        self._first = np.zeros(1, dtype=np.int64)
        self._random = np.random.default_rng(0)
        self.rounds = 0
        self.has_begun = False

    def offer_first(self) -> None:
        """The hint's stops in their order, then the others, the tightest window first."""
        groups, paths, hint = self._groups, self._paths, self._search.hint
        for ways in (self._cheap, self._quick):
            order = groups.first[:1]
            if not ways.clock.fits(order):
                continue
            hinted = groups.best_points(ways.cost, groups.first[[0, *(stop + 1 for stop in hint)]])
            order = hinted if ways.clock.fits(hinted) else order
            width = (paths.latest - paths.earliest)[groups.first]
            tightest = np.lexsort((-groups.least(ways.cost)[0], width))
            order = self._filled(ways, order, tightest)
            for _ in range(_REPAIRS):
                if len(order) == groups.count or self._search.expired():
                    break
                order = self._filled(ways, self._tidied(ways, order), tightest)
            self._offer(ways, order)
            self._first = order if ways is self._cheap else self._first
            if self._search.best:
                return

    def start(self) -> None:
        if not self.has_begun:
            self.has_begun = True
            self.begin(self._improving())

    def _filled(self, ways: _Ways, order: Ints, groups: Ints) -> Ints:
        for group in groups[self._groups.absent(order)[groups]]:
            order = ways.clock.inserted(ways.cost, order, self._groups.members[group])
        return order

    def _tidied(self, ways: _Ways, order: Ints) -> Ints:
        """Take out each short run of stops, and put it back if that can be done for less."""
        for start in range(1, len(order), _RUN // 2):
            run = order[start : start + _RUN]
            rest = np.delete(order, np.s_[start : start + _RUN])
            if ways.clock.fits(rest):
                other = self._filled(ways, rest, self._groups.of[self._random.permutation(run)])
                lengths = [ways.cost[one, np.roll(one, -1)].sum() for one in (other, order)]
                order = other if len(other) == len(order) and lengths[0] < lengths[1] else order
        return order

    def _ways(self, paths: StopPaths, cost: Floats, time: Floats) -> _Ways:
        possible, own = np.isfinite(cost), self._paths
        dearest = float(cost[possible].max(initial=0)) or 1.0
        clock = Clock(time + own.service[:, None], own.earliest, own.latest)
        return _Ways(paths, np.where(possible, cost, 2 * dearest), clock)

    @cached_property
    def _quick(self) -> _Ways:
        if (fastest := self._paths.fastest) is self._paths.cheapest:
            return self._cheap
        return self._ways(fastest, fastest.times(), fastest.cost)

    def _improving(self) -> Iterator[None]:
        if not self.loaded("ruin"):
            return
        search, has_horizon = self._search, self._search.problem.limit("horizon") < math.inf
        cheap, quick = self._annealer(self._cheap), self._annealer(self._quick)
        soonest = self._annealer(self._quick, soonest=True)
        while True:
            yield from self._cooling(cheap, partial(self._offer, self._cheap))
            if self._quick is not self._cheap and (not search.best or self.rounds % 3 == 2):
                yield from self._cooling(quick, partial(self._offer, self._quick))
            if not search.best and has_horizon:
                yield from self._cooling(soonest, self._offer_later_end)
            # Each leg may yet take a path between the cheapest and the quickest.
            for annealer in (cheap, quick) if self._quick is not self._cheap else ():
                stops = (self._groups.of[annealer.best[1:]] - 1).tolist()
                if len(stops) == len(search.problem.stops) and (
                    route := self._paths.route_along(stops)
                ):
                    search.offer(route.arcs, route.served)
            self.rounds += 1

    def _annealer(self, ways: _Ways, *, soonest: bool = False) -> "Annealer":
        from stsp.solving.heuristics.ruin import Annealer, day_of, typical_link

        clock, groups = ways.clock, self._groups
        cost, latest = ways.cost, clock.latest.copy()
        penalty = 8 * float(cost.max())
        if soonest:
            driving = self._paths.quickest
            cost = np.minimum(driving, 2 * driving[np.isfinite(driving)].max(initial=1))
            latest[0] = 1e100
            penalty = 8 * float(cost.max() + self._paths.service.max() + clock.earliest.max())
        day = day_of(groups, cost, np.full(groups.count, penalty or 1.0))._replace(
            timed=True,
            time=np.array(clock.time, order="C"),
            earliest=np.array(clock.earliest),
            latest=latest,
            per_cost=_DRIVING_RATE if soonest else 1.0,
            per_second=float(soonest),
        )
        order = self._first if clock.fits(self._first) else groups.first[:1]
        return Annealer(day, order, _TEMPERATURE * typical_link(groups.least(cost)))

    def _cooling(self, annealer: "Annealer", offer: Callable[[Ints], None]) -> Iterator[None]:
        coolings, value = annealer.coolings, annealer.best_value
        while annealer.coolings == coolings:
            annealer.run()
            if value > (value := annealer.best_value):
                offer(annealer.best)
            yield

    def _offer(self, ways: _Ways, order: Ints) -> None:
        search, is_full = self._search, len(order) == self._groups.count
        if is_full:
            search.offer(*self._walk(ways, order))
        elif not search.best:
            route = drive(search.problem, *self._walk(ways, order), partial=True)
            quickest = self._quick.clock
            search.offer_partial(route, partial(why_left_over, search.problem, quickest, order))

    def _offer_later_end(self, order: Ints) -> None:
        search = self._search
        if len(order) < self._groups.count:
            return
        if self._quick.clock.fits(order):
            self._offer(self._quick, order)
            return
        unbounded: Any = {"horizon": math.inf}
        route = drive(replace(search.problem, **unbounded), *self._walk(self._quick, order))
        search.later_end = min(route.duration, search.later_end or math.inf)

    def _walk(self, ways: _Ways, order: Ints) -> tuple[list[int], list[tuple[int, int]]]:
        legs = [ways.paths.arcs(i, j) for i, j in pairwise([*order.tolist(), 0])]
        after, stops = np.cumsum([len(leg) for leg in legs]), self._groups.of[order[1:]] - 1
        return [arc for leg in legs for arc in leg], list(
            zip(stops.tolist(), after.tolist(), strict=False)
        )
