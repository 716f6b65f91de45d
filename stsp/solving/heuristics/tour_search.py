"""Good tours: a first one at once, then better ones while the proof goes on."""

import itertools
import math
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.solving.closure import Closure
from stsp.solving.heuristics import local_search
from stsp.solving.heuristics.background import Background

if TYPE_CHECKING:
    from stsp.solving.heuristics.chained import Chain

_KICKS_A_STEP = 500
# Each cooling starts this hot, in mean links, and lasts twice as long as the one before.
_TEMPERATURE, _FIRST_KICKS_A_STOP, _MOST_KICKS_A_STOP = 0.4, 10, 200
_OFFER_PAUSE_SECONDS = 0.5
# A shorter proof would gain nothing from a second thread.
_LEAST_SECONDS = 1.0
# From this many stops, a population does better than kicks. Each is twice the one before.
_LONG_TOUR, _FIRST_POPULATION, _LARGEST_POPULATION = 300, 50, 400


class TourSearch(Background):
    def __init__(self, closure: Closure) -> None:
        super().__init__(closure.search)
        self._closure, self._offered = closure, 0.0
        self._record, self._record_seconds = math.inf, 0.0
        self._chain: Chain | None = None
        order = closure.hinted()
        farthest_first = np.argsort(-closure.nearest[0])
        missing = farthest_first[closure.groups.absent(order)[farthest_first]]
        closure.offer(order := local_search.insert_all(closure, order, missing))
        self._held = order
        if len(order) <= local_search.MOST_UNCOMPILED:
            closure.offer(local_search.improve(closure, order))
        elif self.loaded("chained"):
            next(steps := self._improving(order))
            self.begin(steps)

    def follow(self, tail: Ints, head: Ints, x: Floats) -> None:
        """Build a tour from an LP solution."""
        closure = self._closure
        used = np.flatnonzero(x > 1e-6)
        used = used[np.lexsort((closure.cost[tail[used], head[used]], -x[used].round(3)))]
        tail, head = tail[used], head[used]
        if closure.symmetric:
            tail, head = (
                np.column_stack((tail, head)).ravel(),
                np.column_stack((head, tail)).ravel(),
            )
        order = local_search.from_solution(closure, np.arange(closure.groups.count), tail, head)
        closure.offer(local_search.improve(closure, order))

    def prefer(self, reduced_cost: Floats) -> None:
        """The LP's reduced costs tell good links from bad far better than their lengths do."""
        if self._chain:
            rank = self._closure.groups.least(reduced_cost + 0.1 * self._closure.cost)
            self._chain.prefer(rank + np.diag(np.full(len(rank), np.inf)))

    def yields_core(self) -> bool:
        closure, elapsed = self._closure, time.monotonic() - self._started
        if closure.best_value < self._record:
            self._record, self._record_seconds = closure.best_value, elapsed
        if closure.search.threads < 2 or elapsed < max(_LEAST_SECONDS, 1.5 * self._record_seconds):
            return False
        self.close()
        return True

    def close(self) -> None:
        super().close()
        self._closure.offer(self._held)

    def _improving(self, order: Ints) -> Iterator[None]:
        from stsp.solving.heuristics.chained import Chain

        closure, count = self._closure, len(order)
        self._chain = chain = Chain(closure, order)
        breeds = closure.groups.are_single and count >= _LONG_TOUR
        for round_ in itertools.count():
            kicks = count * min(_FIRST_KICKS_A_STOP << min(round_, 9), _MOST_KICKS_A_STOP)
            for done in range(
                _KICKS_A_STEP, _KICKS_A_STEP + (1 if breeds else kicks), _KICKS_A_STEP
            ):
                chain.run(
                    _KICKS_A_STEP,
                    temperature=_TEMPERATURE * max(0, 1 - done / kicks) * (not breeds),
                )
                self._offer(chain.best)
                yield
            if breeds and self.loaded("assembly"):
                yield from self._breeding(
                    chain, min(_FIRST_POPULATION << min(round_, 9), _LARGEST_POPULATION)
                )
            closure.offer(self._held)
            chain.restart(closure.best if closure.search.best else chain.best)

    def _breeding(self, chain: "Chain", size: int) -> Iterator[None]:
        from stsp.solving.heuristics.assembly import Population

        closure, random, orders = self._closure, np.random.default_rng(size), []
        for _ in range(size):
            orders.append(chain.descend(_greedy(closure.cost, chain.near[0], random)))
            yield
        population = Population(closure.cost, chain.near, orders)
        while population.breed():
            self._offer(population.best)
            yield

    def _offer(self, order: Ints) -> None:
        closure = self._closure
        if closure.length(order) < closure.length(self._held):
            self._held = order
        # Turning a long tour into streets takes as long as many kicks.
        if time.monotonic() > self._offered + _OFFER_PAUSE_SECONDS * len(order) / 1000:
            closure.offer(self._held)
            self._offered = time.monotonic()


def _greedy(cost: Floats, near: Ints, random: np.random.Generator) -> Ints:
    """A tour from the near links, taken by their cost with some noise."""
    tail, head = np.repeat(np.arange(len(near)), near.shape[1]), near.ravel()
    ranked = np.argsort(cost[tail, head] * random.uniform(1, 3, len(tail)))
    return local_search.from_links(cost, np.arange(len(near)), tail[ranked], head[ranked])
