"""One run of stsp or of a peer on one case, each in a process of its own."""

import contextlib
import json
import math
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

from stsp import load
from stsp.solving.paths.cheapest import StopPaths

# Peers take whole numbers: thousandths of a metre or a second.
_SCALE = 1000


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
    problem = load(case)
    cost = StopPaths(problem.graph, problem.terminals, 2).cost
    prize, demand = (np.append(0, problem.values(field)) for field in ("prize", "demand"))
    given = {
        "kind": problem.kind,
        "cost": (cost * _SCALE).round().astype(int).tolist(),
        "prize": (prize * (_SCALE if problem.kind == "profitable" else 1))
        .round()
        .astype(int)
        .tolist(),
        "demand": demand.astype(int).tolist(),
        "budget": math.floor(getattr(problem, "budget", 0) * _SCALE),
        "capacity": math.floor(getattr(problem, "capacity", 0)),
    }
    with tempfile.TemporaryDirectory() as folder:
        (matrix := Path(folder, "matrix.json")).write_text(json.dumps(given))
        command = [
            str(python),
            "-P",
            str(Path(__file__).with_name("peers.py")),
            name,
            str(matrix),
            str(seconds),
        ]
        try:
            # LKH takes no time limit.
            done = subprocess.run(
                command, capture_output=True, check=True, timeout=2 * seconds + 60
            )
        except subprocess.TimeoutExpired as late:
            return Run(None, "no answer", late.timeout)
        except subprocess.CalledProcessError as failure:
            print(failure.stderr.decode(), file=sys.stderr)
            return Run(None, "failed", math.nan)
    answer = json.loads(done.stdout.splitlines()[-1])
    if (order := answer["order"]) is None:
        return Run(None, answer["status"], answer["seconds"])
    assert problem.maximises or sorted(order) == list(range(len(cost))), f"{name} missed a stop"
    length, earned = cost[order, np.roll(order, -1)].sum(), prize[order].sum()
    value = {"tour": length, "orienteering": earned, "profitable": earned - length}[problem.kind]
    return Run(float(value), answer["status"], answer["seconds"])
