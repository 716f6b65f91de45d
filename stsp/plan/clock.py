"""Times of day as people write them."""

import datetime as dt
import re
import unicodedata

from stsp.core.errors import InputError
from stsp.system.reading.text import excerpt

DAY = 86_400
# Excel counts days from 1900. These are the years 1954 to 2119.
_EXCEL_DATES = (20_000, 80_000)
_CLOCK = re.compile(
    r"""
    (?: (?P<date> .{0,30}? \d{1,4} [-/.] \s? \w{1,9} [-/.] \s? \d{1,4} \.?
                | .{0,30}? [^\W\d]{3} .{0,10}? \d{4} )
        (?: t | ,?\s+ (?:at\s+)? ) )?
    (?P<hour> \d{1,2} )
    (?: (?: [:.] | \s?h\s? ) (?P<minute> [0-5]\d )
        (?: [:.] (?P<second> [0-5]\d (?:[.,]\d+)? ) )? )?
    \s* (?: (?P<half> [ap] ) \.? \s? (?:m\.?)? | h | hrs? | uhr )?
    \s* (?: (?P<days> \+\d ) \s? d | (?(date)
        (?P<utc> z | utc | gmt )? \s? (?P<offset> [-+]\d\d (?::?\d\d)? )? ) )
    """,
    re.VERBOSE,
)


def parse_clock(value: object) -> float:
    """Seconds after midnight. Of a full date-time, only the time as written counts."""
    return parse_moment(value)[1]


def parse_moment(value: object) -> tuple[str, float]:
    """The date as written, or "" if there is none, and the seconds after its midnight."""
    moment: tuple[str, float] | None = None
    if isinstance(value, dt.datetime):
        moment = value.date().isoformat(), parse_clock(value.time())
    elif isinstance(value, dt.time):
        seconds = value.hour * 3600 + value.minute * 60 + value.second
        moment = "", float(seconds + round(value.microsecond / 1e6))
    elif isinstance(value, dt.timedelta) and value >= dt.timedelta(0):
        moment = "", float(round(value.total_seconds()))
    elif isinstance(value, (int, float)) and not isinstance(value, bool):
        moment = _from_number(value)
    elif isinstance(value, str) and len(value) < 100:
        moment = _from_text(unicodedata.normalize("NFKC", value).strip().lower())
    if moment is None:
        raise InputError(f"“{excerpt(value)}” is not a time of day. Write it as 8:30 or 8:30 AM.")
    return moment


def utc_offset(value: object) -> float | None:
    """The seconds by which a date-time is ahead of UTC, if it says."""
    if isinstance(value, dt.datetime):
        return None if (offset := value.utcoffset()) is None else offset.total_seconds()
    found = _match(value)
    if found and (text := found["offset"]):
        hours, minutes = int(text[1:3]), int(text[3:].lstrip(":") or 0)
        return (hours * 3600.0 + minutes * 60) * (-1 if text[0] == "-" else 1)
    return 0.0 if found and found["utc"] else None


def names_half_of_day(value: object) -> bool:
    """Whether it says AM or PM."""
    return bool((found := _match(value)) and found["half"])


def _match(value: object) -> re.Match[str] | None:
    return _CLOCK.fullmatch(unicodedata.normalize("NFKC", str(value)[:100]).strip().lower())


def format_clock(seconds: float) -> str:
    """The nearest minute, as `08:30`, or `00:15 +1 d` after midnight."""
    days, minutes = divmod(int((seconds + 30) // 60), 24 * 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f" {days:+} d" if days else "")


def _from_number(number: float) -> tuple[str, float] | None:
    if 0 <= number < 1:
        return "", float(round(number * DAY))
    if number in range(1, 25):
        return "", number * 3600.0
    # A whole number of this size may be a bare date or a count of seconds.
    if _EXCEL_DATES[0] < number < _EXCEL_DATES[1] and number % 1:
        date = dt.date(1899, 12, 30) + dt.timedelta(days=int(number))
        return date.isoformat(), float(round(number % 1 * DAY))
    return None


def _from_text(text: str) -> tuple[str, float] | None:
    if re.fullmatch(r"(0|\d{5})?[.,]\d+", text):
        return _from_number(float(text.replace(",", ".")))
    text = {"noon": "12:00", "midnight": "0:00"}.get(text, text)
    text = re.sub(r"^([01]\d|2[0-4])([0-5]\d)$", r"\1:\2", text)
    # 22.03.19 is more likely a date than a time with seconds.
    if re.fullmatch(r"\d+\.\d+\.\d+", text) or not (found := _CLOCK.fullmatch(text)):
        return None
    hour = int(found["hour"])
    if found["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    # Timetables run past midnight as 25:30, but a bare 30 is no hour.
    elif hour > (47 if ":" in text else 24):
        return None
    seconds = int(found["minute"] or 0) * 60 + float((found["second"] or "0").replace(",", "."))
    return found["date"] or "", int(found["days"] or 0) * DAY + hour * 3600 + seconds
