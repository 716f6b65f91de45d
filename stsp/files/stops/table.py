"""Any stop file as rows of cells, before anything is made of them."""

from collections.abc import Iterable
from dataclasses import dataclass

from stsp.core.errors import InputError
from stsp.system.settings import settings

Row = tuple[int, list[object]]

_MOST_COLUMNS = 200
# Room for titles and notes, beyond the limit on stops.
SPARE_ROWS = 100


@dataclass(frozen=True)
class Table:
    """Rows that are not empty, each with its number in the file."""

    name: str
    rows: list[Row]
    # What a message calls a row.
    unit: str = "row"
    notes: tuple[str, ...] = ()


def numbered(rows: Iterable[Row], filename: str) -> list[Row]:
    kept: list[Row] = []
    limit = settings().max_stops
    for number, cells in rows:
        tidy = [cell.strip() if isinstance(cell, str) else cell for cell in cells[:_MOST_COLUMNS]]
        while tidy and tidy[-1] in ("", None):
            tidy.pop()
        if tidy:
            kept.append((number, ["" if cell is None else cell for cell in tidy]))
        if len(kept) > limit + SPARE_ROWS:
            raise InputError(f"“{filename}” has more than {limit:,} stops (STSP_MAX_STOPS).")
    return kept
