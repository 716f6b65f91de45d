import pytest

from stsp import Graph, InputError, Orienteering, Profitable, Stop, TimeWindows, Tour
from stsp.core.errors import RouteError
from stsp.core.route import drive

GRAPH = Graph.from_arcs([(1, 2, 10, 4), (2, 1, 20, 6)])
STOPS = [Stop(2, prize=50, demand=3, earliest=5, latest=6, service=1)]
TOUR = Tour(GRAPH, 1, STOPS)


def test_a_route_is_valued_from_the_graph():
    route = drive(TimeWindows(GRAPH, 1, STOPS, horizon=12), [0, 1], [(0, 1)])
    assert (route.objective, route.duration, route.visits[0].wait) == (30, 12, 1)
    assert drive(Profitable(GRAPH, 1, STOPS, capacity=3), [0, 1], [(0, 1)]).objective == 20


@pytest.mark.parametrize(
    ("problem", "arcs", "served", "fault"),
    [
        (TOUR, [0, 5], [(0, 1)], "unknown arc"),
        (TOUR, [1, 0], [(0, 0)], "broken or starts elsewhere"),
        (TOUR, [0], [(0, 1)], "does not end"),
        (TOUR, [0, 1], [], "misses a required stop"),
        (TOUR, [0, 1], [(0, 2)], "a stop that it is not at"),
        (TOUR, [0, 1], [(0, 1), (0, 1)], "twice"),
        (Orienteering(GRAPH, 1, STOPS, budget=29), [0, 1], [(0, 1)], "over the budget"),
        (Profitable(GRAPH, 1, STOPS, capacity=2), [0, 1], [(0, 1)], "over the capacity"),
        (TimeWindows(GRAPH, 1, STOPS), [0, 1, 0, 1], [(0, 3)], "is late"),
        (TimeWindows(GRAPH, 1, STOPS, horizon=11), [0, 1], [(0, 1)], "back too late"),
    ],
)
def test_faulty_walks_are_refused(problem, arcs, served, fault):
    with pytest.raises(RouteError, match=fault):
        drive(problem, arcs, served)


@pytest.mark.parametrize(
    "stop",
    [Stop(7), Stop(2, prize=float("nan")), Stop(2, demand=-1), Stop(2, earliest=2, latest=1)],
)
def test_a_bad_stop_is_named(stop):
    with pytest.raises(InputError, match=r"stop 1 \(node [27]\)"):
        Tour(GRAPH, 1, [stop])
