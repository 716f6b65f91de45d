"""U-turns, access roads, gates, kerb sides, closures and times, on a small town."""

from dataclasses import replace

import pytest

from stsp import solve
from stsp.plan import edits
from stsp.plan.itinerary import steps
from stsp.streets.load import read_network
from stsp.streets.travel_times import DELAYS
from tests.streets.test_files import GRAPHML
from tests.streets.town import at, driven, node, planned, town, way


def blocks(case):
    return round(solve(case.problem).route.cost / 111.2, 1)


@pytest.mark.parametrize(("rule", "length"), [("anywhere", 1), (None, 2), ("dead-ends", 4)])
def test_where_a_car_turns_round(rule, length):
    assert blocks(planned(town(), 6, at(1.5, 1), u_turns=rule)) == length


def test_a_bend_where_the_name_changes_is_no_junction():
    assert driven(planned(town(), 2, 1)) in ([2, 1, 5, 1, 2], [2, 1, 5, 6, 2], [2, 6, 5, 1, 2])


def test_no_turning_on_a_main_road_but_always_at_a_dead_end():
    assert blocks(planned(town(way(7, 11, highway="primary")), 6, at(1.5, 1))) == 4
    spur = town(node(20, 1.5, 1.5), way(6, 20))
    assert driven(planned(spur, 6, at(1.2, 1.2), u_turns="dead-ends")) == [6, 0, 20, 0, 6]
    assert blocks(planned(town(mode="bike"), 6, at(1.5, 1))) == 1


@pytest.mark.parametrize(
    "tags",
    [{"highway": "service"}, {"access": "destination"}, {"vehicle:conditional": "no @ (7-19)"}],
)
def test_an_access_road_serves_its_doors_and_is_no_short_cut(tags):
    streets = town(
        node(20, 1.5, 1.5), node(21, 1.7, 1.3), way(6, 20, 11, **tags), way(20, 21, **tags)
    )
    assert (blocks(case := planned(streets, 6, 11)), solve(case.problem).notes) == (4, ())
    # The stop at 21 opens the road, yet the other leg may not cut through it.
    route = driven(case := planned(streets, 6, 11, 21, u_turns="anywhere"))
    assert route.count(20) == 2 * route.count(21)
    assert "To reach its stops, the route uses" in solve(case.problem).notes[0]


def test_a_private_gate_opens_only_for_those_behind_it():
    gate = {"barrier": "gate", "access": "private"}
    assert blocks(planned(town(node(20, 1.5, 1, **gate), way(6, 20, 7, number=6_07)), 6, 7)) == 6
    yard = town(node(20, 1.2, 1.2, **gate), node(21, 1.5, 1.5), way(6, 20, 21))
    assert driven(case := planned(yard, 6, 21)) == [6, 20, 21, 20, 6]
    assert "a gate that may be shut" in solve(case.problem).notes[0]


def test_a_public_street_beyond_a_private_one_is_reached():
    beyond = town(node(20, 4, 1), node(21, 5, 1), way(8, 20, access="private"), way(20, 21))
    assert driven(planned(beyond, 8, at(4.5, 1))) == [8, 20, 0, 21, 0, 20, 8]


def test_a_door_is_not_served_from_a_bridge():
    case = planned(town(way(6, 7, bridge="yes")), 1 + 1, at(1.3, 1.01))
    assert case.placement.snaps[1].lon == pytest.approx(at(1, 1)["lon"])


@pytest.mark.parametrize(
    ("side", "north", "after"), [("right", -0.1, 1), ("right", 0.1, 3), ("left", 0.1, 1)]
)
def test_the_kerb_side(side, north, after):
    case = planned(town(), 6, at(1.5, 1 + north), kerb_side=True, drives_on=side)
    assert driven(case) == [6, 0, 7, 0, 6]
    assert solve(case.problem).served[0].after == after


def test_a_closure_goes_through_both_ways_one_way_the_other_and_open():
    case, lengths = planned(town(), 6, end=7), []
    scenario = edits.with_closure(case, **at(1.5, 1.05))
    for _ in range(4):
        case = planned(case.streets, 6, end=7, closed=scenario.closed)
        back = planned(case.streets, 7, end=6, closed=scenario.closed)
        lengths.append((blocks(case), blocks(back)))
        scenario = edits.with_closure_changed(case, 0) if scenario.closed else scenario
    assert (lengths[0], {*lengths[1:3]}, lengths[3]) == ((3, 3), {(1, 3), (3, 1)}, (1, 1))
    assert "Closures that lie on none" in planned(town(), 6, closed=[at(9, 9)]).warnings[0]


def test_times_add_up_from_the_table():
    car, signal = DELAYS["drive"], node(7, 2, 1, highway="traffic_signals")
    shut = [at(1, 1.5), at(1, 0.5)]
    case = planned(town(signal), 6, {"node": 7, "service": 60}, end=11, closed=shut, loading=300)
    block = 111.195 / (30 / 3.6)
    driving = 2 * block / car.share_of_limit + car.signal + car.junction + car.turn_across_traffic
    route = solve(case.problem).route
    assert (
        route.duration == steps(case.network, route)[-1].clock == pytest.approx(360 + driving, 1e-4)
    )
    for changes, seconds in (
        ({"traffic": 1.5}, 1.5 * driving),
        ({"drives_on": "left"}, driving - car.turn_across_traffic + car.kerb_side_turn),
        ({"delays": False}, 2 * block),
    ):
        changed = planned(case.streets, 6, 7, end=11, closed=shut, cost="time", **changes)
        assert solve(changed.problem).objective == pytest.approx(seconds, 1e-4)


def test_a_graphml_says_that_it_has_no_bans():
    streets = read_network(GRAPHML.encode(), "town.graphml")
    assert "without turn bans" in solve(planned(streets, 1, 2).problem).notes[0]
    assert planned(replace(streets, signs=None), 1, 2, u_turns="anywhere").problem.is_plain
