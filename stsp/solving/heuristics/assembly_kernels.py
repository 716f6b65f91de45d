"""Nagata's edge assembly crossover for directed costs. Compiled by Numba and cached on disk.

A tour is each stop's successor. A child is one parent with an alternating cycle of links taken from
the other, and its subtours joined again as cheaply as the near neighbours allow.
"""

import math

from stsp.core.arrays import Floats, Ints
from stsp.solving.heuristics.compiling import entry, helper, pick

_CHILDREN = 24


@helper
def _join_subtours(cost: Floats, near: Ints, child: Ints, room: Ints) -> float:
    """Returns what that adds to the length."""
    label, before, sizes, member = room[0], room[1], room[2], room[3]
    size, count, added = len(child), 0, 0.0
    for stop in range(size):
        label[stop], before[child[stop]] = -1, stop
    for stop in range(size):
        if label[stop] < 0:
            sizes[count], member[count], here = 0, stop, stop
            while label[here] < 0:
                label[here], here = count, child[here]
                sizes[count] += 1
            count += 1
    for _ in range(count - 1):
        small = 0
        for tour in range(count):
            if sizes[tour] < sizes[small]:
                small = tour
        best, one, other, here = math.inf, 0, 0, member[small]
        for _ in range(sizes[small]):
            after = child[here]
            for rank in range(2 * near.shape[2]):
                partner = (
                    before[near[0, here, rank >> 1]] if rank & 1 else near[1, after, rank >> 1]
                )
                if label[partner] != small:
                    change = cost[here, child[partner]] + cost[partner, after]
                    change -= cost[here, after] + cost[partner, child[partner]]
                    if change < best:
                        best, one, other = change, here, partner
            here = after
        for partner in range(size if best == math.inf else 0):
            change = cost[here, child[partner]] + cost[partner, child[here]]
            change -= cost[here, child[here]] + cost[partner, child[partner]]
            if label[partner] != small and change < best:
                best, one, other = change, here, partner
        for _ in range(sizes[small]):
            label[here], here = label[other], child[here]
        sizes[label[other]] += sizes[small]
        sizes[small], added = 2 * size, added + best
        child[one], child[other] = child[other], child[one]
        before[child[one]], before[child[other]] = one, other
    return added


@entry
def generation(
    cost: Floats, near: Ints, tours: Ints, lengths: Floats, uses: Ints, entropy: Floats, room: Ints
) -> None:
    """Each tour gives way to its best child by another, which gains most for the variety lost.

    `uses` counts the tours on each link, and `entropy[n]` is what a link used n times adds to the
    population's. `room` has ten rows as long as a tour.
    """
    count, size = len(tours), tours.shape[1]
    child, chosen, before, seen, cycles, random = (
        room[4],
        room[5],
        room[6],
        room[7],
        room[8],
        room[9],
    )
    shift = 1 + pick(random, count - 1)
    for number in range(count):
        mother, father, found = tours[number], tours[(number + shift) % count], 0
        for stop in range(size):
            before[father[stop]], seen[stop] = stop, mother[stop] == father[stop]
        for stop in range(size):
            if not seen[stop]:
                cycles[found], found, here = stop, found + 1, stop
                while not seen[here]:
                    seen[here], here = 1, before[mother[here]]
        best_score = best_change = 0.0
        for tried in range(found if found < _CHILDREN else _CHILDREN):
            drawn = tried + pick(random, found - tried)
            here, cycles[drawn], change = cycles[drawn], cycles[tried], 0.0
            for stop in range(size):
                child[stop] = mother[stop]
            while child[here] != father[here]:
                change += cost[here, father[here]] - cost[here, mother[here]]
                child[here], here = father[here], before[mother[here]]
            change += _join_subtours(cost, near, child, room)
            if change > -1e-11 * lengths[number]:
                continue
            lost = 0.0
            for stop in range(size):
                if child[stop] != mother[stop]:
                    old, new = uses[stop, mother[stop]], uses[stop, child[stop]]
                    lost += entropy[old] - entropy[old - 1] + entropy[new] - entropy[new + 1]
            score = -change / (lost if lost > 1e-9 else 1e-9)
            if score > best_score:
                best_score, best_change = score, change
                for stop in range(size):
                    chosen[stop] = child[stop]
        lengths[number] += best_change
        for stop in range(size if best_score else 0):
            if chosen[stop] != mother[stop]:
                uses[stop, mother[stop]] -= 1
                uses[stop, chosen[stop]] += 1
                mother[stop] = chosen[stop]
