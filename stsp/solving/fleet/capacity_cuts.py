"""Rounded capacity cuts: a set of stops is entered once for each vehicle that it needs."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from stsp.core.arrays import Bools, Floats, Ints
from stsp.solving.fleet.legs import Legs

_VIOLATION, _MOST_SEEDS, _LARGEST_GROWN = 0.02, 120, 150


class CapacityCuts:
    """Sets are of groups, and never hold group 0, the depots."""

    def __init__(self, legs: Legs) -> None:
        self._legs, first = legs, legs.groups.first
        self._demand = legs.demand[first]
        self._service = np.append(0, legs.service[first[1:]])
        # What the best one, two, three... vehicles can carry, and how long they can work.
        self._room, self._hours = (
            np.cumsum(np.sort(np.repeat(limit, legs.count))[::-1])
            for limit in (legs.capacity, legs.horizon)
        )

    def needs(self, sets: Bools) -> Ints:
        return self._needed(sets @ self._demand, sets @ self._service)

    def _needed(self, demand: Floats, service: Floats) -> Ints:
        by_load, by_time = (
            np.searchsorted(self._room, demand),
            np.searchsorted(self._hours, service),
        )
        return 1 + np.maximum(by_load, by_time)

    def entered(self, sets: Bools, tail: Ints, head: Ints) -> Bools:
        """For each set and each link between points: whether the link enters the set."""
        of = self._legs.groups.of
        return np.asarray(sets[:, of[head]] & ~sets[:, of[tail]])

    def crossing(self, sets: Bools, prices: Floats) -> Floats:
        """For each pair of points, the prices of the sets that their link enters."""
        inside, of = sets[prices > 0].astype(np.float64), self._legs.groups.of
        # A sparse product is as quick here, and wakes no threads of the linear algebra library.
        crossed = csr_array(inside.T * prices[prices > 0]) @ (1 - inside)
        return np.asarray(crossed.T[np.ix_(of, of)])

    @cached_property
    def _clusters(self) -> Bools:
        """The sets of a dendrogram, and the stops beyond each of many distances from the depots."""
        from scipy.cluster.hierarchy import linkage

        nearest = self._legs.groups.least(self._legs.cost)
        apart = nearest + nearest.T
        apart[np.isinf(apart)] = 2 * apart.max(where=np.isfinite(apart), initial=0)
        stops, sets = len(apart) - 1, list(np.eye(len(apart), dtype=bool)[1:])
        merges = linkage(apart[1:, 1:][np.triu_indices(stops, 1)], "average") if stops > 1 else ()
        for one, other, _, _ in merges:
            sets.append(sets[int(one)] | sets[int(other)])
        rank = np.append(-1, apart[0, 1:].argsort().argsort())
        beyond = rank >= np.arange(0, stops, 1 + stops // 25)[:, None]
        return np.vstack((*sets[stops:], beyond))

    def violated_clusters(self, tail: Ints, head: Ints, x: Floats) -> Bools:
        """On a large problem these raise the bound in a few rounds, where growing takes many."""
        sets = self._clusters
        short = self.needs(sets) - np.einsum("ij,j->i", self.entered(sets, tail, head), x)
        return np.asarray(sets[short > _VIOLATION])

    def violated(self, tail: Ints, head: Ints, x: Floats, most: int, seed: int) -> Bools:
        """Grows a set from each of many stops at once, by the stop most tied to it."""
        groups = self._legs.groups
        flow = np.zeros((groups.count, groups.count))
        np.add.at(flow, (groups.of[tail], groups.of[head]), x)
        ties, random = flow + flow.T, np.random.default_rng(seed)
        joining = 1 + random.permutation(groups.count - 1)[:_MOST_SEEDS]
        rows, steps = np.arange(len(joining)), min(groups.count - 1, _LARGEST_GROWN)
        # A little noise breaks ties another way each round.
        tied = random.random((len(rows), groups.count)) * 1e-7
        tied[:, 0] = -np.inf
        joined, gains = np.empty((len(rows), steps), dtype=np.int64), np.empty((len(rows), steps))
        for step in range(steps):
            joined[:, step], gains[:, step] = joining, tied[rows, joining]
            tied += ties[joining]
            tied[rows, joining] = -np.inf
            joining = tied.argmax(axis=1)
        entering = np.cumsum(flow.sum(axis=0)[joined] - gains, axis=1)
        needed = self._needed(
            *(np.cumsum(v[joined], axis=1) for v in (self._demand, self._service))
        )
        short, found = needed - entering, []
        # From each stop, the most violated set for each number of vehicles.
        for count in np.unique(needed).tolist():
            own = np.where(needed == count, short, 0)
            sizes = own.argmax(axis=1)
            for row in np.flatnonzero(own[rows, sizes] > _VIOLATION).tolist():
                members = tuple(sorted(joined[row, : sizes[row] + 1].tolist()))
                found.append((-round(own[row, sizes[row]], 2), len(members), members))
        chosen = sorted(set(found))
        # Big sets are the more violated, but small ones make the sparser rows: take some of each.
        chosen = chosen[:: -(-len(chosen) // most)] if chosen else []
        sets = np.zeros((len(chosen), groups.count), dtype=bool)
        for inside, (_, _, members) in zip(sets, chosen, strict=True):
            inside[list(members)] = True
        return sets
