"""Exact separation of connectivity cuts, by maximum flow."""

from collections.abc import Callable, Sequence

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints

VIOLATION = 1e-6
_EMPTY = 1e-11


def violated_sets(
    node_count: int,
    tail: Ints,
    head: Ints,
    x: Floats,
    root: int,
    need: Floats,
    *,
    expired: Callable[[], bool] = lambda: False,
) -> list[Bools]:
    """Distinct node sets without `root` that less of `x` enters than one of their nodes needs.

    Unless time runs out, the list is empty only if no set falls short by more than `VIOLATION`.
    """
    network = _Network(node_count, tail, head, x)
    # A set that holds a node already dealt with was covered by that node's larger need. So such
    # nodes join the source, and most searches end after a few steps.
    is_source = [node == root for node in range(node_count)]
    found = []
    for node in np.argsort(-need, kind="stable").tolist():
        if need[node] <= VIOLATION or expired():
            break
        if node == root:
            continue
        if short := network.short_side(is_source, node, float(need[node]) - VIOLATION):
            inside = np.zeros(node_count, dtype=bool)
            inside[short] = True
            found.append(inside)
        is_source[node] = True
    return found


def violated_group_sets(
    node_count: int,
    tail: Ints,
    head: Ints,
    x: Floats,
    root: int,
    groups: Sequence[Sequence[int]],
    need: Floats,
    *,
    expired: Callable[[], bool] = lambda: False,
) -> list[tuple[Bools, int]]:
    """Sets without `root` that hold a whole group and are entered less than it needs, with it."""
    sinks, wanted = [], np.zeros(node_count + len(groups))
    feeders: list[tuple[int, int]] = []
    for number, nodes in enumerate(groups):
        sinks.append(nodes[0] if len(nodes) == 1 else node_count + number)
        feeders += [(node, sinks[-1]) for node in nodes if len(nodes) > 1]
    np.maximum.at(wanted, np.array(sinks, dtype=np.int64), need)
    extra = np.array(feeders, dtype=np.int64).reshape(-1, 2).T
    # No group needs more than 1, so a link of 2 into its sink is never cut.
    arcs = np.append(tail, extra[0]), np.append(head, extra[1]), np.append(x, [2.0] * len(feeders))
    found = {
        inside[:node_count].tobytes(): (inside[:node_count], int((need * inside[sinks]).argmax()))
        for inside in violated_sets(len(wanted), *arcs, root, wanted, expired=expired)
    }
    return list(found.values())


class _Network:
    """Residual capacities. Links come in pairs: `link ^ 1` is the reverse of `link`.

    SciPy's maximum flow takes whole numbers only and cannot stop early or keep its flow.
    """

    def __init__(self, node_count: int, tail: Ints, head: Ints, x: Floats) -> None:
        used = (x > _EMPTY) & (tail != head)
        self._start: list[int] = np.column_stack((tail[used], head[used])).ravel().tolist()
        self._room: list[float] = np.column_stack((x[used], 0 * x[used])).ravel().tolist()
        self._entering: list[list[int]] = [[] for _ in range(node_count)]
        for link in range(len(self._start)):
            self._entering[self._start[link ^ 1]].append(link)

    def short_side(self, is_source: list[bool], sink: int, wanted: float) -> list[int]:
        """The sink's side of a minimum cut, or nothing if `wanted` can flow to it.

        Flow left by earlier calls runs between sources, so it changes the room across no cut.
        """
        while wanted > 0:
            onward, source = self._search_back(is_source, sink)
            if source is None:
                return list(onward)
            path = []
            while source != sink:
                path.append(onward[source])
                source = self._start[path[-1] ^ 1]
            amount = min(self._room[link] for link in path)
            for link in path:
                self._room[link] -= amount
                self._room[link ^ 1] += amount
            wanted -= amount
        return []

    def _search_back(self, is_source: list[bool], sink: int) -> tuple[dict[int, int], int | None]:
        """Each reached node's link towards the sink, and the first source reached."""
        start, room = self._start, self._room
        onward, queue = {sink: -1}, [sink]
        for node in queue:
            for link in self._entering[node]:
                if room[link] > _EMPTY and (before := start[link]) not in onward:
                    onward[before] = link
                    if is_source[before]:
                        return onward, before
                    queue.append(before)
        return onward, None
