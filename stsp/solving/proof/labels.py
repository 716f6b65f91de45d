"""A dynamic programme for time windows: partial routes, extended one stop at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.core.errors import TimeUpError
from stsp.solving.groups import Groups
from stsp.solving.paths.efficient import EfficientPaths

_URGENT_STOPS = 4
_LABELS_AT_ONCE = 20_000


@dataclass
class Legs:
    """The ways from one terminal to another. Terminal 0 is the depot."""

    groups: Groups
    service: Floats
    earliest: Floats
    latest: Floats
    # For each pair: whether it may be consecutive, and what no way between them beats.
    allowed: Bools
    quickest: Floats
    cheapest: Floats
    # Pairs whose (cost, time) options are known. Any other is taken as cheapest and quickest both.
    known: dict[tuple[int, int], list[tuple[float, float]]] = field(default_factory=dict)

    def table(self) -> tuple[Ints, Floats, Floats]:
        """Pair p = i·n + j has the options first[p] to first[p + 1], each a cost and a time."""
        counts = self.allowed.astype(np.int64)
        for pair, options in self.known.items():
            counts[pair] *= len(options)
        first = np.append(0, np.cumsum(counts))
        cost, time = (np.repeat(side, counts.ravel()) for side in (self.cheapest, self.quickest))
        for (i, j), options in self.known.items():
            if counts[i, j]:
                rows = slice(first[i * len(counts) + j], first[i * len(counts) + j + 1])
                cost[rows], time[rows] = zip(*options, strict=True)
        return first, cost, time


@dataclass(frozen=True)
class CompletionBound:
    """Any route costs `base`, plus `excess` for each pair used, plus `prices` for each time
    beyond the first that it enters one of `sets`."""

    base: float
    excess: Floats
    sets: Bools
    prices: Floats


@dataclass(frozen=True)
class Beam:
    """The best orders found, and a bound on every route that was dropped for lack of room."""

    orders: list[tuple[float, list[int]]]
    dropped: float
    labels: int


@dataclass(frozen=True)
class _Layer:
    # The groups still to serve.
    left: Bools
    last: Ints
    clock: Floats
    cost: Floats
    # A bound on the cost of any route that begins this way.
    least: Floats
    parent: Ints


def legs_of(paths: EfficientPaths, cheapest: Floats, among: Ints | None = None) -> Legs:
    """The legs between all terminals, or only those `among`, the depot first."""
    chosen = np.arange(len(cheapest)) if among is None else among
    service, earliest, latest = paths.service[chosen], paths.earliest[chosen], paths.latest[chosen]
    quickest = paths.quickest[np.ix_(chosen, chosen)]
    groups = Groups(np.unique(paths.owners[chosen], return_inverse=True)[1])
    in_time = (earliest + service)[:, None] + quickest <= latest
    must_precede = groups.least(~in_time).T
    must_precede[0], must_precede[:, 0] = False, False
    np.fill_diagonal(must_precede, False)
    # A pair is not consecutive if some stop has to come between, or before the first, or after
    # the last.
    adjacent = must_precede.astype(np.float32) @ must_precede == 0
    adjacent[0] &= ~must_precede.any(axis=0)
    adjacent[:, 0] &= ~must_precede.any(axis=1)
    np.fill_diagonal(adjacent, False)
    allowed = in_time & adjacent[np.ix_(groups.of, groups.of)]
    cheapest = np.where(allowed, cheapest[np.ix_(chosen, chosen)], 0)
    return Legs(groups, service, earliest, latest, allowed, quickest, cheapest)


def plain_completion(legs: Legs) -> CompletionBound:
    return CompletionBound(
        0.0, legs.cheapest, np.zeros((0, len(legs.service)), dtype=bool), np.zeros(0)
    )


def beam_search(
    legs: Legs, completion: CompletionBound, width: int, cutoff: float, expired: Callable[[], bool]
) -> Beam:
    """Search the routes cheaper than `cutoff`, keeping `width` partial ones of each length."""
    size, zero = legs.groups.count, np.zeros(1, dtype=np.int64)
    table, dropped = legs.table(), math.inf
    layer = _Layer(
        (np.arange(size) > 0)[None],
        zero,
        legs.service[:1],
        np.zeros(1),
        np.full(1, completion.base),
        zero,
    )
    trail: list[tuple[Ints, Ints]] = []
    for step in range(1, size + 1):
        layer, lost = _extend(
            layer, legs, table, completion, width, cutoff, expired, home=step == size
        )
        dropped = min(dropped, lost)
        trail.append((layer.last, layer.parent))
        if not len(layer.last):
            break
    orders = []
    for label in np.argsort(layer.cost)[:3].tolist():
        cost, order = float(layer.cost[label]), []
        for last, parent in reversed(trail):
            order.append(int(legs.groups.of[last[label]]) - 1)
            label = parent[label]
        orders.append((cost, order[:0:-1]))
    return Beam(orders, dropped, sum(len(last) for last, _ in trail))


def _extend(
    layer: _Layer,
    legs: Legs,
    table: tuple[Ints, Floats, Floats],
    completion: CompletionBound,
    width: int,
    cutoff: float,
    expired: Callable[[], bool],
    *,
    home: bool,
) -> tuple[_Layer, float]:
    first, option_cost, option_time = table
    size, parts, group = len(legs.service), [], legs.groups.of
    at_once = max(1, min(_LABELS_AT_ONCE, 1_000_000 // size))
    for begin in range(0, len(layer.last), at_once):
        if expired():
            raise TimeUpError
        rows = np.arange(begin, min(begin + at_once, len(layer.last)))
        left, last = layer.left[rows], layer.last[rows]
        least = layer.least[rows, None] + completion.excess[last]
        if len(completion.prices):
            # Leaving a set with stops still to serve means entering it once more.
            sets = legs.groups.within(completion.sets).astype(np.float32)
            unfinished = (left @ sets.T > 0) & completion.sets[:, last].T
            least += (unfinished * completion.prices) @ ~completion.sets
        slack = _latest_starts(legs, left) if not home else legs.latest[None]
        reachable = layer.clock[rows, None] + legs.quickest[last] <= slack
        wanted = (np.arange(size) == 0) if home else left[:, group]
        row, stop = np.nonzero(wanted & legs.allowed[last] & reachable & (least < cutoff))
        pair = last[row] * size + stop
        counts = first[pair + 1] - first[pair]
        option = np.repeat(first[pair] - np.cumsum(counts) + counts, counts) + np.arange(
            counts.sum()
        )
        row, stop = np.repeat(row, counts), np.repeat(stop, counts)
        start = np.maximum(layer.clock[rows[row]] + option_time[option], legs.earliest[stop])
        bound = least[row, stop] + option_cost[option] - legs.cheapest[last[row], stop]
        cost = layer.cost[rows[row]] + option_cost[option]
        fits = (start <= slack[row * (not home), stop]) & (np.maximum(bound, cost) < cutoff)
        columns = (rows[row], stop, start + legs.service[stop], cost, bound)
        parts.append([column[fits] for column in columns])
    parent, stop, clock, cost, bound = map(np.concatenate, zip(*parts, strict=True))
    kept = _undominated(_set_numbers(layer.left)[parent] * size + stop, cost, clock)
    lost = math.inf
    if len(kept) > width:
        # Most of the room goes to the promising, and some to the early, who may alone get through.
        by_bound_alone = width - width // 4
        by_bound = kept[np.argsort(bound[kept], kind="stable")]
        rest = by_bound[by_bound_alone:]
        rest = rest[np.argsort(clock[rest], kind="stable")]
        kept = np.append(by_bound[:by_bound_alone], rest[: width - by_bound_alone])
        lost = float(bound[rest[width - by_bound_alone :]].min())
    left = layer.left[parent[kept]]
    left[np.arange(len(kept)), group[stop[kept]]] = False
    return _Layer(left, stop[kept], clock[kept], cost[kept], bound[kept], parent[kept]), lost


def _latest_starts(legs: Legs, left: Bools) -> Floats:
    """For each label and next stop: the last start that leaves the most urgent others in reach."""
    first = legs.groups.first
    by_deadline = np.argsort(legs.latest[first], kind="stable")
    waiting = left[:, by_deadline]
    limits = np.maximum.reduceat((legs.latest - legs.quickest - legs.service[:, None]).T, first)
    limits[legs.groups.of, np.arange(len(legs.latest))] = np.inf
    latest = np.tile(np.minimum(legs.latest, limits[0]), (len(left), 1))
    for _ in range(_URGENT_STOPS):
        rows, place = np.arange(len(left)), waiting.argmax(axis=1)
        urgent = np.where(waiting[rows, place], by_deadline[place], 0)
        np.minimum(latest, limits[urgent], out=latest)
        waiting[rows, place] = False
    return latest


def _set_numbers(sets: Bools) -> Ints:
    packed = np.packbits(sets, axis=1)
    packed = np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8)))
    keys = packed.view(np.uint64 if packed.shape[1] == 8 else f"V{packed.shape[1]}").ravel()
    return np.unique(keys, return_inverse=True)[1]


def _undominated(state: Ints, cost: Floats, clock: Floats) -> Ints:
    """The labels that no other in their state matches on both cost and clock."""
    if not len(state):
        return state
    order = np.lexsort((clock, cost, state))
    rank = np.unique(clock, return_inverse=True)[1][order]
    # Each state sits below the one before, so one running minimum serves them all.
    level = rank - np.cumsum(np.diff(state[order], prepend=-1) != 0) * len(state)
    return np.compress(np.append(True, level[1:] < np.minimum.accumulate(level)[:-1]), order)
