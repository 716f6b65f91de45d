"""A solution against time: junctions by the stage, or by the clock."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stsp.core.graph import Graph
from stsp.core.problems import Problem
from stsp.core.route import Route
from stsp.teaching.anatomy import Flows

Records = list[dict[str, Any]]


def by_stage(
    graph: Graph, stages: Mapping[int | None, Flows], last: int, names: Mapping[int, str]
) -> Records:
    """Each arc at each stage, with how much of the vehicle drives it. `names` are by node."""
    return [
        {"start": k - 1, "end": k, "from": names[tail], "to": names[head], "amount": amount}
        for k in range(1, last + 1)
        for arc, (tail, head) in enumerate(np.column_stack((graph.tail, graph.head)).tolist())
        for amount in [dict(stages.get(k, [])).get((arc,), 0.0)]
    ]


def by_clock(problem: Problem, route: Route, names: Mapping[int, str]) -> Records:
    """Each drive, and each halt at a stop, from its start to its end."""
    graph, records, clock = problem.graph, [], 0.0
    leaves = {visit.after: visit.departure for visit in route.visits}
    for step, arc in enumerate(route.arcs):
        tail, head = names[int(graph.tail[arc])], names[int(graph.head[arc])]
        if (start := leaves.get(step, clock)) > clock:
            records.append({"start": clock, "end": start, "from": tail, "to": tail})
        clock = start + float(graph.time[arc])
        records.append({"start": start, "end": clock, "from": tail, "to": head})
    return records
