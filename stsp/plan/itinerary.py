"""A route as a driver and a map see it: streets with their counts, and turn-by-turn steps."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.route import Route, Visit
from stsp.streets.geometry import bearings
from stsp.streets.network import Network

_COMPASS = (
    *("north", "north-east", "east", "south-east"),
    *("south", "south-west", "west", "north-west"),
)
# Changes of bearing, in degrees.
_STRAIGHT, _SLIGHT, _SHARP, _REVERSE = 25, 55, 130, 170


@dataclass(frozen=True)
class Stretch:
    """A piece of street, driven `forward` times along `arc` and `backward` times against it."""

    arc: int
    name: str
    metres: float
    forward: int
    backward: int

    @property
    def count(self) -> int:
        return self.forward + self.backward


@dataclass(frozen=True, eq=False)
class Run:
    """Stretches end to end with the same name and counts. `points` are (lon, lat), forward."""

    arcs: tuple[int, ...]
    name: str
    metres: float
    forward: int
    backward: int
    points: Floats
    heading: str

    @property
    def count(self) -> int:
        return self.forward + self.backward

    @property
    def directions(self) -> str:
        """The counts in words, such as "2× north-east, 1× south-west"."""
        opposite = _COMPASS[_COMPASS.index(self.heading) - 4]
        counts = ((self.forward, self.heading), (self.backward, opposite))
        return ", ".join(f"{count}× {heading}" for count, heading in counts if count)


@dataclass(frozen=True)
class Step:
    """Take `turn` and drive along `street`, arrive `clock` seconds after departure, serve `visits`.

    The first step driven has no turn. Stops at the depot itself get a step with no arcs.
    """

    street: str
    heading: str
    turn: str
    metres: float
    seconds: float
    clock: float
    visits: tuple[Visit, ...]
    arcs: tuple[int, ...]


@dataclass(frozen=True)
class Totals:
    """`repeated_share` of the distance lies on streets driven more than once, either way."""

    metres: float
    repeated_share: float


def stretches(network: Network, route: Route) -> list[Stretch]:
    """Each piece of street on the route, in the order and the direction first driven."""
    counts = Counter(route.arcs)
    found = []
    for arc in list(counts):
        if forward := counts.pop(arc, 0):
            backward = counts.pop(int(network.twin[arc]), 0)
            metres = float(network.graph.cost[arc])
            found.append(Stretch(arc, network.street_name(arc), metres, forward, backward))
    return found


def runs(network: Network, route: Route) -> list[Run]:
    """The stretches, chained as far as they go, in the order first driven."""
    graph, counts = network.graph, Counter(route.arcs)
    turns = _Bearings(network, list(counts))
    twin = {arc: int(network.twin[arc]) for arc in counts}
    leaving, entering = defaultdict(list), defaultdict(list)
    for arc in counts:
        leaving[int(graph.tail[arc]), counts[arc], counts[twin[arc]]].append(arc)
        entering[int(graph.head[arc]), counts[arc], counts[twin[arc]]].append(arc)
    used: set[int] = set()

    def claim(arcs: Iterable[int]) -> int | None:
        arc = next((arc for arc in arcs if arc not in used), None)
        if arc is not None:
            used.update((arc, twin[arc]))
        return arc

    def after(arc: int) -> int | None:
        alike = leaving[int(graph.head[arc]), counts[arc], counts[twin[arc]]]
        return claim(other for other in alike if turns.same_street(arc, other))

    def before(arc: int) -> int | None:
        alike = entering[int(graph.tail[arc]), counts[arc], counts[twin[arc]]]
        return claim(other for other in alike if turns.same_street(other, arc))

    found = []
    for first in counts:
        if claim([first]) is None:
            continue
        chain = deque([first])
        while (onward := after(chain[-1])) is not None:
            chain.append(onward)
        while (earlier := before(chain[0])) is not None:
            chain.appendleft(earlier)
        found.append(_run(network, tuple(chain), counts[first], counts[twin[first]]))
    return found


def steps(network: Network, route: Route) -> list[Step]:
    """The itinerary: a step for each street, broken at each stop served."""
    visits = defaultdict(list)
    for visit in route.visits:
        visits[visit.after].append(visit)
    arcs, graph = route.arcs, network.graph
    turns = _Bearings(network, arcs)
    metres, seconds = (part.tolist() for part in graph.steps(np.array(arcs, dtype=np.int64)))
    found = (
        [Step("", "", "", 0.0, 0.0, route.sets_out, tuple(visits[0]), ())] if 0 in visits else []
    )
    start, clock = 0, route.sets_out
    for end in range(1, len(arcs) + 1):
        if end < len(arcs) and end not in visits and turns.same_street(arcs[end - 1], arcs[end]):
            continue
        if start in visits:
            clock = visits[start][-1].departure
        driving = sum(seconds[start:end])
        clock += driving
        step = Step(
            street=network.street_name(arcs[start]),
            heading=_heading(network.shape(arcs[start])[0], network.shape(arcs[end - 1])),
            turn=turns.turn(arcs[start - 1], arcs[start]) if start else "",
            metres=sum(metres[start:end]),
            seconds=driving,
            clock=clock,
            visits=tuple(visits.get(end, ())),
            arcs=arcs[start:end],
        )
        found.append(step)
        start = end
    return found


def totals(network: Network, route: Route) -> Totals:
    arcs = np.array(route.arcs, dtype=np.int64)
    lengths, twins = network.graph.cost[arcs], network.twin[arcs]
    street = np.where(twins < 0, arcs, np.minimum(arcs, twins))
    _, which, counts = np.unique(street, return_inverse=True, return_counts=True)
    metres, repeated = float(lengths.sum()), float(lengths[counts[which] > 1].sum())
    return Totals(metres, metres and repeated / metres)


def polyline(network: Network, arcs: Sequence[int]) -> Floats:
    """The (lon, lat) points along one or more arcs that follow one another."""
    return np.concatenate([network.shape(arcs[0]), *(network.shape(arc)[1:] for arc in arcs[1:])])


class _Bearings:
    """The directions in which some arcs start and end, and so the turns between them."""

    def __init__(self, network: Network, arcs: Sequence[int]) -> None:
        self._network = network
        numbers = np.array(arcs, dtype=np.int64)
        first, last = network.first_point[numbers], network.first_point[numbers + 1] - 1
        points = network.points
        self._start = dict(
            zip(arcs, bearings(points[first], points[first + 1]).tolist(), strict=True)
        )
        self._end = dict(zip(arcs, bearings(points[last - 1], points[last]).tolist(), strict=True))

    def turn(self, arc: int, onward: int) -> str:
        # An arc without length has no bearing: its NaN passes no test and counts as straight.
        angle = (self._start[onward] - self._end[arc] + 180) % 360 - 180
        if self._network.twin[arc] == onward or abs(angle) > _REVERSE:
            return "U-turn"
        for least, manner in ((_SHARP, "sharp "), (_SLIGHT, ""), (_STRAIGHT, "slight ")):
            if abs(angle) > least:
                return manner + ("right" if angle > 0 else "left")
        return "straight"

    def same_street(self, arc: int, onward: int) -> bool:
        """Whether a driver needs no new instruction to go from one arc to the next."""
        name = self._network.street_name(arc)
        if name != self._network.street_name(onward):
            return False
        turn = self.turn(arc, onward)
        return turn == "straight" or (name != "" and turn.startswith("slight"))


def _heading(start: Floats, points: Floats) -> str:
    """The compass word from `start` to the last of `points` that is elsewhere, as on a loop."""
    lon, lat = start.tolist()
    for end_lon, end_lat in reversed(points.tolist()):
        if (end_lon, end_lat) != (lon, lat):
            angle = math.atan2((end_lon - lon) * math.cos(math.radians(lat)), end_lat - lat)
            return _COMPASS[round(math.degrees(angle) / 45) % 8]
    return _COMPASS[0]


def _run(network: Network, arcs: tuple[int, ...], forward: int, backward: int) -> Run:
    name, points = network.street_name(arcs[0]), polyline(network, arcs)
    metres = float(network.graph.cost[list(arcs)].sum())
    return Run(arcs, name, metres, forward, backward, points, _heading(points[0], points))
