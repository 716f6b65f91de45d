"""Busy, slow and unreachable servers, on loopback."""

import json
import re
import socket
import time

import pytest

from stsp.core.errors import InputError
from stsp.streets.osm import area
from stsp.streets.osm.fetch import fetch_streets
from stsp.system.workers import channel
from tests.streets.services import BUSY, FREE, SILENCE, grid, replaying
from tests.streets.town import node, reply

TOWN = area.circle(0.0115, 0.0115, 400)
FAULT = "runtime error: open64: 0 Success /osm3s_osm_base Dispatcher_Client::request_read_and_idx::"
REPEATED = f'<?xml version="1.0"?><html><body><p>Error: {FAULT}duplicate_query</p></body></html>'


@pytest.fixture
def dead_port():
    with socket.socket() as own:
        # Bound but not listening: this port is ours, and refuses connections.
        own.bind(("127.0.0.1", 0))
        yield own.getsockname()[1]


def junctions():
    return fetch_streets(TOWN, "drive").graph.node_count


def timeouts(services):
    asked = services.asked["interpreter"]
    return [int(re.search(r"\[timeout:(\d+)]", one["text"])[1]) for one in asked]


@pytest.mark.parametrize(
    "refusal",
    [(429, "busy"), (503, "busy"), (504, "busy"), REPEATED, {"remark": f"{FAULT}timeout"}],
    ids=range(5),
)
def test_a_busy_reply_is_tried_again_after_a_pause_as_a_new_query(services, monkeypatch, refusal):
    monkeypatch.setattr(channel, "listeners", [(progress := []).append])
    services.replies |= {"interpreter": [refusal, grid()], "status": [BUSY, FREE]}
    assert junctions() == 16
    first, second, _ = services.asked["interpreter"]
    assert second["at"] - first["at"] >= 0.3
    assert second["text"] != first["text"]
    assert sum("Overpass is busy" in text for text in progress) == 2


def test_a_retry_sends_the_time_left(services, monkeypatch):
    monkeypatch.setenv("STSP_DOWNLOAD_DEADLINE_SECONDS", "100")
    monkeypatch.setenv("STSP_RETRY_PAUSE_SECONDS", "1")
    services.replies["interpreter"] = [REPEATED, grid()]
    assert junctions() == 16
    first, second, _ = timeouts(services)
    assert 0 < second < first <= 100


def test_a_mappers_note_does_not_make_a_reply_busy(services):
    services.replies["interpreter"] = [reply(node(1, 0, 0, note=FAULT))]
    assert junctions() == 16


@pytest.mark.parametrize("status", [SILENCE, (404, "none"), (503, "busy")], ids=range(3))
def test_a_slow_or_missing_status_does_not_end_the_download(services, monkeypatch, status):
    monkeypatch.setattr("stsp.streets.osm.services._STATUS_SECONDS", 0.2)
    services.replies["status"] = [status]
    assert junctions() == 16


def test_with_no_connection_nothing_is_waited_for(services, monkeypatch, dead_port):
    monkeypatch.setenv("STSP_OVERPASS_URL", f"http://127.0.0.1:{dead_port}")
    monkeypatch.setattr(time, "sleep", lambda seconds: seconds and pytest.fail("It slept"))
    with pytest.raises(InputError, match=r"no internet\. Use a sample or upload"):
        junctions()


def test_a_host_survives_one_of_its_addresses_being_down(services, monkeypatch, dead_port):
    # Only 127.0.0.1 is on every machine, so the two addresses differ in their ports.
    ports = dead_port, services.server_port
    both = [(socket.AF_INET, socket.SOCK_STREAM, 6, "", ("127.0.0.1", port)) for port in ports]
    # A client that pins the host looks up its first address alone.
    known = {"overpass.test": both, "127.0.0.1": both[:1]}
    monkeypatch.setattr(socket, "getaddrinfo", lambda host, *_, **__: known[host])
    monkeypatch.setattr(socket, "gethostbyname", lambda host: "127.0.0.1")
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("STSP_OVERPASS_URL", f"http://overpass.test:{dead_port}")
    assert junctions() == 16


@pytest.mark.parametrize(
    "fault", [(503, "busy"), REPEATED, (403, "no"), json.dumps(grid())[:300]], ids=range(4)
)
def test_fallbacks_are_tried_in_order_without_a_pause(services, monkeypatch, dead_port, fault):
    monkeypatch.setattr(time, "sleep", lambda seconds: seconds and pytest.fail("It slept"))
    with replaying() as failing, replaying() as last:
        failing.replies["interpreter"] = [fault]
        listed = f"http://127.0.0.1:{dead_port},{failing.url}, {services.url}/ {last.url}"
        monkeypatch.setenv("STSP_OVERPASS_URL", listed)
        assert junctions() == 16
    # The addresses are asked of the server that gave the streets.
    assert [len(one.asked["interpreter"]) for one in (failing, services, last)] == [1, 2, 0]


def test_a_silent_server_leaves_time_for_its_fallback(services, monkeypatch):
    monkeypatch.setenv("STSP_DOWNLOAD_DEADLINE_SECONDS", "4")
    with replaying() as silent:
        silent.replies["interpreter"] = [SILENCE]
        monkeypatch.setenv("STSP_OVERPASS_URL", f"{silent.url},{services.url}")
        assert junctions() == 16


def test_no_internet_is_not_blamed_when_a_fallback_answered(services, monkeypatch, dead_port):
    monkeypatch.setenv("STSP_OVERPASS_URL", f"http://127.0.0.1:{dead_port},{services.url}")
    services.replies["interpreter"] = [(403, "no")]
    with pytest.raises(InputError, match="HTTP 403"):
        junctions()


def test_at_the_deadline_a_short_reply_is_kept_and_a_long_one_is_given_up(services, monkeypatch):
    monkeypatch.setenv("STSP_DOWNLOAD_DEADLINE_SECONDS", "1e-9")
    services.replies["interpreter"] = [json.dumps(grid()) + " " * 200_000, grid()]
    with pytest.raises(InputError, match="did not answer in time"):
        junctions()
    assert junctions() == 16
