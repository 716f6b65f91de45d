"""A relaxation of time windows that keeps their order: time buckets, as states of each stop.

A point is a terminal in a phase, which is a time that the clock is known to have passed. Phases
only rise, so a stop that closes early cannot follow one that opens late, however many lie between.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.core.route import terminals_along
from stsp.solving.closure import Circuit
from stsp.solving.groups import Groups
from stsp.solving.proof.labels import Legs
from stsp.solving.search import Search

_MOST_POINTS = 700


class Phases(Circuit):
    """Every route is a circuit here, of no greater value. `try_order` drives an order of stops."""

    def __init__(self, search: Search, legs: Legs, try_order: Callable[[list[int]], None]) -> None:
        self._try_order, phases = try_order, _phase_starts(legs)
        self.phase_count, (first, last) = len(phases), _phase_range(legs, phases)
        self._terminal = terminal = np.repeat(np.arange(len(first)), last - first + 1)
        offset = np.cumsum(last - first + 1) - last - 1
        clock = np.maximum(
            phases[np.arange(len(terminal)) - offset[terminal]], legs.earliest[terminal]
        )
        starts = np.maximum(
            (clock + legs.service[terminal])[:, None] + legs.quickest[terminal], legs.earliest
        )
        # From each point, the point in which each terminal is reached.
        self._next = offset + np.clip(np.searchsorted(phases, starts, "right") - 1, first, last)
        allowed = np.zeros((len(terminal), len(terminal)), dtype=bool)
        np.put_along_axis(allowed, self._next, legs.allowed[terminal] & (starts <= legs.latest), 1)
        cost = legs.cheapest[np.ix_(terminal, terminal)]
        super().__init__(search, cost, allowed, Groups(legs.groups.of[terminal]))
        self._ceiling = 2 * float(np.where(allowed, cost, 0).max(axis=1).sum()) or 1.0
        self.nearest = legs.groups.least(np.minimum(search.paths.cost, self._ceiling))
        self.catch_up()

    def catch_up(self) -> None:
        """Take over the search's best route."""
        if (best := self.search.best) is None:
            self.best_value = self._ceiling
        elif best.cost < self.best_value:
            points = [0]
            for terminal in terminals_along(self.search.problem, best)[1:]:
                points.append(int(self._next[points[-1], terminal]))
            self.best, self.best_value = np.array(points), best.cost

    @property
    def cutoff(self) -> float:
        return self.best_value * (1 - 1e-8)

    def offer(self, circuit: Sequence[int] | Ints) -> bool:
        before = self.best_value
        self._try_order((self.groups.of[np.asarray(circuit)[1:]] - 1).tolist())
        self.catch_up()
        return self.best_value < before

    def report_bound(self, bound: float) -> None:
        if bound <= self.cutoff:
            self.search.tighten(min(bound, self.search.best.cost if self.search.best else math.inf))
        elif self.search.best:
            self.search.tighten(self.search.best.cost)
        else:
            self.search.declare_infeasible()
        self.catch_up()


def _phase_range(legs: Legs, phases: Floats) -> tuple[Ints, Ints]:
    """The first and the last phase in which each terminal may be served."""
    first = np.searchsorted(phases, legs.earliest, "right") - 1
    last = np.maximum(np.searchsorted(phases, legs.latest, "right") - 1, first)
    last[0] = 0
    return first, last


def _phase_starts(legs: Legs) -> Floats:
    """The closing times that force an order, or as many of them as there is room for."""
    # Just past a closing time is enough to tell that its stops can no longer be served.
    closings = np.unique(legs.latest[1:])
    done = np.unique((legs.earliest + legs.service)[1:][(legs.earliest <= legs.latest)[1:]])
    after = np.searchsorted(done, closings, "right")
    starts = np.nextafter(
        closings[(after < len(done)) & (np.diff(after, append=len(done) + 1) > 0)], np.inf
    )
    for count in range(min(len(starts), 24), -1, -1):
        chosen = np.linspace(0, len(starts), count + 2)[1:-1].astype(np.int64)
        phases = np.unique(np.append(0, starts if count == len(starts) else starts[chosen]))
        first, last = _phase_range(legs, phases)
        if (last - first + 1).sum() <= _MOST_POINTS:
            break
    return phases
