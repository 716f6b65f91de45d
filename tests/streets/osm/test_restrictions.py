from pathlib import Path

import pytest

from stsp import load, solve
from stsp.streets.load import read_network
from stsp.streets.packed import pack, unpack
from tests.streets.town import at, driven, planned, relation, town, way

SIGNED = Path(__file__).with_name("signed")


def bans_of(network):
    ids, graph = network.graph.ids, network.graph
    return {
        (int(ids[graph.tail[ban[0]]]), *ids[graph.head[list(ban)]].tolist())
        for ban in network.signs.bans
    }


@pytest.mark.parametrize(
    ("sign", "banned"),
    [
        (relation("no_left_turn", 5_06, 6, 6_10), {(5, 6, 10)}),
        (relation("no_u_turn", 5_06, 6, 5_06), {(5, 6, 5)}),
        (relation("only_straight_on", 5_06, 6, 6_07), {(5, 6, 10), (5, 6, 2), (5, 6, 5)}),
        (relation("no_u_turn", 5_06, [6_10], 9_10), {(5, 6, 10, 9)}),
        (relation("no_left_turn", 2_06, [7_11, 6_07], 11_12), {(2, 6, 7, 11, 12)}),
        (
            relation("only_left_turn", 2_03, [3_07], 6_07),
            {(2, 3, 2), (2, 3, 4), (2, 3, 7, 3), (2, 3, 7, 8), (2, 3, 7, 11)},
        ),
    ],
)
def test_each_kind(sign, banned):
    network = town(sign)
    assert bans_of(network) == bans_of(unpack(pack(network))) == banned
    assert (network.signs.skipped_bans, town(sign, mode="walk").signs.bans) == (0, ())


def test_broken_and_cut_relations_are_skipped_and_counted():
    network = town(
        relation("no_left_turn", 5_06, 6, 99_99),
        relation("only_left_turn", 5_06, 7, 6_10),
        relation("no_left_turn", 5_06, [11_12], 9_10),
        # This one is whole, but concerns a way that cars may not use.
        relation("only_left_turn", 2_06, 6, 6_11),
        way(6, 11, highway="cycleway"),
    )
    assert (network.signs.bans, network.signs.skipped_bans) == ((), 3)
    assert "3 turn restrictions were broken" in solve(planned(network, 6, 7).problem).notes[0]


def test_a_long_ban_holds_through_a_door_on_its_way():
    trip = {"end": 9, "closed": [at(0, 1.5), at(0.5, 0)], "u_turns": "dead-ends"}
    assert driven(planned(town(), 5, at(1, 1.5), **trip)) == [5, 6, 0, 10, 9]
    banned = town(relation("no_u_turn", 5_06, [6_10], 9_10))
    assert driven(planned(banned, 5, at(1, 1.5), **trip)) == [5, 6, 0, 10, 14, 13, 9]


@pytest.mark.parametrize(
    ("name", "mode", "metres"),
    [
        ("bollard", "drive", 2000),
        ("bollard", "bike", 800),
        ("bollard", "walk", 800),
        ("gate_private", "drive", 2000),
        ("gate_private", "walk", 2000),
        ("mv_backward", "drive", 1400),
        ("agri_forestry", "drive", 2000),
        ("destination", "drive", 2000),
        ("conditional", "drive", 2000),
        ("motorroad", "bike", 2000),
        ("motorroad", "walk", 2000),
        ("josm_deleted", "drive", 2000),
        ("cw_left_opp", "bike", 800),
        ("ferry", "drive", 2000),
        ("tunnel", "drive", 1350),
        ("service", "drive", 4240),
    ],
)
def test_streets_as_signed(name, mode, metres):
    stops = own if (own := SIGNED / f"{name}.csv").exists() else SIGNED / "two.csv"
    result = solve(load(SIGNED / f"{name}.osm", stops=stops, mode=mode))
    assert (result.status, round(result.objective)) == ("optimal", metres)


def test_a_ferry_is_taken_when_there_is_no_other_way():
    text = (
        (SIGNED / "ferry.osm").read_text().replace('<way id="2">', '<way id="2" action="delete">')
    )
    case = planned(read_network(text.encode(), "island.osm"), 1, 3)
    result = solve(case.problem)
    assert (round(result.objective), result.route.duration > 4 * 300) == (800, True)
    assert "uses a ferry" in result.notes[0]


def test_relations_are_read_from_xml_too():
    nodes = "".join(
        f'<node id="{n}" lat="{y}" lon="{x}"/>'
        for n, x, y in ((1, 0, 0), (2, 0.001, 0), (3, 0.001, 0.001))
    )
    ways = "".join(
        f'<way id="{n}"><nd ref="{n}"/><nd ref="{n + 1}"/><tag k="highway" v="primary"/></way>'
        for n in (1, 2)
    )
    members = (("way", 1, "from"), ("node", 2, "via"), ("way", 2, "to"))
    sign = "".join(
        f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members
    )
    sign += '<tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/>'
    text = f'<osm version="0.6">{nodes}{ways}<relation id="1">{sign}</relation></osm>'
    assert bans_of(read_network(text.encode(), "corner.osm")) == {(1, 2, 3)}
