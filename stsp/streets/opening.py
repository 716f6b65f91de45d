"""Which restricted streets, ferries and gates a plan's stops need. The rest stay out of it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from stsp.core.arrays import Bools, Ints
from stsp.core.remarks import Remarks
from stsp.core.states import StateGraph, state_graph
from stsp.core.turns import Turns
from stsp.streets.signs import Barrier, Mark
from stsp.streets.split import Split, only
from stsp.streets.traffic import Traffic

# A place to serve: a node, and the arc before splitting by which to arrive, or -1 for any.
Target = tuple[int, int]

# What it counts, in metres, to open a street or a gate, and a ferry.
_RELUCTANCE, _FERRY_RELUCTANCE = 1e6, 1e9
_ROUNDS = 6
_KINDS = {
    Mark.FERRY: "a ferry, whose timetable is not known",
    Mark.PART_TIME: "streets that are closed at some hours",
    Mark.LOCAL: "streets for local access only",
    Mark.SERVICE: "service roads",
}


def opened_for(
    traffic: Traffic, split: Split, targets: Sequence[Target]
) -> tuple[Split, list[int]]:
    """The streets for a route with its turns, and the targets that it cannot reach as asked.

    The first target is the depot.
    """
    signs, graph, piece = traffic.signs, split.network.graph, _pieces(traffic)[split.origin]
    usable, public = traffic.open[split.origin], piece < 0
    on_public = np.isin(
        np.arange(graph.node_count), [graph.tail[public & usable], graph.head[public & usable]]
    )
    hidden = [node for node, _ in targets if not on_public[node]]
    touching = np.isin(graph.tail, hidden) | np.isin(graph.head, hidden)
    opened = public | np.isin(piece, piece[touching & ~signs.marked(Mark.FERRY)[split.origin]])
    # The streets that may be driven without passing a door.
    through = public.copy()
    gates = np.zeros(len(signs.barriers), dtype=bool)
    may_open = not public.all() or Barrier.GATE in signs.barriers
    for round_ in range(_ROUNDS + 1):
        chosen = traffic.with_turns(only(split, opened & usable), gates)
        chosen = _for_access_only(chosen, ~through[opened & usable], hidden)
        checked = may_open or any(arc >= 0 for _, arc in targets)
        if not (cut_off := _cut_off(chosen, targets) if checked else []) or round_ == _ROUNDS:
            break
        arcs = _ways_in(traffic, split, through, gates, [targets[n] for n in (0, *cut_off)])
        passed = graph.head[arcs][graph.head[arcs] < len(gates)]
        new_gates = passed[(signs.barriers[passed] == Barrier.GATE) & ~gates[passed]]
        if through[arcs].all() and not len(new_gates):
            break
        through[arcs] = True
        opened |= np.isin(piece, piece[arcs])
        gates[new_gates] = True
    ruled = replace(chosen.network.graph, remarks=_remarks(traffic, chosen, gates))
    return replace(chosen, network=replace(chosen.network, graph=ruled)), cut_off


def _for_access_only(split: Split, arcs: Bools, doors: list[int]) -> Split:
    if not arcs.any():
        return split
    graph = split.network.graph
    limits = {"access_only": frozenset(np.flatnonzero(arcs).tolist()), "doors": frozenset(doors)}
    turns = replace(graph.turns or Turns.banning([]), **limits)  # type: ignore[arg-type]
    return replace(split, network=replace(split.network, graph=graph.with_turns(turns)))


@lru_cache(maxsize=8)
def _pieces(traffic: Traffic) -> Ints:
    """For each restricted arc, a label shared by all that join it off the public streets; or -1."""
    graph, restricted = traffic.network.graph, traffic.restricted
    arcs, twin = np.flatnonzero(restricted), traffic.network.twin
    public = np.isin(
        np.arange(graph.node_count), [graph.tail[~restricted], graph.head[~restricted]]
    )
    # A ferry is a piece of its own, so that a stop by the quay does not open it.
    nodes = graph.arc_count + graph.node_count * traffic.signs.marked(Mark.FERRY)[arcs]
    others = [
        np.where(public[end[arcs]], arcs, nodes + end[arcs]) for end in (graph.tail, graph.head)
    ]
    others.append(np.where(twin[arcs] < 0, arcs, twin[arcs]))
    size = graph.arc_count + 2 * graph.node_count
    links = csr_array(
        (np.ones(3 * len(arcs)), (np.tile(arcs, 3), np.concatenate(others))), (size, size)
    )
    labels = connected_components(links, directed=False)[1][: graph.arc_count]
    return np.where(restricted, labels, -1)


def _states(split: Split, targets: Sequence[Target]) -> tuple[StateGraph, list[Ints]]:
    """The turn states, and those in which each target is served."""
    watched = np.flatnonzero(np.isin(split.origin, [arc for _, arc in targets]))
    states = state_graph(split.network.graph, timed=False, watched=watched)
    near = np.flatnonzero(np.isin(states.node, [node for node, _ in targets]))
    came_by = np.append(split.origin, -2)[states.last[near]]
    return states, [
        near[(states.node[near] == node) & ((came_by == arc) | (arc < 0))] for node, arc in targets
    ]


def _cut_off(split: Split, targets: Sequence[Target]) -> list[int]:
    states, serving = _states(split, targets)
    labels = states.graph.components
    home = max(labels[serving[0]].tolist(), key=np.bincount(labels).__getitem__)
    return [number for number, some in enumerate(serving) if home not in labels[some]]


def _ways_in(
    traffic: Traffic, split: Split, opened: Bools, gates: Bools, targets: Sequence[Target]
) -> Ints:
    """The arcs of a round trip from the depot to each target that opens as little as it can."""
    usable, signs = np.flatnonzero(traffic.open[split.origin]), traffic.signs
    widest = traffic.with_turns(only(split, traffic.open[split.origin]))
    states, (depot, *serving) = _states(widest, targets)
    arcs, graph = usable[states.arc], states.graph
    shut = np.append((signs.barriers == Barrier.GATE) & ~gates, False)
    reluctance = np.where(
        signs.marked(Mark.FERRY)[split.origin[arcs]], _FERRY_RELUCTANCE, _RELUCTANCE
    )
    weight = graph.cost + reluctance * ~opened[arcs]
    weight += _RELUCTANCE * shut[np.minimum(states.node[graph.head], len(gates))]
    links, link_arcs = graph.lightest_links(weight)
    # From one state and back to it, so that the trips can follow one another.
    home = max(depot.tolist(), key=np.bincount(graph.components)[graph.components].__getitem__)
    (out, before), (back, after) = (
        dijkstra(matrix, indices=home, return_predecessors=True) for matrix in (links, links.T)
    )
    steps: set[tuple[int, int]] = set()
    for some in filter(len, serving):
        if np.isfinite((trips := (out + back)[some]).min()):
            for tree, order in ((before, -1), (after, 1)):
                state = int(some[trips.argmin()])
                while state != home:
                    steps.add((state, state := int(tree[state]))[::order])  # type: ignore[arg-type]
    ends = (graph.tail * graph.node_count + graph.head)[link_arcs]
    return arcs[link_arcs[np.searchsorted(ends, [a * graph.node_count + b for a, b in steps])]]


def _remarks(traffic: Traffic, split: Split, gates: Bools) -> Remarks:
    signs, network, always = traffic.signs, split.network, []
    if not signs.knows_bans and traffic.rules.u_turns != "anywhere":
        always.append("These streets came without turn bans or barriers, so check the signs.")
    elif signs.skipped_bans:
        count = signs.skipped_bans
        always.append(
            f"{count:,} turn restriction{' was' if count == 1 else 's were'} broken or cut off in "
            "the street data, and not used."
        )
    marks = signs.marks[split.origin]
    kinds = {
        arc: (
            next(words for mark, words in _KINDS.items() if marks[arc] & mark),
            network.street_name(arc),
        )
        for arc in np.flatnonzero(traffic.restricted[split.origin]).tolist()
    }
    for arc in np.flatnonzero(np.isin(network.graph.head, np.flatnonzero(gates))).tolist():
        kinds[arc] = "a gate that may be shut", network.street_name(arc)
    return Remarks(tuple(always), kinds)
