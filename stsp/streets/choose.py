"""Choosing junctions for the user: random stops, and a spread of candidate depots."""

import random
from collections.abc import Collection

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.streets.nearest import finder, plane_scale
from stsp.streets.network import Network


def central_junction(network: Network) -> int:
    """The id of a junction near the middle of the largest component."""
    largest = finder(network, int(np.bincount(network.graph.components).argmax()))
    middle = np.median(network.position[largest.nodes], axis=0, keepdims=True)
    return int(network.graph.ids[largest.junctions(middle)[0][0]])


def random_junctions(
    network: Network, near: int, count: int, seed: int, *, taken: Collection[int] = ()
) -> list[int]:
    """Ids of up to `count` junctions that the junction `near` can reach and return from."""
    free = [
        node for node in network.graph.ids[_usable(network, near)].tolist() if node not in taken
    ]
    return random.Random(seed).sample(free, min(count, len(free)))


def spread_junctions(network: Network, near: int, count: int, over: Floats) -> list[int]:
    """Ids of junctions spread evenly across the box around the (lon, lat) points `over`."""
    nodes = _usable(network, near)
    position = network.position[nodes]
    margin = 0.1 * np.ptp(over, axis=0)
    inside = (position >= over.min(axis=0) - margin) & (position <= over.max(axis=0) + margin)
    if inside.all(axis=1).sum() >= count:
        nodes = nodes[inside.all(axis=1)]
    points = network.position[nodes] * plane_scale(network)
    # Farthest-first gives a spread; a few rounds of k-means then pull it in from the edges.
    gaps, centres = np.full(len(points), np.inf), [points.mean(axis=0)]
    for _ in range(min(count, len(points)) - 1):
        gaps = np.minimum(gaps, np.hypot(*(points - centres[-1]).T))
        centres.append(points[gaps.argmax()])
    from scipy.spatial import KDTree

    for _ in range(5):
        owner = KDTree(centres).query(points)[1]
        centres = [points[owner == group].mean(axis=0) for group in np.unique(owner)]
    chosen = nodes[KDTree(points).query(centres)[1]]
    return list(dict.fromkeys(network.graph.ids[chosen].tolist()))


def _usable(network: Network, near: int) -> Ints:
    return finder(network, int(network.graph.components[network.graph.number(near)])).nodes
