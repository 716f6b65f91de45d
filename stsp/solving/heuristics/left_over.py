"""Why a partial route leaves each stop over."""

import numpy as np

from stsp.core.arrays import Ints
from stsp.core.problems import Problem
from stsp.core.result import Skipped
from stsp.solving.groups import Groups
from stsp.solving.heuristics.clock import Clock


def why_left_over(problem: Problem, clock: Clock, order: Ints) -> list[Skipped]:
    """`clock` is by the quickest paths."""
    groups, found = Groups(problem.owners), []
    too_late = groups.least(clock.earliest[:, None] + clock.time > clock.latest)
    clashes = too_late & too_late.T
    clashes[0] = clashes[:, 0] = False
    for group in np.flatnonzero(groups.absent(order)).tolist():
        points, stop = groups.members[group], group - 1
        own, rest = clock.overruns(order[:1], points)
        rivals = [other for other in groups.of[order].tolist() if clashes[group, other]]
        if own.min() > 0:
            found.append(
                Skipped(stop, "window", "Its window closes before any route can get there.")
            )
        elif np.maximum(own, rest).min() > 0:
            found.append(
                Skipped(stop, "window", "Even on its own, it makes the route end too late.")
            )
        elif rivals:
            rival = problem.describe(rivals[0] - 1)
            found.append(Skipped(stop, "clash", f"Its window clashes with that of {rival}."))
        else:
            found.append(Skipped(stop, "no_time", _no_time(problem, clock, order, points)))
    return found


def _no_time(problem: Problem, clock: Clock, order: Ints, points: Ints) -> str:
    own, rest = clock.overruns(order, points)
    if own.min() > 0:
        return "No time is left for it within its window."
    after, point = divmod(int(np.where(own > 0, np.inf, rest).argmin()), len(points))
    longer = np.insert(order, after + 1, points[point])
    late = np.flatnonzero(clock.starts(longer)[:-1] > clock.latest[longer])
    if not len(late):
        return "With it, the route would end too late."
    return f"With it, {problem.describe(problem.owners[longer[late[0]]] - 1)} would be served late."
