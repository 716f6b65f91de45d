"""The open nodes of a tree, shared by the threads that explore it."""

import heapq
import itertools
import math
import threading
from collections.abc import Hashable
from dataclasses import dataclass

from stsp.solving.proof.node_lp import Limits


@dataclass(frozen=True)
class Node:
    bound: float
    limits: Limits
    # The links still worth using here, as bits.
    open_links: bytes


class Frontier:
    def __init__(self) -> None:
        self._queue: list[tuple[float, int, Node]] = []
        self._held: dict[Hashable, Node] = {}
        self._tickets, self._changed, self._closed = itertools.count(), threading.Condition(), False

    def add(self, node: Node) -> float:
        """Returns the lowest bound that is waiting."""
        with self._changed:
            heapq.heappush(self._queue, (node.bound, next(self._tickets), node))
            self._changed.notify()
            return self._queue[0][0]

    def take(self, worker: Hashable, dive: Node | None, cutoff: float) -> Node | None:
        """The worker is done with its last node. Its next is `dive`, or else the lowest."""
        with self._changed:
            self._held.pop(worker, None)
            while dive is None and not self._closed:
                if self._queue and self._queue[0][0] <= cutoff:
                    dive = heapq.heappop(self._queue)[2]
                elif self._held:
                    self._changed.wait()
                else:
                    self.close()
            if dive:
                self._held[worker] = dive
            return None if self._closed else dive

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def bound(self) -> float:
        """No circuit in a node that is waiting or being worked on is worth less."""
        with self._changed:
            waiting = self._queue[0][0] if self._queue else math.inf
            return min([waiting, *(node.bound for node in self._held.values())])
