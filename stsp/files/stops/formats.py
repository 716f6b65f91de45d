"""Telling a stop file's format from its contents."""

import re
from dataclasses import replace

from stsp.core.errors import InputError
from stsp.files.stops import features
from stsp.files.stops.delimited import read_delimited
from stsp.files.stops.extents import check_extent
from stsp.files.stops.layers import SQLITE, read_geopackage, read_shapefiles
from stsp.files.stops.table import Table
from stsp.files.stops.workbooks import read_sheets
from stsp.system.reading.archives import open_zip, read_member
from stsp.system.reading.limits import check_size
from stsp.system.reading.text import decode_with_doubts

_OLD_EXCEL, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_COLLECTION = re.compile(r'"type"\s*:\s*"FeatureCollection"')


def read_tables(data: bytes, filename: str) -> list[Table]:
    """One table for each sheet that holds anything."""
    check_size(data, filename)
    if data.startswith(_ZIP):
        tables = _from_zip(data, filename)
    elif data.startswith(SQLITE):
        tables = read_geopackage(data, filename)
    elif filename.lower().endswith((".shp", ".dbf", ".shx")):
        raise InputError(f"“{filename}” is one part of a Shapefile. Zip all its parts together.")
    elif data.startswith(_OLD_EXCEL):
        tables = read_sheets(data, filename)
    else:
        tables = [_from_text(data, filename)]
    if not (tables := [table for table in tables if table.rows]):
        raise InputError(f"“{filename}” holds no stops.")
    return tables


def _from_zip(data: bytes, filename: str) -> list[Table]:
    with open_zip(data, filename) as archive:
        # A Mac adds a shadow of each file.
        names = [name for name in archive.namelist() if not re.search(r"(^|/)\._", name)]

        def ending(*ends: str) -> list[str]:
            return [name for name in names if name.lower().endswith(ends)]

        if shapes := ending(".shp"):
            return read_shapefiles(archive, shapes, filename)
        if kml := ending(".kml"):
            return [features.read_xml(read_member(archive, kml[0], filename), filename)]
        if len(names) == 1 and ending(".gpkg", ".csv", ".tsv", ".geojson", ".gpx"):
            member = read_member(archive, names[0], filename)
            if member.startswith(SQLITE):
                return read_geopackage(member, filename)
            return [_from_text(member, filename)]
        check_extent(archive, filename)
    return read_sheets(data, filename)


def _from_text(data: bytes, filename: str) -> Table:
    text, doubts = decode_with_doubts(data)
    opening = text[:4096].lstrip()
    if opening.startswith("<") and re.search(r"<(\w+:)?(gpx|kml)[\s>]", opening):
        return features.read_xml(data, filename)
    # JSON behind a stray line gets JSON's message, not a fault for each row.
    is_json = opening.startswith(("{", "[{", "[\n", "[\r")) or _COLLECTION.search(opening)
    table = features.read_geojson(data, filename) if is_json else read_delimited(text, filename)
    return replace(table, notes=(*table.notes, *doubts))
