"""Which of a problem's terminals are enough for an optimal route. Not for time windows."""

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.core.problems import Problem
from stsp.core.route import working_limit


def useful_terminals(problem: Problem, cost: Floats, budget: float) -> Ints:
    """`cost` is between all terminals, and `budget` is what it may add up to."""
    kept = _worthwhile(problem, cost, budget) if problem.maximises else distinct_terminals(problem)
    for own in problem.terminals_of:
        if len(own) > 1:
            drop_dominated(cost, own, kept)
    return np.flatnonzero(kept)


def distinct_terminals(problem: Problem) -> Bools:
    """On a tour, one visit serves all the stops that have the same nodes."""
    seen, kept = set(), [True]
    for stop in problem.stops:
        kept.append(stop.nodes not in seen and problem.depot not in stop.nodes)
        seen.add(stop.nodes)
    return np.asarray(np.array(kept)[problem.owners])


def _worthwhile(problem: Problem, cost: Floats, budget: float) -> Bools:
    prize, demand = (np.append(0, problem.values(name)) for name in ("prize", "demand"))
    owners, trip = problem.owners, cost[0] + cost[:, 0]
    kept = ((prize > 0) & (demand <= working_limit(problem.limit("capacity"))))[owners]
    kept &= trip <= budget
    while problem.pays_for_driving:
        # No route earns more than all the prizes, so a dearer trip loses to serving nobody.
        paying = trip <= prize[np.unique(owners[kept])].sum() + cost[0, 0]
        if paying[kept].all():
            break
        kept &= paying
    kept[0] = True
    return np.asarray(kept)


def drop_dominated(cost: Floats, own: range, kept: Bools) -> None:
    """A state goes if another of its stop is no dearer, whatever comes before and after."""
    others = kept.copy()
    others[own.start : own.stop] = False
    inward, outward = cost[others, own.start : own.stop].T, cost[own.start : own.stop, others]
    for state in range(len(own)):
        comes, goes = np.isfinite(inward[state]), np.isfinite(outward[state])
        if not (kept[own[state]] and comes.any() and goes.any()):
            continue
        before, after = inward[:, comes], outward[:, goes]
        excess = (before - before[state]).max(axis=1) + (after - after[state]).max(axis=1)
        rivals = kept[own.start : own.stop] & (np.arange(len(own)) != state)
        rounding = 1e-14 * (before[state].min() + after[state].min())
        rounding += 1e-14 * float(np.nan_to_num(cost[0, own[state]], posinf=0))
        kept[own[state]] = not np.any(rivals & (excess <= rounding))
