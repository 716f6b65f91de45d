"""What the signs on a network say, beyond its one-way streets."""

from dataclasses import dataclass
from enum import IntEnum, IntFlag

import numpy as np

from stsp.core.arrays import Bools, Ints
from stsp.core.errors import InputError
from stsp.core.turns import Arcs
from stsp.system.settings import settings


class Mark(IntFlag):
    NONE = 0
    # Used only to reach a door.
    SERVICE = 1
    LOCAL = 2
    PART_TIME = 4
    FERRY = 8
    # A tunnel, a bridge or a motorway.
    NO_DOORS = 16


RESTRICTED = Mark.SERVICE | Mark.LOCAL | Mark.PART_TIME | Mark.FERRY


class Barrier(IntEnum):
    NONE = 0
    # Opened only for those who cannot get there otherwise.
    GATE = 1
    BLOCK = 2


class BanTally:
    """Holds turn restrictions to the limit on a file's parts, as they are read."""

    def __init__(self, name: str) -> None:
        self._name, self._limit, self._size = name, settings().max_file_parts, 0

    def add(self, size: int) -> None:
        self._size += size
        if self._size > self._limit:
            raise InputError(
                f"“{self._name}” has too many turn restrictions, or too long ones. "
                "Cut out a smaller area, or raise STSP_MAX_FILE_PARTS."
            )

    def add_ban(self, arc_count: int) -> None:
        """Routing keeps a state for each beginning of a ban, so its size is its length squared."""
        self.add(arc_count**2)


@dataclass(frozen=True, eq=False)
class Signs:
    # For each arc: its marks, and the traffic signals and stop signs that it meets.
    marks: Ints
    signals: Ints
    halts: Ints
    # For each node.
    barriers: Ints
    bans: tuple[Arcs, ...] = ()
    # Turn restrictions that were broken, or cut by the edge of the data.
    skipped_bans: int = 0
    # Whether the source could hold turn restrictions at all.
    knows_bans: bool = False

    @classmethod
    def blank(cls, nodes: int, arcs: int) -> "Signs":
        none = np.zeros(arcs, dtype=np.int64)
        return cls(none, none, none, np.zeros(nodes, dtype=np.int64))

    def marked(self, marks: Mark) -> Bools:
        return np.asarray(self.marks & int(marks) != 0)

    def arrays(self) -> dict[str, Ints]:
        """`bans` is flat, with -1 after each."""
        flat = np.array([arc for ban in self.bans for arc in (*ban, -1)], dtype=np.int64)
        facts = np.array([self.skipped_bans, self.knows_bans], dtype=np.int64)
        names = ("marks", "signals", "halts", "barriers")
        return {name: getattr(self, name) for name in names} | {"bans": flat, "facts": facts}
