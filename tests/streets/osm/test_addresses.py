import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from stsp.core.errors import InputError
from stsp.streets.address_book import Address
from stsp.streets.load import read_network
from stsp.streets.packed import pack, unpack

ADDRESSED = b"""<osm version="0.6">
<node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="0.004"/>
<node id="3" lat="0.002" lon="0.004"/><node id="4" lat="0.002" lon="0"/>
<node id="5" lat="0.001" lon="0.001"><tag k="addr:place" v="Hof"/>
<tag k="addr:housenumber" v="1"/><tag k="addr:postcode" v="9001"/></node>
<node id="6" lat="0.001" lon="0.002"><tag k="addr:housenumber" v="9"/></node>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/>
<tag k="name" v="Kirkkokatu"/><tag k="name:sv" v="Kyrkogatan"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><nd ref="4"/><nd ref="1"/></way>
<way id="3"><nd ref="1"/><nd ref="5"/><nd ref="99"/><nd ref="1"/>
<tag k="addr:street" v="Kirkkokatu"/><tag k="addr:housenumber" v="2"/></way>
<relation id="1"><member type="way" ref="1" role="outer"/><member type="way" ref="2" role="outer"/>
<tag k="addr:street" v="Kirkkokatu"/><tag k="addr:housenumber" v="4-6"/></relation>
<relation id="2"><member type="way" ref="1" role="outer"/><member type="way" ref="2" role="outer"/>
<tag k="boundary" v="administrative"/><tag k="admin_level" v="8"/><tag k="name" v="Aadorf"/>
</relation></osm>"""


def test_nodes_buildings_and_multipolygons_are_read_and_packed():
    network = read_network(ADDRESSED, "town")
    book = (again := unpack(pack(network))).addresses
    assert [book[row] for row in range(len(book))] == [
        Address("Hof", "1", "9001", municipality="Aadorf"),
        Address("Kirkkokatu", "2", municipality="Aadorf"),
        Address("Kirkkokatu", "4-6", municipality="Aadorf"),
    ]
    assert book.position.tolist() == [[0.001, 0.001], [0.0005, 0.0005], [0.002, 0.001]]
    assert book.other_names == (("Kirkkokatu", "Kyrkogatan"),)
    assert again.digest == network.digest != replace(network, addresses=None).digest


def test_too_many_addresses_do_not_lose_the_streets(monkeypatch):
    packed = pack(read_network(ADDRESSED, "limited"))
    monkeypatch.setenv("STSP_MAX_ADDRESSES", "2")
    network = read_network(ADDRESSED, "limited")
    assert (network.graph.arc_count, network.addresses) == (2, None)
    assert "limit of 2 addresses" in unpack(pack(network)).address_fault
    with pytest.raises(InputError, match="limit of 2 addresses"):
        unpack(packed)
    monkeypatch.delenv("STSP_MAX_ADDRESSES")
    assert len(read_network(ADDRESSED, "limited").addresses) == 3


@pytest.mark.parametrize(
    ("member", "contents"),
    [
        ("address_fields", np.full(15, 99, "<i4").tobytes()),
        ("address_fields", b""),
        ("address_position", np.full(6, np.nan).tobytes()),
        ("address_words.json", json.dumps([[1] * 9, [], []])),
        ("address_words.json", json.dumps([["x" * 256] * 9, [], []])),
        ("address_words.json", json.dumps([["x"] * 9, [["A", "town", 0, 99, ""]], []])),
    ],
    ids=range(6),
)
def test_packed_addresses_that_do_not_fit_are_refused(member, contents):
    with zipfile.ZipFile(io.BytesIO(pack(read_network(ADDRESSED, "town")))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(changed := io.BytesIO(), "w") as archive:
        for name, data in (members | {member: contents}).items():
            archive.writestr(name, data)
    with pytest.raises(InputError, match="damaged"):
        unpack(changed.getvalue())
