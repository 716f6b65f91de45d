"""A list's windows, read together: what one time means can depend on the others."""

import contextlib
import datetime as dt
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from stsp.core.errors import InputError
from stsp.files.stops.cells import is_blank, text_of
from stsp.plan.clock import DAY, format_clock, names_half_of_day, parse_moment, utc_offset
from stsp.plan.scenario import DEFAULT_START
from stsp.system.reading.text import excerpt

Window = tuple[float | None, float | None]
# The cells for a window's opening and closing.
Ends = tuple[object, object]

HOUR, HALF_DAY = 3600, DAY // 2
_UNITS = {"minutes": 60, "seconds": 1, "hours": HOUR}
NUMBER_READINGS = {
    "clock": "times on the clock (9 is 09:00, 1020 is 10:20)",
    **{unit: f"{unit} after midnight" for unit in _UNITS},
    **{f"{unit}-from-start": f"{unit} after the departure" for unit in _UNITS},
}
_HALVES = {"afternoon": "in the afternoon", "morning": "in the early morning"}
# Nobody means 1:00 to 6:59 for sure without saying so, and few shops close before 5:00.
_DOUBTFUL_HOURS, _EARLY = range(1, 7), 5 * HOUR
_EVENING = 17 * HOUR


@dataclass(frozen=True)
class Question:
    """A doubt about the whole list, and the answer that was taken."""

    key: str
    subject: str
    options: Mapping[str, str]
    taken: str
    # How to settle it without the dashboard.
    remedy: str

    def as_warning(self) -> str:
        return f"{self.subject} were read as {self.options[self.taken]}. {self.remedy}"


def split_window(cell: object) -> Ends:
    text = str(cell).strip().lower()[:100]
    if text in ("any", "anytime", "any time", "all day") or is_blank(cell):
        return "", ""
    if one := re.fullmatch(
        r"(?:(from|after|ab)|before|by|until|bis) (?!.*(?:[-–]| to ))(.+)", text
    ):
        return (one[2], "") if one[1] else ("", one[2])
    for gap in (r"\s+[-–—]\s+|\s*(?:\bto\b|\bbis\b|[–—~])\s*", r"\s*-\s*", "/"):
        if len(ends := re.split(gap, text.removeprefix("from "))) == 2 and all(ends):
            return ends[0], ends[1]
    raise InputError(f"“{excerpt(cell)}” is not one window, such as 8:30-10:00.")


def next_day_if_past(time: float, start: float) -> float:
    """A time of day more than twelve hours before the departure is tomorrow's."""
    return time + DAY if start - time > HALF_DAY else time


class TimeReader:
    """Gives seconds after the first day's midnight. `units` are those that the headings name."""

    def __init__(
        self,
        rows: Sequence[Ends],
        depot: Ends,
        units: tuple[int | None, int | None],
        answers: Mapping[str, str],
        start: float | None,
    ) -> None:
        self.questions: list[Question] = []
        self.notes: list[str] = []
        self._answers, self._units = answers, units
        cells = [cell for ends in (depot, *rows) for cell in ends if not is_blank(cell)]
        self._settle_zone(cells)
        self._days = _days_from_first({_date_of(cell) for cell in cells} - {""})
        self._numbers = self._settle_numbers(rows, depot)
        self._counts_from = DEFAULT_START if start is None else start
        if start is None and not is_blank(depot[0]):
            with contextlib.suppress(InputError):
                start = self._moment(depot[0], 0)
                if _bare_number(depot[0]) is None:
                    self._counts_from = start
        # The departure, if it is known or the windows count from it.
        self.start = self._counts_from if start is None and "-" in self._numbers else start
        self._in_afternoon = False
        self._settle_halves(rows, cells)

    def window(self, ends: Ends) -> tuple[Window, bool]:
        """The window, and whether it was taken to run into the next day."""
        opens, closes = self._as_written(ends)
        if self._in_afternoon and (later := self._afternoon(ends, opens, closes)):
            opens, closes = later
        written, start = (opens, closes), self.start
        movable = not any(map(_date_of, ends)) and not any(map(self._is_count, ends))
        if opens is not None and closes is not None and closes < opens:
            surely_morning = names_half_of_day(ends[1]) or str(ends[1]).startswith("0")
            overnight = opens - closes > HALF_DAY or (surely_morning and closes < HALF_DAY)
            if not (movable and overnight and _EVENING <= opens < DAY):
                raise InputError(_reversed(opens, closes))
            # A departure in the small hours falls in last night's window.
            in_it = start is not None and start < closes
            opens, closes = (None, closes) if in_it else (opens, closes + DAY)
        elif movable and start is not None:
            last = opens if closes is None else closes
            if last is not None and next_day_if_past(last, start) != last:
                opens, closes = (None if t is None else t + DAY for t in written)
        return (opens, closes), (opens, closes) != written

    def _as_written(self, ends: Ends) -> Window:
        opens, closes = (
            None if is_blank(cell) else self._moment(cell, side) for side, cell in enumerate(ends)
        )
        if opens is None or closes is None:
            return opens, closes
        # In 2:00 - 4:00 PM, and in 9 AM - 5, one end speaks for both.
        if names_half_of_day(ends[1]) and _lacks_half(ends[0]) and opens + HALF_DAY <= closes:
            opens += HALF_DAY * (opens < HALF_DAY)
        elif names_half_of_day(ends[0]) and _lacks_half(ends[1]) and closes < opens:
            closes += HALF_DAY * (closes + HALF_DAY >= opens)
        if closes == 0 and opens > 0 and not self._is_count(ends[1]):
            closes = DAY
        return opens, closes

    def _moment(self, cell: object, side: int) -> float:
        if (number := _bare_number(cell)) is not None and self._numbers != "clock":
            name, _, relative = self._numbers.partition("-")
            own = None if "times" in self._answers or None in self._units else self._units[side]
            return number * (own or _UNITS[name]) + self._counts_from * bool(relative)
        date, seconds = _on_the_clock(cell)
        if self._zone is not None and (offset := utc_offset(cell)) is not None:
            seconds += self._zone - offset
        if date and date not in self._days:
            raise InputError(f"the day of “{excerpt(cell)}” is unclear. Write it as 2026-03-22.")
        return max(0.0, seconds + self._days.get(date, 0) * DAY)

    def _is_count(self, cell: object) -> bool:
        return self._numbers != "clock" and _bare_number(cell) is not None

    def _settle_zone(self, cells: list[object]) -> None:
        offsets = [offset for cell in cells if (offset := utc_offset(cell)) is not None]
        self._zone = next((offset for offset in offsets if offset), 0.0) if offsets else None
        if self._zone == 0:
            self.notes.append("The file's times are in UTC, so all clock times here are too.")
        elif self._zone is not None and len(set(offsets)) > 1:
            zone = f"UTC{'-' if self._zone < 0 else '+'}{format_clock(abs(self._zone))}"
            self.notes.append(f"The file's times are in several zones. All are shown in {zone}.")

    def _settle_numbers(self, rows: Sequence[Ends], depot: Ends) -> str:
        given = [(s, cell) for ends in rows for s, cell in enumerate(ends) if not is_blank(cell)]
        bare = [(s, cell, n) for s, cell in given if (n := _bare_number(cell)) is not None]
        numbers, texts = [n for *_, n in bare], [text_of(cell) for _, cell, _ in bare]
        unit = next((self._units[side] for side, *_ in bare if self._units[side]), None)
        clocks = [_clock_or_none(cell) for _, cell, _ in bare]
        if not any(numbers):
            return "clock"
        is_sure = False
        if unit in (1, 60):
            taken = "minutes" if unit == 60 else "seconds"
            is_sure = _bare_number(depot[0]) is not None
            soonest = min(n for n in numbers if n) * unit
            taken += "-from-start" * (not is_sure and soonest < _EARLY)
        elif (
            2 * len(bare) <= len(given)
            or all(0 <= n < 1 or (n > 20_000 and n % 1) for n in numbers)
            or any(re.fullmatch(r"0\d{3}", text) for text in texts)
        ):
            # Among clock times, as Excel's own numbers, or written as 0830.
            taken, is_sure = "clock", 2 * len(bare) > len(given) or max(numbers) <= 24
        elif all(time is not None and time % 900 == 0 for time in clocks):
            taken = "clock"
            is_sure = all(re.fullmatch(r"\d\d?\.\d\d", text) for text in texts)
        elif max(numbers) <= 24:
            decimal = any(time is None for time in clocks)
            taken = "hours" if decimal else "clock"
        elif max(numbers) > 1440 and None not in clocks:
            taken = "clock"
        else:
            taken = "minutes" if max(numbers) <= 2 * 1440 else "seconds"
        if not is_sure:
            subject = f"Times such as “{excerpt(texts[numbers.index(max(numbers))])}”"
            remedy = f"If not, write them as 8:30, or set --times: {', '.join(NUMBER_READINGS)}."
            taken = self._answers.get("times", taken)
            self.questions.append(Question("times", subject, NUMBER_READINGS, taken, remedy))
        return self._answers.get("times", taken)

    def _settle_halves(self, rows: Sequence[Ends], cells: list[object]) -> None:
        """A list that never counts past 12 may mean the afternoon by 2:00."""
        if self._numbers != "clock":
            return
        has_24_hours = any(
            (_clock_or_none(cell) or 0) >= 13 * HOUR and not names_half_of_day(cell)
            for cell in cells
        )
        for ends in rows:
            with contextlib.suppress(InputError):
                opens, closes = self._as_written(ends)
                is_reversed = opens is not None and closes is not None and closes < opens
                if (has_24_hours and is_reversed) or not self._afternoon(ends, opens, closes):
                    continue
                likely = not has_24_hours and (is_reversed or self.start is not None)
                taken = self._answers.get("half", "afternoon" if likely else "morning")
                self._in_afternoon = taken == "afternoon"
                subject = f"Times such as “{excerpt(text_of(ends[closes is not None]))}”"
                remedy = "To settle it, add AM or PM, or write them as 02:00 or 14:00."
                self.questions.append(Question("half", subject, _HALVES, taken, remedy))
                return

    def _afternoon(self, ends: Ends, opens: float | None, closes: float | None) -> Window | None:
        """The window twelve hours on, if as written it is over before the day begins."""
        start = DEFAULT_START if self.start is None else self.start

        def doubtful(cell: object, time: float | None) -> bool:
            return time is not None and time // HOUR in _DOUBTFUL_HOURS and _lacks_half(cell)

        if start >= _EVENING or (opens or 0) >= _EVENING:
            return None
        if closes is not None and doubtful(ends[1], closes) and closes < max(start, opens or 0):
            if opens is not None and doubtful(ends[0], opens) and opens <= closes:
                opens += HALF_DAY
            return opens, closes + HALF_DAY
        if closes is None and opens and doubtful(ends[0], opens) and opens < min(start, _EARLY):
            return opens + HALF_DAY, None
        return None


def _days_from_first(dates: set[str]) -> dict[str, int]:
    """2/3 and 3/3 lie a day or a month apart. Only a reading that keeps to a week is trusted."""
    if len(dates) < 2:
        return dict.fromkeys(dates, 0)
    import pandas as pd

    for day_first in (False, True):
        with (
            contextlib.suppress(ValueError, OverflowError),
            warnings.catch_warnings(action="ignore"),
        ):
            days = {date: pd.to_datetime(date, dayfirst=day_first).toordinal() for date in dates}
            first = min(days.values())
            if max(days.values()) - first < 7 or all(re.match(r"\d{4}", date) for date in dates):
                return {date: day - first for date, day in days.items()}
    return {}


def _reversed(opens: float, closes: float) -> str:
    fault = f"its window closes before it opens ({format_clock(opens)} to {format_clock(closes)})."
    if closes + HALF_DAY > opens and closes // HOUR in _DOUBTFUL_HOURS:
        return f"{fault} Is {format_clock(closes + HALF_DAY)} meant?"
    return f"{fault} Write 1:00 next day as 25:00."


def _bare_number(cell: object) -> float | None:
    text = text_of(cell)
    return float(text.replace(",", ".")) if re.fullmatch(r"\d{1,9}([.,]\d+)?", text) else None


def _on_the_clock(cell: object) -> tuple[str, float]:
    text = text_of(cell)
    if re.fullmatch(r"\d{3,4}", text):
        with contextlib.suppress(InputError):
            return parse_moment(text.zfill(4))
    return parse_moment(cell)


def _clock_or_none(cell: object) -> float | None:
    with contextlib.suppress(InputError):
        return _on_the_clock(cell)[1]
    return None


def _date_of(cell: object) -> str:
    with contextlib.suppress(InputError):
        return parse_moment(cell)[0]
    return ""


def _lacks_half(cell: object) -> bool:
    """Whether it could be a time on a twelve-hour clock, which 02:00 and a date-time are not."""
    if isinstance(cell, dt.time):
        return 1 <= cell.hour <= 12
    return bool(re.fullmatch(r"([1-9]|1[0-2])([:.]\d\d){0,2}", text_of(cell)))
