"""Thirty users on one server: `python -m benchmarks.classroom`."""

import argparse
import asyncio
import contextlib
import os
import random
import statistics
import tempfile
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.light_client import LightClient, visiting
from stsp import solve
from stsp.core.arrays import Floats
from stsp.files.examples import example
from stsp.files.saved_plans import new_token, save_plan
from stsp.plan import edits, figures
from stsp.plan.case import Case, build_case
from stsp.plan.scenario import Customer
from stsp.system.workers.pool import IDLE_SECONDS
from tests.browser.driver import Server, dashboard

_USERS, _STOPS, _PAUSE_SECONDS = 30, 25, (5, 15)
PARTS = {
    "alone": "The class alone",
    "fleet": "Beside a fleet's solve",
    "batch": "Beside a batch of depots",
}


@dataclass(frozen=True)
class Answer:
    seconds: float
    # What the user has asked for, and what the page then showed.
    stops: tuple[Customer, ...]
    distance: str
    pins: list[list[float]]


def _stops(count: int, seed: int) -> list[Customer]:
    case = example("manhattan")
    plan = build_case(case.scenario.changed(stops=[]), case.streets)
    drawn = build_case(edits.with_random_stops(plan, count, seed), case.streets)
    spots = drawn.network.position[drawn.problem.terminals[1:]]
    return [Customer(lon=lon, lat=lat) for lon, lat in spots.tolist()]


def _plan(stops: list[Customer] | tuple[Customer, ...]) -> Case:
    case = example("manhattan")
    return build_case(case.scenario.changed(stops=stops, order=[]), case.streets)


def _kept(case: Case) -> str:
    if not save_plan(token := new_token(), case):
        raise OSError("The plan could not be saved.")
    return token


async def _drag(user: LightClient, stop: int, to: Customer) -> None:
    pins = [one for one in user.map["scene"]["markers"] if one["id"].startswith("stop")]
    await user.use_map(type="move", id=pins[stop]["id"], lon=to.lon, lat=to.lat)


async def _student(user: LightClient, seed: int, spots: list[Customer], end: float) -> list[Answer]:
    """Keeps its pace however slow the answers are, but waits for each before the next edit."""
    draw, stops, answers = random.Random(seed), spots[:_STOPS], []
    due = time.monotonic() + draw.uniform(0, statistics.mean(_PAUSE_SECONDS))
    for spot in spots[_STOPS:]:
        if due > end:
            break
        await asyncio.sleep(due - time.monotonic())
        stops[moved := draw.randrange(_STOPS)], began = spot, time.monotonic()
        await _drag(user, moved, spot)
        await user.until(lambda: user.says("Proved optimal"))
        seconds, markers = time.monotonic() - began, user.map["scene"]["markers"]
        (distance,) = (one.body for one in user.elements("metric") if one.label == "Distance")
        pins = [one["at"] for one in markers if one["kind"] == "stop" and one["label"]]
        answers.append(Answer(seconds, tuple(stops), distance, pins))
        due += draw.uniform(*_PAUSE_SECONDS)
    return answers


def _is_right(answer: Answer) -> bool:
    """Against a solve from nothing, in this process, of the plan that the user should have."""
    result, asked = solve(_plan(answer.stops).problem), [(s.lat, s.lon) for s in answer.stops]
    return (
        result.status == "optimal"
        and answer.distance == figures.distance(result.objective or 0)
        and len(answer.pins) == _STOPS
        and np.allclose(answer.pins, np.array(asked, float), rtol=0, atol=1e-5)
    )


@contextlib.asynccontextmanager
async def _heavy_user(server: Server, part: str) -> AsyncIterator[None]:
    """Its work must outlast the class."""
    if part == "alone":
        yield
        return
    *stops, spare = _stops(201 if part == "fleet" else 101, seed=_USERS)
    case = _plan(stops)
    if part == "fleet":
        scenario = edits.with_problem(case, "fleet")
    else:
        scenario = edits.with_proposed_candidates(case, 200)
    token, page = _kept(build_case(scenario, case.streets)), "depots" * (part == "batch")
    async with visiting(server.url, token, page) as user:

        def progress() -> list[str]:
            said = [one.body for one in user.elements("markdown") if "Solving" in one.body]
            return said + [one.text for one in user.elements("progress") if "solved" in one.text]

        await user.until(progress)
        if part == "fleet":
            await user.fill("Time limit (s)", 3600)
            await _drag(user, 0, spare)
        await asyncio.sleep(5)
        yield
        if not progress():
            raise RuntimeError("The long work ended before the class did.")
        print(f"  The long work, as the class ended: {progress()[0]}")


async def _lesson(server: Server, part: str, seconds: float) -> list[Answer]:
    most_edits = int(seconds / _PAUSE_SECONDS[0]) + 1
    spots = [_stops(_STOPS + most_edits, seed) for seed in range(_USERS)]
    tokens = [_kept(_plan(own[:_STOPS])) for own in spots]
    async with asyncio.timeout(seconds + 180), contextlib.AsyncExitStack() as stack:
        began = time.monotonic()
        users = [await stack.enter_async_context(visiting(server.url, one)) for one in tokens]
        for user in users:
            await user.until(lambda user=user: user.says("Proved optimal"))  # type: ignore[misc]
        print(f"  All arrive at once, and have their tours in {time.monotonic() - began:.1f} s")
        await stack.enter_async_context(_heavy_user(server, part))
        end, before = time.monotonic() + seconds, _cpu_seconds(server)
        students = (_student(user, seed, spots[seed], end) for seed, user in enumerate(users))
        answers = [one for own in await asyncio.gather(*students) for one in own]
        used = ((_cpu_seconds(server) - before) / len(answers)).tolist()
        print(
            "  CPU for each edit: server {:.2f} s, workers {:.2f} s, clients {:.2f} s".format(*used)
        )
        print(f"  Memory as it ends: {_memory(server)}")
    return answers


async def _first_visit(server: Server) -> None:
    async with asyncio.timeout(180), visiting(server.url, "") as user:
        await user.until(lambda: user.says("Proved optimal"))
    # The worker that is started ahead of need is still loading.
    await asyncio.sleep(4)
    # A new install compiles its kernels, once.
    while any(worker.children() for worker in server.workers()):
        await asyncio.sleep(1)


def _cpu_seconds(server: Server) -> Floats:
    own, workers = server.process.cpu_times(), [one.cpu_times() for one in server.workers()]
    working = own.children_user + own.children_system + sum(t.user + t.system for t in workers)
    return np.array([own.user + own.system, working, time.process_time()])


def _memory(server: Server) -> str:
    """Resident sizes, whose sum counts shared libraries once for each process."""
    each = [one.memory_info().rss / 1e6 for one in (server.process, *server.process.children(True))]
    return f"{sum(each):.0f} MB ({' + '.join(f'{size:.0f}' for size in each)})"


def measure(part: str, seconds: float) -> None:
    print(PARTS[part])
    with tempfile.TemporaryDirectory() as folder, dashboard(Path(folder)) as server:
        os.environ["STSP_PLANS_DIR"] = str(Path(folder, "plans"))
        asyncio.run(_first_visit(server))
        print(f"  Memory after one visit: {_memory(server)}")
        answers = asyncio.run(_lesson(server, part, seconds))
        left, waits = time.monotonic(), [answer.seconds for answer in answers]
        right = sum(map(_is_right, answers))
        median, most, slowest = np.percentile(waits, [50, 95, 100])
        print(f"  {len(answers)} edits, {right} answered rightly: median {median:.2f} s, ", end="")
        print(f"95% within {most:.2f} s, slowest {slowest:.2f} s")
        if part == "alone":
            time.sleep(max(0, left + IDLE_SECONDS + 10 - time.monotonic()))
            print(f"  Memory {time.monotonic() - left:.0f} s after all left: {_memory(server)}")
        if right < len(answers) or "Traceback" in server.log.read_text():
            raise SystemExit(
                f"An answer was wrong, or the server failed.\n{server.log.read_text()}"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--seconds", type=float, default=60, help="how long the class edits")
    arguments = parser.parse_args()
    for part in arguments.parts or PARTS:
        measure(part, arguments.seconds)


if __name__ == "__main__":
    main()
