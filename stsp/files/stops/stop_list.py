"""From a file's rows to stops."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from stsp.core.errors import InputError
from stsp.files.stops import cells
from stsp.files.stops.choices import STOP_FIELDS, Choices
from stsp.files.stops.columns import (
    ADDRESS_ROLES,
    COORDINATE_ROLES,
    TIME_ROLES,
    has_position,
    likely_role,
    seconds_in_unit,
)
from stsp.files.stops.layout import Layout, cell_at, layouts
from stsp.files.stops.opening_costs import opening_cost_heading
from stsp.files.stops.outcome import Fault, Origin, StopList, named
from stsp.files.stops.positions import Locator, Position, address_of
from stsp.files.stops.times import Ends, TimeReader, split_window
from stsp.plan.scenario import Customer
from stsp.system.reading.limits import read_file
from stsp.system.reading.text import excerpt

Cells = Sequence[object]

TEMPLATE = (
    "name,lat,lon,depot,prize,demand,service_minutes,earliest,latest\r\n"
    "Warehouse,60.1662,24.9385,yes,,,,8:00,12:00\r\n"
    "Bakery,60.1677,24.9472,,25,3,5,8:00,8:30\r\n"
    "Florist,60.1717,24.9492,,15,1,5,9:00,10:00\r\n"
)


def load_stops(path: str | Path, choices: Choices | None = None) -> StopList:
    return parse_stops(read_file(path), Path(path).name, choices)


def parse_stops(data: bytes, filename: str, choices: Choices | None = None) -> StopList:
    """All of a file's stops, or an error. With nobody to ask, each question is a warning."""
    layout, *others = layouts(data, filename)
    choices = choices or Choices()
    found = read_stops(layout, choices)
    found.warnings += [
        one.as_warning() for one in found.questions if one.key not in choices.answers
    ]
    if choices.are_candidates and (costs := opening_cost_heading(found.kept)):
        found.kept.remove(costs[0])
    if found.kept:
        kept = ", ".join(f"“{excerpt(heading)}”" for heading in found.kept[:12])
        found.warnings.append(f"Columns kept with the stops, but not used in planning: {kept}.")
    if others:
        unread = ", ".join(f"“{other.table.name}”" for other in others)
        found.warnings.append(f"The sheet “{layout.table.name}” was read, and not {unread}.")
    found.require_whole(filename)
    return found


def read_stops(layout: Layout, choices: Choices) -> StopList:
    return _Reader(layout, choices).read()


def as_retyped(layout: Layout, choices: Choices, index: int) -> list[object]:
    row, retyped = layout.rows[index][1], choices.retyped.get(index, {})
    cells_now = [retyped.get(at, cell_at(row, at)) for at in range(max(len(row), *retyped, 0) + 1)]
    while cells_now and cells_now[-1] == "":
        cells_now.pop()
    return cells_now


class _Reader:
    def __init__(self, layout: Layout, choices: Choices) -> None:
        self._layout, self._choices = layout, choices
        self._columns = layout.columns if choices.columns is None else choices.columns
        self._found = StopList(warnings=[*layout.table.notes, *layout.notes])
        self._rows = self._rows_of_stops()
        numeric = ("lat", "lon", "prize", "demand")
        self._mark = cells.decimal_mark(
            self._cell(row, role) for row in self._rows.values() for role in numeric
        )
        self._service_unit = seconds_in_unit(self._heading("service"))
        # By role, the unreadable cells that the problem can do without.
        self._passed_over: dict[str, list[Fault]] = defaultdict(list)
        self._overnight: list[Origin] = []
        self._filled = Counter[str]()

    def read(self) -> StopList:
        found = self._found
        if (positions := self._locate()) is None:
            return found
        depot = self._depot()
        first = next(iter(self._rows), None) if self._choices.depot_first else None
        self._times = self._time_reader(first if depot is None else depot)
        self._own = self._own_columns()
        for index, row in self._rows.items():
            if match := positions[index].match:
                found.matches[index] = match
            outcome = self._customer(origin := self._origin(index), row, positions[index])
            if isinstance(outcome, Fault):
                found.faults.append(outcome)
                continue
            found.marked_depot = len(found.stops) if index == depot else found.marked_depot
            found.stops.append(outcome)
            found.origins.append(origin)
        found.roles = frozenset(self._columns)
        found.filled = frozenset(
            role for role, count in self._filled.items() if count > len(self._passed_over[role])
        )
        found.start, found.questions = self._times.start, self._times.questions
        found.warnings += [*self._times.notes, *self._row_warnings()]
        return found

    def _rows_of_stops(self) -> dict[int, Cells]:
        rows: dict[int, Cells] = {}
        for index, (number, row) in enumerate(self._layout.rows):
            is_comment = len(row) == 1 and str(row[0]).startswith("#")
            if is_comment or [str(cell) for cell in row] == self._layout.headings:
                source = f"{self._layout.table.unit} {number}".capitalize()
                self._found.warnings.append(f"{source} is a heading or a comment, not a stop.")
            elif index not in self._choices.skipped:
                rows[index] = as_retyped(self._layout, self._choices, index)
        return rows

    def _locate(self) -> dict[int, Position] | None:
        found = self._found
        if not has_position(self._columns):
            seen = ", ".join(excerpt(heading) for heading in self._layout.headings[:12])
            found.refusal = (
                f"No columns are named lat and lon, address or node. The columns are: {seen}."
            )
            return None
        try:
            locator = Locator(self._layout, self._columns, self._rows, self._choices)
        except InputError as error:
            found.refusal, found.is_projected = str(error), True
            return None
        found.is_projected = bool(locator.projected_example)
        positions = locator.positions()
        has_nodes = all(one.node is not None for one in positions.values())
        if found.is_projected and not has_nodes and not self._choices.crs.strip():
            found.refusal = f"{locator.projected_example} Which system are X and Y in?"
            return None
        found.warnings += locator.warnings
        if locator.nodes_are_labels:
            self._columns = {role: at for role, at in self._columns.items() if role != "node"}
        return positions

    def _depot(self) -> int | None:
        heading = self._heading("depot")
        tests: list[Callable[[Cells], bool]] = [
            lambda row: cells.marks_depot(self._cell(row, "depot"), heading),
            lambda row: cells.marks_depot(self._cell(row, "name"), ""),
            lambda row: cells.suggests_depot(self._cell(row, "depot")),
            lambda row: cells.suggests_depot(self._cell(row, "name")),
        ]
        for rank, test in enumerate(tests):
            marked = [index for index, row in self._rows.items() if test(row)]
            if len(marked) > 1 and rank == 0:
                rows = " and ".join(self._origin(index).source for index in marked[:2])
                self._found.warnings.append(
                    f"Both {rows} are marked as the depot. The first is taken."
                )
            if len(marked) == 1 and rank > 1 and marked[0] != next(iter(self._rows)):
                self._found.warnings.append(f"The depot is taken to be {self._origin(marked[0])}.")
            if len(marked) == 1 or (marked and rank <= 1):
                return marked[0]
        return None

    def _time_reader(self, depot: int | None) -> TimeReader:
        ends: dict[int | None, Ends] = {}
        for index, row in self._rows.items():
            try:
                ends[index] = self._ends(row)
            except InputError:
                continue
        opens, closes = (
            seconds_in_unit(self._heading(role) or self._heading("window"))
            for role in ("earliest", "latest")
        )
        answers, start = self._choices.answers, self._choices.start
        return TimeReader(
            [*ends.values()], ends.get(depot, ("", "")), (opens, closes), answers, start
        )

    def _own_columns(self) -> list[int]:
        """The columns to keep as text. Those that look meant for planning get a warning."""
        role_at = {at: role for role, at in self._columns.items()}
        own, repeats = [], []
        for column, label in enumerate(self._layout.labels):
            if (role := role_at.get(column)) is not None:
                unused = role in ("prize", "demand") and role not in self._choices.needed
                is_type = role == "depot" and "depot" not in label.lower()
                if role in ADDRESS_ROLES or is_type or (unused and label.lower() != role):
                    own.append(column)
                continue
            if not any(cell_at(row, column) != "" for row in self._rows.values()):
                continue
            own.append(column)
            likely = likely_role(self._layout.headings[column])
            is_chosen = self._layout.columns.get(likely or "") == column
            has_window = likely in TIME_ROLES and {likely, "window"} & self._columns.keys()
            if has_window or (likely in STOP_FIELDS and likely in self._columns):
                repeats.append(f"“{excerpt(label)}”")
            elif likely in {*STOP_FIELDS, "window", "active"} and not is_chosen:
                hint = f"The column “{excerpt(label)}” is not used. Is it “{likely}”?"
                self._found.warnings.append(hint)
            else:
                self._found.kept.append(label)
        if repeats:
            self._found.warnings.append(
                f"A stop has one window, one load and one prize, so a second is not used: "
                f"{', '.join(repeats)}."
            )
        return own

    def _customer(self, origin: Origin, row: Cells, at: Position) -> Customer | Fault:
        if len(row) > (width := len(self._layout.headings)):
            cause = (
                f"it has {len(row)} cells under {width} headings. "
                "Put quotes round any value with a comma in it."
            )
            return Fault(origin, cause, tuple(range(len(row))))
        fields: dict[str, Any] = {"name": origin.name, "node": at.node}
        faults, own = [], set(self._own)
        if not at.is_known:
            looked_up = at.match is not None
            where = self._at(*ADDRESS_ROLES) if looked_up else self._at(*COORDINATE_ROLES, "node")
            if not where or any(self._cell(row, role) != "" for role in COORDINATE_ROLES):
                where = self._at(*COORDINATE_ROLES, "node", *ADDRESS_ROLES)
            faults.append(Fault(origin, at.fault, where, needs_position=True, match=at.match))
        elif at.point:
            fields["lon"], fields["lat"] = at.point
        for role in ("prize", "demand", "service", "latest", "active"):
            try:
                values = self._values(role, row, origin)
            except InputError as error:
                where = self._at(*TIME_ROLES) if role == "latest" else self._at(role)
                under = f"under “{excerpt(self._layout.labels[where[0]])}”, " * (len(where) == 1)
                cause = str(error) if str(error).startswith("its") else f"{under}{error}"
                if role in self._choices.needed or role == "active":
                    faults.append(Fault(origin, cause, where))
                else:
                    self._passed_over[role].append(Fault(origin, cause))
                    own.update(where)
            else:
                self._filled[role] += any(values.values())
                fields |= values
        if faults:
            return faults[0]
        texts = {self._layout.labels[n]: cells.text_of(cell_at(row, n)) for n in sorted(own)}
        try:
            return Customer.checked(fields | {"details": {k: v for k, v in texts.items() if v}})
        except InputError as error:
            return Fault(origin, str(error), tuple(sorted(self._columns.values())))

    def _values(self, role: str, row: Cells, origin: Origin) -> dict[str, Any]:
        if role == "latest":
            (earliest, latest), is_overnight = self._times.window(self._ends(row))
            self._overnight += [origin] * is_overnight
            return {"earliest": earliest, "latest": latest}
        if cells.is_blank(cell := self._cell(row, role)):
            return {}
        if role == "service":
            return {role: cells.parse_duration(cell, self._service_unit or 60, self._mark)}
        if role == "active":
            return {role: cells.parse_switch(cell)}
        return {role: cells.parse_amount(cell, self._mark)}

    def _row_warnings(self) -> list[str]:
        warnings = []
        for first, *others in filter(None, self._passed_over.values()):
            more = f", as is that of {named([one.origin for one in others])}" * bool(others)
            warnings.append(f"{first} This problem does not use it, so it is left out{more}.")
        if self._overnight:
            warnings.append(
                f"Times in the small hours are read as after midnight for {named(self._overnight)}."
                " If not, give them with their dates."
            )
        services = (cells.text_of(self._cell(row, "service")) for row in self._rows.values())
        if self._service_unit is None and any(t.replace(".", "").isdigit() for t in services):
            warnings.append("Service times are read as minutes. For seconds, say service_seconds.")
        return warnings

    def _ends(self, row: Cells) -> Ends:
        if not cells.is_blank(window := self._cell(row, "window")):
            return split_window(window)
        return self._cell(row, "earliest"), self._cell(row, "latest")

    def _origin(self, index: int) -> Origin:
        row = self._rows[index]
        name = cells.text_of(self._cell(row, "name")) or address_of(row, self._columns)
        return Origin(index, f"{self._layout.table.unit} {self._layout.rows[index][0]}", name)

    def _at(self, *roles: str) -> tuple[int, ...]:
        return tuple(sorted(self._columns[role] for role in roles if role in self._columns))

    def _cell(self, row: Cells, role: str) -> object:
        return cell_at(row, self._columns.get(role))

    def _heading(self, role: str) -> object:
        return self._cell(self._layout.headings, role)
