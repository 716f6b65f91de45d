"""Solving a plan from each candidate depot."""

from collections.abc import Sequence
from dataclasses import replace

from stsp.core.problems import Fleet, Problem
from stsp.core.result import Result
from stsp.studies.batch import Batch, Workers
from stsp.studies.ranking import CURRENT, REPEATS
from stsp.studies.variants import solve_variants


def compare_depots(
    problem: Problem,
    candidates: Sequence[int],
    workers: Workers,
    time_limit: float,
    order: Sequence[int] = (),
) -> Batch[int, Result]:
    """`candidates` are node ids. Each starts from this order of the stops."""
    variants = {index: replace(problem, depot=node) for index, node in enumerate(candidates)}
    own = dict.fromkeys((CURRENT, *REPEATS * isinstance(problem, Fleet)), problem)
    return solve_variants(
        own | variants,
        workers,
        time_limit,
        hint=lambda key: () if key in REPEATS else order,
        seed=lambda key: -key * (key in REPEATS),
    )
