"""Chained 3-opt for directed costs, compiled by Numba and cached on disk.

A tour is held twice over in `ring`, so that no stretch wraps round. `turned[p]` is the extra cost
of driving the links before position p backwards, which prices any reversal at once.
"""

import math

from stsp.core.arrays import Floats, Ints
from stsp.solving.heuristics.compiling import chance, entry, helper, pick

# A move cuts after positions a < b < c, and rejoins the stretches B = (a, b] and C = (b, c].
_SWAP, _SWAP_TURN_B, _SWAP_TURN_C, _TURN_BOTH = range(4)
# The costs between points, each point's stop, and the point that passes it the other way.
Points = tuple[Floats, Ints, Ints]


@helper
def _lay(points: Points, order: Ints, ring: Ints, place: Ints, turned: Floats) -> float:
    """Make `order` the tour, and return its length."""
    cost, stop_of, opposite = points
    size, length = len(order), 0.0
    for p in range(size):
        one, other = order[p], order[p + 1 if p + 1 < size else 0]
        ring[p] = ring[p + size] = one
        place[stop_of[one]] = p
        length += cost[one, other]
        turned[p + 1] = turned[p] + cost[opposite[other], opposite[one]] - cost[one, other]
    for p in range(size):
        turned[p + size] = turned[p] + turned[size]
    return length


@helper
def _rejoin(ring: Ints, opposite: Ints, order: Ints, kind: int, a: int, b: int, c: int) -> None:
    for p in range(a + 1, a + len(order) + 1):
        point = ring[p]
        if kind == _TURN_BOTH and p <= c:
            point = opposite[ring[a + 1 + b - p if p <= b else b + 1 + c - p]]
        elif p <= a + c - b:
            point = opposite[ring[c - (p - a - 1)]] if kind == _SWAP_TURN_C else ring[p + b - a]
        elif p <= c:
            point = opposite[ring[a + 1 + c - p]] if kind == _SWAP_TURN_B else ring[p - (c - b)]
        order[p - a - 1] = point


@helper
def _best_move(
    points: Points, near: Ints, ring: Ints, place: Ints, turned: Floats, a: int, noise: float
) -> tuple[int, int, int]:
    """The best move that gives position `a` a near successor: its kind, b and c, or kind -1.

    `near[0]` lists each stop's near successors, and `near[1]` its near predecessors.
    """
    cost, stop_of, opposite = points
    size = len(place)
    here, start = ring[a], ring[a + 1]
    start_back = opposite[start]
    best, move = noise, (-1, 0, 0)
    for rank in range(-1, near.shape[2]):
        p = a + 1 if rank < 0 else place[near[0, stop_of[here], rank]]
        p = p if p > a else p + size
        new, before, after = ring[p], ring[p - 1], ring[p + 1]
        # `new` starts C, or ends a stretch that is turned round.
        onward = cost[here, start] - cost[here, new]
        backward = cost[here, start] - cost[here, opposite[new]]
        if onward <= 0 and backward <= 0 and rank > 2:
            continue
        opened, closed = onward + cost[before, new], backward + cost[new, after]
        turn_to_before, turn_to_new = turned[p - 1] - turned[a + 1], turned[p] - turned[a + 1]
        total = closed - cost[start_back, after] - turn_to_new
        if total > best:
            best, move = total, (_TURN_BOTH, p, p)
        for other in range(near.shape[2] if p > a + 1 else 0):
            q = place[near[0, stop_of[before], other]]
            q = q if q > a else q + size
            if q > p:
                total = opened + cost[ring[q - 1], ring[q]] - cost[before, ring[q]]
                total -= cost[ring[q - 1], start]
                if total > best:
                    best, move = total, (_SWAP, p - 1, q - 1)
            q = place[near[1, stop_of[before], other]]
            q = q if q >= a else q + size
            if q >= p:
                total = opened + cost[ring[q], ring[q + 1]] - cost[ring[q], opposite[before]]
                total -= cost[start_back, ring[q + 1]] + turn_to_before
                if total > best:
                    best, move = total, (_SWAP_TURN_B, p - 1, q)
            q = place[near[1, stop_of[after], other]]
            q = q if q >= a else q + size
            if a < q < p:
                total = closed + cost[ring[q], ring[q + 1]] - cost[ring[q], after]
                total -= cost[opposite[ring[q + 1]], start] + turned[p] - turned[q + 1]
                if total > best:
                    best, move = total, (_SWAP_TURN_C, q, p)
            q = place[near[0, stop_of[start], other]]
            q = q if q >= a else q + size
            if q > p:
                total = closed + cost[ring[q], ring[q + 1]] - turn_to_new
                total -= cost[start_back, opposite[ring[q]]] + cost[opposite[after], ring[q + 1]]
                total -= turned[q] - turned[p + 1]
                if total > best:
                    best, move = total, (_TURN_BOTH, p, q)
    return move


@entry
def chain(
    points: Points,
    near: Ints,
    current: Ints,
    best: Ints,
    room: Ints,
    turned: Floats,
    kicks: int,
    temperature: float,
) -> None:
    """Descend, then kick and descend `kicks` times. Updates `current` and `best` in place.

    A kick that leaves the tour longer by about `temperature` is still taken. `room` has seven rows
    to work in, twice as long as the tour, as is `turned`.
    """
    size, stop_of, opposite = len(current), points[1], points[2]
    ring, order, stack, waiting = room[0], room[1, :size], room[2], room[3]
    place, random = room[4, :size], room[5]
    best_length = _lay(points, best, ring, place, turned)
    length = kept_length = _lay(points, current, ring, place, turned)
    noise, count = 1e-11 * (length + abs(turned[size])), size
    for p in range(size):
        stack[p], waiting[p] = p, 1
    for kick in range(kicks + 1):
        while count:
            count -= 1
            waiting[stack[count]] = 0
            a = place[stack[count]]
            kind, b, c = _best_move(points, near, ring, place, turned, a, noise)
            if kind >= 0:
                for p in (a, a + 1, b, b + 1, c, c + 1):
                    stop = stop_of[ring[p]]
                    if not waiting[stop]:
                        waiting[stop], stack[count] = 1, stop
                        count += 1
                _rejoin(ring, opposite, order, kind, a, b, c)
                length = _lay(points, order, ring, place, turned)
        if length <= kept_length - temperature * math.log(1 - chance(random)) + noise:
            kept_length = length
            for p in range(size):
                current[p] = ring[p]
            if length < best_length - noise:
                best_length = length
                for p in range(size):
                    best[p] = ring[p]
        if kick == kicks:
            break
        # A double bridge between four points that lie near one another.
        for p in range(size):
            place[stop_of[current[p]]] = p
        point = pick(random, size)
        cuts, found = room[6], 0
        while found < 4:
            for _ in range(4):
                point = near[0, point, pick(random, near.shape[2])]
            if chance(random) < 0.1:
                point = stop_of[current[(place[point] + 1 + pick(random, 30)) % size]]
            if not waiting[point]:
                waiting[point], slot = 1, found
                while slot and cuts[slot - 1] > place[point]:
                    cuts[slot] = cuts[slot - 1]
                    slot -= 1
                cuts[slot] = place[point]
                found += 1
        a, b, c, d = cuts[0], cuts[1], cuts[2], cuts[3]
        filled = 0
        for low, high in ((-1, a), (c, d), (b, c), (a, b), (d, size - 1)):
            for p in range(low + 1, high + 1):
                order[filled] = current[p]
                filled += 1
        for p in (a, b, c, d):
            stack[count] = stop_of[current[p]]
            count += 1
            following = stop_of[current[(p + 1) % size]]
            if not waiting[following]:
                waiting[following], stack[count] = 1, following
                count += 1
        length = _lay(points, order, ring, place, turned)
