"""Any stop file as rows of cells, before anything is made of them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from stsp.core.errors import InputError
from stsp.files.stops.columns import find_header
from stsp.files.stops.extents import check_extent
from stsp.system.reading.archives import open_zip, read_member
from stsp.system.reading.limits import check_size
from stsp.system.reading.text import decode_with_doubts
from stsp.system.settings import settings

Row = tuple[int, list[object]]

_DELIMITERS = ("\t", ";", ",", "|")
_OLD_EXCEL, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_COLLECTION = re.compile(r'"type"\s*:\s*"FeatureCollection"')
_ENDLESS_LINE = re.compile(r"^[^\r\n]{1000001}", re.MULTILINE)
_MOST_COLUMNS = 200
# Room for titles and notes, beyond the limit on stops.
_SPARE_ROWS = 100


@dataclass(frozen=True)
class Table:
    """Rows that are not empty, each with its number in the file."""

    name: str
    rows: list[Row]
    # What a message calls a row.
    unit: str = "row"
    notes: tuple[str, ...] = ()


def read_tables(data: bytes, filename: str) -> list[Table]:
    """One table for each sheet that holds anything."""
    from stsp.files.stops import features, workbooks

    check_size(data, filename)
    if data.startswith(_ZIP):
        with open_zip(data, filename) as archive:
            if kml := [name for name in archive.namelist() if name.lower().endswith(".kml")]:
                tables = [features.read_xml(read_member(archive, kml[0], filename), filename)]
            else:
                check_extent(archive, filename)
                tables = workbooks.read_sheets(data, filename)
    elif data.startswith(_OLD_EXCEL):
        tables = workbooks.read_sheets(data, filename)
    else:
        tables = [_from_text(data, filename)]
    if not (tables := [table for table in tables if table.rows]):
        raise InputError(f"“{filename}” holds no stops.")
    return tables


def numbered(rows: Iterable[Row], filename: str) -> list[Row]:
    kept: list[Row] = []
    limit = settings().max_stops
    for number, cells in rows:
        tidy = [cell.strip() if isinstance(cell, str) else cell for cell in cells[:_MOST_COLUMNS]]
        while tidy and tidy[-1] in ("", None):
            tidy.pop()
        if tidy:
            kept.append((number, ["" if cell is None else cell for cell in tidy]))
        if len(kept) > limit + _SPARE_ROWS:
            raise InputError(f"“{filename}” has more than {limit:,} stops (STSP_MAX_STOPS).")
    return kept


def _from_text(data: bytes, filename: str) -> Table:
    from stsp.files.stops import features

    text, doubts = decode_with_doubts(data)
    opening = text[:4096].lstrip()
    if opening.startswith("<") and re.search(r"<(\w+:)?(gpx|kml)[\s>]", opening):
        return features.read_xml(data, filename)
    # JSON behind a stray line gets JSON's message, not a fault for each row.
    is_json = opening.startswith(("{", "[{", "[\n", "[\r")) or _COLLECTION.search(opening)
    table = features.read_geojson(data, filename) if is_json else _delimited(text, filename)
    return replace(table, notes=(*table.notes, *doubts))


def _delimited(text: str, filename: str) -> Table:
    if "\0" in text.rstrip("\0"):
        raise InputError(f"“{filename}” is not a stop list. Give CSV, Excel, GeoJSON, GPX or KML.")
    if _ENDLESS_LINE.search(text):
        raise InputError(f"“{filename}” has a line of over a million characters.")
    text = text.rstrip("\0\x1a")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        sample = "".join(text[:50_000].splitlines(keepends=True)[:60])
        delimiter = max(_DELIMITERS, key=lambda one: _fit(_split(sample, one, filename, False)))
    return Table(filename, _split(text, delimiter, filename, True))


def _split(text: str, delimiter: str, filename: str, whole: bool) -> list[Row]:
    rows: list[Row] = []
    line, most = 1, settings().max_stops + _SPARE_ROWS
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
