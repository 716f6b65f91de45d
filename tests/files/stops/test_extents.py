import io
import struct

import openpyxl
import pytest

from stsp.core.errors import InputError
from stsp.files.stops.stop_list import parse_stops
from tests.files.zips import zipped

# Each writer puts the stop 7 under the heading "node", and `far` in cell CV900000. That cell is
# formatted even when it is empty.


def xlsx(far):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet["A1"], sheet["A2"], sheet["CV900000"] = "node", 7, far
    sheet["CV900000"].number_format = "0.00"
    book.save(data := io.BytesIO())
    return data.getvalue()


def xlsb(far):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    def record(kind, body=b""):
        return number(kind) + number(len(body)) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(row, column, value):
        place = struct.pack("<II", column, 0)
        held = record(6, place + text(value)) if value else record(1, place)
        return record(0, struct.pack("<I13x", row)) + held

    cells = cell(0, 0, "node") + cell(1, 0, "7" + " " * 100) + cell(899_999, 99, far)
    sheet = record(148, bytes(16)) + record(145) + cells + record(146)
    book = record(156, bytes(8) + text("r") + text("stops")) + record(144) + record(132)
    link = '<Relationships><Relationship Id="r" Target="worksheets/sheet1.bin"/></Relationships>'
    return zipped(
        {
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": link,
            "xl/worksheets/sheet1.bin": sheet,
        }
    )


def ods(far):
    def row(value, skipped=0, times=1):
        gap = f'<table:table-cell table:number-columns-repeated="{skipped}"/>' * bool(skipped)
        kind = 'office:value-type="string"' if value else 'table:style-name="a"'
        cell = f"<table:table-cell {kind}><text:p>{value or ''}</text:p></table:table-cell>"
        return (
            f'<table:table-row table:number-rows-repeated="{times}">{gap}{cell}</table:table-row>'
        )

    rows = row("node") + row("7") + row(None, 1023, 899_997) + row(far, 99)
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f'<table:table table:name="stops">{rows}</table:table>',
        }
    )


@pytest.mark.parametrize("write", [xlsx, xlsb, ods])
def test_a_stray_cell_far_out_is_named_but_mere_formatting_is_not(write):
    assert [stop.node for stop in parse_stops(write(None), "stops").stops] == [7]
    with pytest.raises(InputError, match="as far out as cell CV900000"):
        parse_stops(write("x"), "stops")
