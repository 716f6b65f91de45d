"""Distances on the globe, at the scale of a city."""

import math

import numpy as np

from stsp.core.arrays import Floats

# The radius that OSMnx uses, so that lengths agree with its own.
EARTH_RADIUS = 6_371_009.0
METRES_PER_DEGREE = math.radians(EARTH_RADIUS)


def metres_between(starts: Floats, ends: Floats) -> Floats:
    """Great-circle distances between (lon, lat) points."""
    one, other = np.radians(starts), np.radians(ends)
    spread = np.sin((other - one) / 2) ** 2
    chord = spread[..., 1] + np.cos(one[..., 1]) * np.cos(other[..., 1]) * spread[..., 0]
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(chord, 1))))


def local_scale(latitude: float) -> Floats:
    """Multiplying (lon, lat) by this gives metres on a plane that is true at `latitude`."""
    east = METRES_PER_DEGREE * max(math.cos(math.radians(latitude)), 1e-6)
    return np.array([east, METRES_PER_DEGREE])


def bearings(starts: Floats, ends: Floats) -> Floats:
    """Degrees clockwise from north, from each start to its end. NaN where they are one point."""
    east = (ends[:, 0] - starts[:, 0]) * np.cos(np.radians(starts[:, 1]))
    north = ends[:, 1] - starts[:, 1]
    return np.where((east == 0) & (north == 0), np.nan, np.degrees(np.arctan2(east, north)))


def turned_by(before: Floats, after: Floats) -> Floats:
    """The change from one bearing to another, from -180 to 180."""
    return (after - before + 180) % 360 - 180
