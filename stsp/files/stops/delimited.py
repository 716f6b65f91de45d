"""CSV and its relatives as a table."""

import csv
import io
import re
from collections import Counter

from stsp.core.errors import InputError
from stsp.files.stops.columns import find_header, guess_columns, has_point
from stsp.files.stops.table import SPARE_ROWS, Row, Table, numbered
from stsp.system.settings import settings

_DELIMITERS = ("\t", ";", ",", "|")
_ENDLESS_LINE = re.compile(r"^[^\r\n]{1000001}", re.MULTILINE)


def read_delimited(text: str, filename: str) -> Table:
    if "\0" in text.rstrip("\0"):
        raise InputError(f"“{filename}” is not a stop list. Give CSV, Excel or a GIS file.")
    if _ENDLESS_LINE.search(text):
        raise InputError(f"“{filename}” has a line of over a million characters.")
    text = text.rstrip("\0\x1a")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        sample = "".join(text[:50_000].splitlines(keepends=True)[:60])
        delimiter = max(_DELIMITERS, key=lambda one: _fit(_split(sample, one, filename, False)))
        if not any(one in sample for one in _DELIMITERS):
            # Columns may be lined up with spaces, but a list of addresses has spaces too.
            words = [line.split() for line in sample.splitlines() if line.strip()]
            if len(set(map(len, words))) == 1 and has_point(guess_columns(words[0])):
                text, delimiter = re.sub(r"(?m)^ +| +(?= )", "", text), " "
    return Table(filename, _split(text, delimiter, filename, True))


def _split(text: str, delimiter: str, filename: str, whole: bool) -> list[Row]:
    rows: list[Row] = []
    line, most = 1, settings().max_stops + SPARE_ROWS
    try:
        source = io.StringIO(text, newline="")
        reader = csv.reader(source, delimiter=delimiter, skipinitialspace=delimiter != " ")
        for cells in reader:
            # A quote that is never closed would swallow the rows below it.
            if whole and any(cell.count("\n") > 1 and delimiter in cell for cell in cells):
                list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True))
                whole = False
            if any(cells):
                rows.append((line, list(cells)))
            if len(rows) > most:
                break
            line = reader.line_num + 1
    except (csv.Error, ValueError, TypeError):
        raise InputError(f"Row {line} of “{filename}” has a quote that is not closed.") from None
    return numbered(rows, filename)


def _fit(rows: list[Row]) -> tuple[bool, bool, bool]:
    widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    agreeing = max(widths.values(), default=0)
    header = find_header([cells for _, cells in rows])
    fits = header is not None and all(
        len(cells) <= len(rows[header][1]) for _, cells in rows[header:]
    )
    return header is not None, fits, agreeing * 2 > len(rows)
