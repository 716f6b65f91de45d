"""Building and improving a circuit with NumPy. An order lists points, the depot first."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.solving.closure import Closure

# Up to this size, trying every move at once takes less time than loading compiled code.
MOST_UNCOMPILED = 60


def insertion_costs(cost: Floats, order: Ints, points: Ints) -> Floats:
    """What it adds to put each of `points` (columns) after each position of `order` (rows)."""
    following = np.append(order[1:], order[0])
    detour = cost[order[:, None], points] + cost[points, following[:, None]]
    return np.asarray(detour - cost[order, following][:, None])


def insert_all(closure: Closure, order: Ints, groups: Iterable[int]) -> Ints:
    for group in groups:
        points = closure.groups.members[group]
        after, point = divmod(
            int(insertion_costs(closure.cost, order, points).argmin()), len(points)
        )
        order = np.concatenate((order[: after + 1], [points[point]], order[after + 1 :]))
    return order


def from_solution(closure: Closure, groups: Ints, tail: Ints, head: Ints) -> Ints:
    """A circuit through these groups that follows links between points, in the order given."""
    own = closure.groups
    order = from_links(closure.nearest, groups, own.of[tail], own.of[head])
    return own.best_points(closure.cost, own.first[order])


def from_links(cost: Floats, points: Ints, tail: Ints, head: Ints) -> Ints:
    """A circuit through `points` that takes the links greedily, in the order given."""
    wanted = set(points.tolist())
    following: dict[int, int] = {}
    # For the two ends of each path built so far, its other end.
    first = {point: point for point in wanted}
    last = dict(first)
    for one, other in zip(tail.tolist(), head.tolist(), strict=True):
        if one in first and other in last and first[one] != other:
            following[one] = other
            start, end = first.pop(one), last.pop(other)
            first[end], last[start] = start, end
    starts, order = list(last), [next(iter(last))]
    while True:
        starts.remove(order[-1])
        while order[-1] in following:
            order.append(following[order[-1]])
        if not starts:
            return np.roll(order, -order.index(0))
        order.append(starts[int(cost[order[-1], starts].argmin())])


def improve(closure: Closure, order: Ints, *, thorough: bool = True) -> Ints:
    """Descend to a local optimum."""
    cost = closure.cost
    if len(order) > MOST_UNCOMPILED:
        from stsp.solving.heuristics.chained import Chain

        chain = Chain(closure, order)
        chain.run(len(order) if thorough else 0)
        return chain.best
    while True:
        while len(order) > 2 and (better := _best_move(cost, closure.opposite, order)) is not None:
            order = better
        turned = closure.groups.best_points(cost, order)
        if turned is order or closure.length(turned) >= closure.length(order) * (1 - 1e-10):
            return order
        order = turned


def _best_move(cost: Floats, opposite: Ints, order: Ints) -> Ints | None:
    """Reverse a stretch, or move one elsewhere, either way round. Link i follows position i."""
    ring = np.append(order, order[0])
    back = opposite[ring]
    among, links = cost[ring[:, None], ring], cost[ring[:-1], ring[1:]]
    # The links into a reversed stretch, and out of it.
    into, out_of = cost[ring[:-1, None], back[:-1]], cost[back[1:, None], ring[1:]]
    # The extra cost of driving the links before each position backwards.
    backwards = cost[back[1:], back[:-1]]
    turned = np.append(0, np.cumsum(backwards - links))
    noise = -1e-10 * float(links.sum() + backwards.sum())
    reversal = np.triu(into + out_of - links - links[:, None] + turned[:-1] - turned[1:, None], 1)
    i, j = divmod(int(reversal.argmin()), len(order))
    if reversal[i, j] < noise:
        return np.concatenate((order[: i + 1], back[j:i:-1], order[j + 1 :]))

    a, b, c = _triples(len(order))
    # Joining position i to the one after j, in place of link i.
    jump = among[:-1, 1:] - links[:, None]
    first, middle, last = jump[a, b], jump[c, a], jump[b, c]
    twist = into - links[:, None] + turned[:-1]
    untwist = out_of - links[:, None] - turned[1:, None]
    changes = (
        first + middle + last,
        first + twist[c, b] + untwist[a, c] + links[a] - links[b],
        twist[a, c] + untwist[b, a] + last + links[b] - links[c],
    )
    kind = int(np.argmin([change.min() for change in changes]))
    if changes[kind][at := changes[kind].argmin()] >= noise:
        return None
    start, one, other, end = np.split(order, (a[at] + 1, b[at] + 1, c[at] + 1))
    swapped = ((other, one), (other, opposite[one[::-1]]), (opposite[other[::-1]], one))[kind]
    return np.concatenate((start, *swapped, end))


@lru_cache(maxsize=MOST_UNCOMPILED)
def _triples(size: int) -> tuple[Ints, ...]:
    a, b, c = np.ogrid[:size, :size, :size]
    return np.nonzero((a < b) & (b < c))
