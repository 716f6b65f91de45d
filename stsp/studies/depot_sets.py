"""Several depots together, with one fleet shared among them.

An estimate picks the most promising sets, and each of those is solved. So the best is not proved.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from stsp.core.errors import InputError
from stsp.core.fleet import as_hint, orders_in
from stsp.core.problems import MOST_VEHICLE_TYPES, Fleet, VehicleType
from stsp.core.result import Result
from stsp.solving.fleet.legs import NEVER, Legs
from stsp.solving.solve import run
from stsp.studies.batch import Batch, Task, Workers
from stsp.studies.ranking import Sites
from stsp.studies.sharing import spread
from stsp.studies.variants import finished
from stsp.system.workers import channel

# Sets solved of the size asked for, and of each other size up to this one, for the chart.
_SOLVED, _SOLVED_FOR_CHART, _CHARTED = 8, 2, 4
_BEAM, _FREE_SHARE = 60, 0.7


def require_movable(fleet: Fleet, size: int = 1) -> None:
    if all(one.depot is not None for one in fleet.vehicles):
        raise InputError("Every type of vehicle has its own depot, so no candidate would be used.")
    if size * len(fleet.vehicles) > MOST_VEHICLE_TYPES:
        raise InputError(f"Depots times types of vehicle may come to {MOST_VEHICLE_TYPES} at most.")


def choose_depots(
    fleet: Fleet,
    sites: Mapping[int, int],
    opening: Mapping[int, float],
    size: int,
    workers: Workers,
    time_limit: float,
    order: Sequence[int] = (),
    *,
    charted: bool = True,
) -> Batch[Sites, Result]:
    """`sites` are node ids, by key. A result's vehicle types are those that `spread` gives."""
    require_movable(fleet, max(size, _CHARTED))
    if not 1 < size <= len(sites):
        raise InputError(f"Choose from 2 to {len(sites)} depots: there are {len(sites)} sites.")
    sizes = dict.fromkeys(
        [size, *range(2, min(max(size, _CHARTED), len(sites)) * charted + 1)], _SOLVED_FOR_CHART
    )
    wanted = {
        k: min(count, math.comb(len(sites), k)) for k, count in (sizes | {size: _SOLVED}).items()
    }

    def tasks() -> Iterator[Task[Sites, Result]]:
        promising = _promising(fleet, sites, opening, max(wanted), order)
        for k, count in wanted.items():
            for chosen in promising[k][:count]:
                work = partial(
                    _solve_shared, fleet, [sites[key] for key in chosen], time_limit, order
                )
                yield Task(chosen, work, time_limit, partial(finished, fleet))

    return Batch(workers, tasks(), sum(wanted.values()))


def _promising(
    fleet: Fleet,
    sites: Mapping[int, int],
    opening: Mapping[int, float],
    largest: int,
    order: Sequence[int],
) -> dict[int, list[Sites]]:
    """A beam search on the line haul: each stop's share of a return trip from its nearest site."""
    keys = sorted(sites)[:MOST_VEHICLE_TYPES]
    legs = Legs(replace(fleet, vehicles=[VehicleType(depot=sites[key]) for key in keys]))
    first, types = legs.groups.first[1:], len(keys)
    trips = np.minimum(legs.cost[:types] + legs.cost[:, :types].T, NEVER)
    trips = np.minimum.reduceat(trips, first, axis=1) if len(first) else trips[:, :0]
    routes = len(list(orders_in(order))) or sum(one.count for one in fleet.vehicles)
    haul, costs = trips * routes / max(1, len(first)), [opening.get(key, 0) for key in keys]
    beam: list[Sites] = [()]
    found = {}
    for size in range(1, largest + 1):
        estimates: dict[Sites, float] = {}
        for some in beam:
            nearest = haul[list(some)].min(axis=0, initial=np.inf)
            totals = np.minimum(nearest, haul).sum(axis=1) + costs + sum(costs[n] for n in some)
            estimates |= {
                tuple(sorted((*some, n))): totals[n] for n in range(types) if n not in some
            }
        beam = sorted(estimates, key=estimates.__getitem__)[:_BEAM]
        found[size] = [tuple(keys[n] for n in some) for some in beam]
    return found


def _solve_shared(
    fleet: Fleet, nodes: Sequence[int], seconds: float, order: Sequence[int]
) -> Result:
    """First with the whole count at every site. If that uses too many, the lightest routes go."""
    free, solve = spread(fleet, nodes), partial(run, stop_requested=channel.stop_requested)
    first = {vehicle: n for n, (vehicle, _) in reversed(list(enumerate(free.origins)))}
    hint = as_hint(
        (first[vehicle], stops) for vehicle, stops in orders_in(order) if vehicle in first
    )
    relaxed = solve(free.problem, time_limit=_FREE_SHARE * seconds, hint=hint)
    kept, used = [], Counter[int]()
    for route in sorted(relaxed.routes, key=lambda one: (-one.load, -one.duration)):
        used[vehicle := free.origins[route.vehicle][0]] += 1
        kept += [route] * (used[vehicle] <= fleet.vehicles[vehicle].count)
    if len(kept) == len(relaxed.routes):
        return replace(relaxed, partial=None)
    counts = Counter(route.vehicle for route in kept)
    for vehicle, one in enumerate(fleet.vehicles):
        counts[first[vehicle]] += max(0, one.count - used[vehicle])
    types = [replace(one, count=counts[n]) for n, one in enumerate(free.problem.vehicles)]
    hint = as_hint((route.vehicle, route.order) for route in kept)
    result = solve(
        replace(free.problem, vehicles=types), time_limit=(1 - _FREE_SHARE) * seconds, hint=hint
    )
    # What was proved holds for this sharing of the vehicles alone.
    return replace(
        result, status="feasible" if result.route else "unknown", bound=relaxed.bound, notes=()
    )
