"""GeoJSON, GPX and KML points as a table.

GDAL is not used: it picks a driver by content, and some drivers open files that an upload names.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from stsp.core.errors import InputError
from stsp.files.stops.table import Table, numbered
from stsp.system.reading.json_file import parse_json
from stsp.system.reading.limits import require_few_parts
from stsp.system.reading.text import decode_with_doubts, excerpt

# The point, if the feature is one, and its attributes.
_Feature = tuple[tuple[object, object] | None, dict[str, object]]


def read_geojson(data: bytes, filename: str) -> Table:
    document = parse_json(data, filename)
    try:
        if isinstance(document, list):
            document = {"features": document}
        items = [document] if document.get("type") == "Feature" else document["features"]
        to_degrees = _projection(document.get("crs"), filename)
        features = [found for item in items for found in _json_points(item, to_degrees)]
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError):
        raise InputError(f"“{filename}” is JSON, but not GeoJSON features.") from None
    return _table(features, filename)


def read_xml(data: bytes, filename: str) -> Table:
    require_few_parts(data.count(b"<"), filename)
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']((?:iso|windows)[-\w]+)", data, re.IGNORECASE)
    try:
        text, doubts = (
            (data.decode(declared[1].decode()), ()) if declared else decode_with_doubts(data)
        )
        if "<!ENTITY" in text:
            raise InputError(
                f"“{filename}” defines XML entities, which a stop list has no use for."
            )
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"“{filename}” is cut or damaged at line {error.position[0]}.") from None
    except (LookupError, UnicodeError):
        raise InputError(f"“{filename}” is not in the encoding that it declares.") from None
    table = _table(_xml_points(root, filename), filename)
    return replace(table, notes=(*table.notes, *doubts))


def _xml_points(root: ElementTree.Element, filename: str) -> list[_Feature]:
    if not root.tag.endswith("gpx"):
        return [_placemark(mark) for mark in root.iterfind(".//{*}Placemark")]
    points = next(
        (found for tag in ("wpt", "rtept") if (found := root.findall(f".//{{*}}{tag}"))), []
    )
    if not points and root.find(".//{*}trkpt") is not None:
        raise InputError(
            f"“{filename}” holds a track but no waypoints. Save the stops as waypoints."
        )
    return [_waypoint(point) for point in points]


def _json_points(item: Any, to_degrees: Callable[[float, float], Any]) -> Iterator[_Feature]:
    fields, geometry = dict(item.get("properties") or {}), item.get("geometry") or {}
    if geometry.get("type") not in ("Point", "MultiPoint"):
        yield None, {**fields, "shape": geometry.get("type", "")}
        return
    points = [geometry["coordinates"]] if geometry["type"] == "Point" else geometry["coordinates"]
    for x, y, *_ in points:
        yield to_degrees(float(x), float(y)), fields


def _projection(crs: Any, filename: str) -> Callable[[float, float], Any]:
    about = crs["properties"] if isinstance(crs, dict) else {"name": crs or "CRS84"}
    name = str(about.get("name") or f"EPSG:{about['code']}")
    if name.endswith(("CRS84", ":4326")):
        return lambda x, y: (x, y)
    import pyproj

    # Only a code is passed on: a full definition could name files.
    code = re.search(r"(EPSG|ESRI)\b.*?(\d{4,6})$", name, re.IGNORECASE)
    try:
        source = f"{code[1]}:{code[2]}" if code else ""
        return pyproj.Transformer.from_crs(source, 4326, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        raise InputError(f"“{filename}” has the unknown CRS “{excerpt(name)}”.") from None


def _waypoint(point: ElementTree.Element) -> _Feature:
    fields: dict[str, object] = {tag: point.findtext(f"{{*}}{tag}") for tag in ("name", "type")}
    for extra in point.iterfind("{*}extensions/*"):
        fields[extra.tag.rpartition("}")[2]] = extra.text
    return (point.get("lon"), point.get("lat")), fields


def _placemark(mark: ElementTree.Element) -> _Feature:
    fields: dict[str, object] = {"name": mark.findtext("{*}name")}
    for extra in (*mark.iterfind(".//{*}Data"), *mark.iterfind(".//{*}SimpleData")):
        fields[extra.get("name", "")] = extra.findtext("{*}value") or extra.text
    if (where := mark.findtext(".//{*}Point/{*}coordinates")) is None:
        return None, {**fields, "shape": "line or area"}
    lon, lat, *_ = [*where.split(","), ""]
    return (lon, lat), fields


def _table(features: list[_Feature], filename: str) -> Table:
    """Lines and areas beside the points, as in our own exports, are left out with a note."""
    points = [
        (n, at, fields) for n, (at, fields) in enumerate(features, 1) if at or not fields["shape"]
    ]
    if not points:
        raise InputError(f"“{filename}” holds no points.")
    notes = []
    if others := len(features) - len(points):
        notes.append(f"{others:,} features are lines or areas, not points, and were left out.")
    names = list(
        dict.fromkeys(key for *_, row in points for key, v in row.items() if v not in (None, ""))
    )
    rows = [(0, list[object](["longitude", "latitude", *names]))]
    for number, at, fields in points:
        cells = [fields.get(name) for name in names]
        plain = [str(cell) if isinstance(cell, list | dict) else cell for cell in cells]
        rows.append((number, [*(at or ("?", "?")), *plain]))
    return Table(filename, numbered(rows, filename), "feature", tuple(notes))
