"""How soon routes show: `python -m benchmarks.pace CASE...`. Each case gets a fresh process."""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from stsp import Result, load, solve

_SECONDS = 3


def pace(case: str) -> str:
    found: list[tuple[float, float]] = []

    def note(result: Result) -> None:
        if result.objective is not None:
            found.append((result.seconds["solve"], result.objective))

    best = solve(load(case), time_limit=_SECONDS, on_progress=note).objective or 0
    reached = next(seconds for seconds, value in found if math.isclose(value, best))
    return f"{case}: first route at {found[0][0]:.2f} s; {best:,.2f} at {reached:.2f} s"


if __name__ == "__main__":
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print(*pool.map(pace, sys.argv[1:]), sep="\n")
