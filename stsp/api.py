"""`load` and `solve`, as the package offers them."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from stsp.core.problems import Kind, Problem
from stsp.core.result import Assist, Result
from stsp.files.loading import StopOptions, load_case
from stsp.formulations.registry import AUTO
from stsp.solving.jobs import CORES, solve_here
from stsp.solving.solve import DEFAULT_TIME_LIMIT, level_of_help
from stsp.streets.network import Cost, Mode
from stsp.streets.snap import SnapRule
from stsp.streets.u_turns import UTurns


def load(
    source: str | Path,
    *,
    stops: str | Path | None = None,
    problem: Kind | None = None,
    cost: Cost | None = None,
    mode: Mode | None = None,
    snap: SnapRule | None = None,
    budget: float | None = None,
    capacity: float | None = None,
    start: str | None = None,
    return_by: str | None = None,
    u_turns: UTurns | None = None,
    delays: bool | None = None,
    traffic: float | None = None,
    kerb_side: bool | None = None,
    drives_on: Literal["right", "left"] | None = None,
    end: str | None = None,
    vehicles: int | None = None,
    crs: str | None = None,
    times: str | None = None,
) -> Problem:
    """Read a scenario or an instance file; or, with `stops`, a network and a stop list.

    The other arguments go with `stops`, and mean what the command's options mean. Raises
    InputError for bad input, and warns of anything doubtful.
    """
    limit = None if budget is None else f"{budget:f}"
    rest = u_turns, delays, traffic, kerb_side, drives_on, end, vehicles, crs, times
    options = StopOptions(problem, cost, mode, snap, limit, capacity, start, return_by, *rest)
    case = load_case(source, stops, options)
    for warning in case.warnings:
        warnings.warn(warning, stacklevel=2)
    return case.problem


def solve(
    problem: Problem,
    *,
    formulation: str = AUTO,
    time_limit: float = DEFAULT_TIME_LIMIT,
    assist: Assist | None = None,
    plain: bool = False,
    relax: bool = False,
    on_progress: Callable[[Result], None] | None = None,
) -> Result:
    """Find the best route, checked on the problem's own graph.

    `assist` is the help that a named formulation gets, and `plain` means none.
    `on_progress` gets each better route or bound, on another thread.
    """
    return solve_here(
        problem,
        formulation=formulation,
        time_limit=time_limit,
        assist=level_of_help(assist, plain),
        relax=relax,
        report=on_progress,
        threads=CORES,
    )
