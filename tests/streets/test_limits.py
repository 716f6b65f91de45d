"""Turn restrictions and addresses are within the limits in files, downloads and packed streets."""

import json

import pytest

from stsp.core.errors import InputError
from stsp.streets.load import read_network
from stsp.streets.osm.area import circle
from stsp.streets.osm.fetch import fetch_streets
from stsp.streets.packed import pack, unpack
from tests.streets.services import grid
from tests.streets.town import node, relation, reply, town, way

TOWN = circle(0.0115, 0.0115, 400)


def comb(teeth):
    """A street with so many side streets, and one ban along all of it."""
    spine = range(100, 100 + teeth)
    elements = [node(n + 1000 * side, n - 96, side) for n in spine for side in (0, 1)]
    elements += [way(n, n + 1000, number=10**6 + n) for n in spine]
    ban = relation("no_left_turn", 10**6 + spine[0], [7], 10**6 + spine[-1])
    return *elements, way(*spine, number=7), ban


def doors(count):
    tags = {"addr:street": "Row 0"}
    return [node(90 + n, n / 9, 0.1, **tags, **{"addr:housenumber": f"{n}"}) for n in range(count)]


def test_a_long_ban_is_held_to_the_limit_wherever_it_comes_from(services, monkeypatch):
    services.replies["interpreter"] = [long := reply(*comb(60))]
    packed = pack(town(*comb(60)))
    assert list(map(len, unpack(packed).signs.bans)) == [61]
    monkeypatch.setenv("STSP_MAX_FILE_PARTS", "3000")
    for read in (
        lambda: read_network(json.dumps(long).encode(), "long.json"),
        lambda: read_network(packed, "long.zip"),
        lambda: fetch_streets(TOWN, "drive"),
    ):
        with pytest.raises(InputError, match="too many turn restrictions, or too long ones"):
            read()


def test_relations_in_xml_are_counted_as_they_are_read(monkeypatch):
    sign = '<member type="way" ref="1" role="from"/><tag k="type" v="restriction"/>'
    signs = "".join(f'<relation id="{n}">{sign}</relation>' for n in range(1, 60))
    monkeypatch.setenv("STSP_MAX_FILE_PARTS", "100")
    with pytest.raises(InputError, match=r"^“signs” has too many turn restrictions"):
        read_network(f'<osm version="0.6">{signs}</osm>'.encode(), "signs")


def test_a_relation_of_countless_members_is_skipped_and_counted():
    sign = relation("no_left_turn", 5_06, 6, 6_10)
    start, via, end = sign["members"]
    signs = town(sign | {"members": [*[start] * 100, via, *[end] * 100]}).signs
    assert (signs.bans, signs.skipped_bans) == ((), 1)


@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [
        ("STSP_MAX_FILE_PARTS", 20, "more than 20 lists"),
        ("STSP_MAX_UNPACKED_MB", 1, "limit of 1 MB"),
        ("STSP_MAX_JUNCTIONS", 15, "limit of 15 junctions"),
    ],
)
def test_a_reply_has_the_limits_of_a_file(services, monkeypatch, limit, value, cause):
    monkeypatch.setenv(limit, str(value))
    services.replies["interpreter"] = [json.dumps(grid()) + " " * 10**6]
    with pytest.raises(InputError, match=cause):
        fetch_streets(TOWN, "drive")


@pytest.mark.parametrize(
    "found",
    [doors(3), doors(1) + [node(80 + n, n, 1, place="hamlet", name=f"H{n}") for n in range(3)]],
    ids=["doors", "towns"],
)
def test_too_many_downloaded_addresses_do_not_lose_the_streets(services, monkeypatch, found):
    monkeypatch.setenv("STSP_MAX_ADDRESSES", "2")
    services.replies["interpreter"] = [grid(), {"elements": found}]
    network = fetch_streets(TOWN, "drive")
    assert (network.graph.node_count, network.addresses) == (16, None)
    assert "limit of 2 addresses" in network.address_fault
    assert "out center 3;" in services.asked["interpreter"][1]["text"]


def test_the_words_of_packed_streets_are_counted_before_they_are_parsed(monkeypatch):
    packed = pack(town(*doors(40)))
    monkeypatch.setenv("STSP_MAX_FILE_PARTS", "30")
    with pytest.raises(InputError, match="more than 30 lists"):
        read_network(packed, "words.zip")
