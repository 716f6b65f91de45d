"""A part of the world to download."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from stsp.core.errors import InputError
from stsp.streets.geometry import local_scale
from stsp.system.settings import settings

_MARGIN_METRES = 700


@dataclass(frozen=True)
class Area:
    name: str
    # A shapely polygon or multipolygon, in (lon, lat).
    outline: Any
    # For a place that was searched for: what it is, such as "suburb, within its boundary".
    kind: str = ""

    @cached_property
    def parts(self) -> list[Any]:
        """The polygons that are asked for. Overpass knows no holes, so they are filled."""
        filled = [shapely.Polygon(part.exterior) for part in shapely.get_parts(self.outline)]
        return list(shapely.get_parts(shapely.union_all(filled))) if len(filled) > 1 else filled

    @property
    def km2(self) -> float:
        return float(sum(one.area * local_scale(one.centroid.y).prod() for one in self.parts) / 1e6)

    @property
    def title(self) -> str:
        """A place's name without its region and country."""
        return self.name.split(", ")[0] if self.kind else self.name

    @property
    def is_within_limit(self) -> bool:
        return self.km2 <= settings().max_area_km2

    def require_within_limit(self) -> None:
        if not self.is_within_limit:
            limit = settings().max_area_km2
            raise InputError(
                f"“{self.name}” covers {self.km2:,.0f} km², and the limit is {limit:,.0f} km². "
                "Choose a district, or a centre and radius."
            )


def circle(lon: float, lat: float, metres: float, name: str = "") -> Area:
    if not (abs(lon) <= 180 and abs(lat) <= 85 and 0 < metres < math.inf):
        raise InputError("Give a latitude within ±85, a longitude within ±180, and a radius.")
    angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    ring = (lon, lat) + np.column_stack((np.cos(angles), np.sin(angles))) * metres / local_scale(
        lat
    )
    return Area(name or f"{metres / 1000:g} km around {lat:.4f}, {lon:.4f}", shapely.Polygon(ring))


def box(west: float, south: float, east: float, north: float) -> Area:
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise InputError("That area crosses the edge of the map. Zoom in.")
    name = f"Around {(south + north) / 2:.4f}, {(west + east) / 2:.4f}"
    return Area(name, shapely.box(west, south, east, north))


def around(points: Sequence[tuple[float, float]]) -> Area:
    """A box with room for the detours between these (lon, lat) points."""
    corners = np.array(points)
    margin = _MARGIN_METRES / local_scale(float(corners[:, 1].mean()))
    return box(*(corners.min(axis=0) - margin).tolist(), *(corners.max(axis=0) + margin).tolist())
