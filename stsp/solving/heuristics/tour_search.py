"""Good tours: a first one at once, then better ones while the proof goes on."""

import threading
import time

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.solving.closure import Closure
from stsp.solving.heuristics import local_search
from stsp.solving.heuristics.base import Heuristic

_KICKS_A_STEP = 500
# Each cooling starts this hot, in mean links, and lasts twice as long as the one before.
_TEMPERATURE, _FIRST_COOLING_KICKS_A_POINT = 0.4, 10
_OFFER_PAUSE_SECONDS = 0.5
# With one core, the share of the time that goes to the search.
_TIME_SHARE = 0.3


class TourSearch(Heuristic):
    def __init__(self, closure: Closure) -> None:
        self._closure = closure
        self._finished = threading.Event()
        self._helper: threading.Thread | None = None
        self._started, self._spent, self._offered = time.monotonic(), 0.0, 0.0
        self._kicks, self._cooling = 0, _FIRST_COOLING_KICKS_A_POINT * closure.size
        order = closure.hinted()
        farthest_first = np.argsort(-closure.nearest[0])
        missing = farthest_first[closure.groups.absent(order)[farthest_first]]
        closure.offer(order := local_search.insert_all(closure, order, missing))
        self._chain = None
        if len(order) <= local_search.MOST_UNCOMPILED:
            closure.offer(local_search.improve(closure, order))
        elif not closure.search.expired():
            from stsp.solving.heuristics.chained import Chain

            self._chain = Chain(closure, order)
            self._step()
            if closure.search.threads > 1:
                self._helper = threading.Thread(target=self._keep_going, daemon=True)
                self._helper.start()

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

    def take_turn(self) -> None:
        if self._chain and not self._helper:
            self.work_for(_TIME_SHARE * (time.monotonic() - self._started) - self._spent)

    def work_for(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while time.monotonic() < until and not self._closure.search.expired():
            if self._helper:
                self._helper.join(0.05)
            else:
                self._step()

    def close(self) -> None:
        self._finished.set()
        if self._helper:
            self._helper.join()
        if self._chain:
            self._closure.offer(self._chain.best)

    def _keep_going(self) -> None:
        try:
            while not self._finished.is_set() and not self._closure.search.expired():
                self._step()
        except Exception as error:
            self._closure.search.fail(str(error) or type(error).__name__)

    def _step(self) -> None:
        assert self._chain is not None
        began = time.monotonic()
        self._kicks += _KICKS_A_STEP
        self._chain.run(
            _KICKS_A_STEP, temperature=_TEMPERATURE * max(0, 1 - self._kicks / self._cooling)
        )
        # Turning a long tour into streets takes as long as many kicks.
        if began > self._offered + _OFFER_PAUSE_SECONDS * self._closure.size / 1000:
            self._closure.offer(self._chain.best)
            self._offered = time.monotonic()
        if self._kicks >= self._cooling:
            self._kicks, self._cooling = 0, min(2 * self._cooling, 200 * self._closure.size)
            self._closure.offer(self._chain.best)
            self._chain.restart(
                self._closure.best if self._closure.search.best else self._chain.best
            )
        self._spent += time.monotonic() - began
