"""A list of stops as it was read, with every doubt, and every fault named by its customer."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from stsp.core.errors import InputError
from stsp.files.stops.times import Question
from stsp.plan.scenario import Customer
from stsp.streets.addresses.matching import Match
from stsp.system.reading.text import excerpt

_MOST_NAMED = 5


@dataclass(frozen=True)
class Origin:
    """Where a stop came from: its index among the layout's rows, and what a message calls that."""

    index: int
    source: str
    name: str = ""

    def __str__(self) -> str:
        return f"“{excerpt(self.name)}” ({self.source})" if self.name else self.source


@dataclass(frozen=True)
class Fault:
    """A row that gives no stop, and the columns to mend."""

    origin: Origin
    cause: str
    columns: tuple[int, ...] = ()
    needs_position: bool = False
    match: Match | None = None

    def __str__(self) -> str:
        who = str(self.origin)
        return f"{who[0].upper()}{who[1:]}: {self.cause}"


@dataclass
class StopList:
    """Windows are in seconds after midnight."""

    stops: list[Customer] = field(default_factory=list)
    origins: list[Origin] = field(default_factory=list)
    marked_depot: int | None = None
    # The stops' fields that have a column, and those of them that are in earnest use.
    roles: frozenset[str] = frozenset()
    filled: frozenset[str] = frozenset()
    # The departure, if the windows were read with one in mind.
    start: float | None = None
    # The headings of the user's own columns.
    kept: list[str] = field(default_factory=list)
    # By row index, for each row that was looked up by its address.
    matches: dict[int, Match] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    # Why no row can be read at all, and whether naming the coordinates' system would help.
    refusal: str = ""
    is_projected: bool = False

    def without(self, rows: Collection[int]) -> "StopList":
        kept = [n for n, origin in enumerate(self.origins) if origin.index not in rows]
        return replace(
            self,
            stops=[self.stops[n] for n in kept],
            origins=[self.origins[n] for n in kept],
            marked_depot=kept.index(self.marked_depot) if self.marked_depot in kept else None,
        )

    def rows_as_placed(self, depot: int | None) -> list[Origin]:
        """In the order that places are snapped: the depot, then the active stops."""
        stops = [row for n, row in enumerate(self.origins) if n != depot and self.stops[n].active]
        return stops if depot is None else [self.origins[depot], *stops]

    def require_whole(self, filename: str) -> None:
        if self.refusal:
            remedy = " Give its code with --crs, such as --crs EPSG:3067." * self.is_projected
            raise InputError(f"In “{filename}”: {self.refusal}{remedy}")
        if self.faults:
            more = len(self.faults) - _MOST_NAMED
            named = " ".join(map(str, self.faults[:_MOST_NAMED]))
            named += f" {more} more rows fail." * (more > 0)
            if any(fault.match for fault in self.faults):
                named += (
                    " Correct each such address or give its lat and lon, or import the list in "
                    "the dashboard to choose on the map."
                )
            raise InputError(f"In “{filename}”: {named}")
        if not self.stops:
            raise InputError(f"“{filename}” holds no stops.")


def named(items: Sequence[object]) -> str:
    more = len(items) - _MOST_NAMED
    return ", ".join(map(str, items[:_MOST_NAMED])) + f" and {more:,} more" * (more > 0)
