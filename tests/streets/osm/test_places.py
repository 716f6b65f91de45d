import pytest
import shapely

from stsp.core.errors import InputError
from stsp.streets.osm.fetch import fetch_places, fetch_streets
from stsp.streets.osm.places import best_places
from tests.streets.services import match

CAFE = match("Kallio Café, Elsewhere", degrees=0.0002, type="cafe", importance=0.01)
SUBURB = match("Kallio, Helsinki", point=True, addresstype="suburb")


def test_a_suburb_that_is_a_point_beats_a_cafe_and_both_get_circles(services):
    services.replies["search"] = [CAFE + SUBURB]
    suburb, cafe = fetch_places("Kallio")
    assert (suburb.name, suburb.kind) == ("Kallio, Helsinki", "suburb, 1.5 km round its centre")
    assert suburb.km2 == pytest.approx(cafe.km2) == pytest.approx(7, abs=0.1)
    assert fetch_streets(suburb, "drive").name == "Kallio"


def test_the_best_five_are_listed_once_each_and_broken_ones_are_left_out():
    matches = [one for n in range(8) for one in 2 * match(f"Town {n}", importance=n / 10)]
    places = best_places([None, {"importance": 1}, *match(lat="north", importance=1), *matches])
    assert [place.name for place in places] == [f"Town {n}" for n in (7, 6, 5, 4, 3)]


def test_a_city_over_the_limit_is_offered_by_its_centre_too():
    whole, centre = best_places(match(degrees=0.3, addresstype="city"))
    assert (whole.is_within_limit, centre.kind) == (False, "city, 5 km round its centre")
    assert centre.km2 == pytest.approx(78, abs=0.5)


def test_a_river_between_two_parts_is_included_but_not_the_way_to_an_exclave():
    parts = [shapely.box(west, 0, west + 0.02, 0.02) for west in (0, 0.024, 0.2)]
    (town,) = best_places(match(geojson=shapely.geometry.mapping(shapely.MultiPolygon(parts))))
    covered = shapely.contains_xy(town.outline, [0.022, 0.1, 0.21], 0.01)
    assert covered.tolist() == [True, False, True]


def test_searches_are_cached_and_a_second_apart(services):
    services.replies["search"] = [match(), []]
    (town,) = fetch_places("Gridtown")
    assert (town.name, round(town.km2, 1)) == ("Gridtown, Nowhere", 4.9)
    assert fetch_places(" gridtown ") == [town]
    with pytest.raises(InputError, match="No place matches “Xyzzy”"):
        fetch_places("Xyzzy")
    first, second = services.asked["search"]
    assert "Xyzzy" in second["text"]
    assert second["at"] - first["at"] >= 1
    assert first["agent"].startswith("stsp/")


def test_a_country_is_refused_before_downloading(services):
    (country,) = best_places(match("Mexico", degrees=12))
    with pytest.raises(InputError, match=r"“Mexico” covers 1,7\d\d,\d+ km², and the limit is 400"):
        fetch_streets(country, "drive")
    assert not services.asked
