"""Turn restrictions: from relations to runs of nodes, and from those to runs of arcs."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from stsp.core.turns import Arcs
from stsp.streets.osm.extract import Extract, Restriction, Way
from stsp.streets.signs import BanTally

_MOST_VIA_WAYS, _MOST_VARIANTS = 30, 64


class Manoeuvre(NamedTuple):
    """The last node before the via, the nodes along it, and the first after it."""

    is_only: bool
    nodes: tuple[int, ...]


class _BrokenError(Exception):
    pass


def manoeuvres(extract: Extract, name: str) -> tuple[list[Manoeuvre], int]:
    """Those that concern the mode's own streets, and how many relations were broken or cut."""
    found, skipped, tally = list[Manoeuvre](), 0, BanTally(name)
    for restriction in extract.restrictions.values():
        try:
            read = list(_read(restriction, extract))
        except _BrokenError:
            skipped += 1
        else:
            tally.add(sum(len(one.nodes) for one in read))
            found += read
    return found, skipped


def banned_runs(
    found: Sequence[Manoeuvre],
    junctions: Collection[int],
    arcs_along: Mapping[tuple[int, int], list[int]],
    onward: Mapping[int, list[int]],
    name: str,
) -> tuple[Arcs, ...]:
    """`arcs_along` gives the arcs over a step between nodes; `onward`, those that follow an arc."""
    bans, tally = set[Arcs](), BanTally(name)
    allowed: dict[Arcs, set[int]] = defaultdict(set)
    for is_only, nodes in found:
        steps = [nodes[:2], *(step for step in pairwise(nodes[1:]) if step[0] in junctions)]
        runs = product(*(arcs_along.get((one, other), []) for one, other in steps))
        for run, _ in zip(runs, range(_MOST_VARIANTS), strict=False):
            tally.add_ban(len(run))
            if not is_only:
                bans.add(run)
            for size in range(1, len(run)) if is_only else ():
                allowed[run[:size]].add(run[size])
    for run, ways_on in allowed.items():
        for arc in onward[run[-1]]:
            if arc not in ways_on:
                tally.add_ban(len(run) + 1)
                bans.add((*run, arc))
    return tuple(sorted(bans))


def _read(restriction: Restriction, extract: Extract) -> Iterator[Manoeuvre]:
    members = [one for one in restriction.members if one[0] in ("from", "via", "to")]
    is_only = restriction.rule.startswith("only_")
    entries, exits = (
        [ref for role, sort, ref in members if role == side and sort == "w"]
        for side in ("from", "to")
    )
    vias = [(sort, ref) for role, sort, ref in members if role == "via"]
    via_ways = [ref for sort, ref in vias if sort == "w"]
    for some in (entries, exits, *([way] for way in via_ways)):
        if some and extract.closed_ways.issuperset(some):
            return
    entries, exits = (
        [w for w in some if w not in extract.closed_ways] for some in (entries, exits)
    )
    is_whole = all(way in extract.ways for way in (*entries, *exits, *via_ways))
    is_sound = len(vias) == 1 or 0 < len(via_ways) == len(vias) <= _MOST_VIA_WAYS
    if not (0 < len(entries) * len(exits) <= _MOST_VARIANTS and is_whole and is_sound):
        raise _BrokenError
    for first, last in product(*([extract.ways[w] for w in some] for some in (entries, exits))):
        # A sign that leaves only a private road is meant for other traffic.
        if is_only and last.is_private:
            continue
        paths = _chained([extract.ways[way] for way in via_ways]) if via_ways else [[vias[0][1]]]
        paths = [path for path in paths if path[0] in first.nodes and path[-1] in last.nodes]
        runs = [
            (before, *path, after)
            for path in paths
            for before in _beside(first, path[0], arriving=True)
            for after in _beside(last, path[-1], arriving=False)
        ]
        if not paths or len(runs) > 1 or any(n not in extract.points for run in runs for n in run):
            raise _BrokenError
        yield from (Manoeuvre(is_only, run) for run in runs)


def _beside(way: Way, node: int, *, arriving: bool) -> set[int]:
    """The way's nodes from which it leads straight to `node`, or to which it leads from there."""
    steps = list(pairwise(way.nodes))
    steps = steps * bool(way.forward) + [step[::-1] for step in steps] * bool(way.backward)
    return {step[not arriving] for step in steps if step[arriving] == node and step[0] != step[1]}


def _chained(ways: list[Way]) -> list[list[int]]:
    """The ways end to end, in either direction, whatever order they are listed in."""
    path, rest = list(ways[0].nodes), [list(way.nodes) for way in ways[1:]]
    if not all((path, *rest)):
        raise _BrokenError
    while rest:
        joins = ((p, w) for p in (path, path[::-1]) for w in rest if p[-1] in (w[0], w[-1]))
        if (join := next(joins, None)) is None:
            raise _BrokenError
        path, nodes = join
        rest.remove(nodes)
        path = path + (nodes if nodes[0] == path[-1] else nodes[::-1])[1:]
    return [path, path[::-1]]
