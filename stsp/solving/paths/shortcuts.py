"""A large graph's core: minor junctions give way to shortcuts, as in a contraction hierarchy."""

from dataclasses import dataclass

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.core.graph import Graph
from stsp.core.turns import onward

_ROUNDS = 16
# Round by round, a junction may add this many more arcs than it removes.
_MOST_FILL = 24


@dataclass(frozen=True, eq=False)
class Core:
    """Cheapest paths between the kept nodes cost the same here. Its `ids` are the old numbers."""

    graph: Graph
    # Each arc's piece. The first pieces are the original arcs, and each later one joins two.
    piece: Ints
    halves: Ints

    def unpacked(self, arcs: Ints) -> Ints:
        """The original arcs, in order."""
        pieces = self.piece[arcs]
        while (self.halves[pieces, 1] >= 0).any():
            pieces = self.halves[pieces].ravel()
            pieces = pieces[pieces >= 0]
        return pieces

    def summed(self, weight: Floats) -> Floats:
        """For each arc, the sum of a weight over the original arcs."""
        totals = np.append(weight, np.zeros(len(self.halves) - len(weight)))
        # A piece is made of earlier ones, so each pass settles one more round's.
        for _ in range(_ROUNDS):
            totals[len(weight) :] = totals[self.halves[len(weight) :]].sum(axis=1)
        return totals[self.piece]


def core_of(graph: Graph, kept: Ints) -> Core:
    count, random = graph.node_count, np.random.default_rng(0)
    tail, head, cost, piece = graph.tail, graph.head, graph.cost, np.arange(graph.arc_count)
    halves, pieces = [np.column_stack((piece, np.full(len(piece), -1)))], len(piece)
    present = np.ones(count, dtype=bool)
    for round_ in range(_ROUNDS):
        chosen = _cheap_to_bypass(tail, head, present, kept, _MOST_FILL * round_ / _ROUNDS, random)
        present &= ~chosen
        into, stay = np.flatnonzero(chosen[head]), ~chosen[tail] & ~chosen[head]
        position, second = onward(tail, count, head[into])
        first = into[position]
        halves.append(np.column_stack((piece[first], piece[second])))
        tail, head = np.append(tail[stay], tail[first]), np.append(head[stay], head[second])
        cost = np.append(cost[stay], cost[first] + cost[second])
        piece, pieces = np.append(piece[stay], pieces + np.arange(len(first))), pieces + len(first)
        order = np.argsort(ends := tail * count + head, kind="stable")
        starts = np.flatnonzero(np.diff(ends[order], prepend=-1))
        least = np.repeat(
            np.minimum.reduceat(cost[order], starts), np.diff(starts, append=len(order))
        )
        order = order[(cost[order] == least) & (tail != head)[order]]
        order = order[np.diff(ends[order], prepend=-1) != 0]
        tail, head, cost, piece = tail[order], head[order], cost[order], piece[order]
    number = np.cumsum(present) - 1
    small = Graph(np.flatnonzero(present), number[tail], number[head], 0 * tail, cost, cost)
    return Core(small, piece, np.vstack(halves))


def _cheap_to_bypass(
    tail: Ints, head: Ints, present: Bools, kept: Ints, fill: float, random: np.random.Generator
) -> Bools:
    """Junctions that add few arcs, no two of them neighbours."""
    count = len(present)
    entering, leaving = np.bincount(head, minlength=count), np.bincount(tail, minlength=count)
    added = entering * leaving - entering - leaving - np.minimum(entering, leaving)
    rank = np.where(present & (added <= fill), added + random.random(count), np.inf)
    rank[kept] = np.inf
    chosen = np.isfinite(rank)
    chosen[np.where(rank[tail] > rank[head], tail, head)] = False
    return chosen
