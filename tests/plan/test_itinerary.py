import pytest

from stsp.core.problems import Stop, TimeWindows, Tour
from stsp.plan.itinerary import Totals, runs, steps, stretches, totals
from tests.streets.sketch import route_along, sketch

NETWORK = sketch()
ROUND_THE_BLOCK = [1, 2, 3, 6, 5, 2, 3, 4, 3, 2, 1]


def drive(nodes):
    return route_along(Tour(NETWORK.graph, nodes[0], []), nodes)


def test_both_directions_of_a_street_are_one_stretch():
    found = stretches(NETWORK, drive(ROUND_THE_BLOCK))
    assert {NETWORK.graph.label(s.arc)[:2]: (s.forward, s.backward, s.count) for s in found} == {
        (1, 2): (1, 1, 2),
        (2, 3): (2, 1, 3),
        (3, 4): (1, 1, 2),
        **dict.fromkeys([(3, 6), (6, 5), (5, 2)], (1, 0, 1)),
    }


def test_runs_break_where_counts_change_and_where_unnamed_streets_turn():
    found = [run.directions for run in runs(NETWORK, drive(ROUND_THE_BLOCK))]
    there_and_back = "1× east, 1× west"
    block = ["1× north", "1× west", "1× south"]
    assert found == [there_and_back, "2× east, 1× west", *block, there_and_back]


def test_a_run_is_one_line_along_its_street():
    (run,) = runs(NETWORK, drive([1, 2, 3, 4, 3, 2, 1]))
    assert (run.name, run.metres, run.count, run.heading) == ("Main Street", 300, 2, "east")
    assert run.points.tolist() == NETWORK.position[:4].tolist()


def test_a_run_joins_stretches_first_driven_in_opposite_directions():
    (run,) = runs(NETWORK, drive([2, 3, 4, 3, 2, 1, 2]))
    assert run.points.tolist() == NETWORK.position[:4].tolist()


def test_steps_give_turns_and_a_clock_that_counts_waits_and_service():
    stops = [Stop(1, service=5), Stop(6, earliest=100, service=60), Stop(6, service=1)]
    problem = TimeWindows(NETWORK.graph, 1, stops)
    route = route_along(problem, ROUND_THE_BLOCK)
    found = steps(NETWORK, route)
    assert [(s.turn, s.heading, s.metres, s.clock, [v.stop for v in s.visits]) for s in found] == [
        ("", "", 0, 0, [0]),
        ("", "east", 200, 25, []),
        ("left", "north", 100, 35, [1, 2]),
        ("left", "west", 100, 171, []),
        ("left", "south", 100, 181, []),
        ("left", "east", 200, 201, []),
        ("U-turn", "west", 300, 231, []),
    ]
    assert found[-1].clock == route.duration


def test_a_stop_breaks_a_straight_street():
    route = route_along(Tour(NETWORK.graph, 1, [Stop(2)]), [1, 2, 3, 2, 1])
    assert [step.turn for step in steps(NETWORK, route)] == ["", "straight", "U-turn"]


def test_totals():
    assert totals(NETWORK, drive(ROUND_THE_BLOCK)) == Totals(1000, pytest.approx(0.7))


def test_staying_at_the_depot():
    route = drive([1])
    assert stretches(NETWORK, route) == runs(NETWORK, route) == steps(NETWORK, route) == []
    assert totals(NETWORK, route) == Totals(0, 0)
