import bz2
import gzip
import io
import zipfile

import numpy as np
import osmium
import pytest

from stsp.core.errors import InputError
from stsp.streets import load
from stsp.streets.load import load_network, read_network
from stsp.streets.osm import rules
from stsp.streets.packed import pack, unpack
from stsp.streets.samples import SAMPLES
from tests.streets.sketch import sketch

OSM = b"""<?xml version="1.0"?><osm version="0.6">
<node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="0.001"/><node id="3" lat="0" lon="0.002"/>
<node id="4" lat="0.001" lon="0.002"/><node id="5" lat="0.002" lon="0.002"/>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="99"/>
<tag k="highway" v="primary"/><tag k="name" v="Cut at the border"/></way>
<way id="2"><nd ref="3"/><nd ref="4"/><tag k="highway" v="residential"/>
<tag k="oneway" v="-1"/></way>
<way id="3"><nd ref="4"/><nd ref="5"/><tag k="highway" v="trail"/></way>
<way id="4"><nd ref="1"/><nd ref="5"/><tag k="building" v="yes"/></way></osm>"""
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="x" attr.name="x"/><key id="y" attr.name="y"/><key id="l" attr.name="length"/>
<key id="n" attr.name="name"/><key id="h" attr.name="highway"/><key id="s" attr.name="maxspeed"/>
<graph edgedefault="directed">
<node id="1"><data key="x">0</data><data key="y">0</data></node>
<node id="2"><data key="x">0.001</data><data key="y">0</data></node>
<edge source="1" target="2" id="0"><data key="l">300</data><data key="n">['B', 'A']</data>
<data key="h">['residential', 'primary']</data><data key="s">['30', '42']</data></edge>
<edge source="1" target="2" id="2"><data key="l">120</data></edge>
<edge source="2" target="1" id="0"><data key="l">0</data></edge></graph></graphml>"""


def ends(network):
    return {network.graph.label(arc)[:2] for arc in range(network.graph.arc_count)}


def as_pbf(folder):
    with osmium.SimpleWriter(folder / "town.pbf") as writer:
        for item in osmium.FileProcessor(osmium.io.FileBuffer(OSM, "osm")):
            writer.add(item)
    return (folder / "town.pbf").read_bytes()


def test_raw_osm_in_every_packing(tmp_path):
    for data in (OSM, gzip.compress(OSM), bz2.compress(OSM), as_pbf(tmp_path)):
        network = read_network(data, "town")
        assert ends(network) == {(1, 3), (3, 1), (4, 3)}
        assert sorted(network.graph.cost) == pytest.approx([111.2, 222.4, 222.4], abs=0.05)
    assert ends(read_network(OSM, "town", mode="walk")) >= {(3, 4), (4, 5), (5, 4)}


def test_graphml_keeps_keys_and_lengths_and_reads_lists():
    network = read_network(gzip.compress(GRAPHML.encode()), "town.graphml.gz")
    assert network.graph.key.tolist() == [0, 2, 0]
    assert network.graph.cost.tolist() == [300, 120, 0]
    assert network.graph.time.tolist() == pytest.approx([30, 21.6, 0])
    assert network.street_name(0) == "A / B"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"name,lat,lon", "not a street file"),
        (OSM[:300], "cut short or damaged"),
        (gzip.compress(OSM)[:-20], "cut short or damaged"),
        (GRAPHML[:400].encode(), "cut short or damaged"),
        (GRAPHML.replace(">120<", ">-1<").encode(), "has a cost of -1"),
        (GRAPHML.replace(">120<", ">nan<").encode(), "has a cost of nan"),
        (GRAPHML.replace('source="2"', 'source="7"').encode(), "unknown node"),
        (GRAPHML.replace(">0.001<", ">5000<").encode(), "not longitude and latitude"),
        (b'<osm version="0.6"></osm>', "has no streets"),
    ],
    ids=range(10),
)
def test_bad_files(data, cause):
    with pytest.raises(InputError, match=cause):
        read_network(data, "town")


def test_limits(monkeypatch):
    monkeypatch.setenv("STSP_MAX_JUNCTIONS", "2")
    monkeypatch.setenv("STSP_MAX_UNPACKED_MB", "1")
    with pytest.raises(InputError, match="limit of 2 junctions"):
        read_network(OSM, "too many")
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        read_network(gzip.compress(b" " * 2_000_000), "large.gz")


def test_the_second_load_does_not_parse(monkeypatch):
    first = read_network(OSM, "twice")
    monkeypatch.delattr(load, "_parse")
    assert read_network(OSM, "twice").digest == first.digest


def test_a_packed_network_whose_arrays_disagree_is_refused():
    whole = pack(sketch())
    assert unpack(whole).digest == sketch().digest
    with zipfile.ZipFile(io.BytesIO(whole)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for name in ("tail", "twin", "first_point", "street"):
        with zipfile.ZipFile(changed := io.BytesIO(), "w") as archive:
            for member, data in members.items():
                archive.writestr(
                    member, np.int64(99).tobytes() + data[8:] if member == name else data
                )
        with pytest.raises(InputError, match="damaged"):
            unpack(changed.getvalue())


@pytest.mark.parametrize(
    ("member", "numbers"),
    [("bans", [0, 0, -1]), ("bans", [999, 1, -1]), ("marks", [1]), ("facts", [])],
)
def test_packed_signs_that_do_not_fit_are_refused(member, numbers):
    with zipfile.ZipFile(io.BytesIO(pack(read_network(OSM, "town")))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(changed := io.BytesIO(), "w") as archive:
        for name, data in (members | {member: np.array(numbers, "<i8").tobytes()}).items():
            archive.writestr(name, data)
    with pytest.raises(InputError, match="damaged"):
        unpack(changed.getvalue())


@pytest.mark.parametrize("name", SAMPLES)
def test_samples_are_mostly_connected(name):
    graph = load_network(name).graph
    assert np.bincount(graph.components).max() > 0.7 * graph.node_count > 100


@pytest.mark.parametrize(
    "name",
    ["campo_grande.osm.gz", "monaco.osm.gz", "west_oakland.osm.bz2", "hanoi_original.graphml"],
)
def test_real_files(shared, name):
    network = load_network(shared / "osm" / name)
    graph = network.graph
    assert np.bincount(graph.components).max() > 0.6 * graph.node_count
    assert 15 < 3.6 * graph.cost.sum() / graph.time.sum() < 60
    assert {network.labels[label] for label in network.road_class} <= {
        *rules.classes("drive"),
        "ferry",
    }
