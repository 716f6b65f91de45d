"""What the readers of complete graphs find in a file, and the plan that it becomes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.core.errors import InputError
from stsp.core.problems import Kind, StopField
from stsp.core.remarks import Remarks
from stsp.plan.scenario import Scenario
from stsp.streets.diagram import InstanceGraph

_LAID_OUT = "The file has no coordinates, so a drawing places the nodes by their distances."
_STEINER = (
    "A Steiner tour may pass a node twice, or without serving it, so its value can beat the "
    "published one."
)


@dataclass
class Instance:
    """Every array has a row for each node, in the order of `ids`, which ascend."""

    title: str
    problem: Kind
    ids: Ints
    matrix: Floats
    # Sentences for beside the answer: how the file was read, and what was not used.
    conventions: list[str]
    unused: list[str] = field(default_factory=list)
    position: Floats | None = None
    depot: int = 0
    columns: dict[StopField, Floats] = field(default_factory=dict)
    # The scenario's own fields.
    limits: dict[str, Any] = field(default_factory=dict)

    def set_windows(self, earliest: Floats, latest: Floats) -> float:
        """The vehicle leaves when the depot opens. Returns when it closes."""
        if (wrong := np.flatnonzero(latest < earliest)).size:
            raise InputError(f"the window of node {self.ids[wrong[0]]} closes before it opens.")
        self.columns |= {"earliest": earliest, "latest": latest}
        self.limits["loading"] = float(earliest[self.depot])
        return float(latest[self.depot])

    def graph(self, text: str) -> InstanceGraph:
        tail, head = np.nonzero(~np.eye(len(self.ids), dtype=bool))
        cost = self.matrix[tail, head]
        laid_out = [_LAID_OUT] * (self.position is None)
        return InstanceGraph(
            ids=self.ids,
            tail=tail,
            head=head,
            key=np.zeros_like(tail),
            cost=cost,
            time=cost,
            remarks=Remarks((*self.conventions, *laid_out, _STEINER), {}),
            text=text,
            position=self.position,
            unused=(*self.unused, *self._unused_at_depot()),
        )

    def scenario(self) -> Scenario:
        for name, values in self.columns.items():
            if (wrong := np.flatnonzero(values < 0)).size:
                raise InputError(f"node {self.ids[wrong[0]]} has a negative “{name}”.")
        stops = [
            {"node": node, "name": f"Node {node}"}
            | {name: float(values[row]) for name, values in self.columns.items()}
            for row, node in enumerate(self.ids.tolist())
            if row != self.depot
        ]
        depot = int(self.ids[self.depot])
        fields = {"problem": self.problem, "note": self.title, "depot": depot, "stops": stops}
        return Scenario.checked(fields | self.limits)

    def _unused_at_depot(self) -> list[str]:
        return [
            f"The depot's {words} of {self.columns[name][self.depot]:g} is not used."
            for name, words in _DEPOT_WORDS.items()
            if name in self.columns and self.columns[name][self.depot]
        ]


_DEPOT_WORDS: dict[StopField, str] = {"demand": "demand", "service": "service time"}


def node_ids(column: Floats, where: str) -> Ints:
    """A table's first column, in the file's order."""
    if (wrong := np.flatnonzero((column % 1 != 0) | (column < 0) | (column > 1e15))).size:
        raise InputError(
            f"row {wrong[0] + 1} of {where} starts with {column[wrong[0]]:g}, which is no node."
        )
    ids, counts = np.unique(column, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"{where} lists node {ids[counts.argmax()]:.0f} more than once.")
    return column.astype(np.int64)
