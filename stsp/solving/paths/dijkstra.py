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
    links: csr_array, sources: Ints, targets: Ints, threads: int
) -> tuple[Floats, Ints32]:
    """From each source: the cost to each target, and each node's predecessor."""
    cost = np.empty((len(sources), len(targets)))
    trees = np.empty((len(sources), links.shape[0]), dtype=np.int32)
    first, head = links.indptr.astype(np.int32), links.indices.astype(np.int32)

    def grow(row: int) -> None:
        cost[row] = _grow(first, head, links.data, int(sources[row]), trees[row])[targets]

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(grow, range(len(sources))))
    return cost, trees


def compile_path_trees() -> None:
    origin = np.zeros(1, dtype=np.int64)
    grow_trees(csr_array(np.ones((1, 1))), origin, origin, 1)


@njit(cache=prepare_numba(), nogil=True)
def _grow(first: Ints32, head: Ints32, weight: Floats, source: int, parent: Ints32) -> Floats:
    reach = np.empty(len(parent))
    for node in range(len(parent)):
        reach[node], parent[node] = np.inf, -1
    # A binary heap from index 1. A node may be in it more than once; stale entries are skipped.
    keys, nodes = np.empty(len(head) + 3), np.empty(len(head) + 3, np.int32)
    keys[0], keys[1], nodes[1], reach[source], size = -1.0, 0.0, source, 0.0, 1
    while size:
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
                reach[onward], parent[onward] = total, node
                size += 1
                slot = size
                while keys[slot >> 1] > total:
                    keys[slot], nodes[slot] = keys[slot >> 1], nodes[slot >> 1]
                    slot >>= 1
                keys[slot], nodes[slot] = total, onward
    return reach
