"""The stops in order as an Excel workbook, with a worksheet for each vehicle."""

import io
import re
from collections.abc import Sequence
from typing import Any

from stsp.core.result import Result
from stsp.files.exports import wording
from stsp.files.exports.trips import CREDIT, Call, left_over, own_headings, trips_of
from stsp.plan.case import Case
from stsp.plan.clock import DAY

_LONGEST_TITLE = 31
_WIDEST_COLUMN = 45
_TIMES = {
    "Arrival": "arrival",
    "Departure": "departure",
    "Earliest": "earliest",
    "Latest": "latest",
}


def workbook(case: Case, result: Result, vehicle: int | None = None) -> bytes:
    trips, book = trips_of(case, result, vehicle), _Book(case)
    about = []
    for trip in trips:
        book.add_calls(trip.name or "Stops", trip.calls)
        lines = [", ".join(wording.summary(case, trip)), wording.proof(case, result, trip)]
        lines += [*wording.alerts(case, trip), *wording.notes(case, result, trip)]
        about += [(trip.name or "Stops", line) for line in lines]
    if left := left_over(case, result):
        book.add_calls("Not served", left)
        about.append(("Not served", f"{len(left):,} of the plan's {len(case.listed):,} stops"))
    book.add_about(about + [("", CREDIT)] * case.is_on_streets)
    return book.closed()


class _Book:
    def __init__(self, case: Case) -> None:
        import xlsxwriter

        self._case, self._file = case, io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        # Excel keeps this name for itself.
        self._titles = {"history"}
        clock = "[h]:mm:ss" if case.scenario.start is None else "[hh]:mm"
        looks: dict[str, dict[str, Any]] = {
            "heading": {"bold": True, "bottom": 1, "bg_color": "#E8EDF2", "num_format": "@"},
            "text": {"num_format": "@", "text_wrap": True},
            "number": {},
            "time": {"num_format": clock if case.is_on_streets else "0.##"},
            "late": {"bold": True, "font_color": "#B3261E"},
            "link": {"font_color": "#0B57D0", "underline": 1},
        }
        self._looks = {
            name: self._book.add_format(look | {"valign": "top", "align": "left"})
            for name, look in looks.items()
        }

    def add_calls(self, title: str, calls: Sequence[Call]) -> None:
        rows = [self._cells(call) for call in calls]
        ours = [name for name in rows[0] if any(row[name][0] not in (None, "") for row in rows)]
        headings = own_headings(calls, rows[0])
        for row, call in zip(rows, calls, strict=True):
            row |= {shown: (call.details.get(own), "text") for own, shown in headings.items()}
        last = [name for name in ours if name in ("Latitude", "Longitude", "Navigate")]
        columns = [*(name for name in ours if name not in last), *headings.values(), *last]
        sheet = self._sheet(title)
        for column, name in enumerate(columns):
            cells = [(name, "heading"), *(row[name] for row in rows)]
            for line, (value, look) in enumerate(cells):
                self._write(sheet, line, column, value, look)
            sizes = [len(str(v)) if look not in ("time", "link") else 8 for v, look in cells if v]
            sheet.set_column(column, column, min(_WIDEST_COLUMN, max(sizes, default=0) + 2))
        sheet.freeze_panes(1, 2)
        sheet.repeat_rows(0)

    def add_about(self, lines: Sequence[tuple[str, str]]) -> None:
        sheet = self._sheet("About")
        sheet.set_column(0, 0, 18)
        sheet.set_column(1, 1, 110)
        for line, cells in enumerate(lines):
            for column, text in enumerate(cells):
                self._write(sheet, line, column, text, "text")

    def closed(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def _cells(self, call: Call) -> dict[str, tuple[Any, str]]:
        case = self._case
        cells: dict[str, tuple[Any, str]] = {
            "No.": (call.order if call.kind == "stop" else None, "number"),
            "Stop": (call.name, "text"),
            **{name: (self._time(getattr(call, field)), "time") for name, field in _TIMES.items()},
            "Punctuality": (wording.punctuality(case, call), "late" if call.late_by else "text"),
            "Load": (call.load or None, "number"),
            "Reason": (call.reason, "text"),
        }
        if case.is_on_streets:
            cells["Latitude"], cells["Longitude"] = ((at, "number") for at in call.door[::-1])
            cells["Navigate"] = wording.navigation_link(case, call), "link"
        return cells

    def _time(self, seconds: float | None) -> float | None:
        if seconds is None or not self._case.is_on_streets:
            return seconds
        if (start := self._case.scenario.start) is None:
            return round(seconds) / DAY
        # Excel would cut the seconds off, where the other exports round them.
        return (start + seconds + 30) // 60 * 60 / DAY

    def _sheet(self, wanted: str) -> Any:
        plain = re.sub(r"[][:*?/\\\x00-\x1f]", " ", wanted)
        # The end of a vehicle's name is its number.
        if len(plain) > _LONGEST_TITLE - 5:
            plain = f"{plain[:20]}…{plain[-5:]}"
        title, copy = (plain := plain.strip("' ") or "Stops"), 1
        while title.lower() in self._titles:
            title = f"{plain} ({(copy := copy + 1)})"
        self._titles.add(title.lower())
        sheet = self._book.add_worksheet(title)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_header("&L&A&R&P / &N")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        return sheet

    def _write(self, sheet: Any, line: int, column: int, value: Any, look: str) -> None:
        """Never by `write`, which makes formulas and links out of text."""
        style = self._looks[look]
        if value in (None, ""):
            return
        if look == "link":
            sheet.write_url(line, column, value, style, "Navigate")
        elif not isinstance(value, str):
            sheet.write_number(line, column, value, style)
        elif value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would take this for its own markup, and leave it unescaped.
            sheet.write_rich_string(line, column, value[0], value[1], value[2:], style)
        else:
            sheet.write_string(line, column, value, style)
