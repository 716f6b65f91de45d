"""How two models grow, and how strong they stay, as stops are added."""

from dataclasses import replace
from typing import Any

from stsp.core.problems import Problem
from stsp.solving.solve import run
from stsp.teaching.comparison import common_graph

NAMES = ("scf", "mcf")
_POINTS = 5


def growth(problem: Problem, most_stops: int) -> list[dict[str, Any]]:
    """Both models on one graph: the paths between the first `most_stops` stops."""
    largest = replace(problem, stops=problem.stops[:most_stops])
    small = common_graph(largest, "paths", 60).reduced.problem
    records = []
    for count in sorted({max(1, round(most_stops * n / (_POINTS - 1))) for n in range(_POINTS)}):
        fewer = replace(small, stops=small.stops[:count])
        optimum = run(fewer).objective
        for name in NAMES:
            relaxed = run(fewer, formulation=name, assist="none", relax=True)
            assert relaxed.model and relaxed.bound is not None and optimum
            strength = 100 * relaxed.bound / optimum
            records.append(
                {
                    "stops": count,
                    "formulation": name,
                    "variables": relaxed.model.variables,
                    "strength": strength,
                }
            )
    return records
