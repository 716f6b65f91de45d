"""Zipped Shapefiles and GeoPackages as tables, through GeoPandas.

GDAL picks a driver by content, and some drivers open other files. So it sees only copies, under
names of ours, of what begins as these two formats do.
"""

import contextlib
import sqlite3
import tempfile
import warnings
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from stsp.core.errors import InputError
from stsp.files.stops.features import features_of, table_of
from stsp.files.stops.table import SPARE_ROWS, Table
from stsp.system.reading.archives import read_member
from stsp.system.reading.limits import require_few_parts
from stsp.system.settings import settings

SQLITE = b"SQLite format 3\0"
_SHAPEFILE = b"\0\0\x27\x0a"
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_MOST_LAYERS = 20
# A view is a query, and may never end.
_LAYERS = """SELECT table_name FROM gpkg_contents JOIN sqlite_master ON name = table_name
WHERE type = 'table' AND rootpage > 0 AND data_type IN ('features', 'attributes')"""


def read_shapefiles(archive: zipfile.ZipFile, shapes: list[str], filename: str) -> list[Table]:
    members = {name.lower(): name for name in archive.namelist()}
    with tempfile.TemporaryDirectory() as folder:
        layers = []
        for number, shape in enumerate(shapes[:_MOST_LAYERS]):
            parts = {end: members.get(shape[:-4].lower() + end) for end in _PARTS}
            if missing := [end for end in (".shx", ".dbf") if parts[end] is None]:
                raise InputError(f"“{filename}” lacks the {missing[0]} file. Zip all the parts.")
            for end, member in parts.items():
                data = read_member(archive, member, filename) if member else b""
                if end == ".shp" and not data.startswith(_SHAPEFILE):
                    raise InputError(f"“{filename}” holds a damaged Shapefile.")
                if data:
                    Path(folder, f"{number}{end}").write_bytes(data)
            layers.append((PurePosixPath(shape).stem, Path(folder, f"{number}.shp"), None))
        return _tables(layers, len(shapes), filename)


def read_geopackage(data: bytes, filename: str) -> list[Table]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "stops.gpkg")).write_bytes(data)
        try:
            with contextlib.closing(sqlite3.connect(path)) as database:
                views = "SELECT 1 FROM sqlite_master WHERE type = 'view' AND name LIKE 'gpkg%'"
                is_plain = database.execute(views).fetchone() is None
                names = [str(name) for (name,) in database.execute(_LAYERS)] if is_plain else []
        except (sqlite3.Error, UnicodeError):
            raise InputError(f"“{filename}” is damaged, or not a GeoPackage.") from None
        return _tables([(name, path, name) for name in names[:_MOST_LAYERS]], len(names), filename)


def _tables(
    layers: Sequence[tuple[str, Path, str | None]], count: int, filename: str
) -> list[Table]:
    """A layer of roads must not keep the stops beside it from being read."""
    tables, refused = [], []
    for name, path, layer in layers:
        try:
            tables.append(_table(path, layer, name, filename))
        except InputError as error:
            refused.append(error)
    if refused and not tables:
        raise refused[0]
    notes = [f"A layer was not read. {error}" for error in refused]
    notes += [f"Only {len(layers)} of the {count} layers were read."] * (count > len(layers))
    return [replace(table, notes=(*table.notes, *notes)) for table in tables]


def _table(path: Path, layer: str | None, name: str, filename: str) -> Table:
    import geopandas
    import shapely

    most = settings().max_stops
    try:
        with warnings.catch_warnings(action="ignore"):
            frame = geopandas.read_file(path, layer=layer, rows=most + SPARE_ROWS + 1)
            shapes = [None] * len(frame)
            if isinstance(frame, geopandas.GeoDataFrame):
                is_placed = frame.crs and (frame.crs.is_projected or frame.crs.is_geographic)
                shapes = list((frame.to_crs(4326) if is_placed else frame).geometry)
                frame = frame.drop(columns=frame.geometry.name)
        records = frame.astype(object).where(frame.notna(), None).to_dict("index").values()
    # Pyogrio fails with an unbound name on a .prj that is not UTF-8.
    except (RuntimeError, ValueError, LookupError, NameError, shapely.errors.ShapelyError):
        raise InputError(f"The layer “{name}” of “{filename}” is cut short or damaged.") from None
    if len(shapes) > most + SPARE_ROWS:
        raise InputError(f"“{name}” has more than {most:,} stops (STSP_MAX_STOPS).")
    require_few_parts(int(shapely.get_num_coordinates(shapes).sum()), filename)
    features = [
        feature
        for shape, fields in zip(shapes, records, strict=True)
        for feature in features_of(getattr(shape, "__geo_interface__", {}), fields)
    ]
    return table_of(features, name)
