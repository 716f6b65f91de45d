"""A second search for large fleets, whose steps are far cheaper than PyVRP's."""

import time
from collections.abc import Callable

import numpy as np

from stsp.solving.fleet.legs import Legs, Trip
from stsp.solving.fleet.plans import Plans
from stsp.solving.heuristics.fleet_ruin import FleetAnnealer
from stsp.solving.heuristics.fleet_ruin_kernels import Rules

# The first and the last temperature, in the plan's mean links.
_HOT, _COLD = 4.0, 0.05
_NEAREST, _SPARE_VEHICLES, _SECONDS_BETWEEN_OFFERS = 100, 3, 0.2


def anneal(plans: Plans, seconds: float, until: Callable[[], bool], seed: int = 0) -> None:
    """One cooling from the best plan, if that serves everyone, and by the cheapest paths."""
    is_complete, trips = plans.is_complete, plans.trips
    if not is_complete or any(trip.hurried for trip in trips):
        return
    legs, began = plans.legs, time.monotonic()
    rings = [trip.ring.tolist() for trip in trips]
    unused = legs.count - np.bincount([trip.vehicle for trip in trips], minlength=legs.types)
    for vehicle, count in enumerate(np.minimum(unused, _SPARE_VEHICLES).tolist()):
        rings += [[vehicle, vehicle]] * count
    annealer = FleetAnnealer(_rules(legs, [ring[0] for ring in rings], seed), rings)
    link = np.concatenate([legs.cost[trip.ring[:-1], trip.ring[1:]] for trip in trips]).mean()
    is_over, offers_at = False, began
    while not is_over:
        done = min(1.0, (time.monotonic() - began) / max(seconds, 1e-9))
        annealer.run(float(link) * _HOT * (_COLD / _HOT) ** done)
        is_over = done == 1 or until()
        if annealer.best_value < plans.value[1] and (is_over or time.monotonic() > offers_at):
            found = [Trip(kind, tuple(points)) for kind, *points in annealer.best if points]
            if all(map(legs.fits, found)):
                plans.offer(found)
            offers_at = time.monotonic() + _SECONDS_BETWEEN_OFFERS


def _rules(legs: Legs, vehicles: list[int], seed: int) -> Rules:
    apart = legs.groups.least(legs.cost)
    apart = np.minimum(apart, apart.T)
    np.fill_diagonal(apart, -1)
    # Group 0 holds the depots, which are nobody's neighbour.
    near = np.argsort(apart[:, 1:], axis=1)[:, :_NEAREST] + 1
    return Rules(
        cost=np.ascontiguousarray(legs.cost),
        cost_into=np.ascontiguousarray(legs.cost.T),
        time=np.ascontiguousarray(legs.time),
        service=legs.service,
        earliest=legs.earliest,
        latest=legs.latest,
        demand=legs.demand,
        stop_of=np.array(legs.groups.of),
        first=np.append(legs.groups.first, legs.size),
        near=near,
        capacity=legs.capacity[vehicles],
        fixed=legs.fixed[vehicles],
        timed=legs.is_timed,
        random=np.array([seed + 1], dtype=np.int64),
    )
