"""A stronger bound for a fleet of moderate size: the LP with a column for each ng-route.

Pricing heeds the load or the clock, but not both. Each bound is Lagrangian, so it is valid
long before the LP is solved.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.solving.fleet.capacity_cuts import CapacityCuts
from stsp.solving.fleet.enumeration import Completion
from stsp.solving.fleet.flow_lp import ROUNDING, Prices, link_prices, scale_for
from stsp.solving.fleet.legs import NEVER, Legs, Trip
from stsp.solving.fleet.plans import Plans
from stsp.solving.heuristics.pricing import Labelling, Resource
from stsp.solving.proof import highs
from stsp.solving.proof.subtour_lp import cheapest_entries

_MOST_LABELS, _COLUMNS_A_ROUND, _MOST_COLUMNS, _CUTS_A_ROUND = 2_000_000, 40, 2_500, 30
# Box step: the duals stay this near to those of the best bound, as a share of a stop's mean cost.
# The box doubles whenever it alone holds the bound back, so many times at most.
_BOX, _MOST_DOUBLINGS = 0.04, 10
# Quick pricing follows this many links from each point. Every so often, pricing is exact.
_QUICK_LINKS, _QUICK_ROUNDS = 6, 6
_CONVERGED, _BANDS = 5e-4, 128


class ColumnGeneration:
    def __init__(self, plans: Plans, start: Prices, *, by_time: bool) -> None:
        self._plans, self._legs = plans, (legs := plans.legs)
        self._cuts, self._start, self._price = CapacityCuts(legs), start, link_prices(plans)
        self._scale = scale_for(plans.cost, self._price)
        self._by_time = by_time
        apart = np.minimum(legs.groups.least(legs.cost), NEVER)
        apart[0] = apart[:, 0] = 2 * NEVER
        self._labelling = Labelling(legs.groups.of, apart + apart.T, _MOST_LABELS)
        self.prices: Prices | None = None
        self._sets, self._trips = start.sets[:0], list[Trip]()
        self._solver, groups = highs.new_solver(simplex_strategy=4), legs.groups.count
        lower = np.concatenate(([0], np.ones(groups - 1), np.zeros(legs.types)))
        highs.add_rows(
            self._solver, np.zeros((len(lower), 0)), lower, np.append(lower[:groups], legs.count)
        )
        # The columns that make the box, with each one's dual and side, and the columns of trips.
        self._walls: Ints = np.zeros((0, 3), dtype=np.int64)
        self._columns: Ints = np.zeros(0, dtype=np.int64)
        self._add_walls(np.arange(1, groups))
        self._add_cuts(start.sets)
        self._centre = np.append(start.of_groups, start.of_sets)
        self._add_trips([trip for _, (trip, _, _) in plans.most_promising(200)])

    def solve(self, seconds_left: Callable[[], float], report: Callable[[float], None]) -> None:
        """`report` gets each bound. They hold for all plans better than the best."""
        legs, groups, rounds, doublings = self._legs, self._legs.groups.count, 0, 0
        if (trips := self._priced(self._centre, exact=True)) is None or not self.prices:
            return
        self._add_trips(trips)
        box, types = _BOX * abs(self.prices.bound) / groups, slice(groups, groups + legs.types)
        into = self._price.max(axis=0, where=np.isfinite(self._price), initial=0)
        # No plan costs more than each stop's dearest way in, and each vehicle's dearest way home.
        dearest = (
            np.maximum.reduceat(into, legs.groups.first)[1:].sum() + into[: legs.types] @ legs.count
        )
        while seconds_left() > 0 and self.prices.bound < self._plans.cost:
            if self.prices.bound > dearest * (1 + 1e-6):
                report(math.inf)
                return
            report(self.prices.bound)
            column, dual, side = self._walls.T
            walls = (side * self._centre[dual] + box * 2**doublings) * self._scale
            self._solver.changeColsCost(len(column), column.astype(np.int32), walls)
            if highs.run_for(self._solver, seconds_left()) != highs.Status.kOptimal:
                return
            solution, value = (
                self._solver.getSolution(),
                self._solver.getObjectiveValue() / self._scale,
            )
            rows, x = np.array(solution.row_dual) / self._scale, np.array(solution.col_value)
            duals, rounds, before = np.delete(rows, types), rounds + 1, self.prices.bound
            duals[0], duals[groups:] = 0, np.maximum(duals[groups:], 0)
            reduced = self._reduced(duals)
            reduced[: legs.types] -= rows[types, None]
            for exact in (False, True)[rounds % _QUICK_ROUNDS == 0 :]:
                if (trips := self._priced(duals, exact=exact)) is None:
                    return
                if trips := [
                    t for t in trips if reduced[t.ring[:-1], t.ring[1:]].sum() * self._scale < -1e-4
                ]:
                    break
            if not trips or value - before <= _CONVERGED * abs(value):
                is_held = x[column].sum() > 1e-6
                if len(found := self._violated(x[self._columns], rounds)):
                    self._add_cuts(found)
                    self._centre = np.append(self._centre, np.zeros(len(found)))
                elif not is_held or doublings == _MOST_DOUBLINGS:
                    return
                elif value - before <= _CONVERGED * abs(value):
                    doublings += 1
            elif len(self._trips) > _MOST_COLUMNS:
                self._drop_columns(np.array(solution.col_dual)[self._columns])
            self._add_trips(trips)

    def completion(self, vehicle: int) -> Completion | None:
        """The least reduced cost from each point to the end, by how much has been used."""
        assert self.prices is not None
        forward, labels = self._resource(vehicle), self._labelling
        mirrored = Resource(
            forward.use.T, -forward.closes, -forward.opens, -forward.closes[vehicle], forward.span
        )
        if not labels.run(vehicle, self._open_to(vehicle, self.prices.reduced.T), mirrored):
            return None
        # A label is of use to a route that has used no more than this. Rounding must not bar it.
        room = np.minimum(-labels.used / (forward.span or 1) + 1e-9, 1).clip(0)
        table = np.full((self._legs.size, _BANDS + 1), np.inf)
        np.minimum.at(table, (labels.point, (room * _BANDS).astype(np.int64)), labels.cost)
        table = np.minimum.accumulate(table[:, ::-1], axis=1)[:, ::-1]
        return Completion(table, forward.span or 1, self._by_time)

    def _resource(self, vehicle: int) -> Resource:
        legs = self._legs
        if self._by_time:
            use, opens = legs.quickest + legs.service[:, None], legs.earliest
            # With no limit of its own, no route need last longer than this.
            longest = opens.max() + 2 * np.where(legs.allowed, use, 0).max(axis=1).sum()
            limit = min(legs.horizon[vehicle], longest)
            return Resource(use, opens, np.minimum(legs.latest, limit), 0.0, float(limit))
        limit = float(min(legs.capacity[vehicle], 2 * legs.demand.sum()))
        use = np.broadcast_to(legs.demand, legs.cost.shape)
        return Resource(use, np.zeros(legs.size), np.full(legs.size, limit), 0.0, limit)

    def _open_to(self, vehicle: int, reduced: Floats) -> Floats:
        """The links on to a stop that this type can serve."""
        return np.where(self._legs.alone[vehicle], reduced, np.inf)

    def _reduced(self, duals: Floats) -> Floats:
        groups = self._legs.groups
        of_groups = np.append(0, duals[1 : groups.count])
        crossing = self._cuts.crossing(self._sets, duals[groups.count :])
        return np.asarray(self._price - of_groups[groups.of] - crossing)

    def _priced(self, duals: Floats, *, exact: bool) -> list[Trip] | None:
        """The trips of least reduced cost, or None if pricing is too much work."""
        legs, labels, groups = self._legs, self._labelling, self._legs.groups.count
        reduced, trips, least = self._reduced(duals), list[Trip](), np.zeros(legs.types)
        reduced[self._start.reduced > self._plans.cost - self._start.bound] = np.inf
        links = reduced
        if not exact:
            followed = cheapest_entries(reduced, _QUICK_LINKS)
            followed[: legs.types] = True
            links = np.where(followed, reduced, np.inf)
        for vehicle in np.flatnonzero(legs.count).tolist():
            resource = self._resource(vehicle)
            if not labels.run(vehicle, self._open_to(vehicle, links), resource):
                return None
            fits = labels.used + resource.use[labels.point, vehicle] <= resource.closes[vehicle]
            totals = np.where(fits, labels.cost + reduced[labels.point, vehicle], np.inf)
            least[vehicle] = totals.min(initial=0)
            # The best for each last stop, which makes for more varied columns than the best of all.
            order = np.argsort(totals)[: min(int(np.isfinite(totals).sum()), 5_000)]
            firsts = np.sort(np.unique(labels.point[order], return_index=True)[1])
            trips += [Trip(vehicle, labels.points_to(n)) for n in order[firsts[:_COLUMNS_A_ROUND]]]
        bound = duals[1:groups].sum() + duals[groups:] @ self._cuts.needs(self._sets)
        bound = float(bound + least @ legs.count - ROUNDING * np.abs(duals).sum() * groups)
        if exact and (self.prices is None or bound > self.prices.bound):
            reduced[: legs.types] -= least[:, None]
            self.prices = Prices(bound, reduced, duals[:groups], self._sets, duals[groups:])
            self._centre = duals
        return trips

    def _links(self, trips: Sequence[Trip]) -> tuple[Ints, Ints, Ints]:
        """The tail and head of each link of these trips, and where each trip's begin."""
        rings = [trip.ring for trip in trips]
        tail, head = (
            np.concatenate([r[part] for r in rings]) for part in (slice(-1), slice(1, None))
        )
        return tail, head, np.cumsum([0, *(len(ring) - 1 for ring in rings[:-1])])

    def _entries(self, sets: Bools, trips: Sequence[Trip]) -> Ints:
        if not trips:
            return np.zeros((len(sets), 0), dtype=np.int64)
        tail, head, first = self._links(trips)
        return np.add.reduceat(self._cuts.entered(sets, tail, head), first, axis=1, dtype=np.int64)

    def _add_trips(self, trips: Sequence[Trip]) -> None:
        legs, groups = self._legs, self._legs.groups
        priced = ((trip, self._price[trip.ring[:-1], trip.ring[1:]].sum()) for trip in trips)
        prices = {trip: price for trip, price in priced if price < math.inf}
        columns = np.zeros((len(prices), groups.count + legs.types))
        for column, trip in zip(columns, prices, strict=True):
            np.add.at(column, groups.of[list(trip.points)], 1)
            column[groups.count + trip.vehicle] = 1
        columns = np.hstack((columns, self._entries(self._sets, list(prices)).T))
        self._columns = np.append(self._columns, self._solver.getNumCol() + np.arange(len(prices)))
        highs.add_columns(
            self._solver, columns, self._scale * np.array([*prices.values()]), highs.INFINITY
        )
        self._trips += prices

    def _add_cuts(self, sets: Bools) -> None:
        rows = np.zeros((len(sets), self._solver.getNumCol()))
        rows[:, self._columns] = self._entries(sets, self._trips)
        highs.add_rows(self._solver, rows, self._cuts.needs(sets).astype(float), highs.INFINITY)
        self._add_walls(self._legs.groups.count + len(self._sets) + np.arange(len(sets)))
        self._sets = np.vstack((self._sets, sets))

    def _add_walls(self, duals: Ints) -> None:
        """A column on each side of these duals' rows. Its cost is what bounds the dual."""
        rows = duals + self._legs.types * (duals >= self._legs.groups.count)
        for side in (1, -1):
            numbers = self._solver.getNumCol() + np.arange(len(duals))
            columns = side * (rows[:, None] == np.arange(self._solver.getNumRow()))
            highs.add_columns(self._solver, columns, np.zeros(len(duals)), highs.INFINITY)
            self._walls = np.vstack(
                (self._walls, np.column_stack((numbers, duals, 0 * duals + side)))
            )

    def _drop_columns(self, reduced: Floats) -> None:
        dear = reduced > max(float(np.median(reduced)), 1e-6)
        gone, kept = self._columns[dear], self._columns[~dear]
        self._solver.deleteCols(len(gone), gone.astype(np.int32))
        self._trips = [trip for trip, goes in zip(self._trips, dear, strict=True) if not goes]
        self._columns = kept - np.searchsorted(gone, kept)
        self._walls[:, 0] -= np.searchsorted(gone, self._walls[:, 0])

    def _violated(self, x: Floats, seed: int) -> Bools:
        if not len(used := np.flatnonzero(x > 1e-9)):
            return self._sets[:0]
        tail, head, first = self._links([self._trips[column] for column in used])
        flow = np.repeat(x[used], np.diff(first, append=len(tail)))
        found = self._cuts.violated(tail, head, flow, _CUTS_A_ROUND, seed)
        return found[[not (self._sets == one).all(axis=1).any() for one in found]]


def resources(legs: Legs) -> list[bool]:
    """The values of `by_time` that are worth a try, judged by how many vehicles each would fill."""
    first, have = legs.groups.first[1:], legs.count > 0
    loads = legs.demand[first].sum() / (legs.capacity[have].min() or 1)
    nearest = legs.groups.least(np.where(legs.allowed, legs.quickest, np.inf))[:, 1:].min(axis=0)
    hours = (legs.service[first].sum() + 2 * nearest.sum()) / (legs.horizon[have].min() or 1)
    by_time = legs.has_windows or hours > min(1, loads)
    return [False] * bool(loads > 1 or not by_time) + [True] * bool(by_time)
