"""From a table to stops, with every doubt and fault named by its row."""

import contextlib
import datetime as dt
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from stsp.core.errors import InputError
from stsp.files.stops import cells
from stsp.files.stops.columns import (
    Columns,
    find_header,
    guess_columns,
    has_position,
    likely_role,
    seconds_in_unit,
)
from stsp.files.stops.formats import read_tables
from stsp.files.stops.table import Row, Table
from stsp.plan.clock import DAY, parse_moment
from stsp.plan.scenario import Customer
from stsp.system.reading.limits import read_file
from stsp.system.reading.text import excerpt

TEMPLATE = (
    "name,lat,lon,depot,prize,demand,service_minutes,earliest,latest\r\n"
    "Warehouse,60.1662,24.9385,yes,,,,8:00,12:00\r\n"
    "Bakery,60.1677,24.9472,,25,3,5,8:00,8:30\r\n"
    "Florist,60.1717,24.9492,,15,1,5,9:00,10:00\r\n"
)
_MOST_FAULTS_NAMED = 5


@dataclass(frozen=True)
class Layout:
    """A table's headings and rows, and the columns as we understand them."""

    table: Table
    headings: list[str]
    rows: list[Row]
    columns: Columns
    notes: tuple[str, ...] = ()


@dataclass
class StopList:
    """Windows are in seconds after midnight. `faults` name the rows that could not be read."""

    stops: list[Customer] = field(default_factory=list)
    # How a message refers to each stop's row.
    sources: list[str] = field(default_factory=list)
    marked_depot: int | None = None
    roles: frozenset[str] = frozenset()
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def without(self, sources: Collection[str]) -> "StopList":
        kept = [index for index, source in enumerate(self.sources) if source not in sources]
        return replace(
            self,
            stops=[self.stops[index] for index in kept],
            sources=[self.sources[index] for index in kept],
            marked_depot=kept.index(self.marked_depot) if self.marked_depot in kept else None,
        )

    def rows_as_placed(self, depot: int | None) -> list[str]:
        """The sources in the order that places are snapped: the depot, then the active stops."""
        stops = [row for n, row in enumerate(self.sources) if n != depot and self.stops[n].active]
        return stops if depot is None else [self.sources[depot], *stops]

    def require_whole(self, filename: str) -> None:
        if self.faults:
            more = len(self.faults) - _MOST_FAULTS_NAMED
            named = " ".join(self.faults[:_MOST_FAULTS_NAMED])
            raise InputError(f"In “{filename}”: {named}" + f" {more} more rows fail." * (more > 0))
        if not self.stops:
            raise InputError(f"“{filename}” holds no stops.")


def load_stops(path: str | Path) -> StopList:
    return parse_stops(read_file(path), Path(path).name)


def parse_stops(data: bytes, filename: str) -> StopList:
    """All of a file's stops, or an error."""
    layout, *others = layouts(data, filename)
    found = read_stops(layout, layout.columns)
    if others:
        unread = ", ".join(f"“{other.table.name}”" for other in others)
        found.warnings.append(f"The sheet “{layout.table.name}” was read, and not {unread}.")
    found.require_whole(filename)
    return found


def layouts(data: bytes, filename: str) -> list[Layout]:
    """One for each sheet, the likeliest first."""
    found = [_layout(table) for table in read_tables(data, filename)]
    return sorted(
        found, key=lambda one: (not one.rows, not has_position(one.columns), bool(one.notes))
    )


def read_stops(layout: Layout, columns: Columns) -> StopList:
    found = StopList(roles=frozenset(columns), warnings=[*layout.table.notes, *layout.notes])
    if not has_position(columns):
        seen = ", ".join(excerpt(heading) for heading in layout.headings[:12])
        found.faults.append(f"No columns are named lat and lon, or node. The columns are: {seen}.")
        return found
    reader = _RowReader(layout, columns)
    found.warnings += reader.column_warnings()
    depots = []
    for number, row in layout.rows:
        source = f"{layout.table.unit} {number}"
        if [str(cell) for cell in row] == layout.headings or _is_comment(row):
            found.warnings.append(f"{source.capitalize()} is a heading or a comment, not a stop.")
            continue
        try:
            found.stops.append(reader.customer(row))
        except InputError as error:
            found.faults.append(f"{source.capitalize()}: {error}")
            continue
        found.sources.append(source)
        if reader.is_depot(row):
            depots.append(len(found.stops) - 1)
    named = [index for index, stop in enumerate(found.stops) if stop.name.lower() == "depot"]
    found.marked_depot = next(iter(depots or named), None)
    if len(depots) > 1:
        rows = " and ".join(found.sources[index] for index in depots[:2])
        found.warnings.append(f"Both {rows} are marked as the depot. The first is taken.")
    return found


def _is_comment(row: Sequence[object]) -> bool:
    return len(row) == 1 and str(row[0]).startswith("#")


def _layout(table: Table) -> Layout:
    rows = table.rows
    if (header := find_header([row for _, row in rows])) is not None:
        headings = [str(cell) for cell in rows[header][1]]
        return Layout(table, headings, rows[header + 1 :], guess_columns(headings))
    first = rows[0][1]
    angles = [
        at for at, cell in enumerate(first) if re.fullmatch(r"-?\d{1,3}[.,]\d{2,}", str(cell))
    ]
    columns = dict(zip(("lat", "lon"), angles, strict=False)) if len(angles) > 1 else {}
    if not columns and re.search(r"\d[.,°]\d+.*\d[.,°]\d", str(first[-1])):
        columns = {"lat, lon": len(first) - 1}
    if not columns:
        return Layout(table, [str(cell) for cell in first], rows[1:], guess_columns(first))
    if 0 not in columns.values():
        columns["name"] = 0
    headings = [f"column {at + 1}" for at in range(max(len(row) for _, row in rows))]
    note = "There are no headings, so the coordinates were read as latitude, then longitude."
    return Layout(table, headings, rows, columns, (note,))


class _RowReader:
    def __init__(self, layout: Layout, columns: Columns) -> None:
        self._layout, self._columns = layout, columns
        numeric = [columns[role] for role in ("lat", "lon", "prize", "demand") if role in columns]
        self._mark = cells.decimal_mark(
            r[at] for _, r in layout.rows for at in numeric if at < len(r)
        )
        self._service_unit = seconds_in_unit(self._heading("service"))
        dates = set()
        for _, row in layout.rows:
            for role in ("earliest", "latest"):
                with contextlib.suppress(InputError):
                    dates.add(parse_moment(self._cell(row, role))[0])
        self._first_date = min(dates - {""}, default="")

    def column_warnings(self) -> list[str]:
        warnings, unused = [], []
        for column, heading in enumerate(self._layout.headings):
            if column in self._columns.values() or not heading:
                continue
            if (role := likely_role(heading)) and role not in self._columns and "," not in role:
                warnings.append(f"The column “{excerpt(heading)}” is not used. Is it “{role}”?")
            else:
                unused.append(f"“{excerpt(heading)}”")
        if unused:
            warnings.append(f"Columns not used: {', '.join(unused[:12])}.")
        if "service" in self._columns and self._service_unit is None:
            warnings.append("Service times are read as minutes. For seconds, say service_seconds.")
        return warnings

    def is_depot(self, row: Sequence[object]) -> bool:
        return cells.marks_depot(self._cell(row, "depot"), self._heading("depot"))

    def customer(self, row: Sequence[object]) -> Customer:
        if len(row) > len(self._layout.headings):
            raise InputError(
                f"it has {len(row)} cells under {len(self._layout.headings)} headings. "
                "Put quotes round any value with a comma in it."
            )
        parsers: dict[str, Callable[[object], Any]] = {
            "node": cells.parse_node,
            "prize": lambda cell: cells.parse_amount(cell, self._mark),
            "demand": lambda cell: cells.parse_amount(cell, self._mark),
            "service": lambda cell: cells.parse_duration(
                cell, self._service_unit or 60, self._mark
            ),
            "earliest": self._moment,
            "latest": self._moment,
            "window": self._window,
            "active": cells.parse_switch,
            "lat": lambda cell: cells.parse_angle(cell, "NS"),
            "lon": lambda cell: cells.parse_angle(cell, "EW"),
            "lat, lon": lambda cell: cells.parse_point(cell, lat_first=True),
            "lon, lat": lambda cell: cells.parse_point(cell, lat_first=False),
        }
        fields: dict[str, Any] = {"name": cells.text_of(self._cell(row, "name"))}
        for role, parse in parsers.items():
            if cells.is_blank(cell := self._cell(row, role)):
                continue
            try:
                value = parse(cell)
            except InputError as error:
                raise InputError(f"under “{excerpt(self._heading(role))}”, {error}") from None
            names = ("earliest", "latest") if role == "window" else ("lon", "lat")
            fields |= (
                dict(zip(names, value, strict=True)) if isinstance(value, tuple) else {role: value}
            )
        if {"lat", "lon"} <= fields.keys() and fields.get("node", 0) < 0:
            # A door's node exists only in the plan that exported it.
            del fields["node"]
        if "node" not in fields and not {"lat", "lon"} <= fields.keys():
            raise InputError("it has no position.")
        if fields.get("latest", 2 * DAY) < fields.get("earliest", 0):
            raise InputError("its window closes before it opens. Write 1:00 next day as 25:00.")
        return Customer.checked(fields)

    def _window(self, cell: object) -> tuple[float, float]:
        if len(ends := re.split(r"\s*(?:[-–]|\bto\b)\s*", str(cell))) != 2:
            raise InputError(f"“{excerpt(cell)}” is not a window, such as 8:30-10:00.")
        return self._moment(ends[0]), self._moment(ends[1])

    def _moment(self, cell: object) -> float:
        date, seconds = parse_moment(cell)
        if date in ("", self._first_date):
            return seconds
        try:
            days = (dt.date.fromisoformat(date) - dt.date.fromisoformat(self._first_date)).days
        except ValueError:
            raise InputError(
                f"“{excerpt(cell)}” is on another day than the rest. Write dates as 2026-03-22."
            ) from None
        return seconds + days * DAY

    def _cell(self, row: Sequence[object], role: str) -> object:
        column = self._columns.get(role, len(row))
        return row[column] if column < len(row) else ""

    def _heading(self, role: str) -> object:
        return self._cell(self._layout.headings, role)
