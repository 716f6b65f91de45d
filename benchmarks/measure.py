"""One run of stsp or of a peer on one case, each in a process of its own."""

import contextlib
import json
import math
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from stsp import Fleet, load
from stsp.core.arrays import Floats
from stsp.core.fleet import plan_of
from stsp.solving.fleet.legs import Legs, Trip
from stsp.solving.paths.cheapest import paths_of
from stsp.solving.reachable import Reachable

# Peers take whole numbers: thousandths of a metre or a second.
_SCALE, _NEVER = 1000, 1e6
# Each is rounded so that the peer's plan stays within its limits.
_FLEET_FIELDS: list[tuple[Callable[[Floats], Floats], tuple[str, ...]]] = [
    (np.rint, ("cost", "fixed")),
    (np.ceil, ("time", "service", "earliest", "demand")),
    (np.floor, ("latest", "capacity")),
]


@dataclass(frozen=True)
class Run:
    value: float | None
    status: str
    seconds: float
    bound: float | None = None
    command_seconds: float = 0.0
    megabytes: float = 0.0


def ours(case: Path, seconds: float, *flags: str) -> Run:
    command = [
        sys.executable,
        "-m",
        "stsp",
        "solve",
        str(case),
        "--json",
        f"--time-limit={seconds}",
    ]
    began, peak = time.perf_counter(), 0
    process = psutil.Popen([*command, *flags], stdout=subprocess.PIPE)

    def watch_memory() -> None:
        nonlocal peak
        with contextlib.suppress(psutil.Error):
            while process.returncode is None:
                peak = max(peak, process.memory_info().rss)
                time.sleep(0.03)

    threading.Thread(target=watch_memory, daemon=True).start()
    answer = json.loads(process.communicate()[0])
    whole = time.perf_counter() - began
    solving = answer["seconds"]["solve"]
    return Run(answer["objective"], answer["status"], solving, answer["bound"], whole, peak / 1e6)


def peer(python: Path, name: str, case: Path, seconds: float) -> Run:
    """The peer is handed the shortest paths for free. Its order is valued on the exact costs."""
    if isinstance(whole := load(case), Fleet):
        return _fleet_peer(python, whole, seconds)
    problem = Reachable(whole).problem
    cost, owners = paths_of(problem, 2).cost, problem.owners
    prize, demand = (np.append(0, problem.values(field)) for field in ("prize", "demand"))
    closes = np.minimum(np.append(problem.limit("horizon"), problem.values("latest")), _NEVER)
    given = {
        "kind": problem.kind,
        # A point is a stop in one of its turn states. Times are rounded so as to stay in time.
        "stop_of": owners.tolist(),
        "cost": _whole(np.where(np.isfinite(cost), cost, _NEVER) * _SCALE),
        "prize": _whole(prize * (_SCALE if problem.kind == "profitable" else 1)),
        "demand": _whole(demand),
        "budget": math.floor(min(problem.limit("budget"), _NEVER) * _SCALE),
        "capacity": math.floor(min(problem.limit("capacity"), _NEVER)),
    }
    if problem.timed:
        given |= {
            "time": _whole(np.ceil(np.minimum(paths_of(problem, 2).times(), _NEVER) * _SCALE)),
            "service": _whole(np.append(0, problem.values("service")) * _SCALE),
            "earliest": _whole(np.append(0, problem.values("earliest")) * _SCALE),
            "latest": _whole(closes * _SCALE),
        }
    answer = _ask_peer(python, name, given, seconds)
    if (order := answer["order"]) is None:
        return Run(None, answer["status"], answer["seconds"])
    served = sorted(owners[order].tolist())
    assert problem.maximises or served == list(range(len(prize))), f"{name} missed a stop"
    value = problem.score(cost[order, np.roll(order, -1)].sum(), prize[served].sum())
    return Run(float(value), answer["status"], answer["seconds"])


def _fleet_peer(python: Path, fleet: Fleet, seconds: float) -> Run:
    legs = Legs(fleet, 2)
    assert legs.size == legs.types + len(fleet.stops), "This peer takes no turn states."
    given = {"kind": "fleet", "count": legs.count.tolist()}
    for rounded, fields in _FLEET_FIELDS:
        for field in fields:
            given[field] = _whole(rounded(np.minimum(getattr(legs, field), _NEVER) * _SCALE))
    answer = _ask_peer(python, "PyVRP fleet", given, seconds)
    if answer["order"] is None:
        return Run(None, answer["status"], answer["seconds"])
    routes = [legs.driven(Trip(vehicle, tuple(points))) for vehicle, *points in answer["order"]]
    return Run(plan_of(fleet, routes).objective, answer["status"], answer["seconds"])


def _ask_peer(python: Path, name: str, given: dict[str, Any], seconds: float) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        (matrix := Path(folder, "matrix.json")).write_text(json.dumps(given))
        command = [python, "-P", Path(__file__).with_name("peers.py"), name, matrix, str(seconds)]
        try:
            # LKH takes no time limit.
            done = subprocess.run(
                list(map(str, command)), capture_output=True, check=True, timeout=2 * seconds + 60
            )
        except subprocess.TimeoutExpired as late:
            return {"order": None, "status": "no answer", "seconds": late.timeout}
        except subprocess.CalledProcessError as failure:
            print(failure.stderr.decode(), file=sys.stderr)
            return {"order": None, "status": "failed", "seconds": math.nan}
    return json.loads(done.stdout.splitlines()[-1])


def _whole(values: Any) -> Any:
    return np.round(values).astype(np.int64).tolist()
