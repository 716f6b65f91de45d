"""Numbers, coordinates and durations as people write them."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Callable, Iterable

from stsp.core.errors import InputError
from stsp.files.stops.columns import seconds_in_unit
from stsp.plan.clock import parse_clock
from stsp.system.reading.text import excerpt

_DECIMAL = r"[0-9]+(?:[.,][0-9]+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])? \s* (?P<sign>[-+])? (?P<degrees>{_DECIMAL})
    (?: (?: \s*[°d:]\s* | \s+ ) (?P<minutes>{_DECIMAL})
        (?: (?: \s*[':m]\s* | \s+ ) (?P<seconds>{_DECIMAL}) \s* "? | \s*' )? | \s*° )?
    \s* (?P<after>[NSEW])?""",
    re.VERBOSE | re.IGNORECASE,
)
_SIGNS = str.maketrans("−–º˚′’‘´″”“", "--°°''''\"\"\"")
_YES = {"1", "1.0", "true", "yes", "y", "x", "on", "ja", "oui", "sim"}
_NO = {"", "0", "0.0", "false", "no", "n", "off", "nein", "non"}
_MISSING = {"", "-", "n/a", "na", "nan", "null", "none", "#n/a"}


_DEPOT = {"depot", "dépôt"}
# Customers may be these too, so one marks the depot only if no other row has any.
_BASES = {"warehouse", "hub", "base", "start", "origin", "dc", "distribution center"}
_BASES |= {"distribution centre", "lager", "entrepôt", "almacén", "depósito", "deposito", "varasto"}


class NotDegreesError(InputError):
    """A coordinate that may be in a projected system."""


def is_blank(cell: object) -> bool:
    return str(cell).lower() in _MISSING


def text_of(cell: object) -> str:
    """As it was typed: a spreadsheet keeps 17 as 17.0, and guards 007 as ="007"."""
    if isinstance(cell, dt.time | dt.datetime):
        return str(cell).removesuffix(":00")
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return re.sub(r'^="(.*)"$', r"\1", str(cell))


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The mark that these cells use where it cannot be a thousands separator, if they agree."""
    found = (
        re.search(r"[0-9]([.,])([0-9]{1,2}|[0-9]{4,})$", c) for c in cells if isinstance(c, str)
    )
    marks = {match[1] for match in found if match}
    return marks.pop() if len(marks) == 1 else None


def parse_amount(cell: object, mark: str | None) -> float:
    text = re.sub(r"[\s'$€£¥]", "", _plain(cell))
    if isinstance(cell, str):
        grouped = re.fullmatch(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(\1[0-9]{3})*([.,][0-9]+)?", text)
        if grouped and (grouped[2] or grouped[3] or mark not in (None, grouped[1])):
            text = text.replace(grouped[1], "")
        elif grouped and mark is None and grouped[1] == ",":
            raise InputError(f"“{text}” may have a decimal comma or a thousands comma. Remove it.")
    try:
        value = float(text.replace(",", ".").replace("_", "?"))
    except ValueError:
        raise InputError(f"“{excerpt(cell)}” is not a number.") from None
    if not 0 <= value < math.inf:
        raise InputError(f"“{excerpt(cell)}” must be a number, 0 or more.")
    return value


def parse_node(cell: object) -> int:
    if not (found := re.fullmatch(r"(-?[0-9]{1,18})(?:[.,]0+)?", _plain(text_of(cell)))):
        raise InputError(f"“{excerpt(cell)}” is not a node id, which is a whole number.")
    return int(found[1])


def parse_angle(cell: object, hemispheres: str) -> float:
    """Degrees. `hemispheres` is "NS" or "EW"."""
    text = _plain(cell)
    if re.fullmatch(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]{1,2})?", text):
        value = float(text.replace(",", "."))
    elif found := _ANGLE.fullmatch(text):
        parts = [
            float((found[n] or "0").replace(",", ".")) for n in ("degrees", "minutes", "seconds")
        ]
        letter = (found["before"] or found["after"] or hemispheres[0]).upper()
        if letter not in hemispheres or max(parts[1:]) >= 60:
            raise InputError(f"“{excerpt(cell)}” does not fit this column.")
        sign = -1 if found["sign"] == "-" or letter in "SW" else 1
        value = sign * (parts[0] + parts[1] / 60 + parts[2] / 3600)
    else:
        raise InputError(f"“{excerpt(cell)}” is not a coordinate." if text else "it is empty.")
    if abs(value) > 180:
        raise NotDegreesError(f"“{excerpt(cell)}” is not in degrees.")
    return value


def parse_projected(cell: object, _hemispheres: str = "") -> float:
    """An easting or a northing."""
    text = re.sub(r"[\s']", "", _plain(cell))
    mark = "," if text.rfind(",") > text.rfind(".") else "."
    if (size := parse_amount(text.lstrip("-"), mark)) > 1e9:
        raise InputError(f"“{excerpt(cell)}” is not a coordinate.")
    return -size if text.startswith("-") else size


def parse_point(
    cell: object, *, lat_first: bool, axis: Callable[[object, str], float] = parse_angle
) -> tuple[float, float]:
    """(lon, lat) from one cell. WKT and hemisphere letters fix the order themselves."""
    text = _plain(cell)
    if wkt := re.fullmatch(r"(?:SRID=4326;)?POINT\s*Z?\s*\(\s*(\S+)\s+([^\s)]+).*\)", text, re.I):
        return axis(wkt[1], "EW"), axis(wkt[2], "NS")
    text = text.strip("()[] ")
    for gap in (r"\s*[;/|]\s*", r",\s+", r"(?<=[NSEW]),?\s*", r"\s+(?=[NSEW])", r"\s+", ","):
        if len(parts := [part for part in re.split(gap, text) if part]) == 2:
            letters = re.findall("[NSEW]", text.upper())
            lat, lon = parts if (letters[0] in "NS" if letters else lat_first) else parts[::-1]
            return axis(lon, "EW"), axis(lat, "NS")
    raise InputError(f"“{excerpt(cell)}” is not a pair of coordinates, such as 60.17, 24.94.")


def parse_duration(cell: object, unit: int, mark: str | None) -> float:
    """Seconds. A bare number counts in `unit` seconds, and 0:05 is five minutes."""
    if found := re.fullmatch(r"(\d+) ?h[a-z]* ?(\d\d?) ?(?:m[a-z]*)?", str(cell).lower()[:40]):
        return int(found[1]) * 3600.0 + int(found[2]) * 60
    if isinstance(cell, dt.time | dt.timedelta) or ":" in str(cell):
        return parse_clock(cell)
    if (named := seconds_in_unit(cell)) and (
        found := re.fullmatch(r"([0-9.,]+) ?[a-z]+\.?", str(cell).lower())
    ):
        return parse_amount(found[1], mark) * named
    return parse_amount(cell, mark) * unit


def parse_switch(cell: object) -> bool:
    if (text := str(cell).lower()) not in _YES | _NO:
        raise InputError(f"“{excerpt(cell)}” is neither yes nor no.")
    return text in _YES


def marks_depot(cell: object, heading: object) -> bool:
    text = str(cell).lower()
    return text in _DEPOT or (text in _YES and "depot" in str(heading).lower())


def suggests_depot(cell: object) -> bool:
    return str(cell).lower() in _BASES


def _plain(cell: object) -> str:
    text = unicodedata.normalize("NFKC", str(cell)[:100].translate(_SIGNS)).replace("''", '"')
    # Spreadsheets protect a value as ="…" or with a leading apostrophe.
    return re.sub(r"""^="(.*)"$|^'""", r"\1", text.strip().strip("\u200b\u200e\u200f\ufeff"))
