import datetime as dt
import io
import json
import tempfile
from pathlib import Path

import geopandas
import openpyxl
import pyproj
import pytest

from stsp.core.errors import InputError
from stsp.files.loading import StopOptions, load_case
from stsp.files.stops.stop_list import TEMPLATE, load_stops, parse_stops
from tests.files.zips import zipped

STOPS = [("Dépôt", 60.1662, 24.9385), ("Café Ü", 60.1677, -24.9475)]
CLEAN = "name,lat,lon\nDépôt,60.1662,24.9385\nCafé Ü,60.1677,-24.9475\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def geojson(epsg):
    move = pyproj.Transformer.from_crs(4326, epsg, always_xy=True).transform
    features = [
        {"properties": {"Name": name}, "geometry": {"type": "Point", "coordinates": move(lon, lat)}}
        for name, lat, lon in STOPS
    ]
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{epsg}"}}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": features})


def gis_file(name, epsg):
    names, lats, lons = zip(*STOPS, strict=True)
    points = geopandas.points_from_xy(lons, lats, crs=4326)
    with tempfile.TemporaryDirectory() as folder:
        geopandas.GeoDataFrame({"name": names}, geometry=points).to_crs(epsg).to_file(
            Path(folder, name)
        )
        parts = {
            f"export/{path.name}": path.read_bytes() for path in sorted(Path(folder).iterdir())
        }
    return zipped(parts) if len(parts) > 1 else parts[f"export/{name}"]


def listed(before, row, after=""):
    return before + "".join(row.format(name=n, lat=lat, lon=lon) for n, lat, lon in STOPS) + after


KML = listed(
    '<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>',
    "<Placemark><name>{name}</name><Point><coordinates>\n {lon},{lat},0\n</coordinates></Point>"
    "</Placemark>",
    "</Folder></kml>",
)
FORMS = {
    **{
        name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": GERMAN,
    "sep line": "sep=;\r\n" + GERMAN,
    "titles and gaps": "Customers, March\n\n,,\n" + CLEAN.replace("5\n", "5\n\n,,\n"),
    "spellings": listed(" Customer , Y ,X\n", "{name}, {lat}, {lon}\n"),
    "units": listed("LNG,Latitude (deg),NAME\n", "{lon},{lat},{name}\n"),
    "one cell": listed("name,coordinates\n", '{name},"{lat}, {lon}"\n'),
    "wkt": listed("name,WKT\n", "{name},POINT ({lon} {lat})\n"),
    "dms": "name;lat;lon\nDépôt;60°09'58.32\"N;24°56′18.6″E\nCafé Ü;N 60 10 3.72;24° 56.85' W\n",
    "no headings": CLEAN.partition("\n")[2],
    "excel": workbook(Notes=[["Read me"]], Stops=[["Title"], [], ["Name", "Lat", "Long"], *STOPS]),
    "geojson": geojson(4326),
    "geojson in metres": geojson(3857),
    "gpx": listed(
        '<gpx xmlns="http://www.topografix.com/GPX/1/1">',
        '<wpt lat="{lat}" lon="{lon}"><name>{name}</name></wpt>',
        "</gpx>",
    ),
    "kml": KML,
    "longer headings": listed("Company,pickup_latitude,pickup_longitude\n", "{name},{lat},{lon}\n"),
    "location": listed("Name;Location\n", "{name};{lat}, {lon}\n"),
    "plain json": json.dumps([dict(zip(("name", "lat", "lng"), s, strict=True)) for s in STOPS]),
    "zipped csv": zipped({"stops.csv": CLEAN}),
    "shapefile": gis_file("stops.shp", 3857),
    "geopackage": gis_file("stops.gpkg", 3857),
    "kmz": zipped({"doc.kml": KML}),
}


def read(data):
    return parse_stops(data.encode() if isinstance(data, str) else data, "stops")


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_stops(form):
    found = [
        (stop.name, round(stop.lat, 7), round(stop.lon, 7)) for stop in read(FORMS[form]).stops
    ]
    assert found == STOPS


TEXT_FORMS = {
    "csv": "name,lat,lon\nTöölö Café ?,60.1,24.9",
    "geojson": '{"type": "Feature", "geometry": {"type": "Point", "coordinates": [24.9, 60.1]},\n'
    '"properties": {"name": "Töölö Café ?"}}',
    "gpx": '<gpx>\n<wpt lat="60.1" lon="24.9"><name>Töölö Café ?</name></wpt></gpx>',
}


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_a_stray_byte_spoils_one_character_and_is_pointed_out(form):
    found = read(TEXT_FORMS[form].encode().replace(b"?", b"\xe9"))
    assert found.stops[0].name == "Töölö Café \ufffd"
    assert found.warnings == ["Line 2 has a damaged character, shown as \ufffd."]


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_a_guessed_code_page_is_pointed_out(form):
    found = read(TEXT_FORMS[form].encode("cp1252"))
    assert found.stops[0].name == "Töölö Café ?"
    assert "read as cp1252" in found.warnings[0]


def test_geojson_behind_a_stray_line_is_refused_as_json():
    with pytest.raises(InputError, match=r"not valid JSON\. Look at line 1"):
        read(b'```json\n{"type": "FeatureCollection",\n"features": []}\n```')


def test_a_long_sheet_beside_the_stops_is_passed_over(monkeypatch):
    monkeypatch.setenv("STSP_MAX_STOPS", "5")
    long = [["node"], *([n] for n in range(200))]
    found = read(workbook(orders=long, stops=[["node"], [7]]))
    assert [stop.node for stop in found.stops] == [7]
    assert found.warnings == ["The sheet “orders” has too many rows, and was not read."]
    with pytest.raises(InputError, match="more than 5 stops"):
        read(workbook(stops=long, notes=[["Ring before noon"]]))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b'{"features": [' + b"{}," * 100 + b"{}]}", "more than 100 lists, objects or tags"),
        (b"<gpx>" + b'<wpt lat="1" lon="1"/>' * 100 + b"</gpx>", "more than 100 lists"),
        (b"lat,lon" + b"," * 1_000_000, "a line of over a million"),
    ],
    ids=["json", "xml", "csv"],
)
def test_a_file_that_would_swell_in_memory_is_refused(monkeypatch, data, cause):
    monkeypatch.setenv("STSP_MAX_FILE_PARTS", "100")
    with pytest.raises(InputError, match=cause):
        read(data)


@pytest.mark.parametrize("form", ["shapefile", "geopackage"])
def test_a_layer_is_under_the_limits(monkeypatch, form):
    monkeypatch.setenv("STSP_MAX_FILE_PARTS", "1")
    with pytest.raises(InputError, match="STSP_MAX_FILE_PARTS"):
        read(FORMS[form])
    monkeypatch.setattr("stsp.files.stops.layers.SPARE_ROWS", 0)
    monkeypatch.setenv("STSP_MAX_STOPS", "1")
    with pytest.raises(InputError, match="STSP_MAX_STOPS"):
        read(FORMS[form])


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"a.shp": "", "a.dbf": ""}, "lacks the .shx"),
        ({"a.shp": "<OGRVRTDataSource/>", "a.shx": "", "a.dbf": ""}, "damaged Shapefile"),
    ],
)
def test_only_a_whole_shapefile_reaches_gdal(parts, cause):
    with pytest.raises(InputError, match=cause):
        read(zipped(parts))


def test_another_script_in_its_code_page():
    names = ["Склад на Тверской", "Булочная номер один", "Цветочный магазин"]
    text = "name;node\n" + "".join(f"{name};{n}\n" for n, name in enumerate(names))
    assert [stop.name for stop in read(text.encode("cp1251")).stops] == names


@pytest.mark.parametrize(
    "cell",
    [
        "8:30",
        "8:30 AM",
        "2026-03-22 08:30:00",
        dt.time(8, 30),
        dt.datetime(2026, 3, 22, 8, 30),
        8.5 / 24,
    ],
)
def test_times(cell):
    (stop,) = read(workbook(S=[["node", "earliest", "service (s)"], [7, cell, 90]])).stops
    assert (stop.node, stop.earliest, stop.service) == (7, 30_600, 90)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lat,lon\n1,2\n\n1,east", "Row 4: under “lon”, “east” is not a coordinate"),
        ("lat,lon\n1,2\n1,", "Row 3: it has no position"),
        ("name,lat,lon\nA,60,17,24,94", r"“A” \(row 2\): it has 5 cells under 3 headings"),
        ("lat,lon\n6672000,385000", "not in degrees.*--crs"),
        ("node,prize\n1,-5", "Row 2.*0 or more"),
        ("node,prize\n1,inf", "Row 2.*0 or more"),
        ('node,prize\n1,"1,250"', "Row 2.*decimal comma or a thousands comma"),
        ("node,earliest,latest\n1,10:00,9:00", "Row 2: its window closes before it opens"),
        ('name,node\n"A,1\nB,2\nC,3\n', "Row 2 .* quote that is not closed"),
        ("street,town\nHigh Street,Bath", "“High Street, Bath” \\(row 2\\): it has no position"),
        ("colour,size\nred,9", "No columns are named lat and lon"),
        ("lat,lon\n", "holds no stops"),
        (KML[:150], "cut or damaged"),
        ("node\n" + "1\n" * 2200, "more than 2,000 stops"),
    ],
    ids=range(14),
)
def test_faults_name_the_row_and_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_misspelt_column_gets_a_warning():
    assert read("node,lattest\n1,9:00").warnings == [
        "The column “lattest” is not used. Is it “latest”?"
    ]


def test_the_template_is_a_plan_with_windows(tmp_path):
    (path := tmp_path / "stops.csv").write_text(TEMPLATE)
    case = load_case("helsinki", path, StopOptions(problem="time_windows"))
    assert (case.scenario.depot.name, case.problem.horizon) == ("Warehouse", 14_400)
    windows = [(stop.earliest, stop.latest, stop.service) for stop in case.problem.stops]
    assert windows == [(0, 1800, 300), (3600, 7200, 300)]


def test_a_marked_depot_and_a_row_too_far(tmp_path):
    text = "name,type,lat,lon\nA,,60.1677,24.9472\nB,Depot,60.1662,24.9385\n"
    (path := tmp_path / "stops.csv").write_text(text)
    assert load_case("helsinki", path).scenario.depot.name == "B"
    path.write_text(text + "Tallinn,,59.437,24.754\n")
    with pytest.raises(InputError, match=r"“Tallinn” \(8\d km\).*See row 4"):
        load_case("helsinki", path)


def test_real_lists(shared):
    for path in (shared / "stops").iterdir():
        stops = load_stops(path).stops
        assert len({(stop.lat, stop.lon) for stop in stops}) >= 5, path.name
        assert max(stop.lat for stop in stops) - min(stop.lat for stop in stops) < 5, path.name
    case = load_case(
        shared / "osm/porto_alegre.osm.pbf", shared / "stops/poa_points_of_interest.csv"
    )
    assert len(case.problem.stops) == 14
