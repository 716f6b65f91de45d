import json

import pytest

from stsp.core.errors import InputError
from stsp.streets.load import read_network
from stsp.streets.snap import Spot, TooFarError, place
from tests.streets.services import grid
from tests.streets.sketch import sketch

DEPOT = Spot("the depot", node=1)


def door(east, north, label="“Door”"):
    """In blocks from junction 1 of the sketch."""
    return Spot(label, lon=24.94 + 0.0018 * east, lat=60.17 + 0.0009 * north)


def there_and_back(placement, index=1):
    graph = placement.network.graph
    home, node = (graph.number(placement.snaps[at].node) for at in (0, index))
    return graph.distances(home)[node], graph.distances(node)[home]


def test_a_door_splits_the_street_in_front_of_it():
    placement = place(sketch(), [DEPOT, door(0.7, -0.2), door(0.3, 0.1), door(0.7, 0.1)])
    assert there_and_back(placement) == pytest.approx((70, 70))
    assert there_and_back(placement, 2) == pytest.approx((30, 30))
    assert placement.snaps[1].metres == pytest.approx(20, abs=0.1)
    assert placement.snaps[1].node == placement.snaps[3].node
    assert placement.network.graph.time.sum() == pytest.approx(sketch().graph.time.sum())


def test_a_split_one_way_street_stays_one_way():
    assert there_and_back(place(sketch(), [DEPOT, door(1.75, 1.1)])) == pytest.approx((325, 275))


def test_junctions_are_picked_when_very_near_or_asked_for():
    assert place(sketch(), [DEPOT, door(1.05, 0.03)]).snaps[1].node == 2
    assert place(sketch(), [DEPOT, door(0.6, 0)], snap="junction").snaps[1].node == 2


def test_far_snaps_are_pointed_out_and_then_refused(monkeypatch):
    (warning,) = place(sketch(), [DEPOT, door(0.5, -1.5)]).warnings
    assert "“Door” (150 m)" in warning
    with pytest.raises(TooFarError, match=r"“Door” \(600 m\), Null Island \(7,\d+ km\)") as refusal:
        place(sketch(), [DEPOT, door(0.5, -6), door(1, 0), Spot("Null Island", lon=0, lat=0)])
    assert (refusal.value.spots, refusal.value.swap_fits) == ((1, 3), False)
    monkeypatch.setenv("STSP_SNAP_LIMIT_METRES", "700")
    assert place(sketch(), [DEPOT, door(0.5, -6)]).snaps[1].metres == pytest.approx(600, abs=1)


def test_swapped_coordinates_are_recognised():
    with pytest.raises(TooFarError, match="look swapped"):
        place(sketch(), [DEPOT, Spot("A", lon=60.17, lat=24.94)])


def test_a_one_way_stub_is_passed_over():
    town, tags = grid(), {"highway": "residential", "oneway": "yes"}
    town["elements"] += [
        {"type": "node", "id": 50, "lat": 0.013, "lon": 0.0138},
        {"type": "way", "id": 50, "nodes": [16, 50], "tags": tags},
    ]
    network = read_network(json.dumps(town).encode(), "stub")
    placement = place(network, [DEPOT, Spot("“Edge”", lon=0.0137, lat=0.013)])
    assert placement.snaps[1].node == 16
    assert "cannot be reached from the depot and left again: “Edge”" in placement.warnings[0]


def test_an_unknown_node_is_named():
    with pytest.raises(InputError, match="no node 77, given for “Lost”"):
        place(sketch(), [DEPOT, Spot("“Lost”", node=77)])
