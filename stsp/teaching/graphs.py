"""Small graphs for lessons, laid out by hand."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from stsp.core.graph import Graph
from stsp.plan.case import Case, build_case
from stsp.plan.scenario import Scenario
from stsp.streets.diagram import diagram
from stsp.streets.network import Network

Arc = tuple[float, ...]
Places = Mapping[int, tuple[float, float]]

TOWN_STOPS = frozenset({2, 7, 10, 12})
LEFT_TURN = (0, 1, 5)


def case_on(streets: Network | Graph, stops: Sequence[int | dict[str, Any]], **fields: Any) -> Case:
    """The depot is node 0."""
    listed = [stop if isinstance(stop, dict) else {"node": stop} for stop in stops]
    return build_case(Scenario.checked({"depot": 0, "stops": listed, **fields}), streets)


@cache
def town() -> Network:
    """Two blocks of streets, a bridge between them, and a dead end."""
    places: list[tuple[float, float]]
    places = [(0, 0), (0, 2), (0, 4), (2, 0), (2, 2), (2, 4), (4, 2), (4, 4), (6.5, 2)]
    places += [(8, 3.6), (9.5, 2), (8, 0.4), (5, -0.6), (4, 0.6)]
    edges = [(0, 1, 2), (1, 2, 2), (0, 3, 2), (1, 4, 2), (2, 5, 2), (3, 4, 2), (4, 5, 2), (4, 6, 2)]
    edges += [(5, 7, 2), (6, 7, 2), (6, 8, 3), (8, 9, 2), (9, 10, 2), (10, 11, 3), (11, 8, 2)]
    return _drawn(
        [*_both_ways([*edges, (3, 13, 2), (13, 6, 2), (13, 12, 2)])], dict(enumerate(places))
    )


@cache
def three_villages() -> Case:
    """Tight triangles, far apart: without cuts, the LP never travels between them."""
    corners = ((0.0, 0.0), (3.3, 0.0), (1.65, 2.7))
    places = [(x + a, y + b) for x, y in ((0, 0), (8.6, 0), (4.3, 4)) for a, b in corners]
    places.append((5.95, 1.7))
    edges = [(first + a, first + b, 1) for first in (0, 3, 6) for a, b in ((0, 1), (1, 2), (2, 0))]
    edges += [(1, 3, 8), (2, 6, 6), (5, 7, 7), (1, 9, 5), (9, 5, 5), (9, 6, 4)]
    return case_on(_drawn(_both_ways(edges), dict(enumerate(places))), range(1, 9))


@cache
def two_vans() -> Case:
    """Neither van holds the demand of all four stops."""
    stops = [{"node": node, "demand": 1} for node in sorted(TOWN_STOPS)]
    return case_on(town(), stops, problem="fleet", vehicles=[{"count": 2, "capacity": 3}])


@cache
def far_village(stops: int) -> Case:
    """The first two stops lie beyond one long road. The others have a lane each from the depot."""
    places = {0: (0.0, 0.0), 1: (0.0, 4.2), 2: (2.2, 5.2)}
    for node in range(3, stops + 1):
        angle = math.radians(-90 + 44 * (node - (stops + 3) / 2) * (1.6 if stops < 6 else 1))
        places[node] = 2.6 * math.cos(angle), 2.6 * math.sin(angle)
    edges = [(0, 1, 10), (1, 2, 1), *((0, node, 1) for node in range(3, stops + 1))]
    return case_on(_drawn(_both_ways(edges), places), range(1, stops + 1))


@cache
def shuttle() -> Case:
    """A cheap street far from the depot, on which a staged LP can go to and fro."""
    edges = [(0, 1, 1), (1, 2, 5), (2, 3, 1), (1, 3, 9)]
    places = {0: (0, 0), 1: (2.6, 0), 2: (6.5, 0.9), 3: (7.6, -0.9)}
    return case_on(_drawn(_both_ways(edges), places), [1, 2, 3])


@cache
def crossroads(*, banned: bool) -> Case:
    """One-way streets. The stop is a left turn away at junction 1, or else round the block."""
    places = {0: (0, -3), 1: (0, 0), 2: (0, 2.6), 3: (2.6, 2.6), 4: (2.6, 0), 5: (-2.4, 0)}
    arcs = [(0, 1, 2), (1, 5, 2), (5, 0, 3), (1, 2, 2), (2, 3, 2), (3, 4, 2), (4, 1, 2)]
    return case_on(_drawn(arcs, places), [5], banned_turns=[LEFT_TURN] * banned)


@cache
def two_errands() -> Case:
    """The budget pays for either stop, but not for both."""
    streets = _drawn(_both_ways([(0, 1, 1), (0, 2, 1)]), {0: (0, 0), 1: (-0.7, 2), 2: (0.7, 2)})
    stops = [{"node": node, "prize": 1} for node in (1, 2)]
    return case_on(streets, stops, problem="orienteering", budget=2)


@cache
def short_errand() -> Case:
    """The best tour has two arcs, and the graph has four."""
    return case_on(_drawn(_both_ways([(0, 1, 1), (1, 2, 1)]), {n: (0, n) for n in range(3)}), [1])


def upright(graph: Graph) -> Network:
    """A diagram that is taller than it is wide, so that two fit side by side."""
    turned = diagram(graph).position[:, ::-1].tolist()
    return diagram(graph, dict(zip(graph.ids.tolist(), turned, strict=True)))


@cache
def one_way_loops(*, two_way: bool) -> Case:
    """Every way round passes the one street from 3 to 4."""
    places = {0: (2, -2.2), 1: (2, 1.5), 2: (2, 3.2), 3: (0, 0), 4: (4, 0)}
    arcs = [(a, b, 1) for a, b in ((0, 3), (3, 4), (4, 1), (1, 3), (4, 2), (2, 3), (4, 0))]
    return case_on(_drawn(_both_ways(arcs) if two_way else arcs, places), [1, 2])


@cache
def back_and_forth(*, windows: bool) -> Case:
    """The paper's example, with no service times: as printed, it has no solution."""
    streets = _drawn(
        _both_ways([(0, 1, 1), (0, 2, 1), (1, 3, 1)]), {2: (-2, 0), 0: (0, 0), 1: (2, 0), 3: (4, 0)}
    )
    stops = [
        {"node": node, **({"earliest": due, "latest": due} if windows else {})}
        for node, due in {1: 1, 2: 3, 3: 6}.items()
    ]
    return case_on(streets, stops, problem="time_windows")


def lane_or_bypass(deadline: float) -> Case:
    return case_on(_lane_and_bypass(), [{"node": 1, "latest": deadline}], problem="time_windows")


@cache
def _lane_and_bypass() -> Network:
    """The lane costs 4 and takes 10; the bypass costs 9 and takes 4."""
    edges = [(0, 1, 4, 10), (0, 2, 3, 1), (2, 3, 3, 2), (3, 1, 3, 1)]
    return _drawn(_both_ways(edges), {0: (0, 0), 1: (7, 0), 2: (1.6, 1.5), 3: (5.4, 1.5)})


def _both_ways(edges: Sequence[Arc]) -> list[Arc]:
    return [
        arc for one, other, *rest in edges for arc in ((one, other, *rest), (other, one, *rest))
    ]


def _drawn(arcs: Sequence[Arc], places: Places) -> Network:
    return diagram(Graph.from_arcs(arcs), places)
