"""A directed multigraph held in arrays."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from math import prod
from typing import TYPE_CHECKING

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.core.errors import InputError
from stsp.core.pickling import PicklesFieldsOnly
from stsp.core.remarks import Remarks
from stsp.core.turns import Arcs, Turns

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# HiGHS treats larger coefficients as infinite, and sums of them lose whole units.
LARGEST_NUMBER = 1e12
_MOST_BANS, _LONGEST_BAN = 1_000_000, 100


@dataclass(frozen=True, eq=False, repr=False)
class Graph(PicklesFieldsOnly):
    """Nodes and arcs are numbered from 0; an arc's number is its identity.

    Users know a node by `ids[node]`, and an arc by its two node ids and its `key`, which tells
    parallel arcs apart. Paths, components and subgraphs here take no account of `turns`.
    """

    ids: Ints
    tail: Ints
    head: Ints
    key: Ints
    cost: Floats
    time: Floats
    turns: Turns | None = None
    remarks: Remarks | None = None

    def __post_init__(self) -> None:
        for name, values in (("cost", self.cost), ("time", self.time)):
            bad = np.flatnonzero(~((values >= 0) & (values <= LARGEST_NUMBER)))
            if bad.size:
                tail, head, _ = self.label(int(bad[0]))
                raise InputError(
                    f"The arc from {tail} to {head} has a {name} of {values[bad[0]]:g}. "
                    f"It must be a number from 0 to {LARGEST_NUMBER:g}."
                )

    @classmethod
    def from_arcs(
        cls,
        arcs: Iterable[Sequence[float]],
        *,
        nodes: Iterable[int] = (),
        banned_turns: Iterable[Sequence[int]] = (),
    ) -> Graph:
        """Build a graph from `(tail, head, cost)` or `(tail, head, cost, time)` rows.

        Time defaults to cost. Parallel arcs get keys from 0 in the order listed. `nodes` adds
        nodes that no arc touches. No route holds one of `banned_turns` as consecutive nodes.
        """
        rows = list(arcs)
        ends = [(int(row[0]), int(row[1])) for row in rows]
        seen: Counter[tuple[int, int]] = Counter()
        keys = []
        for pair in ends:
            keys.append(seen[pair])
            seen[pair] += 1
        end_ids = np.array(ends, dtype=np.int64).reshape(-1, 2)
        ids = np.union1d(end_ids, np.fromiter(nodes, dtype=np.int64))
        graph = cls(
            ids=ids,
            tail=np.searchsorted(ids, end_ids[:, 0]),
            head=np.searchsorted(ids, end_ids[:, 1]),
            key=np.array(keys, dtype=np.int64),
            cost=np.array([row[2] for row in rows], dtype=np.float64),
            time=np.array([row[-1] for row in rows], dtype=np.float64),
        )
        bans = graph.arc_runs(banned_turns)
        return graph.with_turns(Turns.banning(bans)) if bans else graph

    def arc_runs(self, node_runs: Iterable[Sequence[int]]) -> list[Arcs]:
        """Every run of arcs that passes one of these runs of node ids."""
        runs: list[Arcs] = []
        for nodes in node_runs:
            if len(nodes) < 3:
                raise InputError(f"The banned turn {list(nodes)} needs three or more nodes.")
            choices = [self._arcs_between.get(pair, ()) for pair in pairwise(nodes)]
            if len(runs) + prod(map(len, choices)) > _MOST_BANS or len(nodes) > _LONGEST_BAN:
                raise InputError(
                    f"The banned turns are too many or too long: the limits are {_MOST_BANS:,} "
                    f"with parallel arcs counted, and {_LONGEST_BAN} nodes each."
                )
            runs += product(*choices)
        return runs

    @cached_property
    def _arcs_between(self) -> dict[tuple[int, int], list[int]]:
        arcs = defaultdict(list)
        ends = zip(self.ids[self.tail].tolist(), self.ids[self.head].tolist(), strict=True)
        for arc, pair in enumerate(ends):
            arcs[pair].append(arc)
        return arcs

    def with_turns(self, turns: Turns | None) -> Graph:
        return self if turns is self.turns else replace(self, turns=turns)

    def priced(self, per_cost: float, per_time: float) -> Graph:
        """The same graph, with a cost that blends its cost and its time."""
        turns = self.turns and replace(
            self.turns, cost=per_cost * self.turns.cost + per_time * self.turns.time
        )
        return replace(self, cost=per_cost * self.cost + per_time * self.time, turns=turns)

    @cached_property
    def access_roads(self) -> tuple[Bools, Bools, Bools]:
        """Which arcs are for access only, which nodes no other arc touches, and which are doors."""
        turns, nodes = self.turns or Turns.banning([]), np.arange(self.node_count)
        access = np.isin(np.arange(self.arc_count), list(turns.access_only))
        inner = ~np.isin(nodes, [self.tail[~access], self.head[~access]])
        return access, inner, np.isin(nodes, list(turns.doors))

    def steps(self, walk: Ints) -> tuple[Floats, Floats]:
        """The cost and the time of each arc of a walk, with the turn into it."""
        if self.turns is None:
            return self.cost[walk], self.time[walk]
        _, cost, time = self.turns.look_up(np.append(-1, walk)[:-1], walk)
        return self.cost[walk] + cost, self.time[walk] + time

    def __repr__(self) -> str:
        return f"Graph({self.node_count} nodes, {self.arc_count} arcs)"

    @property
    def node_count(self) -> int:
        return len(self.ids)

    @property
    def arc_count(self) -> int:
        return len(self.tail)

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return {node_id: node for node, node_id in enumerate(self.ids.tolist())}

    def __contains__(self, node_id: int) -> bool:
        return node_id in self._numbers

    def number(self, node_id: int) -> int:
        """The number of the node that users know as `node_id`."""
        return self._numbers[node_id]

    def label(self, arc: int) -> tuple[int, int, int]:
        """An arc as users know it: tail id, head id and key."""
        return int(self.ids[self.tail[arc]]), int(self.ids[self.head[arc]]), int(self.key[arc])

    def labels(self, arcs: Sequence[int]) -> tuple[tuple[int, int, int], ...]:
        walk = np.array(arcs, dtype=np.int64)
        columns = self.ids[self.tail[walk]], self.ids[self.head[walk]], self.key[walk]
        return tuple(zip(*(column.tolist() for column in columns), strict=True))

    @cached_property
    def components(self) -> Ints:
        """For each node, a label shared by the nodes that it can reach and return from."""
        # SciPy is slow to import, and a command that only reads files does not need it.
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        shape = (self.node_count, self.node_count)
        links = csr_array((np.ones(self.arc_count, dtype=bool), (self.tail, self.head)), shape)
        return np.asarray(connected_components(links, connection="strong")[1], dtype=np.int64)

    def between(self, start: int, finish: int) -> Bools:
        """Which nodes lie on a walk from `start` to `finish`."""
        if start == finish:
            return np.asarray(self.components == self.components[start])
        unit = np.ones(self.arc_count)
        both = self.distances(start, unit) + self.distances(finish, unit, backwards=True)
        return np.asarray(np.isfinite(both))

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether the arcs pair off into two-way edges of equal cost and time."""
        forward, backward = self._paired()
        return (
            np.array_equal(self.tail[forward], self.head[backward])
            and np.array_equal(self.head[forward], self.tail[backward])
            and np.array_equal(self.cost[forward], self.cost[backward])
            and np.array_equal(self.time[forward], self.time[backward])
        )

    def two_way_edges(self) -> dict[int, int]:
        """For a symmetric graph: one arc of each edge, and its reverse. Loops are left out."""
        forward, backward = self._paired()
        upward = self.tail[forward] < self.head[forward]
        return dict(zip(forward[upward].tolist(), backward[upward].tolist(), strict=True))

    def _paired(self) -> tuple[Ints, Ints]:
        forward = np.lexsort((self.time, self.cost, self.head, self.tail))
        return forward, np.lexsort((self.time, self.cost, self.tail, self.head))

    def lightest_links(self, weight: Floats) -> tuple[csr_array, Ints]:
        """The graph as a matrix that holds the lightest of parallel arcs, and each entry's arc."""
        from scipy.sparse import csr_array

        arcs = np.lexsort((weight, self.head, self.tail))
        ends = self.tail[arcs] * self.node_count + self.head[arcs]
        arcs = arcs[np.diff(ends, prepend=-1) != 0]
        first = np.searchsorted(self.tail[arcs], np.arange(self.node_count + 1))
        # Built from its raw parts, the matrix keeps arcs of weight 0 as entries.
        parts = (weight[arcs], self.head[arcs].astype(np.int32), first.astype(np.int32))
        return csr_array(parts, shape=(self.node_count, self.node_count)), arcs

    def distances(
        self, node: int, weight: Floats | None = None, *, backwards: bool = False
    ) -> Floats:
        """The cost, or weight, of the lightest path from `node` to each node, or back to it."""
        from scipy.sparse.csgraph import dijkstra

        links, _ = self.lightest_links(self.cost if weight is None else weight)
        return np.asarray(dijkstra(links.T if backwards else links, indices=node))

    def subgraph(self, keep_nodes: Bools, keep_arcs: Bools | None = None) -> tuple[Graph, Ints]:
        """The kept nodes with the kept arcs between them, and those arcs' numbers in this graph."""
        inside = keep_nodes[self.tail] & keep_nodes[self.head]
        arcs = np.flatnonzero(inside if keep_arcs is None else inside & keep_arcs)
        renumber = np.cumsum(keep_nodes, dtype=np.int64) - 1
        part = Graph(
            ids=self.ids[keep_nodes],
            tail=renumber[self.tail[arcs]],
            head=renumber[self.head[arcs]],
            key=self.key[arcs],
            cost=self.cost[arcs],
            time=self.time[arcs],
        )
        return part, arcs
