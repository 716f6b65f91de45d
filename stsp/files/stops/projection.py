"""Coordinates in a named system, as degrees."""

import math
import re
from functools import lru_cache

from stsp.core.errors import InputError
from stsp.system.reading.text import excerpt

# A system is used a little beyond its stated area.
_MARGIN_DEGREES = 3


class Projection:
    def __init__(self, code: str) -> None:
        import pyproj

        system = pyproj.CRS(code)
        self.title: str = system.name
        self.is_geographic: bool = system.is_geographic
        self._area = system.area_of_use
        self._transform = pyproj.Transformer.from_crs(system, 4326, always_xy=True).transform

    def to_degrees(self, x: float, y: float) -> tuple[float, float]:
        lon, lat = self._transform(x, y)
        if not math.isfinite(lon + lat):
            raise InputError(f"{x:.0f}, {y:.0f} is not a position in {self.title}.")
        return lon, lat

    def covers(self, x: float, y: float) -> bool:
        lon, lat = self._transform(x, y)
        west, south, east, north = self._area.bounds if self._area else (-180, -90, 180, 90)
        across = west > east or west - _MARGIN_DEGREES <= lon <= east + _MARGIN_DEGREES
        return bool(across and south - _MARGIN_DEGREES <= lat <= north + _MARGIN_DEGREES)


@lru_cache(maxsize=8)
def projection(name: str) -> Projection:
    """From a code such as `EPSG:3067` or `3067`. A full definition could name files."""
    import pyproj

    code = re.search(r"(?:^|(EPSG|ESRI)(?![a-z]).*?)(\d{4,6})$", name[:200].strip(), re.IGNORECASE)
    try:
        return Projection(f"{(code[1] or 'EPSG').upper()}:{code[2]}" if code else "")
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"“{excerpt(name)}” is an unknown CRS. Give its code, such as EPSG:3067."
        ) from None
