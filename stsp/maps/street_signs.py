"""The turn bans and barriers of a network, as the map shows them."""

from collections import defaultdict
from typing import Any

import numpy as np

from stsp.maps.scene import lat_lon
from stsp.streets.geometry import local_scale, turned_by
from stsp.streets.network import Network
from stsp.streets.signs import Barrier
from stsp.streets.split import part_of
from stsp.streets.travel_times import TURN_DEGREES, end_bearings

_ARM_METRES = 25.0
_BARRIERS = {
    Barrier.BLOCK: "Barrier\nThere is no way through here.",
    Barrier.GATE: "Private gate\nUsed only for a stop that has no other way in.",
}


def street_signs(network: Network) -> list[dict[str, Any]]:
    """Each has a place, a kind, a tip, and the paths that it forbids."""
    if (signs := network.signs) is None:
        return []
    graph, (starts, ends) = network.graph, end_bearings(network)
    words: dict[int, dict[str, None]] = defaultdict(dict)
    paths = defaultdict(list)
    for first, *via, last in signs.bans:
        angle, node = turned_by(ends[first], starts[last]), int(graph.head[first])
        if network.twin[first] == last or abs(angle) > 180 - TURN_DEGREES / 2:
            text = "No U-turn"
        elif abs(angle) > TURN_DEGREES:
            text = f"No {'right' if angle > 0 else 'left'} turn"
        else:
            text = "No way straight on"
        if name := network.street_name(first):
            text += f" from {name}"
        words[node][text] = None
        arms = _arm(network, first, at_end=True), *map(network.shape, via), _arm(network, last)
        paths[node].append(lat_lon(np.vstack(arms)))
    tips = {node: "\n".join(["Banned turn", *texts]) for node, texts in words.items()}
    barriers = {
        int(n): _BARRIERS[signs.barriers[n]]
        for n in np.flatnonzero(signs.barriers)
        if signs.barriers[n] in _BARRIERS
    }
    return [
        {"at": lat_lon(network.position[node]), "kind": kind, "tip": tip, "paths": paths[node]}
        for kind, some in (("ban", tips), ("barrier", barriers))
        for node, tip in some.items()
    ]


def _arm(network: Network, arc: int, *, at_end: bool = False) -> Any:
    share = min(1.0, _ARM_METRES / max(network.graph.cost[arc], 1.0))
    shape = network.shape(arc)
    return part_of(shape, *((1 - share, 1.0) if at_end else (0.0, share)), local_scale(shape[0, 1]))
