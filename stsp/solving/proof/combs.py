"""Comb inequalities, on the stops as an undirected graph.

A comb is a handle and an odd number of disjoint teeth, each partly in it. A tour crosses their
borders at least 3t + 1 times in all. Handles are components of the fractional links; teeth are sets
that are crossed about twice.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from stsp.core.arrays import Bools, Floats, Ints

_MARGINS = (0.02, 0.15, 0.3, 0.4)
_VIOLATION, _MOST_HANDLES = 0.02, 40


def violated_combs(x: Floats, known_sets: Bools) -> list[Bools]:
    """Each comb's handle and then its teeth, the most violated first. `x` is symmetric."""
    one, other = np.nonzero(np.triu(x > 1e-6))
    amount, size = x[one, other], len(x)
    pairs = np.zeros((len(one), size), dtype=bool)
    pairs[np.arange(len(one)), one] = pairs[np.arange(len(one)), other] = True
    whole = amount > 1 - 1e-6
    sets = np.vstack((pairs, known_sets, _components(size, one[whole], other[whole], 3)))
    # What a tooth adds to the inequality's slack.
    excess = (sets[:, one] ^ sets[:, other]) @ amount - 3
    teeth, excess = sets[excess < 0], excess[excess < 0]
    order = np.lexsort((teeth.sum(axis=1), excess.round(3)))
    teeth, excess = teeth[order], excess[order]
    fractional = [(margin < amount) & (amount < 1 - margin) for margin in _MARGINS]
    handles = np.vstack([_components(size, one[some], other[some], 3) for some in fractional])
    found = {}
    for handle in np.unique(handles, axis=0)[:_MOST_HANDLES]:
        chosen = _disjoint_teeth(handle, teeth)
        if len(chosen) >= 3:
            handle = _tightened(handle, teeth[chosen], x)
            slack = (handle[one] ^ handle[other]) @ amount + excess[chosen].sum() - 1
            if slack < -_VIOLATION:
                found[float(slack), handle.tobytes()] = np.vstack((handle, teeth[chosen]))
    return [found[key] for key in sorted(found)]


def _components(size: int, one: Ints, other: Ints, fewest: int) -> Bools:
    links = csr_array((np.ones(len(one)), (one, other)), (size, size))
    labels = connected_components(links, directed=False)[1]
    return np.asarray(labels == np.flatnonzero(np.bincount(labels) >= fewest)[:, None])


def _disjoint_teeth(handle: Bools, teeth: Bools) -> list[int]:
    """An odd number, taken greedily in the order given."""
    free = (teeth & handle).any(axis=1) & (teeth & ~handle).any(axis=1)
    chosen = []
    while free.any():
        chosen.append(int(free.argmax()))
        free &= ~teeth[:, teeth[chosen[-1]]].any(axis=1)
    return chosen if len(chosen) % 2 else chosen[:-1]


def _tightened(handle: Bools, teeth: Bools, x: Floats) -> Bools:
    """Move single stops into or out of the handle while its border shrinks, and it stays a comb."""
    handle, tooth_of = handle.copy(), np.where(teeth.any(axis=0), teeth.argmax(axis=0), len(teeth))
    while True:
        across = np.where(handle, x @ ~handle, x @ handle)
        side = 2 * tooth_of + handle
        movable = (np.bincount(side)[side] > 1) | (tooth_of == len(teeth))
        gain = (2 * across - x.sum(axis=1)) * movable
        if gain.max() < 1e-6:
            return handle
        handle[gain.argmax()] ^= True
