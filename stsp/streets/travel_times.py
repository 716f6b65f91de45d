"""How long driving really takes: below the limit, and held up at signals, junctions and turns."""

from dataclasses import dataclass

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.streets.geometry import bearings
from stsp.streets.network import Mode, Network
from stsp.streets.signs import Mark, Signs


@dataclass(frozen=True)
class Delays:
    """In seconds, but for the first."""

    share_of_limit: float = 1.0
    signal: float = 0.0
    stop_sign: float = 0.0
    # Reaching a junction of three or more streets that has neither.
    junction: float = 0.0
    kerb_side_turn: float = 0.0
    turn_across_traffic: float = 0.0
    u_turn: float = 0.0
    # At each end.
    ferry: float = 300.0


DELAYS: dict[Mode, Delays] = {
    "drive": Delays(0.95, 5, 2, 0.5, kerb_side_turn=2, turn_across_traffic=4, u_turn=10),
    "bike": Delays(signal=6, stop_sign=2, junction=1),
    "walk": Delays(),
}
# A smaller change of bearing, in degrees, is no turn.
TURN_DEGREES = 45


def arc_seconds(network: Network, signs: Signs, is_junction: Bools) -> Floats:
    graph, delays = network.graph, DELAYS[network.mode]
    ferry = signs.marked(Mark.FERRY)
    seconds = graph.time / np.where(ferry, 1, delays.share_of_limit)
    seconds = seconds + delays.signal * signs.signals + delays.stop_sign * signs.halts
    seconds += delays.junction * (is_junction[graph.head] & (signs.signals + signs.halts == 0))
    ashore = (
        np.bincount(np.append(graph.tail[~ferry], graph.head[~ferry]), minlength=graph.node_count)
        > 0
    )
    return np.asarray(
        seconds + delays.ferry * ferry * (1.0 * ashore[graph.tail] + ashore[graph.head])
    )


def turn_seconds(mode: Mode, degrees: Floats, reverses: Bools, *, keeps_right: bool) -> Floats:
    """`degrees` are clockwise, and 0 where there is no junction to turn at."""
    delays, near_side = DELAYS[mode], (degrees > 0) == keeps_right
    turning = np.where(near_side, delays.kerb_side_turn, delays.turn_across_traffic)
    return np.where(reverses, delays.u_turn, turning * (np.abs(degrees) > TURN_DEGREES))


def end_bearings(network: Network) -> tuple[Floats, Floats]:
    """The bearing on which each arc starts, and the one on which it ends. NaN without length."""
    first: Ints = network.first_point
    points, last = network.points, first[1:] - 1
    return bearings(points[first[:-1]], points[first[:-1] + 1]), bearings(
        points[last - 1], points[last]
    )
