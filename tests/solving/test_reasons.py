from dataclasses import replace

from stsp import Graph, Orienteering, Profitable, Stop, TimeWindows, Tour
from stsp.solving.solve import run
from tests.brute_force import optimum
from tests.instances import random_problem

# Spokes from the depot, 0. Node 9 cannot be left.
SPOKES = {1: 5, 2: 5, 3: 5, 4: 100}
STAR = Graph.from_arcs(
    [(0, 9, 1), *(arc for n, cost in SPOKES.items() for arc in ((0, n, cost), (n, 0, cost)))]
)


def reasons(problem):
    return {skip.stop: skip.reason for skip in run(problem).skipped}


def test_why_orienteering_leaves_stops_out():
    stops = [Stop(1, prize=9), Stop(2, prize=3), Stop(4, prize=99), Stop(9, prize=99)]
    found = reasons(Orienteering(STAR, 0, stops, budget=15))
    assert found == {1: "crowded_out", 2: "too_far", 3: "unreachable"}


def test_why_a_profitable_tour_leaves_stops_out():
    fields = [(1, 50, 4), (2, 40, 4), (3, 99, 6), (4, 150, 1)]
    stops = [Stop(node, prize=prize, demand=demand) for node, prize, demand in fields]
    found = reasons(Profitable(STAR, 0, stops, capacity=5))
    assert found == {1: "crowded_out", 2: "over_capacity", 3: "unprofitable"}


def test_staying_at_the_depot_is_explained():
    result = run(Profitable(STAR, 0, [Stop(4, prize=10)], capacity=5))
    assert (result.status, result.walk) == ("optimal", ())
    assert "largest prize is 10.00, and the cheapest return trip costs 200.00" in result.notes[0]


def test_an_unreachable_required_stop_is_named():
    result = run(Tour(STAR, 0, [Stop(1), Stop(9, name="Pier")]))
    assert (result.status, result.conflict) == ("infeasible", (1,))
    assert "“Pier”" in result.notes[0]


def test_customers_on_one_spot_keep_their_own_windows():
    stops = [Stop(1, earliest=40, latest=40), Stop(1, latest=5, service=2), Stop(0, latest=0)]
    result = run(TimeWindows(STAR, 0, stops))
    times = [(visit.stop, visit.arrival, visit.wait, visit.departure) for visit in result.served]
    assert times == [(2, 0, 0, 0), (1, 5, 0, 7), (0, 7, 33, 40)]


def test_a_conflict_is_infeasible_and_minimal():
    sizes = set()
    for seed in range(150):
        problem = random_problem("time_windows", seed, most_stops=6)
        if (result := run(problem)).status == "infeasible":
            stops = [problem.stops[stop] for stop in result.conflict]
            assert optimum(replace(problem, stops=stops)) is None, seed
            for spared in range(len(stops)):
                fewer = replace(problem, stops=stops[:spared] + stops[spared + 1 :])
                assert optimum(fewer) is not None, seed
            sizes.add(len(stops))
    assert {1, 2, 3} <= sizes
