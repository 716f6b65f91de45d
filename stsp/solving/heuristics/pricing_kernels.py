"""Labelling for ng-routes under one resource, compiled by Numba.

A route may come back to a stop only once it has been somewhere that the stop is not near. Labels
are settled in order of resource used, so one table tells whether a new one is dominated.
"""

from stsp.core.arrays import Floats, Ints
from stsp.solving.heuristics.compiling import entry, helper

COST, USED = 0, 1
POINT, MEMORY, PARENT, SETTLED = 0, 1, 2, 3


@helper
def _push(heap: Ints, size: int, label: int, values: Floats) -> None:
    slot = size
    while slot and _is_before(label, heap[(slot - 1) >> 1], values):
        heap[slot] = heap[(slot - 1) >> 1]
        slot = (slot - 1) >> 1
    heap[slot] = label


@helper
def _pop(heap: Ints, size: int, values: Floats) -> None:
    """`size` is what is left."""
    last, slot = heap[size], 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        if child + 1 < size and _is_before(heap[child + 1], heap[child], values):
            child += 1
        if not _is_before(heap[child], last, values):
            break
        heap[slot] = heap[child]
        slot = child
    heap[slot] = last


@helper
def _is_before(one: int, other: int, values: Floats) -> bool:
    if values[one, USED] == values[other, USED]:
        return bool(values[one, COST] < values[other, COST])
    return bool(values[one, USED] < values[other, USED])


@entry
def extend(
    first: Ints,
    links: Ints,
    weights: Floats,
    windows: Floats,
    group: Ints,
    near: Ints,
    bit: Ints,
    best: Floats,
    recent: Ints,
    values: Floats,
    labels: Ints,
    heap: Ints,
) -> int:
    """Grows label 0. Returns how many labels there are, or -1 if there was no room for them.

    Links `first[p]` up to `first[p + 1]` leave point p, each with a cost and a use in `weights`.
    `best` holds the cheapest settled label of each point for each memory, and `recent` the
    cheapest made for each point in each band of the resource.
    """
    count, size, bands, origin = 1, 1, recent.shape[1], values[0, USED]
    heap[0] = 0
    while size:
        label = heap[0]
        size -= 1
        _pop(heap, size, values)
        point, memory, cost = labels[label, POINT], labels[label, MEMORY], values[label, COST]
        if cost >= best[point, memory]:
            continue
        labels[label, SETTLED], more = 1, memory
        while more < best.shape[1]:
            if cost < best[point, more]:
                best[point, more] = cost
            more = (more + 1) | memory
        here = group[point]
        for link in range(first[point], first[point + 1]):
            onward, total = links[link], cost + weights[link, COST]
            used, there = values[label, USED] + weights[link, USED], group[onward]
            if used > windows[onward, 1] or total >= best[onward, 1] or memory & bit[here, there]:
                continue
            if used < windows[onward, 0]:
                used = windows[onward, 0]
            kept = 1
            for slot in range(near.shape[1]):
                if memory >> slot & 1:
                    kept |= bit[there, near[here, slot]]
            if total >= best[onward, kept]:
                continue
            band = int((used - origin) * windows[onward, 2]) % bands
            rival = recent[onward, band]
            if rival > 0 and values[rival, COST] <= total:
                if values[rival, USED] <= used and not labels[rival, MEMORY] & ~kept:
                    continue
            else:
                recent[onward, band] = count
            if count == len(heap):
                return -1
            values[count, COST], values[count, USED] = total, used
            labels[count, POINT], labels[count, MEMORY] = onward, kept
            labels[count, PARENT], labels[count, SETTLED] = label, 0
            _push(heap, size, count, values)
            count, size = count + 1, size + 1
    return count
