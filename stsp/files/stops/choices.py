"""What the user has settled about a list, beyond what the file says."""

from collections.abc import Collection
from dataclasses import dataclass, field

from stsp.core.problems import PROBLEMS, Kind
from stsp.files.stops.columns import Columns
from stsp.streets.addresses.matching import Match
from stsp.streets.network import Network

STOP_FIELDS = frozenset({"prize", "demand", "service", "earliest", "latest"})


@dataclass
class Choices:
    """Rows are known by their index in the layout."""

    columns: Columns | None = None
    # A fault in any other of a stop's fields is a warning.
    needed: Collection[str] = STOP_FIELDS
    streets: Network | None = None
    # Whether the first row is the depot, if no row is marked as that.
    depot_first: bool = True
    # Candidate depots, whose opening costs are read once the plan's unit is known.
    are_candidates: bool = False
    crs: str = ""
    swapped: bool = False
    # The departure, and the answer to each question, by its key.
    start: float | None = None
    answers: dict[str, str] = field(default_factory=dict)
    # Cells retyped, by row and column; rows given a (lon, lat); and rows left out.
    retyped: dict[int, dict[int, str]] = field(default_factory=dict)
    placed: dict[int, tuple[float, float]] = field(default_factory=dict)
    skipped: set[int] = field(default_factory=set)
    # Addresses already looked up, by the streets' digest and the text.
    known: dict[tuple[str, str], Match] = field(default_factory=dict)


def needed_by(kind: Kind) -> frozenset[str]:
    problem = PROBLEMS[kind]
    return frozenset(problem.stop_fields) | (
        {"service"} if problem.limit_name == "budget" else set()
    )
