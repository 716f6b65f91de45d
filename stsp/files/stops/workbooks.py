"""The sheets of a workbook as tables."""

import io
import re
import zipfile
from dataclasses import replace

from python_calamine import CalamineError, CalamineWorkbook

from stsp.core.errors import InputError
from stsp.files.stops.columns import find_header
from stsp.files.stops.tables import Table, numbered
from stsp.reading.archives import read_member
from stsp.settings import settings

# A cell that is only formatted closes its own tag.
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c\s[^<>]*?\br=[\"']([A-Z]{1,3})(\d{1,9})[\"'][^<>]*(?<!/)>")


def read_sheets(data: bytes, filename: str) -> list[Table]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    except CalamineError:
        raise InputError(f"“{filename}” is damaged, protected, or not a workbook.") from None
    tables, too_long = [], {}
    for name, sheet in sheets.items():
        if sheet.start is not None:
            rows = enumerate((list[object](row) for row in sheet.iter_rows()), 1)
            try:
                tables.append(Table(name, numbered(rows, filename)))
            except InputError as error:
                too_long[name] = error
    # A long sheet of orders must not keep the stops beside it from being read.
    if too_long and all(find_header([row for _, row in one.rows]) is None for one in tables):
        raise next(iter(too_long.values()))
    notes = tuple(f"The sheet “{name}” has too many rows, and was not read." for name in too_long)
    return [replace(table, notes=notes) for table in tables]


def check_extent(archive: zipfile.ZipFile, filename: str) -> None:
    """Calamine fills the whole rectangle up to a stray cell, and ends the process if it cannot."""
    most = settings().max_file_parts
    for member in archive.namelist():
        if not member.lower().endswith(".xml"):
            continue
        height = width = 0
        for cell in _FILLED_CELL.finditer(read_member(archive, member, filename)):
            height, width = max(height, int(cell[2])), max(width, _column_number(cell[1]))
            if height * width > most:
                raise InputError(
                    f"“{filename}” has a value as far out as cell {(cell[1] + cell[2]).decode()}. "
                    "Copy the stops alone to a new workbook."
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
