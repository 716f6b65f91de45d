"""Slack induction by string removals (Christiaens and Vanden Berghe) on a fleet's routes.

A route starts and ends with the point of its vehicle's type. Every plan that is kept is feasible.
"""

import math
from typing import NamedTuple

from stsp.core.arrays import Bools, Floats, Ints
from stsp.solving.heuristics.compiling import chance, entry, helper, least, most, pick

_MOST_STRINGS, _LONGEST_STRING, _SPLIT, _BLINK = 4, 10, 0.5, 0.01


class Rules(NamedTuple):
    # Between points. `cost_into` is transposed.
    cost: Floats
    cost_into: Floats
    time: Floats
    # For each point.
    service: Floats
    earliest: Floats
    latest: Floats
    demand: Floats
    stop_of: Ints
    # For each stop: its first point, and the nearest stops, itself first.
    first: Ints
    near: Ints
    # For each vehicle.
    capacity: Floats
    fixed: Floats
    timed: bool
    random: Ints


class State(NamedTuple):
    # Layer 0 is the plan being changed, 1 the current plan, and 2 the best. A size counts links.
    routes: Ints
    sizes: Ints
    values: Floats
    # For each vehicle and position: the next link's cost, and the soonest and last start.
    links: Floats
    start: Floats
    last_start: Floats
    # For each vehicle.
    load: Floats
    price: Floats
    changed: Bools
    # For each stop.
    vehicle: Ints
    position: Ints
    waiting: Ints
    keys: Floats


@helper
def _measure(rules: Rules, state: State, v: int) -> bool:
    """Bring all that is kept about one route up to date. Returns whether it is in time."""
    route, size = state.routes[0, v], state.sizes[0, v]
    links, start, last_start = state.links[v], state.start[v], state.last_start[v]
    start[0], last_start[size] = 0.0, rules.latest[route[0]]
    if size == 1:
        # A vehicle that stays at home costs nothing, so its first stop pays for it.
        links[0], state.load[v], state.price[v] = -rules.fixed[v], 0.0, 0.0
        return True
    load, price, in_time = 0.0, rules.fixed[v], True
    for p in range(size):
        links[p] = rules.cost[route[p], route[p + 1]]
        load, price = load + rules.demand[route[p]], price + links[p]
        state.vehicle[rules.stop_of[route[p]]], state.position[rules.stop_of[route[p]]] = v, p
    for p in range(size if rules.timed else 0):
        one, other = route[p], route[p + 1]
        arrives = start[p] + rules.service[one] + rules.time[one, other]
        start[p + 1] = most(arrives, rules.earliest[other])
        in_time &= start[p + 1] <= rules.latest[other]
        one, other = route[size - p - 1], route[size - p]
        leaves = last_start[size - p] - rules.time[one, other] - rules.service[one]
        last_start[size - p - 1] = least(rules.latest[one], leaves)
    state.load[v], state.price[v] = load, price
    return in_time and price < math.inf


@helper
def _copy(state: State, v: int, source: int, target: int) -> None:
    state.sizes[target, v] = state.sizes[source, v]
    for p in range(state.sizes[source, v] + 1):
        state.routes[target, v, p] = state.routes[source, v, p]


@helper
def _ruin(rules: Rules, state: State) -> int:
    """Remove a string from each of a few routes near one stop. Returns how many stops wait."""
    strings, count = 1 + pick(rules.random, _MOST_STRINGS), 0
    for stop in rules.near[1 + pick(rules.random, len(rules.near) - 1)]:
        v = state.vehicle[stop]
        if state.changed[v]:
            continue
        route, size = state.routes[0, v], state.sizes[0, v]
        length, spared = 1 + pick(rules.random, least(size - 1, _LONGEST_STRING)), 0
        if length > 1 and chance(rules.random) < _SPLIT:
            spared = pick(rules.random, size - length)
        span = length + spared
        begin = least(most(1, state.position[stop] - pick(rules.random, span)), size - span)
        gap, kept = begin + 1 + pick(rules.random, length - 1), begin
        for p in range(begin, size + 1):
            if p < begin + span and not gap <= p < gap + spared:
                state.waiting[count], count = rules.stop_of[route[p]], count + 1
            else:
                route[kept], kept = route[p], kept + 1
        state.sizes[0, v], state.changed[v], strings = size - length, True, strings - 1
        if not _measure(rules, state, v):
            return 0
        if strings == 0:
            break
    return count


@helper
def _sort(rules: Rules, state: State, count: int) -> None:
    """At random, or the heaviest, the farthest or the nearest first."""
    rule, keys, waiting = pick(rules.random, 11), state.keys, state.waiting
    for n in range(count):
        stop, key = waiting[n], chance(rules.random)
        if rule >= 8:
            key = rules.cost[state.routes[0, state.vehicle[stop], 0], rules.first[stop]]
            key *= 1 if rule == 10 else -1
        elif rule >= 4:
            key = -(1 + 1e-3 * key) * rules.demand[rules.first[stop]]
        while n and keys[n - 1] > key:
            keys[n], waiting[n], n = keys[n - 1], waiting[n - 1], n - 1
        keys[n], waiting[n] = key, stop


@helper
def _insert(rules: Rules, state: State, stop: int) -> bool:
    """Put a stop where it adds least, overlooking a place now and then."""
    owner, after, chosen, shortest = -1, 0, 0, math.inf
    for v in range(len(state.load)):
        route, size, links = state.routes[0, v], state.sizes[0, v], state.links[v]
        is_full = state.load[v] + rules.demand[rules.first[stop]] > rules.capacity[v]
        if is_full or size + 1 == len(route):
            continue
        for point in range(rules.first[stop], rules.first[stop + 1]):
            into, out_of = rules.cost_into[point], rules.cost[point]
            for p in range(size):
                detour = into[route[p]] + out_of[route[p + 1]] - links[p]
                if detour >= shortest:
                    continue
                if rules.timed:
                    leaves = state.start[v, p] + rules.service[route[p]]
                    begins = most(leaves + rules.time[route[p], point], rules.earliest[point])
                    onward = begins + rules.service[point] + rules.time[point, route[p + 1]]
                    if begins > rules.latest[point] or onward > state.last_start[v, p + 1]:
                        continue
                if chance(rules.random) > _BLINK:
                    owner, after, chosen, shortest = v, p, point, detour
    if owner < 0:
        return False
    route = state.routes[0, owner]
    for p in range(state.sizes[0, owner], after, -1):
        route[p + 1] = route[p]
    route[after + 1], state.changed[owner] = chosen, True
    state.sizes[0, owner] += 1
    return _measure(rules, state, owner)


@entry
def anneal(rules: Rules, state: State, steps: int, temperature: float) -> None:
    vehicles = len(state.load)
    for v in range(vehicles):
        _measure(rules, state, v)
    for _ in range(steps):
        count = _ruin(rules, state)
        _sort(rules, state, count)
        fits, value = count > 0, 0.0
        for n in range(count):
            fits = fits and _insert(rules, state, state.waiting[n])
        for v in range(vehicles):
            value += state.price[v]
        threshold = -temperature * math.log(1 - chance(rules.random))
        is_accepted = fits and value < state.values[1] + threshold
        for v in range(vehicles):
            if state.changed[v] and is_accepted:
                _copy(state, v, 0, 1)
            elif state.changed[v]:
                _copy(state, v, 1, 0)
                _measure(rules, state, v)
            state.changed[v] = False
        if is_accepted:
            state.values[1] = value
        if is_accepted and value < state.values[2] * (1 - 1e-12):
            state.values[2] = value
            for v in range(vehicles):
                _copy(state, v, 0, 2)
