"""Dijkstra's algorithm compiled by Numba. Unlike SciPy's, it can run on several cores at once."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.sparse import csr_array

from stsp.core.arrays import Floats, Ints
from stsp.system.compiled_code import prepare_numba

Ints32 = NDArray[np.int32]


def grow_trees(
    links: csr_array,
    along: Floats,
    sources: Ints,
    targets: Ints,
    threads: int = 1,
    limit: float = np.inf,
) -> tuple[Floats, Floats, Ints32]:
    """From each source: the cost and the sum of `along` to each target, and each node's parent.

    Only what lies within `limit` is settled, and the limit changes none of those paths.
    """
    cost, sums = np.empty((2, len(sources), len(targets)))
    trees = np.empty((len(sources), links.shape[0]), dtype=np.int32)
    first, head = (np.asarray(part, dtype=np.int32) for part in (links.indptr, links.indices))

    def grow(row: int) -> None:
        found = _grow(first, head, links.data, along, int(sources[row]), limit, trees[row])
        cost[row], sums[row] = found[targets].T

    with ThreadPoolExecutor(threads) as pool:
        list((pool.map if threads > 1 else map)(grow, range(len(sources))))
    return cost, sums, trees


def compile_path_trees() -> None:
    origin = np.zeros(1, dtype=np.int64)
    grow_trees(csr_array(np.ones((1, 1))), np.ones(1), origin, origin)


@njit(cache=prepare_numba(), nogil=True)
def _grow(
    first: Ints32,
    head: Ints32,
    weight: Floats,
    along: Floats,
    source: int,
    limit: float,
    parent: Ints32,
) -> Floats:
    found = np.empty((len(parent), 2))
    reach, sums = found[:, 0], found[:, 1]
    for node in range(len(parent)):
        reach[node], sums[node], parent[node] = np.inf, np.inf, -1
    sums[source] = 0.0
    # A binary heap from index 1. A node may be in it more than once; stale entries are skipped.
    keys, nodes = np.empty(len(head) + 3), np.empty(len(head) + 3, np.int32)
    keys[0], keys[1], nodes[1], reach[source], size = -1.0, 0.0, source, 0.0, 1
    while size and keys[1] <= limit:
        cost, node = keys[1], nodes[1]
        last_key, last_node, slot = keys[size], nodes[size], 1
        keys[size] = np.inf
        size -= 1
        while 2 * slot <= size:
            child = 2 * slot + (keys[2 * slot + 1] < keys[2 * slot])
            if keys[child] >= last_key:
                break
            keys[slot], nodes[slot], slot = keys[child], nodes[child], child
        keys[slot], nodes[slot] = last_key, last_node
        if cost > reach[node]:
            continue
        for arc in range(first[node], first[node + 1]):
            onward, total = head[arc], cost + weight[arc]
            if total < reach[onward]:
                reach[onward], sums[onward], parent[onward] = total, sums[node] + along[arc], node
                size += 1
                slot = size
                while keys[slot >> 1] > total:
                    keys[slot], nodes[slot] = keys[slot >> 1], nodes[slot >> 1]
                    slot >>= 1
                keys[slot], nodes[slot] = total, onward
    return found
