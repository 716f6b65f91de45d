"""A table's headings and rows, and what its columns seem to mean."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from stsp.files.stops.cells import text_of
from stsp.files.stops.columns import Columns, find_header, guess_columns, has_point, has_position
from stsp.files.stops.formats import read_tables
from stsp.files.stops.table import Row, Table

_ANGLE = re.compile(r"-?\d{1,3}[.,]\d{2,}")
_PAIR = re.compile(r"\d[.,°]\d+.{0,30}\d[.,°]\d")
_STREET_AND_NUMBER = re.compile(r"[^\W\d]{4}\.? \d|^\d+\w?,? [^\W\d]{2}")


@dataclass(frozen=True)
class Layout:
    table: Table
    headings: list[str]
    rows: list[Row]
    columns: Columns
    notes: tuple[str, ...] = ()

    @cached_property
    def labels(self) -> list[str]:
        """The headings, with none empty and no two alike."""
        seen, labels = Counter[str](), []
        for column, heading in enumerate(self.headings, 1):
            label = heading or f"column {column}"
            seen[label] += 1
            labels.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
        return labels


def layouts(data: bytes, filename: str) -> list[Layout]:
    """One for each sheet or layer, the likeliest first."""
    found = [_layout(table) for table in read_tables(data, filename)]
    return sorted(
        found, key=lambda one: (not one.rows, not has_position(one.columns), bool(one.notes))
    )


def cell_at(row: Sequence[object], column: int | None) -> object:
    return row[column] if column is not None and column < len(row) else ""


def _layout(table: Table) -> Layout:
    rows = table.rows
    header = find_header([row for _, row in rows])
    if header is None and (headless := _without_headings(table)):
        return headless
    headings, rows = [text_of(cell) for cell in rows[header or 0][1]], rows[(header or 0) + 1 :]
    columns = guess_columns(headings)
    # Such a heading may stand over a name, an address or coordinates.
    vague = next((at for at, one in enumerate(headings) if one.lower() == "location"), None)
    for role, pattern in (("lat, lon", _PAIR), ("address", _STREET_AND_NUMBER)):
        lacks = not (has_point if role == "lat, lon" else has_position)(columns)
        if lacks and vague is not None and _mostly(rows, vague, pattern):
            columns = {r: at for r, at in columns.items() if at != vague} | {role: vague}
    return Layout(table, headings, rows, columns)


def _without_headings(table: Table) -> Layout | None:
    rows, first = table.rows, table.rows[0][1]
    angles = [at for at, cell in enumerate(first) if _ANGLE.fullmatch(str(cell))]
    streets = [
        at
        for at in range(len(first))
        if _mostly(rows[:1], at, _STREET_AND_NUMBER) and _mostly(rows, at, _STREET_AND_NUMBER)
    ]
    note = "the coordinates were read as latitude, then longitude"
    if len(angles) > 1:
        columns = dict(zip(("lat", "lon"), angles, strict=False))
        if abs(float(str(first[angles[0]]).replace(",", "."))) > 90:
            columns = dict(zip(("lon", "lat"), angles, strict=False))
            note = "the coordinates were read as longitude, then latitude"
    elif _PAIR.search(str(first[-1])):
        columns = {"lat, lon": len(first) - 1}
    elif streets:
        columns, note = {"address": streets[-1]}, f"column {streets[-1] + 1} is taken as addresses"
    else:
        return None
    if 0 not in columns.values():
        columns["name"] = 0
    headings = [f"column {at + 1}" for at in range(max(len(row) for _, row in rows))]
    return Layout(table, headings, rows, columns, (f"There are no headings, so {note}.",))


def _mostly(rows: list[Row], column: int, pattern: re.Pattern[str]) -> bool:
    return 2 * sum(bool(pattern.search(str(cell_at(r, column))[:200])) for _, r in rows) > len(rows)
