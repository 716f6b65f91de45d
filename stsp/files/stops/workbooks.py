"""The sheets of a workbook as tables."""

import io
from dataclasses import replace

from python_calamine import CalamineError, CalamineWorkbook

from stsp.core.errors import InputError
from stsp.files.stops.columns import find_header
from stsp.files.stops.table import Table, numbered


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
