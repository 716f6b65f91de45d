import json
import shutil
from dataclasses import replace
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.driver import User, dashboard
from tests.browser.proxy import strict_proxy, tile_server

FIRST_PLANS = Path(__file__).parents[1] / "releases/first/plans"


@pytest.mark.parametrize(
    ("path", "text"),
    [("/depots", "Where should the depot be?"), ("/learn", "What makes a TSP")],
)
def test_the_first_request_of_all_may_be_a_deep_link(browser, tmp_path, path, text):
    with dashboard(tmp_path) as server:
        visitor = User(browser, server, path)
        visitor.sees(text)
        expect(visitor.pins("depot")).to_be_visible()
        expect(visitor.page.get_by_test_id("stSidebar")).to_have_count(0)
        expect(visitor.page.get_by_role("link", name="Formulations")).to_be_visible()
        addresses = {one.laddr.ip for one in server.process.net_connections()}
        workers = server.workers()
        visitor.context.close()
    assert addresses == {"127.0.0.1"}
    assert workers
    psutil.wait_procs(workers, timeout=3)
    assert all(not one.is_running() or one.status() == psutil.STATUS_ZOMBIE for one in workers)


def test_the_queue_a_killed_worker_and_a_closed_tab(browser, tmp_path):
    with dashboard(tmp_path, STSP_WORKERS="1", STSP_SPARE_WORKERS="0") as server:
        first = User(browser, server)
        first.solved(9)
        first.example("Manhattan")
        first.press("Add stops")
        first.fill("How many", 300)
        first.press("Add at random")
        first.page.keyboard.press("Escape")
        expect(first.verdict).to_contain_text("gap")
        second = User(browser, server)
        second.sees("number 1 in the queue")

        (worker,) = server.workers()
        worker.kill()
        expect(first.verdict).to_contain_text("The worker process ended unexpectedly")
        expect(first.verdict).to_contain_text("Not proved, gap")
        second.solved(9)

        first.within("Solver", lambda: first.fill("Time limit (s)", 600))
        first.press("Solve")
        expect(first.verdict).to_contain_text("Solving")
        second.clear()
        second.sees("number 1 in the queue")
        first.context.close()
        second.sees("No stops yet")
        second.context.close()


@pytest.fixture(scope="module")
def hosted(tmp_path_factory):
    """A server behind a proxy, with the first release's kept plans; and its tiles' Referers."""
    folder, referers = tmp_path_factory.mktemp("hosted"), []
    shutil.copytree(FIRST_PLANS, folder / "plans/plans")
    with (
        tile_server(referers) as tiles,
        dashboard(folder, STSP_TILE_URL=tiles + "/{z}/{x}/{y}.png") as server,
        strict_proxy(server.url) as url,
    ):
        yield replace(server, url=url), referers


def test_behind_a_strict_proxy_tiles_have_a_referer_and_a_reload_keeps_the_plan(browser, hosted):
    proxied, referers = hosted
    user = User(browser, proxied, "/?private=words")
    with user.context:
        user.solved(9)
        expect(user.map.locator(".leaflet-tile").first).to_be_attached()
        user.rows("Stops").first.get_by_role("button", name="Remove").click()
        user.solved(8)
        assert set(referers) == {proxied.url + "/"}
        user.page.reload()
        user.solved(8)
        kept = user.page.evaluate("sessionStorage.stsp_plan")
        (proxied.log.parent / f"plans/plans/{kept}.json").unlink()
        user.page.reload()
        user.sees("Your last plan is no longer on the server.")
    assert user.errors + user.outside == []


def test_the_first_releases_cookie_still_finds_its_plan(browser, hosted):
    token, (server, _) = "b" * 32, hosted
    stops = json.loads((FIRST_PLANS / f"{token}.json").read_text())["stops"]
    cookie = {"name": "stsp_plan", "value": token, "domain": "127.0.0.1", "path": "/"}
    user = User(browser, server, storage_state={"cookies": [cookie]})
    with user.context:
        expect(user.rows("Stops")).to_have_count(len(stops))
        user.solved()
        saved = json.loads(user.save())["stops"]
    assert all(old.items() <= new.items() for old, new in zip(stops, saved, strict=True))
