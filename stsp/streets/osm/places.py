"""Nominatim's matches for a name, as areas to download."""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from stsp.core.errors import InputError
from stsp.streets.geometry import local_scale
from stsp.streets.osm.area import Area, circle
from stsp.system.reading.text import excerpt

_MOST_LISTED, _LONGEST_NAME = 5, 255
_RADIUS_METRES = {"city": 5_000, "municipality": 5_000, "town": 3_000}
_USUAL_RADIUS_METRES = 1_500
# An outline below this is a building or a park, with hardly a street in it.
_TINY_KM2 = 0.5
# Parts that lie closer than this are joined, so that the bridges between them come too.
_GAP_METRES = 1_000
_TOLERANCE_METRES = 20
_FAULTS = (LookupError, TypeError, ValueError, AttributeError, OverflowError)


def best_places(matches: list[Any]) -> list[Area]:
    """The best first. Matches that cannot be read are left out."""
    ranked = []
    for match in matches:
        with contextlib.suppress(InputError, shapely.errors.ShapelyError, *_FAULTS):
            ranked.append((float(match.get("importance") or 0), _areas(match)))
    ranked.sort(key=lambda one: -one[0])
    distinct: dict[tuple[str, str], Area] = {}
    for area in (area for _, areas in ranked for area in areas):
        distinct.setdefault((area.name, area.kind), area)
    return list(distinct.values())[:_MOST_LISTED]


def _areas(match: Any) -> list[Area]:
    """A town that is too large is also offered by its centre."""
    name = " ".join(match["display_name"].encode(errors="replace").decode().split())[:_LONGEST_NAME]
    kind = excerpt(match.get("addresstype") or match.get("type") or "place").replace("_", " ")
    metres = _RADIUS_METRES.get(kind, _USUAL_RADIUS_METRES)
    centre = circle(float(match["lon"]), float(match["lat"]), metres, name)
    centre = replace(centre, kind=f"{kind}, {metres / 1000:g} km round its centre")
    if match.get("geojson", {}).get("type") not in ("Polygon", "MultiPolygon"):
        return [centre]
    with np.errstate(invalid="ignore"):
        outline = shapely.geometry.shape(match["geojson"])
    if not np.all(np.abs(shapely.get_coordinates(outline)) <= (180, 90)):
        return [centre]
    outline = shapely.make_valid(outline, method="structure", keep_collapsed=False)
    whole = Area(name, outline, f"{kind}, within its boundary")
    if outline.is_empty or whole.km2 < _TINY_KM2:
        return [centre]
    if whole.is_within_limit:
        whole = replace(whole, outline=_joined(whole))
    return [whole, centre] if kind in _RADIUS_METRES and not whole.is_within_limit else [whole]


def _joined(area: Area) -> Any:
    """With narrow gaps closed, and few enough corners for a quick query."""
    scale = local_scale(area.outline.centroid.y)
    flat = shapely.transform(shapely.MultiPolygon(area.parts), lambda points: points * scale)
    closed = flat.buffer(_GAP_METRES / 2).buffer(-_GAP_METRES / 2).union(flat)
    return shapely.transform(closed.simplify(_TOLERANCE_METRES), lambda points: points / scale)
