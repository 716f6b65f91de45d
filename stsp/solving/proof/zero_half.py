"""{0, ½}-cuts: half the sum of some integer rows, rounded down.

On the degree and subtour rows these include blossoms, combs and the odd alternating trails of the
directed problem. They are found by Gaussian elimination modulo 2, with Python's integers as bit
sets.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from stsp.core.arrays import Bools, Floats

# A sum of rows gives a violated cut if its slack and its odd columns' values total less than 1.
_MOST_LOSS = 0.9


def odd_sums(
    rows: NDArray[Any], rhs: NDArray[Any], x: Floats, most: int, random: np.random.Generator
) -> Bools:
    """Up to `most` sets of the rows `rows · x ≤ rhs`, best first. Give only columns with x > 0."""
    count = len(rows)
    slack = rhs - rows @ x
    loose = np.flatnonzero(slack > 1e-6)
    # From the lowest bit: which rows are summed, the parity of the right side, then what is lost
    # to rounding, cheapest first. Elimination clears the dearest bits.
    losses = np.append(x, slack[loose])
    by_loss = np.argsort(losses + 1e-4 * random.random(len(losses)))
    own = np.eye(count, dtype=bool)
    lossy = np.hstack(((rows & 1).astype(bool), own[:, loose]))[:, by_loss]
    bits = np.packbits(np.hstack((own, (rhs[:, None] & 1) > 0, lossy)), axis=1, bitorder="little")
    loss_of = [0.0] * (count + 2) + losses[by_loss].tolist()
    first_loss = count + 1

    pivots: dict[int, int] = {}
    sums = []
    # Short rows first keep the sums, and so the cuts, small.
    for index in np.argsort(lossy.sum(axis=1) + 3 * random.random(count)).tolist():
        row = int.from_bytes(bits[index].tobytes(), "little")
        while (top := row.bit_length()) in pivots:
            row ^= pivots[top]
        if top > first_loss:
            pivots[top] = row
        else:
            sums.append(row)
    cleared = 0
    for top in sorted(pivots):
        row = pivots[top]
        if loss_of[top] >= _MOST_LOSS:
            break
        sums.append(row)
        while shared := row & cleared:
            row ^= pivots[shared.bit_length()]
        sums.append(row)
        pivots[top] = row
        cleared |= 1 << (top - 1)

    found = {}
    for row in sums:
        if row >> count & 1:
            loss, rest = 0.0, row
            while loss < _MOST_LOSS and (top := rest.bit_length()) > first_loss:
                loss += loss_of[top]
                rest ^= 1 << (top - 1)
            if loss < _MOST_LOSS:
                found[row & ((1 << count) - 1)] = loss
    best = sorted(found, key=lambda chosen: (round(found[chosen], 2), chosen.bit_count()))[:most]
    width = (count + 7) // 8
    packed = np.frombuffer(b"".join(row.to_bytes(width, "little") for row in best), np.uint8)
    return np.unpackbits(packed.reshape(-1, width), axis=1, count=count, bitorder="little") > 0
