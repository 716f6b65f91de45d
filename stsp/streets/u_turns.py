"""Where a vehicle may turn round."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from stsp.core.arrays import Bools, Ints
from stsp.core.graph import Graph
from stsp.core.turns import Turns, onward, pair_codes

UTurns = Literal["side-streets", "dead-ends", "anywhere"]


def all_turns(graph: Graph) -> tuple[Ints, Ints]:
    """Every arc, with every arc that leaves its head."""
    return onward(graph.tail, graph.node_count, graph.head)


def forbidden_u_turns(
    graph: Graph, turns: tuple[Ints, Ints], reverses: Bools, banned: Bools, may_turn: Bools
) -> Bools:
    """Which of `turns` reverse needlessly. `may_turn` marks the arcs that end where that is fine.

    A street is a dead end if no other legal way on leads back to it.
    """
    (before, after), labels = turns, graph.components
    way_on = ~reverses & ~banned & (labels[graph.tail] == labels[graph.head])[after]
    goes_on = np.bincount(before[way_on], minlength=graph.arc_count) > 0
    return np.asarray(reverses & (goes_on & ~may_turn)[before])


def with_rules(graph: Graph, banned_turns: Iterable[Sequence[int]], rule: UTurns) -> Graph:
    """For a bare graph, in which every street is minor and a U-turn goes back to the last node."""
    bans = graph.arc_runs(banned_turns)
    if rule == "anywhere":
        return graph.with_turns(Turns.banning(bans)) if bans else graph
    before, after = turns = all_turns(graph)
    reverses = (graph.head[after] == graph.tail[before]) & (graph.tail != graph.head)[before]
    neighbours = np.unique(
        np.sort([graph.tail, graph.head], axis=0)[:, graph.tail != graph.head], axis=1
    )
    is_junction = np.bincount(neighbours.ravel(), minlength=graph.node_count) > 2
    may_turn = is_junction[graph.head] & (rule == "side-streets")
    banned = Turns.banning(bans).look_up(before, after)[0]
    codes = pair_codes(before, after)[forbidden_u_turns(graph, turns, reverses, banned, may_turn)]
    return replace(graph, turns=Turns.of(bans, codes, codes[:0], np.zeros(0)))
