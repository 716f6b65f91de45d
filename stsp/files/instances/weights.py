"""TSPLIB's ways to give a matrix of distances, and the roundings that other families use."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.errors import InputError
from stsp.files.instances.numbers import read_numbers
from stsp.system.reading.text import excerpt

# TSPLIB's own constants: its published optima depend on them.
_PI, _EARTH_KM = 3.141592, 6378.388


@dataclass(frozen=True)
class Metric:
    # Completes "Distances are …".
    words: str
    matrix: Callable[[Floats], Floats]
    axes: int = 2


def degrees(points: Floats) -> Floats:
    """From TSPLIB's DDD.MM."""
    whole = np.trunc(points)
    return np.asarray(whole + (points - whole) * 5 / 3)


def _norm(order: float, rounding: Callable[[Floats], Floats], points: Floats) -> Floats:
    return rounding(np.linalg.norm(points[:, None] - points, order, axis=2))


def _nearest(values: Floats) -> Floats:
    # Halves go up, where NumPy's would go to the even number.
    return np.floor(values + 0.5)


def _cut_to_tenths(values: Floats) -> Floats:
    return np.floor(values * 10 + 1e-9) / 10


def _att(points: Floats) -> Floats:
    return np.asarray(np.ceil(np.sqrt(((points[:, None] - points) ** 2).sum(axis=2) / 10)))


def _geo(points: Floats) -> Floats:
    lat, lon = (_PI * degrees(points) / 180).T
    across, apart = np.cos(lon[:, None] - lon), np.cos(lat[:, None] - lat)
    cosine = ((1 + across) * apart - (1 - across) * np.cos(lat[:, None] + lat)) / 2
    return np.asarray(np.floor(_EARTH_KM * np.arccos(cosine.clip(-1, 1)) + 1))


TENTHS = Metric("Euclidean, cut to one decimal", partial(_norm, 2, _cut_to_tenths))
METRICS = {
    **{
        f"{code}_{axes}D": Metric(
            f"{name}, rounded to the nearest whole number", partial(_norm, order, _nearest), axes
        )
        for code, name, order in (
            ("EUC", "Euclidean", 2),
            ("MAN", "Manhattan", 1),
            ("MAX", "the largest difference on any axis", np.inf),
        )
        for axes in (2, 3)
    },
    "CEIL_2D": Metric("Euclidean, rounded up", partial(_norm, 2, np.ceil)),
    "FLOOR_2D": Metric("Euclidean, rounded down", partial(_norm, 2, np.floor)),
    "EXACT_2D": Metric("Euclidean, not rounded", partial(_norm, 2, np.asarray)),
    "ATT": Metric("pseudo-Euclidean (ATT), rounded up", _att),
    "GEO": Metric("kilometres on TSPLIB's sphere (GEO), plus 1 and rounded down", _geo),
}

# Whether a format lists the upper triangle by rows, and whether with its diagonal. One triangle
# by columns is the other by rows.
_TRIANGLES = {
    f"{side}{'_DIAG' * diagonal}_{way}": ((side == "UPPER") == (way == "ROW"), diagonal)
    for side in ("UPPER", "LOWER")
    for diagonal in (False, True)
    for way in ("ROW", "COL")
}
MATRIX_FORMATS = ("FULL_MATRIX", *_TRIANGLES)


def explicit_matrix(text: str, size: int, layout: str) -> Floats:
    where = f"EDGE_WEIGHT_SECTION, as {layout} for {size:,} nodes,"
    if layout == "FULL_MATRIX":
        return read_numbers(text, size * size, where).reshape(size, size)
    if layout not in _TRIANGLES:
        raise InputError(
            f"EDGE_WEIGHT_FORMAT is “{excerpt(layout)}”. It must be one of "
            f"{', '.join(MATRIX_FORMATS)}."
        )
    upper, diagonal = _TRIANGLES[layout]
    off = 0 if diagonal else 1
    rows, columns = np.triu_indices(size, off) if upper else np.tril_indices(size, -off)
    matrix = np.zeros((size, size))
    matrix[rows, columns] = matrix[columns, rows] = read_numbers(text, len(rows), where)
    return matrix
