"""How far a zipped workbook's values reach, found before it is opened.

Calamine fills the whole rectangle up to a stray cell, and ends the process if it cannot.
"""

import re
import zipfile
from collections.abc import Iterator

from stsp.core.errors import InputError
from stsp.core.letters import letters
from stsp.system.reading.archives import read_member
from stsp.system.settings import settings

# The row and column, from 1, of each cell of one sheet that holds a value.
Cells = Iterator[tuple[int, int]]

# A cell that is only formatted closes its own tag.
_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\s[^<>]*?\br=[\"']([A-Z]{1,3})(\d{1,9})[\"'][^<>]*(?<!/)>")

_XLSB_SHEET = re.compile(r"sheets/[^/]+\.bin$")
# A record's type and length, each in bytes of seven bits with the lowest first.
_XLSB_HEADER = re.compile(rb"([\x80-\xff]?[\x00-\x7f])([\x80-\xff]{0,3}[\x00-\x7f])")
_XLSB_ROW, _XLSB_VALUES = 0, range(2, 12)

_ODS_SHEET = re.compile(rb"<table:table[\s>]")
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table-(row|cell)(\s[^<>]*|/?)>")
_ODS_REPEAT = re.compile(rb"-repeated=[\"'](\d{1,18})")


def check_extent(archive: zipfile.ZipFile, filename: str) -> None:
    most = settings().max_file_parts
    for cells in _sheets(archive, filename):
        height = width = 0
        for row, column in cells:
            height, width = max(height, row), max(width, column)
            if height * width > most:
                raise InputError(
                    f"“{filename}” has a value as far out as cell {letters(column)}{row}. "
                    "Copy the stops alone to a new workbook."
                )


def _sheets(archive: zipfile.ZipFile, filename: str) -> Iterator[Cells]:
    for member in archive.namelist():
        name = member.lower()
        if name == "content.xml":
            yield from map(_ods_cells, _ODS_SHEET.split(read_member(archive, member, filename)))
        elif name.endswith(".xml"):
            yield _xlsx_cells(read_member(archive, member, filename))
        elif _XLSB_SHEET.search(name):
            yield _xlsb_cells(read_member(archive, member, filename))


def _xlsx_cells(sheet: bytes) -> Cells:
    for cell in _XLSX_CELL.finditer(sheet):
        digits = (letter - ord("A") + 1 for letter in reversed(cell[1]))
        yield int(cell[2]), sum(digit * 26**place for place, digit in enumerate(digits))


def _xlsb_cells(sheet: bytes) -> Cells:
    at, row = 0, 1
    while header := _XLSB_HEADER.match(sheet, at):
        kind, at = _seven_bit_number(header[1]), header.end()
        position = int.from_bytes(sheet[at : at + 4], "little") + 1
        if kind == _XLSB_ROW:
            row = position
        elif kind in _XLSB_VALUES:
            yield row, position
        at += _seven_bit_number(header[2])


def _ods_cells(sheet: bytes) -> Cells:
    row = column = 0
    for tag in _ODS_TAG.finditer(sheet):
        count = int(repeat[1]) if (repeat := _ODS_REPEAT.search(tag[2])) else 1
        if tag[1] == b"row":
            row, column = row + count, 0
        else:
            column += count
            if b"office:value" in tag[2] or b"table:formula" in tag[2]:
                yield row, column


def _seven_bit_number(data: bytes) -> int:
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(data))
