"""GeoJSON, GPX and KML features as a table.

GDAL is not used: it picks a driver by content, and some drivers open files that an upload names.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal
from xml.etree import ElementTree

import shapely

from stsp.core.errors import InputError
from stsp.files.stops.outcome import named
from stsp.files.stops.projection import projection
from stsp.files.stops.table import Table, numbered
from stsp.system.reading.json_file import parse_json
from stsp.system.reading.limits import require_few_parts
from stsp.system.reading.text import decode_with_doubts, excerpt

_KML_TAGS = ("name", "address", "phoneNumber", "description")
_AREAS = "Areas are served at their middle"


@dataclass(frozen=True)
class Feature:
    """A point or an area has a position. A line has none, nor has a bare address."""

    fields: dict[str, object]
    at: tuple[object, object] | None = None
    shape: Literal["point", "area", "line"] = "point"


def read_geojson(data: bytes, filename: str) -> Table:
    document = parse_json(data, filename)
    try:
        if isinstance(document, list):
            document = {"features": document}
        items = [document] if document.get("type") == "Feature" else document["features"]
        to_degrees = _projection(document.get("crs"))
        features = [found for item in items for found in _json_features(item, to_degrees)]
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError):
        raise InputError(f"“{filename}” is JSON, but not GeoJSON features.") from None
    return table_of(features, filename)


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
    features, notes = _xml_features(root, filename)
    table = table_of(features, filename)
    return replace(table, notes=(*table.notes, *notes, *doubts))


def _xml_features(root: ElementTree.Element, filename: str) -> tuple[list[Feature], list[str]]:
    if not root.tag.endswith("gpx"):
        return [_placemark(mark) for mark in root.iterfind(".//{*}Placemark")], []
    points, notes = [_waypoint(point) for point in root.iterfind(".//{*}wpt")], []
    on_routes = [_waypoint(point) for point in root.iterfind(".//{*}rtept")]
    if points:
        # A route may repeat the waypoints, and its unnamed points only give it its shape.
        known = {point.at for point in points}
        new = [point for point in on_routes if point.at not in known]
        on_routes = [point for point in new if point.fields["name"]]
        if unnamed := len(new) - len(on_routes):
            notes.append(f"{unnamed:,} points of the route have no name, and were left out.")
    elif not on_routes and root.find(".//{*}trkpt") is not None:
        raise InputError(
            f"“{filename}” holds a track but no waypoints. Save the stops as waypoints."
        )
    return [*points, *on_routes], notes


def _json_features(item: Any, to_degrees: Callable[[float, float], Any]) -> Iterator[Feature]:
    if not {"properties", "geometry"} & item.keys():
        yield Feature(dict(item))
        return
    fields, geometry = dict(item.get("properties") or {}), item.get("geometry") or {}
    for feature in features_of(geometry, fields):
        x, y = feature.at or (None, None)
        yield replace(feature, at=feature.at and to_degrees(float(str(x)), float(str(y))))


def features_of(geometry: Any, fields: dict[str, object]) -> Iterator[Feature]:
    """From a geometry as GeoJSON has it."""
    kind = geometry.get("type")
    if kind == "GeometryCollection":
        parts = [one for part in geometry["geometries"] for one in features_of(part, fields)]
        placed = [one for one in parts if one.shape == "point"] or [one for one in parts if one.at]
        yield from (placed or parts or [Feature(fields)])[:1]
    elif not geometry.get("coordinates"):
        yield Feature(fields)
    elif kind in ("Point", "MultiPoint"):
        points = [geometry["coordinates"]] if kind == "Point" else geometry["coordinates"]
        yield from (Feature(fields, (x, y)) for x, y, *_ in points)
    elif kind in ("Polygon", "MultiPolygon"):
        areas = [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]
        yield Feature(fields, _middle([rings[0] for rings in areas]), "area")
    else:
        yield Feature(fields, shape="line")


def _middle(outlines: Sequence[Sequence[Sequence[Any]]]) -> tuple[float, float] | None:
    """A point well inside the largest outline."""
    try:
        areas = [shapely.Polygon([(float(x), float(y)) for x, y, *_ in one]) for one in outlines]
        if not all(abs(bound) < 1e9 for area in areas for bound in area.bounds):
            return None
        area = max(areas, key=lambda one: one.area)
        middle = area.centroid if area.contains(area.centroid) else area.representative_point()
        return middle.x, middle.y
    except (ValueError, shapely.errors.ShapelyError):
        return None


def _projection(crs: Any) -> Callable[[float, float], Any]:
    about = crs["properties"] if isinstance(crs, dict) else {"name": crs or "CRS84"}
    name = str(about.get("name") or f"EPSG:{about['code']}")
    return (
        (lambda x, y: (x, y)) if name.endswith(("CRS84", ":4326")) else projection(name).to_degrees
    )


def _waypoint(point: ElementTree.Element) -> Feature:
    tags = {"name": "name", "type": "type", "desc": "note", "cmt": "comment"}
    fields: dict[str, object] = {name: point.findtext(f"{{*}}{tag}") for tag, name in tags.items()}
    for extra in point.iterfind("{*}extensions/*"):
        fields[extra.tag.rpartition("}")[2]] = extra.text
    return Feature(fields, (point.get("lon"), point.get("lat")))


def _placemark(mark: ElementTree.Element) -> Feature:
    fields: dict[str, object] = {tag: mark.findtext(f"{{*}}{tag}") for tag in _KML_TAGS}
    for extra in (*mark.iterfind(".//{*}Data"), *mark.iterfind(".//{*}SimpleData")):
        fields[extra.get("name", "")] = extra.findtext("{*}value") or extra.text
    if (where := mark.findtext(".//{*}Point/{*}coordinates")) is not None:
        lon, lat, *_ = [*where.split(","), ""]
        return Feature(fields, (lon, lat))
    if rings := mark.findall(".//{*}outerBoundaryIs//{*}coordinates"):
        outlines = [[corner.split(",") for corner in (ring.text or "").split()] for ring in rings]
        return Feature(fields, _middle(outlines), "area")
    is_line = any(mark.find(f".//{{*}}{tag}") is not None for tag in ("coordinates", "Track"))
    return Feature(fields, shape="line" if is_line else "point")


def table_of(features: list[Feature], name: str) -> Table:
    """Lines beside the points, as in our own exports, are left out with a note."""
    places = [(n, one) for n, one in enumerate(features, 1) if one.shape != "line"]
    if not places:
        raise InputError(f"“{name}” holds no points or areas.")
    notes = []
    for shape, fate in (("line", "Lines are no stops, and were left out"), ("area", _AREAS)):
        if titles := [_title(n, one) for n, one in enumerate(features, 1) if one.shape == shape]:
            notes.append(f"{fate}: {named(titles)}.")
    names = list(
        dict.fromkeys(k for _, one in places for k, v in one.fields.items() if v not in (None, ""))
    )
    axes = 2 * any(one.at for _, one in places)
    rows = [(0, list[object]([*("longitude", "latitude")[:axes], *names]))]
    for number, one in places:
        cells = [one.fields.get(name) for name in names]
        plain = [str(cell) if isinstance(cell, list | dict) else cell for cell in cells]
        # A dash keeps the row of a feature that has nothing at all, so that it is named.
        rows.append((number, [*(one.at or ("-", "-"))[:axes], *plain]))
    return Table(name, numbered(rows, name), "feature", tuple(notes))


def _title(number: int, feature: Feature) -> str:
    name = next((v for k, v in feature.fields.items() if str(k).lower() == "name" and v), None)
    return f"“{excerpt(name)}”" if name else f"feature {number}"
