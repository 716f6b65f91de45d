"""`solve()`: from a problem to a checked result."""

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from stsp.core.errors import InputError, TimeUpError
from stsp.core.problems import Fleet, Problem
from stsp.core.result import ASSIST_TITLES, Assist, Result
from stsp.formulations.registry import AUTO, require_formulation
from stsp.solving.fleet.task import FleetTask
from stsp.solving.search import Search
from stsp.solving.task import RouteTask
from stsp.system.reading.text import excerpt
from stsp.system.settings import settings

DEFAULT_TIME_LIMIT = 60.0


def run(
    problem: Problem,
    *,
    formulation: str = AUTO,
    time_limit: float = DEFAULT_TIME_LIMIT,
    assist: Assist | None = None,
    relax: bool = False,
    reduce: bool = True,
    hint: Sequence[int] = (),
    threads: int = 1,
    heuristics: bool = True,
    seed: int = 0,
    report: Callable[[Result], None] | None = None,
    stop_requested: Callable[[], bool] = lambda: False,
) -> Result:
    """Solve in this process, passing each better route or bound to `report`.

    Without `reduce`, an assisted model gets its starting route and cuts but keeps this graph.
    """
    started = time.perf_counter()
    check_request(problem, formulation, time_limit, assist=assist, relax=relax)
    task = FleetTask(problem) if isinstance(problem, Fleet) else RouteTask(problem)

    def stamped(result: Result) -> Result:
        return replace(result, seconds={"solve": time.perf_counter() - started})

    if settled := task.settled(formulation):
        return stamped(settled)

    last_report, last_route = 0.0, None
    callers_faults: list[Exception] = []

    def on_change() -> None:
        nonlocal last_report, last_route
        # Bounds creep up many times a second; a better route is never held back.
        if report and (search.best is not last_route or time.perf_counter() > last_report + 0.2):
            last_report, last_route = time.perf_counter(), search.best
            result = stamped(task.result(search, formulation))
            try:
                report(result)
            except Exception as error:
                callers_faults.append(error)
                raise

    search = Search(
        task.problem,
        time_limit - (time.perf_counter() - started),
        hint=task.hint(hint),
        threads=threads,
        heuristics=heuristics,
        seed=seed,
        stop_requested=stop_requested,
        on_change=on_change,
    )
    with _contained(search):
        task.solve(search, formulation, assist, relax=relax, reduce=reduce)
    with _contained(search):
        task.explain(search)
    if callers_faults:
        raise callers_faults[0]
    return stamped(task.final(search, formulation))


@contextlib.contextmanager
def _contained(search: Search) -> Iterator[None]:
    """A fault of ours costs the user the proof, but never the route."""
    try:
        yield
    except TimeUpError:
        pass
    except InputError:
        raise
    except MemoryError:
        if search.best is None:
            raise
        search.fail("it ran out of memory")
    except Exception as error:
        search.fail(f"{type(error).__name__}: {excerpt(error)}".rstrip(": ."))


def level_of_help(assist: Assist | None, plain: bool) -> Assist | None:
    """`plain` is another way to ask for none."""
    if plain and assist not in (None, "none"):
        raise InputError(f"Plain solving means no help, so it cannot go with “{assist}”.")
    return "none" if plain else assist


def check_request(
    problem: Problem,
    formulation: str,
    time_limit: float,
    *,
    assist: Assist | None = None,
    relax: bool = False,
) -> None:
    """Refuse a request that cannot be met, before any work is done."""
    limits = settings()
    if not 0 < time_limit <= limits.max_time_limit_seconds:
        raise InputError(
            f"The time limit is {time_limit:g} s. It must be above 0 and at most "
            f"{limits.max_time_limit_seconds:g} s (STSP_MAX_TIME_LIMIT_SECONDS)."
        )
    if len(problem.stops) > limits.max_stops:
        raise InputError(
            f"There are {len(problem.stops):,} stops. "
            f"The limit is {limits.max_stops:,} (STSP_MAX_STOPS)."
        )
    if assist is not None and assist not in ASSIST_TITLES:
        raise InputError(
            f"The help “{assist}” is not known. Choose from: {', '.join(ASSIST_TITLES)}."
        )
    if formulation != AUTO:
        require_formulation(formulation, problem.kind)
        if isinstance(problem, Fleet) and problem.has_windows:
            raise InputError(
                f"“{formulation}” models a fleet without time windows, and some stops have one. "
                "Use auto."
            )
    elif assist or relax:
        raise InputError(
            "The levels of help and the LP relaxation belong to a named formulation. "
            "Choose one in place of auto."
        )
