import csv
import io
import json
import re
import zipfile
from datetime import timedelta
from html.parser import HTMLParser

import geopandas
import openpyxl
import pytest

from stsp import solve
from stsp.cli.solve import Request, check_exports, solve_case
from stsp.core.errors import InputError
from stsp.core.graph import Graph
from stsp.files.exports import EXPORTS, export_for
from stsp.files.exports.sheet import phone_links
from tests.streets.town import at, planned, town

MARKUP = "</svg><script>alert(1)</script>{{ 7*7 }}"
OWN = {"Phone": "+358 40 123 4567", "Name": "=1+1", MARKUP: "<r>&</r>", "Account": "007"}


class Sheet(HTMLParser):
    def __init__(self, data):
        super().__init__()
        self.tags, self.links, self.source = [], [], data.decode()
        self.feed(self.source)
        self.text = " ".join(self.text.split())

    text = ""

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("href", "src")]

    def handle_data(self, data):
        self.text += f" {data}"


def tables(data):
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    rows = {sheet.title: list(sheet.values) for sheet in book}
    return {
        name: [dict(zip(top, r, strict=True)) for r in rest] for name, (top, *rest) in rows.items()
    }


@pytest.fixture(scope="module")
def tour():
    """A tour, which ignores the window that it misses and the capacity that it exceeds."""
    slow = {"name": "Slow", "node": 2, "service": 1800, "demand": 4, "earliest": 3600}
    late = {"name": MARKUP, **at(2.5, 0.1), "latest": 600, "demand": 3, "details": OWN}
    case = planned(town(), 1, slow, late, start=8 * 3600, capacity=5, end="anywhere", delays=False)
    return case, solve(case.problem)


@pytest.fixture(scope="module")
def fleet():
    stops = [
        {"name": f"At {n}", "node": n, "demand": 1, "details": {"Note": f"Bell {n}"}}
        for n in (2, 5, 15)
    ]
    north = {"name": "../Van: [north]", "capacity": 1, "depot": {"name": "Yard", "node": 16}}
    vehicles = [{"name": "Van", "capacity": 2}, north]
    case = planned(town(), 1, *stops, problem="fleet", vehicles=vehicles, start=8 * 3600)
    return case, solve(case.problem)


def test_a_sheet_shows_what_the_problem_ignored(tour):
    text = Sheet(EXPORTS[".sheet.html"](*tour)).text
    assert "Tour: proved optimal" in text
    assert "It is late at 1 stop and early at 1 stop" in text
    assert "Its load is 2 over the capacity" in text
    assert f"2 08:31 {MARKUP} Window by 08:10 Load 3 Late by 21 min" in text
    assert text.index("Late by") < text.index("Map") < text.index("Head east on Row 0 111 m")


def test_a_sheet_keeps_text_as_text_and_loads_nothing(tour):
    sheet = Sheet(EXPORTS[".sheet.html"](*tour))
    assert not {"script", "link", "img", "r"} & set(sheet.tags)
    assert all(f"{heading} {text}" in sheet.text for heading, text in OWN.items())
    assert "<details>" in sheet.source
    assert sheet.tags.count("circle") == 3
    assert sheet.links[-2] == "tel:+358401234567"
    assert "destination=0.010100,0.012500" in sheet.links[-1]


@pytest.mark.parametrize(
    ("heading", "text", "dialled"),
    [
        ("Puhelin", "040 123 4567, 09-123456", ["0401234567", "09123456"]),
        ("Tel.", "+44 (0)20 7946 0958 ext 12", ["+442079460958"]),
        ("Notes", "Call (410) 555-0192 first", ["4105550192"]),
        ("Account", "4105550192", []),
        ("Hotel", "2026-03-01", []),
    ],
)
def test_only_phone_numbers_are_dialled(heading, text, dialled):
    pieces = phone_links(heading, text)
    assert [dial for _, dial in pieces if dial] == dialled
    assert "".join(piece for piece, _ in pieces) == text


def test_the_workbook_has_real_times_and_inert_text(tour):
    depot, _, stop = tables(EXPORTS[".xlsx"](*tour))["Stops"]
    assert (depot["Stop"], stop["No."], stop["Stop"], stop["Load"]) == ("Depot", 2, MARKUP, 3)
    assert (stop["Arrival"], stop["Latest"]) == (timedelta(minutes=511), timedelta(minutes=490))
    assert {heading: stop[heading] for heading in OWN} == OWN
    assert stop["Punctuality"] == "Late by 21 min"


def test_own_columns_are_kept_and_replace_none_of_ours(tour):
    stop = json.loads(EXPORTS[".geojson"](*tour))["features"][-1]["properties"]
    assert (stop["name"], stop["Name (yours)"], stop["Account"]) == (MARKUP, "=1+1", "007")
    *_, row = csv.DictReader(io.StringIO(EXPORTS[".csv"](*tour).decode("utf-8-sig")))
    assert (row["Name"], row["Account"], row["window"]) == ("'=1+1", "007", "by 08:10")
    waypoints = geopandas.read_file(io.BytesIO(EXPORTS[".gpx"](*tour)), layer="waypoints")
    assert f"{MARKUP}: <r>&</r>" in waypoints.desc.iloc[-1]


def test_each_vehicle_has_its_own_depot_numbers_and_file(fleet):
    sheets = tables(EXPORTS[".xlsx"](*fleet))
    assert list(sheets) == ["Van 1", ".. Van   north  1", "About"]
    rows = [(row["No."], row["Stop"], row["Note"]) for row in sheets[".. Van   north  1"]]
    assert rows == [(None, "Yard", None), (1, "At 15", "Bell 15"), (None, "Yard", None)]
    with zipfile.ZipFile(io.BytesIO(EXPORTS[".sheets.zip"](*fleet))) as archive:
        assert archive.namelist() == ["01-Van-1.sheet.html", "02-Van-north-1.sheet.html"]
        assert archive.read("02-Van-north-1.sheet.html") == EXPORTS[".sheet.html"](*fleet, 1)
    whole = Sheet(EXPORTS[".sheet.html"](*fleet))
    assert whole.tags.count("article") == whole.text.count("This route is proved best") == 2
    for layer in ("routes", "tracks"):
        lines = geopandas.read_file(io.BytesIO(EXPORTS[".gpx"](*fleet)), layer=layer)
        assert list(lines.name) == ["Van 1", "../Van: [north] 1"]


@pytest.mark.parametrize("suffix", [".sheet.html", ".gpx", ".csv", ".geojson"])
def test_an_export_covers_the_fleet_or_one_vehicle(fleet, suffix):
    def notes(vehicle):
        return set(re.findall(r"Bell (\d+)", EXPORTS[suffix](*fleet, vehicle).decode()))

    assert [notes(one) for one in (None, 0, 1)] == [{"2", "5", "15"}, {"2", "5"}, {"15"}]
    with pytest.raises(InputError, match="no vehicle 3: the plan uses 2"):
        notes(2)


def test_stops_left_over_are_named():
    far = {"name": "Too far", "node": 16, "latest": 1, "details": {"Note": "Ring them"}}
    case = planned(town(), 1, 2, far, problem="time_windows")
    result = solve(case.problem)
    text = Sheet(EXPORTS[".sheet.html"](case, result)).text
    assert "it leaves stops over" in text
    assert "Not served Too far" in text
    assert tables(EXPORTS[".xlsx"](case, result))["Not served"][0]["Note"] == "Ring them"
    assert b"Not served: Too far" in EXPORTS[".gpx"](case, result)


def test_a_plan_without_stops_or_coordinates():
    case = planned(town(), 1)
    assert all(export(case, solve(case.problem)) for export in EXPORTS.values())
    case = planned(Graph.from_arcs([(1, 2, 3, 3), (2, 1, 4, 4)]), 1, 2)
    result = solve(case.problem)
    assert [row["Arrival"] for row in tables(EXPORTS[".xlsx"](case, result))["Stops"]] == [0, 3, 7]
    with pytest.raises(InputError, match="no coordinates"):
        EXPORTS[".sheet.html"](case, result)


def test_the_command_line_chooses_by_ending_and_vehicle(fleet, tmp_path):
    names = ("a.SHEET.html", "a.html", "a.zip")
    assert [export_for(name) for name in names] == [EXPORTS[".sheet.html"], EXPORTS[".html"], None]
    check_exports(paths := [tmp_path / "van.sheets.zip"], "auto", [], 1)
    request = Request("auto", 5, None, relax=False)
    assert solve_case(fleet[0], request, paths, True, 0, 1)
    with zipfile.ZipFile(paths[0]) as archive:
        assert archive.namelist() == ["02-Van-north-1.sheet.html"]
    with pytest.raises(InputError, match="no vehicle 3: this case has 2"):
        solve_case(fleet[0], request, paths, True, 0, 2)
    with pytest.raises(InputError, match="--vehicle needs an --export"):
        check_exports([tmp_path / "plan.json"], "auto", [], 0)


def test_a_sheet_says_what_waiting_for_an_early_window_would_cost():
    stops = {"node": 2, "earliest": 3600}, {"node": 3, "latest": 1800}, {"node": 4, "latest": 7200}
    case = planned(town(), 1, *stops, end="anywhere")
    text = Sheet(EXPORTS[".sheet.html"](case, solve(case.problem))).text
    assert "It is early at 1 stop. Waiting for each window to open would make it late at 1." in text
