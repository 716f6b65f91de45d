"""Set partitioning: the cheapest choice of routes that serves each stop once."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.solving.fleet.flow_lp import ROUNDING, scale_for
from stsp.solving.fleet.legs import Legs
from stsp.solving.fleet.plans import Plans
from stsp.solving.proof import highs

_MIP_OPTIONS = {"mip_rel_gap": 1e-8, "mip_abs_gap": 1e-9}
_MOST_COLUMNS, _MOST_RECOMBINED = 30_000, 1_500


@dataclass(frozen=True)
class Choice:
    """No choice that is within the cutoff costs less than `bound`."""

    bound: float
    routes: Ints
    nodes: int = 0


def partition(
    legs: Legs,
    vehicle: Ints,
    serves: Bools,
    cost: Floats,
    cutoff: float,
    seconds_left: Callable[[], float],
) -> Choice:
    """Route r is of type `vehicle[r]`, and `serves[r]` marks its groups."""
    kept = np.flatnonzero((cost <= cutoff) & np.isfinite(cost))
    none = kept[:0]
    if not serves[kept, 1:].any(axis=0).all():
        return Choice(math.inf, none)
    solver, scale = highs.new_solver(**_MIP_OPTIONS), scale_for(cutoff, cost)
    stops = np.ones(legs.groups.count - 1)
    upper = np.append(stops, legs.count).astype(np.float64)
    highs.add_rows(solver, np.zeros((len(upper), 0)), np.pad(stops, (0, legs.types)), upper)
    columns = np.hstack((serves[kept, 1:], vehicle[kept, None] == np.arange(legs.types)))
    highs.add_columns(solver, columns, cost[kept] * scale, highs.INFINITY)
    if (status := highs.run_for(solver, seconds_left())) == highs.Status.kInfeasible:
        status = highs.retry_without_presolve(solver)
    if status != highs.Status.kOptimal:
        return Choice(math.inf if status == highs.Status.kInfeasible else 0.0, none)
    duals = np.array(solver.getSolution().row_dual) / scale
    duals[len(stops) :] = np.minimum(duals[len(stops) :], 0)
    reduced = cost[kept] - np.einsum("ij,j->i", columns, duals)
    bound = float(
        duals @ upper + reduced.min(initial=0) * len(stops) - ROUNDING * np.abs(duals).sum()
    )
    dear = reduced > cutoff - bound
    if dear.all() or (~dear).sum() > _MOST_COLUMNS:
        return Choice(math.inf if dear.all() else bound, none)
    solver.deleteCols(int(dear.sum()), np.flatnonzero(dear).astype(np.int32))
    kept, each = kept[~dear], np.arange((~dear).sum(), dtype=np.int32)
    solver.changeColsIntegrality(len(each), each, np.ones(len(each), np.uint8))
    solver.cbMipInterrupt.subscribe(lambda event: seconds_left() > 0 or event.interrupt())
    # Presolve takes seconds over many columns, cannot be interrupted, and gains nothing here.
    options = {
        "presolve": "off",
        "time_limit": seconds_left(),
        "objective_bound": cutoff * scale * (1 + 1e-7),
    }
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.clearSolver()
    solver.run()
    status, info = solver.getModelStatus(), solver.getInfo()
    found = solver.getSolution()
    chosen = kept[np.array(found.col_value) > 0.5] if found.value_valid else none
    if not (serves[chosen, 1:].sum(axis=0) == 1).all():
        chosen = none
    if status in (highs.Status.kInfeasible, highs.Status.kObjectiveBound):
        bound = math.inf
    elif status in (highs.Status.kOptimal, highs.Status.kTimeLimit, highs.Status.kInterrupt):
        bound = max(bound, (info.mip_dual_bound - 1e-5) / scale)
    return Choice(bound, chosen, max(0, info.mip_node_count))


def recombine(plans: Plans, seconds_left: Callable[[], float]) -> None:
    """Offer the best plan that the pool's trips make together."""
    legs, pooled = plans.legs, [entry for _, entry in plans.most_promising(_MOST_RECOMBINED)]
    serves = np.zeros((len(pooled), legs.groups.count), dtype=bool)
    for row, (trip, _, _) in zip(serves, pooled, strict=True):
        row[legs.groups.of[list(trip.points)]] = True
    vehicle = np.array([trip.vehicle for trip, _, _ in pooled], dtype=np.int64)
    cost = np.array([price for _, price, _ in pooled])
    choice = partition(legs, vehicle, serves, cost, plans.cost * (1 - 1e-6), seconds_left)
    if len(choice.routes):
        plans.offer([pooled[route][0] for route in choice.routes])
