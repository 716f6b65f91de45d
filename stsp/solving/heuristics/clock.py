"""The times along an order of points, which starts at point 0 and returns to it."""

from dataclasses import dataclass

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.solving.heuristics.local_search import insertion_costs


@dataclass(frozen=True)
class Clock:
    # Between points, with the service at the first. Infinite where there is no path.
    time: Floats
    earliest: Floats
    latest: Floats

    def starts(self, order: Ints) -> Floats:
        """The soonest start at each point, and then the return."""
        ring = np.append(order, 0)
        elapsed = np.append(0, np.cumsum(np.minimum(self.time[ring[:-1], ring[1:]], 1e150)))
        return np.asarray(elapsed + np.maximum.accumulate(self.earliest[ring] - elapsed))

    def fits(self, order: Ints) -> bool:
        return bool(np.all(self.starts(order) <= self.latest[np.append(order, 0)]))

    def overruns(self, order: Ints, points: Ints) -> tuple[Floats, Floats]:
        """With a point (columns) after a position (rows): how late it is, and the rest are."""
        ring, starts = np.append(order, 0), self.starts(order)
        elapsed = np.append(0, np.cumsum(self.time[ring[:-1], ring[1:]]))
        last = elapsed + np.minimum.accumulate((self.latest[ring] - elapsed)[::-1])[::-1]
        arrivals = starts[:-1, None] + self.time[order[:, None], points]
        begins = np.maximum(arrivals, self.earliest[points])
        onward = begins + self.time[points, ring[1:, None]]
        return begins - self.latest[points], onward - last[1:, None]

    def inserted(self, cost: Floats, order: Ints, points: Ints) -> Ints:
        """With one of the points in its cheapest place, if any is in time."""
        detours = insertion_costs(cost, order, points)
        detours[np.maximum(*self.overruns(order, points)) > 0] = np.inf
        after, point = divmod(int(detours.argmin()), len(points))
        longer = np.insert(order, after + 1, points[point])
        return longer if np.isfinite(detours[after, point]) and self.fits(longer) else order
