"""Choosing junctions for the user: random stops, and a spread of candidate depots."""

import random
from collections.abc import Collection

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.streets.nearest import plane_scale
from stsp.streets.traffic import Traffic


def central_junction(traffic: Traffic) -> int:
    """The id of a junction near the middle of the largest component."""
    network, nodes = traffic.network, _public_junctions(traffic, traffic.largest, 0)
    points = network.position[nodes] * plane_scale(network)
    return int(network.graph.ids[nodes[np.hypot(*(points - np.median(points, axis=0)).T).argmin()]])


def random_junctions(
    traffic: Traffic, near: int, count: int, seed: int, *, taken: Collection[int] = ()
) -> list[int]:
    """Ids of up to `count` junctions that the junction `near` can reach and return from."""
    ids = traffic.network.graph.ids[_usable(traffic, near)].tolist()
    free = [node for node in ids if node not in taken]
    return random.Random(seed).sample(free, min(count, len(free)))


def spread_junctions(traffic: Traffic, near: int, count: int, over: Floats) -> list[int]:
    """Ids of junctions spread evenly across the box around the (lon, lat) points `over`."""
    network, nodes = traffic.network, _usable(traffic, near)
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


def _usable(traffic: Traffic, near: int) -> Ints:
    node = traffic.network.graph.number(near)
    return _public_junctions(traffic, traffic.component_at(node), node)


def _public_junctions(traffic: Traffic, component: int | None, lone_node: int) -> Ints:
    if component is None:
        return np.array([lone_node])
    graph, finder = traffic.network.graph, traffic.finder(component)
    arcs = finder.arcs[~traffic.restricted[finder.arcs]]
    return np.union1d(graph.tail[arcs], graph.head[arcs]) if len(arcs) else finder.nodes
