"""Solving under an outer deadline, which also covers what cannot be interrupted from within."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from stsp.core.problems import Problem
from stsp.core.result import Result
from stsp.solving.heuristics.loading import compile_ahead
from stsp.solving.solve import run
from stsp.system.machine import MACHINE
from stsp.system.workers import channel
from stsp.system.workers.job import Job, StoppedError

CORES = min(2, MACHINE.cores)
_GRACE_SECONDS = 1.0


def solve_in_worker(problem: Problem, **options: Any) -> Result:
    """The task that a worker runs. `options` are those of `run`."""
    return run(problem, report=channel.report, stop_requested=channel.stop_requested, **options)


def solve_job(
    problem: Problem, *, time_limit: float, threads: int = 1, **options: Any
) -> Job[Result]:
    options["threads"] = min(threads, CORES)
    task = partial(solve_in_worker, problem, time_limit=time_limit, **options)
    return Job(task, deadline=time_limit)


def outcome(job: Job[Result], problem: Problem, formulation: str) -> Result:
    """A finished job's result. If its worker was lost, the best route so far, with the cause."""
    error = StoppedError("Stopped.") if job.cancelled() else job.exception()
    if error is None:
        return job.result()
    latest = job.progress or Result(problem=problem.kind, formulation=formulation, status="unknown")
    return replace(latest, notes=(*latest.notes, str(error)), seconds={"solve": job.seconds})


def solve_here(
    problem: Problem,
    *,
    formulation: str,
    time_limit: float,
    report: Callable[[Result], None] | None = None,
    **options: Any,
) -> Result:
    """Solve on a thread of this process. Ctrl-C, like the time limit, keeps the best route."""
    started, stop, done = time.perf_counter(), threading.Event(), threading.Event()
    latest = Result(problem=problem.kind, formulation=formulation, status="unknown")
    ended: list[Result | BaseException] = []

    def keep(result: Result) -> None:
        nonlocal latest
        latest = result
        if report and not stop.is_set():
            report(result)

    def work() -> None:
        chosen = {**options, "formulation": formulation, "time_limit": time_limit}
        try:
            ended.append(run(problem, report=keep, stop_requested=stop.is_set, **chosen))
        except BaseException as error:
            ended.append(error)
        done.set()

    threading.Thread(target=work, name="stsp-solve", daemon=True).start()
    try:
        # Short waits, since Windows delivers Ctrl-C only between them.
        while not done.wait(0.1) and time.perf_counter() < started + time_limit:
            pass
    except KeyboardInterrupt:
        pass
    stop.set()
    if not done.wait(_GRACE_SECONDS):
        notes = (*latest.notes, "The time ran out before the solver could finish its step.")
        return replace(latest, notes=notes, seconds={"solve": time.perf_counter() - started})
    if isinstance(ended[0], BaseException):
        raise ended[0]
    return ended[0]


def warm_up() -> None:
    """Load what a first solve would otherwise wait for. Only `auto` itself is waited for here.

    Numba would double an idle worker's memory, so it is left to the first large solve.
    """

    def load_the_rest() -> None:
        compile_ahead()
        import stsp.solving.named.solve  # noqa: F401

    threading.Thread(target=load_the_rest, daemon=True).start()
