"""Ruin and recreate on one route, with simulated annealing. Compiled by Numba and cached on disk.

It follows Christiaens and Vanden Berghe's slack induction by string removals, with exchanges of
whole stretches besides, which a single long route needs. A route starts and ends with point 0.
"""

import math
from typing import NamedTuple

from stsp.core.arrays import Floats, Ints
from stsp.solving.heuristics.compiling import chance, entry, helper, least, most, pick

_MOST_RUINED, _LONGEST_STRING, _MOST_STRANGERS = 16, 12, 14
_BLINK, _EXCHANGES, _NEAR = 0.01, 24, 10


class Day(NamedTuple):
    """A route is worth `per_cost` times its cost, `per_second` times its end, and its penalties."""

    # Between points, and the same transposed. A time includes the service at its start.
    cost: Floats
    cost_into: Floats
    time: Floats
    # For each point.
    earliest: Floats
    latest: Floats
    stop_of: Ints
    opposite: Ints
    # For each stop: its first point, what leaving it out costs, and the other stops by distance.
    first: Ints
    penalty: Floats
    demand: Floats
    near: Ints
    timed: bool
    budget: float
    capacity: float
    per_cost: float
    per_second: float
    per_load: float
    random: Ints


@helper
def _clocks(day: Day, route: Ints, size: int, start: Floats, last_start: Floats) -> bool:
    """The soonest and the last possible start at each position. Returns whether it is in time."""
    start[0], last_start[size], in_time = 0.0, day.latest[0], True
    for p in range(size if day.timed else 0):
        one, other = route[p], route[p + 1]
        start[p + 1] = most(start[p] + day.time[one, other], day.earliest[other])
        in_time &= start[p + 1] <= day.latest[other]
        one, other = route[size - p - 1], route[size - p]
        last_start[size - p - 1] = least(
            day.latest[one], last_start[size - p] - day.time[one, other]
        )
    return in_time


@helper
def _measure(day: Day, route: Ints, size: int, place: Ints, links: Floats) -> tuple[float, float]:
    """Fills in each stop's position, or -1, and each link's cost. Returns the cost and the load."""
    length = load = 0.0
    for stop in range(len(day.penalty)):
        place[stop] = -1
    for p in range(size):
        place[day.stop_of[route[p]]] = p
        links[p] = day.cost[route[p], route[p + 1]]
        length, load = length + links[p], load + day.demand[day.stop_of[route[p]]]
    return length, load


@helper
def _ruin(day: Day, route: Ints, size: int, place: Ints, waiting: Ints) -> tuple[int, int]:
    """Remove strings round one stop. Returns the size, and how many stops are waiting to go in."""
    seed, wanted, count, strangers = (
        pick(day.random, len(day.penalty)),
        1 + pick(day.random, _MOST_RUINED),
        0,
        0,
    )
    longest, most_strangers = (
        1 + pick(day.random, _LONGEST_STRING),
        1 + pick(day.random, _MOST_STRANGERS),
    )
    if chance(day.random) < 0.7:
        seed = day.stop_of[route[pick(day.random, size)]]
    for stop in day.near[seed]:
        if place[stop] == -1 and strangers < most_strangers:
            waiting[count], count, strangers = stop, count + 1, strangers + 1
        elif place[stop] > 0 and count - strangers < wanted:
            length = 1 + pick(day.random, longest)
            begin = most(1, place[stop] - pick(day.random, length))
            for p in range(begin, least(size, begin + length)):
                if place[day.stop_of[route[p]]] > 0:
                    waiting[count], count = day.stop_of[route[p]], count + 1
                    place[day.stop_of[route[p]]] = -2
        if count - strangers >= wanted and strangers >= least(
            most_strangers, len(day.penalty) - size
        ):
            break
    kept = 1
    for p in range(1, size):
        if place[day.stop_of[route[p]]] > 0:
            route[kept], kept = route[p], kept + 1
    route[kept] = 0
    return kept, count


@helper
def _shuffle(day: Day, waiting: Ints, count: int, keys: Floats) -> None:
    """At random, or roughly by urgency, by worth, or by worth for its demand."""
    rule = pick(day.random, 4)
    for n in range(count):
        stop, key = waiting[n], chance(day.random)
        if rule == 1 and day.timed:
            key = (0.5 + key) * (day.latest[day.first[stop]] - day.earliest[day.first[stop]])
        elif rule >= 2 and not day.timed:
            key = (
                -(1 + 0.4 * key)
                * day.penalty[stop]
                / (day.demand[stop] if day.demand[stop] > 0 else 1.0)
            )
        while n and keys[n - 1] > key:
            keys[n], waiting[n], n = keys[n - 1], waiting[n - 1], n - 1
        keys[n], waiting[n] = key, stop


@helper
def _best_place(
    day: Day,
    route: Ints,
    size: int,
    links: Floats,
    start: Floats,
    last_start: Floats,
    stop: int,
    longest_detour: float,
) -> tuple[int, int, float]:
    """The position to follow, the point and the detour, if there is one within `longest_detour`."""
    after, chosen = -1, 0
    for point in range(day.first[stop], day.first[stop + 1]):
        into, out_of = day.cost_into[point], day.cost[point]
        for p in range(size):
            detour = into[route[p]] + out_of[route[p + 1]] - links[p]
            if detour > longest_detour:
                continue
            if day.timed:
                begins = most(start[p] + day.time[route[p], point], day.earliest[point])
                onward = begins + day.time[point, route[p + 1]]
                if begins > day.latest[point] or onward > last_start[p + 1]:
                    continue
            if chance(day.random) > _BLINK:
                after, chosen, longest_detour = p, point, detour
    return after, chosen, longest_detour


@helper
def _exchange(
    day: Day, route: Ints, size: int, place: Ints, links: Floats, other: Ints, allowed: float
) -> bool:
    """Write to `other` the route with a stretch moved or turned, if that adds under `allowed`."""
    cost, opposite, width = day.cost, day.opposite, least(_NEAR, day.near.shape[1])
    a = pick(day.random, size)
    b = place[day.near[day.stop_of[route[a]], pick(day.random, width)]]
    c = place[day.near[day.stop_of[route[a + 1]], pick(day.random, width)]]
    turns = chance(day.random) < 0.3
    if turns:
        a, c = least(a, b), most(a, b + (a == b))
        if a < 0 or c >= size:
            return False
        change = cost[route[a], opposite[route[c]]] + cost[opposite[route[a + 1]], route[c + 1]]
        change -= links[a] + links[c]
        for p in range(a + 1, c if change < allowed + links[a] else 0):
            change += cost[opposite[route[p + 1]], opposite[route[p]]] - links[p]
    else:
        b -= 1
        a, b = least(a, b), most(a, b)
        b, c = least(b, c), most(b, c)
        a, b = least(a, b), most(a, b)
        if not 0 <= a < b < c:
            return False
        change = cost[route[a], route[b + 1]] + cost[route[c], route[a + 1]]
        change += cost[route[b], route[c + 1]] - links[a] - links[b] - links[c]
    if change >= allowed:
        return False
    for p in range(size + 1):
        other[p] = route[p]
    for p in range(a + 1, c + 1):
        if turns:
            other[p] = opposite[route[a + 1 + c - p]]
        else:
            other[p] = route[p + b - a] if p <= a + c - b else route[p - (c - b)]
    return True


@entry
def anneal(
    day: Day,
    routes: Ints,
    sizes: Ints,
    values: Floats,
    whole: Ints,
    real: Floats,
    steps: int,
    temperature: float,
) -> None:
    """Row 0 of `routes`, `sizes` and `values` is the current route, and row 1 the best.

    `whole` and `real` are four rows each of room to work in.
    """
    stops = len(day.penalty)
    route, other, place, waiting = whole[0], whole[1], whole[2], whole[3]
    links, keys, start, last_start = real[0], real[1], real[2], real[3]
    # The best route is judged without the rate that steers a search under a budget.
    per_cost = day.per_cost * (1e-9 if day.budget < math.inf else 1.0)
    for _ in range(steps):
        size = sizes[0]
        for p in range(size + 1):
            route[p] = routes[0, p]
        threshold = -temperature * math.log(1 - chance(day.random))
        _measure(day, route, size, place, links)
        for _ in range(_EXCHANGES if size > 3 else 0):
            moved = _exchange(day, route, size, place, links, other, 2 * threshold / day.per_cost)
            if moved and _clocks(day, other, size, start, last_start):
                route, other = other, route
                _measure(day, route, size, place, links)
                break
        size, count = _ruin(day, route, size, place, waiting)
        _shuffle(day, waiting, count, keys)
        length, load = _measure(day, route, size, place, links)
        in_time = _clocks(day, route, size, start, last_start)
        # Now and then stops go in at a loss, which their neighbours may make good.
        daring = pick(day.random, count) if pick(day.random, 6) == 0 else 0
        # Room in the vehicle has a price, which is not known.
        rate = chance(day.random) * 2 * day.per_load * pick(day.random, 2)
        for n in range(count):
            stop = waiting[n]
            if load + day.demand[stop] > day.capacity:
                continue
            pays = (
                math.inf
                if n < daring
                else (day.penalty[stop] - rate * day.demand[stop]) / day.per_cost
            )
            longest_detour = least(day.budget - length, pays)
            after, point, detour = _best_place(
                day, route, size, links, start, last_start, stop, longest_detour
            )
            if after >= 0:
                for p in range(size, after, -1):
                    route[p + 1], links[p + 1] = route[p], links[p]
                route[after + 1], size, place[stop] = point, size + 1, after + 1
                links[after] = day.cost[route[after], point]
                links[after + 1] = day.cost[point, route[after + 2]]
                length, load = length + detour, load + day.demand[stop]
                in_time = _clocks(day, route, size, start, last_start)
        if not in_time or length > day.budget:
            continue
        forgone = 0.0
        for stop in range(stops):
            forgone += day.penalty[stop] * (place[stop] < 0)
        for row in range(2):
            worth = day.per_second * start[size] + forgone
            worth += length * (per_cost if row else day.per_cost)
            if worth < (values[1] * (1 - 1e-14) if row else values[0] + threshold):
                sizes[row], values[row] = size, worth
                for p in range(size + 1):
                    routes[row, p] = route[p]
