"""The graph that a model gets under turn rules, drawn so that a split junction shows."""

from dataclasses import dataclass

import numpy as np

from stsp.core.problems import Problem
from stsp.core.result import Result
from stsp.plan.case import Case
from stsp.solving.reachable import Reachable
from stsp.solving.solve import run
from stsp.streets.diagram import diagram
from stsp.teaching.graphs import case_on

# A state is drawn this share of the way back along the street by which it is reached.
_BACK = 0.36


@dataclass(frozen=True)
class Restated:
    case: Case
    # For each state of a split junction, by id: the step in the plane by which it is reached.
    reached: dict[int, tuple[float, float]]


def on_states(case: Case) -> Restated:
    """For a closed tour whose depot and stops keep one state each."""
    part = Reachable(case.problem)
    graph, junctions = part.problem.graph, case.network.position[part.nodes]
    places, reached = junctions.copy(), {}
    for state in np.flatnonzero(np.bincount(part.nodes)[part.nodes] > 1).tolist():
        step = junctions[state] - junctions[graph.tail[graph.head == state]].mean(axis=0)
        places[state] -= _BACK * step
        reached[int(graph.ids[state])] = float(step[0]), float(step[1])
    drawn = diagram(graph, dict(zip(graph.ids.tolist(), places.tolist(), strict=True)))
    return Restated(case_on(drawn, [stop.node for stop in part.problem.stops]), reached)


def by_scf(*problems: Problem) -> list[Result]:
    return [run(problem, formulation="scf", assist="none") for problem in problems]
