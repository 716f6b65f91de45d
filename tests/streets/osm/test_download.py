"""The real OSMnx path, against services on loopback."""

import json
import socket
import time
from dataclasses import replace
from functools import partial

import pytest

from stsp.core.errors import InputError
from stsp.streets.load import read_network
from stsp.streets.osm import area, download
from stsp.streets.osm.fetch import fetch_streets
from stsp.system.workers.job import Job, StoppedError
from stsp.system.workers.pool import WorkerPool
from tests.streets.services import BUSY, SILENCE, grid
from tests.streets.town import node, relation, reply, town

TOWN = area.circle(0.0115, 0.0115, 400)


def arcs_of(network):
    graph = network.graph
    return {
        (*graph.label(arc), network.street_name(arc), round(graph.time[arc], 6))
        for arc in range(graph.arc_count)
    }


@pytest.mark.parametrize("mode", ["drive", "bike", "walk"])
def test_a_download_equals_the_same_data_as_a_file(services, mode):
    network = fetch_streets(TOWN, mode)
    assert arcs_of(network) == arcs_of(read_network(json.dumps(grid()).encode(), "g", mode=mode))
    ends = {arc[:2] for arc in arcs_of(network)}
    assert {(1, 2), (6, 5)} <= ends
    assert ((2, 1) in ends) == ((5, 6) in ends) == (mode == "walk")
    request, _ = services.asked["interpreter"]
    assert request["agent"].startswith("stsp/")
    assert ("footway" in request["text"]) == (mode != "drive")


def test_a_download_brings_bans_barriers_and_signals(services):
    signs = relation("no_left_turn", 5_06, 6, 6_10), node(7, 2, 1, barrier="bollard")
    services.replies["interpreter"] = [reply(*signs)]
    network = fetch_streets(TOWN, "drive")
    assert len(network.signs.bans) == 1
    assert replace(network, name="town").digest == town(*signs).digest
    assert 'relation(bw.streets)["type"~"^restriction"]' in services.asked["interpreter"][0]["text"]


HOUSE = {"type": "way", "id": 90, "center": {"lon": 0.0105, "lat": 0.0101}, "nodes": [91, 92]}
HOUSE["tags"] = {"addr:street": "Row 0", "addr:housenumber": "7"}


def test_one_more_query_brings_the_addresses(services):
    services.replies["interpreter"] = [grid(), {"elements": [HOUSE]}]
    network = fetch_streets(TOWN, "drive")
    assert (network.addresses[0][:2], network.address_fault) == (("Row 0", "7"), "")
    assert network.addresses.position.tolist() == [[0.0105, 0.0101]]
    assert 'nwr["addr:housenumber"]' in services.asked["interpreter"][1]["text"]
    assert not services.asked["search"]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((429, "busy"), "stayed busy"),
        (SILENCE, "did not answer in time"),
        ({"elements": [HOUSE], "remark": "runtime error"}, "only part of them"),
        ({"elements": [HOUSE | {"center": {"lon": "x"}}]}, "broken reply"),
    ],
)
def test_failed_addresses_keep_the_streets_and_are_tried_again(
    services, monkeypatch, answer, cause
):
    monkeypatch.setattr(download, "_ADDRESS_SECONDS", 0.2)
    services.replies["interpreter"] = [grid(), answer]
    network = fetch_streets(TOWN, "drive")
    assert (network.graph.node_count, network.addresses) == (16, None)
    assert cause in network.address_fault
    services.replies["interpreter"] = [{"elements": [HOUSE]}]
    again = fetch_streets(TOWN, "drive")
    assert (again.graph.node_count, len(again.addresses), again.address_fault) == (16, 1, "")


def test_the_cache_answers_the_second_time_and_recovers_from_damage(services, tmp_path):
    first = fetch_streets(TOWN, "drive")
    assert fetch_streets(TOWN, "drive").digest == first.digest
    assert len(services.asked["interpreter"]) == 2
    (entry,) = (tmp_path / "own" / "streets").iterdir()
    entry.write_bytes(entry.read_bytes()[:200])
    assert fetch_streets(TOWN, "drive").digest == first.digest
    assert len(services.asked["interpreter"]) == 4


@pytest.mark.parametrize(
    ("endpoint", "answer", "cause"),
    [
        ("interpreter", (429, "busy"), "stayed busy until the deadline"),
        ("interpreter", (504, "busy"), "stayed busy until the deadline"),
        ("status", BUSY, "stayed busy until the deadline"),
        ("interpreter", SILENCE, "did not answer in time"),
        ("interpreter", grid() | {"remark": "runtime error: Query timed out"}, "only part"),
        ("interpreter", (406, "<html>Not Acceptable</html>"), r"refused the request \(HTTP 406\)"),
        ("interpreter", "<html>Hotel Wi-Fi</html>", "sign in first"),
        ("interpreter", json.dumps(grid())[:300], "broken reply"),
        ("interpreter", {"elements": []}, "has no streets"),
        ("interpreter", {"message": "Welcome"}, "broken reply"),
        ("interpreter", {"elements": [{"type": "node"}]}, "broken reply"),
    ],
)
def test_each_failure_names_its_cause(services, monkeypatch, endpoint, answer, cause):
    monkeypatch.setenv("STSP_DOWNLOAD_DEADLINE_SECONDS", "1")
    services.replies[endpoint] = [answer]
    with pytest.raises(InputError, match=cause) as refusal:
        fetch_streets(TOWN, "drive")
    assert "<html" not in str(refusal.value)


def test_cancelling_frees_the_turn_for_the_next_download(services):
    services.replies["interpreter"] = [SILENCE, grid()]
    resolver = socket.getaddrinfo
    with WorkerPool(2, reuse=False, grace=0) as pool:
        stuck = pool.enqueue(Job(partial(fetch_streets, TOWN, "drive")))
        while not services.asked["interpreter"] and not stuck.done():
            time.sleep(0.02)
        waiting = pool.enqueue(Job(partial(fetch_streets, TOWN, "walk")))
        while not waiting.progress and not waiting.done():
            time.sleep(0.02)
        time.sleep(0.3)
        assert "Waiting for another download" in waiting.progress
        stuck.stop()
        assert isinstance(stuck.exception(), StoppedError)
        assert waiting.result().mode == "walk"
    assert socket.getaddrinfo is resolver


@pytest.mark.parametrize("city", ["hanoi", "seoul"])
def test_real_overpass_replies(services, shared, city):
    real = json.loads((shared / "osm" / f"{city}_overpass.json").read_text())
    services.replies["interpreter"] = [real]
    points = [(one["lon"], one["lat"]) for one in real["elements"] if one["type"] == "node"]
    as_file = read_network(json.dumps(real).encode(), city)
    network = fetch_streets(area.around(points), "drive")
    assert network.graph.cost.sum() == pytest.approx(as_file.graph.cost.sum())
