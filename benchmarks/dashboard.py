"""The dashboard in Chromium: `python -m benchmarks.dashboard`."""

import argparse
import contextlib
import random
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, expect, sync_playwright

from benchmarks.doors import door_case
from stsp.files.examples import example
from stsp.files.scenario_file import write_scenario
from stsp.ui.learn.lessons import LESSONS
from tests.browser.driver import Server, User, dashboard

_PORTLAND = Path("../shared/osm/portland.osm.pbf")
# Timed inside the map, from the click to the frame that shows each answer.
_TIME_A_CLICK = """{
  const pins = () => [...document.querySelectorAll(".holder .pin.stop:not(.pending)")];
  const verdict = () => parent.document.querySelector(".st-key-verdict").textContent;
  const timeUntil = (holds) => new Promise((done) => document.addEventListener("click", () => {
    const began = performance.now();
    (function look() {
      holds() ? done((performance.now() - began) / 1000) : requestAnimationFrame(look);
    })();
  }, { once: true, capture: true }));
  const confirmed = () => pins().length === given;
  const numbered = () => pins().every((pin) => pin.textContent);
  window.marker = timeUntil(confirmed);
  window.tour = timeUntil(() => confirmed() && numbered() && verdict().includes("Proved"));
}"""
# The seconds since the link was followed, once the lesson's answer and its map are on the page.
_LESSON_DRAWN = """(pattern) => {
  const drawn = (root) => [...root.querySelectorAll("*")].some((one) =>
    one.contentDocument?.querySelector(".pin.depot") || (one.shadowRoot && drawn(one.shadowRoot)));
  const answered = new RegExp(pattern).test(document.body.textContent);
  return answered && drawn(document) && performance.now() / 1000;
}"""
_LESSON_READY = {
    "steiner": "This tour costs",
    "beat": "stops chosen",
    "subtours": "but no tour",
    "flows": "of a van, and mcf",
    "stages": "The best tour costs",
    "one-way": "Most uses of one arc",
    "turns": "The model has",
    "prizes": "are prizes",
    "windows": "Most uses of one street",
    "conjectures": "ts1: LP bound",
    "printed": "optimum drives",
}


def _in_manhattan(browser: Browser, server: Server) -> User:
    user = User(browser, server)
    user.solved(9)
    user.example("Manhattan")
    user.solved(25)
    return user


def _free_spots(count: int) -> list[tuple[float, float]]:
    """Points on Manhattan's streets that neither a marker nor the legend covers."""
    case = example("manhattan")
    taken, draw = case.network.position[case.problem.terminals], random.Random(1)
    free = [at for at in case.network.position if abs(taken - at).max(axis=1).min() > 0.008]
    free = [at for at in free if at[1] > taken[:, 1].min()]
    return [(lat, lon) for lon, lat in draw.sample(free, count)]


def _spread(seconds: list[float]) -> str:
    return f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s"


def _until(user: User, pattern: str, began: float) -> float:
    script = "(pattern) => new RegExp(pattern).test(document.body.textContent)"
    user.page.wait_for_function(script, arg=pattern, polling=30)
    return time.perf_counter() - began


def clicks(browser: Browser, server: Server) -> None:
    _time_clicks(_in_manhattan(browser, server), _free_spots(20))


def turns(browser: Browser, server: Server) -> None:
    """Among 25 doors, under Portland's 491 banned turns."""
    if not _PORTLAND.exists():
        print(f"Skipped: there is no {_PORTLAND}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        case, others = (door_case(_PORTLAND, count, count, Path(folder)) for count in (25, 60))
    user, taken = User(browser, server), case.network.position[case.problem.terminals]
    user.solved(9)
    user.open_scenario("portland.json", write_scenario(case.scenario, case.streets))
    user.solved(25)
    spots = others.network.position[others.problem.terminals]
    inside = ((spots > taken.min(axis=0)) & (spots < taken.max(axis=0))).all(axis=1)
    free = [at for at in spots[inside] if abs(taken - at).max(axis=1).min() > 0.0025]
    _time_clicks(user, [(lat, lon) for lon, lat in free[:20]])


def _time_clicks(user: User, spots: list[tuple[float, float]]) -> None:
    markers, tours = [], []
    for spot in spots:
        user.on_map(_TIME_A_CLICK, 26)
        user.click_at(*spot)
        markers.append(user.on_map("marker"))
        tours.append(user.on_map("tour"))
        user.settled()
        user.press("Undo")
        user.solved(25)
        user.page.wait_for_timeout(300)
    print(f"Click to confirmed marker, {len(spots)} clicks: {_spread(markers)}")
    print(f"Click to optimal tour: {_spread(tours)}")


def depots(browser: Browser, server: Server) -> None:
    user = _in_manhattan(browser, server)
    user.page.get_by_role("link", name="Depots").click()
    user.fill("How many", 20)
    began = time.perf_counter()
    user.press("Propose 20 candidates")
    print(f"Twenty depots, ranked and proved: {_until(user, 'This order is proved', began):.2f} s")


def _until_idle(server: Server) -> None:
    """A new server warms its workers up for some seconds, on the cores that the browser needs."""
    before, used = -1.0, 0.0
    while abs(used - before) > 0.05:
        time.sleep(1)
        before, used = used, sum(one.cpu_times().user for one in server.process.children(True))


def lessons(browser: Browser, server: Server) -> None:
    """Each by its link in a new browser profile until its map is drawn, then each by a click."""
    User(browser, server, "/learn").sees(_LESSON_READY["steiner"])
    browser.contexts[0].close()
    _until_idle(server)
    for name in LESSONS:
        user = User(browser, server, f"/learn?lesson={name}")
        drawn = user.page.wait_for_function(_LESSON_DRAWN, arg=_LESSON_READY[name], polling=30)
        print(f"Lesson {name}, by its link: {drawn.json_value():.2f} s")
        user.context.close()
    user = User(browser, server, "/learn?lesson=beat")
    user.sees("stops chosen")
    for name, lesson in LESSONS.items():
        user.page.wait_for_timeout(500)
        user.page.get_by_role("radio", name=lesson.label).click()
        seconds = _until(user, _LESSON_READY[name], time.perf_counter())
        print(f"Lesson {name}, by a click: {seconds:.2f} s")


def memory(browser: Browser, server: Server) -> None:
    user = _in_manhattan(browser, server)
    for done, spot in enumerate(_free_spots(100), 1):
        user.click_at(*spot)
        user.solved(26)
        user.press("Undo")
        user.solved(25)
        if done % 25 == 0:
            own, *workers = (p.memory_info().rss / 1e6 for p in (server.process, *server.workers()))
            print(f"After {2 * done} edits: server {own:.0f} MB, workers {sum(workers):.0f} MB")


PARTS: dict[str, Callable[[Browser, Server], None]] = {
    part.__name__: part for part in (clicks, turns, depots, lessons, memory)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parts = parser.parse_args().parts or PARTS
    # A slow answer is a figure to report, not a failure.
    expect.set_options(timeout=180_000)
    with (
        tempfile.TemporaryDirectory() as folder,
        dashboard(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        for name in parts:
            launched = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            with contextlib.closing(launched) as browser:
                PARTS[name](browser, server)


if __name__ == "__main__":
    main()
