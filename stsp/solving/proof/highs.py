"""What every use of HiGHS shares."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from stsp.core.arrays import Floats

Status = highspy.HighsModelStatus
REFUSED = highspy.HighsStatus.kError
INFINITY = highspy.kHighsInf


def new_solver(**options: float | str | bool) -> Any:
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    # HiGHS refuses to change its thread count within a process, so it is always 1.
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        solver.setOptionValue(name, value)
    return solver


def run_for(solver: Any, seconds: float) -> Any:
    """Solve an LP again. HiGHS counts its time limit over all runs."""
    solver.setOptionValue("time_limit", solver.getRunTime() + seconds)
    solver.run()
    if solver.getModelStatus() in (Status.kUnknown, Status.kNotset, Status.kSolveError):
        # A warm start now and then ends in numerical trouble that a cold one avoids.
        solver.clearSolver()
        solver.run()
    return solver.getModelStatus()


def retry_without_presolve(solver: Any) -> Any:
    """Presolve now and then fails, or rules out a model that has a solution."""
    solver.setOptionValue("presolve", "off")
    solver.clearSolver()
    solver.run()
    return solver.getModelStatus()


def size_of(solver: Any) -> tuple[int, int, int]:
    """Variables, constraints and non-zeros."""
    return solver.getNumCol(), solver.getNumRow(), solver.getNumNz()


def add_rows(solver: Any, rows: NDArray[Any], lower: Floats | float, upper: Floats | float) -> None:
    """Add the rows of a dense matrix."""
    count = len(rows)
    bounds = (np.broadcast_to(np.asarray(side, float), count).copy() for side in (lower, upper))
    solver.addRows(count, *bounds, *_compressed(rows))


def add_columns(solver: Any, columns: NDArray[Any], cost: Floats, upper: float) -> None:
    """Add the rows of a dense matrix as columns."""
    count = len(cost)
    solver.addCols(count, cost, np.zeros(count), np.full(count, upper), *_compressed(columns))


def _compressed(matrix: NDArray[Any]) -> tuple[int, NDArray[np.int32], NDArray[np.int32], Floats]:
    line, place = np.nonzero(matrix)
    starts = np.searchsorted(line, np.arange(len(matrix))).astype(np.int32)
    return len(place), starts, place.astype(np.int32), matrix[line, place].astype(np.float64)
