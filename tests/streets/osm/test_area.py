"""The area limit holds on what Overpass is asked for."""

import re

import pytest
import shapely

from stsp.core.errors import InputError
from stsp.streets.osm.area import Area
from stsp.streets.osm.fetch import fetch_streets

KM2_IN_A_SQUARE_DEGREE = 111.2**2
TOWN = shapely.box(0, 0, 0.14, 0.14)


def km2_asked(request):
    rings = {*re.findall(r'poly:"([^"]+)"', request["text"])}
    corners = [[tuple(map(float, at)) for at in re.findall(r"(\S+) (\S+)", r)] for r in rings]
    return sum(shapely.Polygon(ring).area for ring in corners) * KM2_IN_A_SQUARE_DEGREE


@pytest.mark.parametrize(
    "outline",
    [
        TOWN.union(shapely.box(0.7, 0.5, 0.74, 0.54)),
        shapely.box(0, 0, 0.5, 0.5).difference(shapely.box(0.02, 0.02, 0.5, 0.5)),
    ],
    ids=["exclave", "bent"],
)
def test_the_outline_is_asked_for_and_not_its_hull(services, outline):
    area = Area("Town", outline)
    assert area.km2 < 400 < outline.convex_hull.area * KM2_IN_A_SQUARE_DEGREE
    fetch_streets(area, "drive")
    streets, addresses = services.asked["interpreter"]
    assert km2_asked(streets) == km2_asked(addresses) == pytest.approx(area.km2, rel=0.01)


def test_a_hole_counts_since_it_is_downloaded_too(services):
    ring = shapely.box(-0.02, -0.02, 0.18, 0.18).difference(TOWN)
    assert ring.area * KM2_IN_A_SQUARE_DEGREE < 400
    with pytest.raises(InputError, match="covers 495 km², and the limit is 400"):
        fetch_streets(Area("Ring", ring), "drive")
    assert not services.asked
