import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.driver import User, dashboard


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
