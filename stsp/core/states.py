"""A graph with turn rules, restated as one without: a node for each way of arriving."""

from dataclasses import dataclass

import numpy as np

from stsp.core.arrays import Bools, Ints
from stsp.core.graph import Graph
from stsp.core.turns import Arcs, Turns, onward


@dataclass(frozen=True, eq=False)
class StateGraph:
    """A state is a node, with as much of the way there as any rule depends on.

    Every node has a first, free state, on which no rule bears. Routes start there.
    """

    graph: Graph
    # For each state: its node, and the arc just driven, or -1 if it is free.
    node: Ints
    last: Ints
    # For each arc between states, the original arc.
    arc: Ints

    def free(self, node: int) -> int:
        return int(np.flatnonzero((self.node == node) & (self.last < 0))[0])


def state_graph(graph: Graph, *, timed: bool, watched: Ints | None = None) -> StateGraph:
    """Arriving by a `watched` arc is a state of its own. Turn times count only if `timed`."""
    count, arcs = graph.node_count, np.arange(graph.arc_count)
    turns = graph.turns or Turns.banning([])
    matters = np.zeros(graph.arc_count, dtype=bool)
    matters[turns.before[turns.banned | (turns.cost > 0) | (timed & (turns.time > 0))]] = True
    matters[[ban[0] for ban in turns.long_bans]] = True
    if watched is not None:
        matters[watched] = True
    if not matters.any() and not turns.access_only:
        plain = graph.with_turns(None)
        return StateGraph(plain, np.arange(count), np.full(count, -1), arcs)

    beginnings = sorted({ban[:size] for ban in turns.long_bans for size in range(2, len(ban))})
    ends = np.array([run[-1] for run in beginnings], dtype=np.int64)
    last = np.concatenate((np.full(count, -1), arcs[matters], ends))
    node = np.concatenate((np.arange(count), graph.head[last[count:]]))
    state_after = np.where(matters, count + np.cumsum(matters) - 1, graph.head)
    tail, arc = onward(graph.tail, count, node)
    head = state_after[arc]
    banned, cost, time = turns.look_up(last[tail], arc)
    state_of = {run: state for state, run in enumerate(beginnings, len(last) - len(ends))}
    state_of |= {ban[:1]: int(state_after[ban[0]]) for ban in turns.long_bans}
    _follow_long_bans(turns.long_bans, state_of, tail, arc, head, banned)

    kept = ~banned
    tail, head, arc, cost, time = tail[kept], head[kept], arc[kept], cost[kept], time[kept]
    if turns.access_only:
        access, inner, doors = graph.access_roads
        states, moves, tail, head = _with_door_to_pass(
            access[arc], inner[node], doors[node], tail, head
        )
        node, last, arc, cost, time = (
            node[states],
            last[states],
            arc[moves],
            cost[moves],
            time[moves],
        )
    first_new_id = int(graph.ids.max()) + 1
    if first_new_id > 2**62:
        ids = np.arange(len(last))
    else:
        ids = np.append(graph.ids, first_new_id + np.arange(len(last) - count))
    weights = graph.cost[arc] + cost, graph.time[arc] + time
    return StateGraph(Graph(ids, tail, head, graph.key[arc], *weights), node, last, arc)


def _with_door_to_pass(
    access: Bools, inner: Bools, at_door: Bools, tail: Ints, head: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    """Access roads get a second copy, for a vehicle that may not leave before it passes a door.

    Returns the state and the move that each new one copies, then the moves' tails and heads.
    """
    owing = inner & ~at_door
    copy = np.where(owing, len(inner) + np.cumsum(owing) - 1, np.arange(len(inner)))
    enters, leaves = access & ~(inner | at_door)[tail], ~(inner | at_door)[head]
    kept, within = np.flatnonzero(~(enters & leaves)), np.flatnonzero(owing[tail] & ~leaves)
    return (
        np.append(np.arange(len(inner)), np.flatnonzero(owing)),
        np.append(kept, within),
        np.append(tail[kept], copy[tail[within]]),
        np.append(np.where(enters, copy[head], head)[kept], copy[head[within]]),
    )


def _follow_long_bans(
    bans: frozenset[Arcs],
    state_of: dict[Arcs, int],
    tail: Ints,
    arc: Ints,
    head: Ints,
    banned: Bools,
) -> None:
    """As in Aho and Corasick's automaton, a state is the longest beginning of a ban just driven."""
    for run, state in state_of.items():
        for move in range(*np.searchsorted(tail, (state, state + 1))):
            driven = (*run, int(arc[move]))
            endings = [driven[start:] for start in range(len(driven) - 1)]
            banned[move] |= not bans.isdisjoint(endings)
            head[move] = next((state_of[end] for end in endings if end in state_of), head[move])
