import csv
import io
import json

import geopandas
import pytest

from stsp import solve
from stsp.files.exports import EXPORTS
from stsp.plan.case import build_case
from stsp.plan.scenario import Scenario
from stsp.streets.load import read_network
from tests.streets.sketch import sketch
from tests.streets.test_files import GRAPHML
from tests.streets.town import planned, town

NAMES = ["=1+1", "</script><b>{{ 7*7 }} & {{"]


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    stops = [{"name": NAMES[0], "node": 4}, {"name": NAMES[1], "node": 5}]
    scenario = Scenario.checked({"depot": 1, "stops": stops, "start": 8 * 3600})
    case, folder = build_case(scenario, sketch(main="@Main")), tmp_path_factory.mktemp("exports")
    for suffix, export in EXPORTS.items():
        (folder / f"route{suffix}").write_bytes(export(case, solve(case.problem)))
    return folder


def test_geojson(exported):
    table = geopandas.read_file(exported / "route.geojson")
    streets, stops = table[table.kind == "street"], table[table.kind == "stop"]
    assert sorted(streets.multiplicity) == [1, 1, 1, 1, 2, 2]
    assert (streets.multiplicity * streets.metres).sum() == 800
    assert (list(stops.name), list(stops.order)) == (NAMES, [1, 2])
    assert stops.geometry.iloc[0].coords[0] == pytest.approx((24.9454, 60.17))


def test_gpx(exported):
    waypoints = geopandas.read_file(exported / "route.gpx", layer="waypoints")
    assert list(waypoints.name) == ["Depot", f"1 {NAMES[0]}", f"2 {NAMES[1]}"]
    route = geopandas.read_file(exported / "route.gpx", layer="route_points")
    assert list(route.name) == [*waypoints.name, "Depot"]
    track = geopandas.read_file(exported / "route.gpx", layer="tracks").to_crs(3067)
    assert track.length.sum() == pytest.approx(800, rel=0.01)


def test_itinerary_holds_no_formula(exported):
    rows = list(csv.DictReader(io.StringIO((exported / "route.csv").read_text("utf-8-sig"))))
    assert [row["stop"] for row in rows if row["stop"]] == ["'=1+1", NAMES[1]]
    assert (rows[0]["street"], rows[-1]["arrival"]) == ("'@Main", "08:01")
    assert sum(float(row["metres"]) for row in rows) == 800


def test_html_holds_names_as_data_and_loads_nothing(exported):
    page = (exported / "route.html").read_text("utf-8")
    assert "\\u003c/script>\\u003cb>{{ 7*7 }} & {{" in page
    assert "<script src" not in page
    assert "<link" not in page


def test_the_cheapest_parallel_arc_is_costed_and_exported():
    network = read_network(GRAPHML.encode(), "parallel")
    case = build_case(Scenario.checked({"depot": 1, "stops": [{"node": 2}]}), network)
    result = solve(case.problem)
    assert (result.walk, result.objective) == (((1, 2, 2), (2, 1, 0)), 120)
    table = geopandas.read_file(io.BytesIO(EXPORTS[".geojson"](case, result)))
    assert "A / B" not in list(table.name)
    assert table.metres.max() == 120


def test_a_route_that_ends_elsewhere_exports_its_end():
    case = planned(town(), 6, 7, end={"name": "Garage", "node": 11})
    points = json.loads(EXPORTS[".geojson"](case, solve(case.problem)))["features"][-3:]
    assert [one["properties"]["kind"] for one in points] == ["depot", "stop", "end"]
    assert b"<name>Garage</name>" in EXPORTS[".gpx"](case, solve(case.problem))
