"""Lists that are easily misread, each with its right outcome on the Helsinki sample."""

from pathlib import Path

import pytest

import stsp
from stsp.core.errors import InputError
from stsp.files.loading import StopOptions, load_case
from stsp.files.stops.choices import Choices
from stsp.files.stops.into_scenario import asked_problem
from stsp.files.stops.layout import layouts
from stsp.files.stops.stop_list import parse_stops, read_stops
from stsp.plan import figures
from stsp.plan.clock import format_clock
from stsp.streets.samples import sample

INPUTS = Path(__file__).parent / "inputs"
HOME, SHOP = "60.1662,24.9385", "60.1677,24.9472"


def case_of(name, **options):
    return load_case("helsinki", INPUTS / name, StopOptions(**options))


def warns(case, words):
    return any(words in warning for warning in case.warnings)


@pytest.fixture
def written(tmp_path):
    def load(text, **options):
        (path := tmp_path / "stops.csv").write_text(text, "utf-8")
        return case_of(path, **options)

    return load


@pytest.mark.parametrize(
    ("name", "served_at"),
    [
        ("window_pm", "14:00"),
        ("window_minutes", "17:00"),
        ("night_open", "04:00 +1 d"),
        ("tz", "10:00"),
    ],
)
def test_the_last_stop_is_served_when_it_opens(name, served_at):
    case = case_of(f"{name}.csv", problem="time_windows")
    last = stsp.solve(case.problem).served[-1]
    assert format_clock(case.scenario.start + last.start) == served_at


@pytest.mark.parametrize("name", ["depot_service", "deadline_hours"])
def test_days_that_cannot_be_done(name):
    assert stsp.solve(case_of(f"{name}.csv", problem="time_windows").problem).status == "infeasible"


def test_a_second_window_is_named_even_when_the_first_is_missed():
    with pytest.raises(InputError, match=r"before the departure.*not used: “earliest2”, “latest2”"):
        case_of("multi_cols.csv", problem="time_windows")


def test_service_counts_in_a_budget_and_in_arrivals():
    assert not stsp.solve(case_of("budget_service.csv", cost="time", budget="20min").problem).served
    assert stsp.solve(case_of("budget_service.csv").problem).served[1].arrival > 1800


def test_minutes_under_a_heading_count_from_the_departure_unless_told():
    case = case_of("deadline_refused.csv")
    assert case.scenario.stops[0].latest == 7200
    assert warns(case, "minutes after the departure")
    told = case_of("deadline_refused.csv", times="minutes", start="1:30")
    assert told.scenario.stops[0].latest == 1800
    assert not warns(told, "--times")


def test_an_unused_column_never_blocks_and_is_kept(written):
    text = f"name,lat,lon,due\nA,{HOME},\nB,{SHOP},asap"
    case = written(text)
    assert case.scenario.stops[0].details == {"due": "asap"}
    assert warns(case, "does not use it")
    with pytest.raises(InputError, match=r"“B” \(row 3\): under “due”, “asap” is not a time"):
        written(text, problem="time_windows")


def test_a_warehouse_is_the_depot_unless_there_are_several(written):
    assert case_of("depot_word.csv").scenario.depot.name == "Central store"
    text = f"name,type,lat,lon\nA,yard,{HOME}\nB,warehouse,{SHOP}\nC,warehouse,{SHOP}"
    assert written(text).scenario.depot.name == "A"


def test_coordinates_win_over_ids_that_are_not_the_networks(written):
    (stop, _), ids = case_of("node_label.csv").scenario.stops, sample("helsinki").graph.ids
    assert (stop.node, stop.lat, stop.details) == (None, 60.1677, {"node": "1"})
    rows = [f"{ids[n]},{lat},{lon}" for n, (lon, lat) in enumerate(sample("helsinki").position[:1])]
    assert written("\n".join(["node,lat,lon", *rows])).scenario.depot.node == ids[0]


@pytest.mark.parametrize(
    ("name", "stops"),
    [
        ("gpx_rte.gpx", ["A", "B"]),
        ("poly.geojson", ["Shop", "School"]),
    ],
)
def test_no_customer_is_dropped(name, stops):
    read = case_of(name).scenario.stops
    assert [stop.name for stop in read][-len(stops) :] == stops
    assert (read[-1].lat, read[-1].lon) == pytest.approx((60.1717, 24.9492), abs=2e-4)


def test_a_zipped_shapefile():
    (stop,) = case_of("stops_shp.zip").scenario.stops
    assert (stop.name, stop.lat, stop.lon) == ("Shop", 60.1677, 24.9472)


def test_an_address_that_is_not_found_is_named():
    with pytest.raises(InputError, match=r"“Cafe” \(feature 3\): “2 Sample Street.*give its lat"):
        case_of("addr_kml.kml")


def test_small_costs_and_a_format_in_quotes():
    case = load_case(INPUTS / "floats.json")
    assert figures.headline(case, stsp.solve(case.problem))["Cost"] == "0.0034"
    assert stsp.solve(load_case(INPUTS / "format_text.json").problem).objective == 2


@pytest.mark.parametrize("headings", ["x,y", "y,x"])
def test_projected_coordinates_once_the_system_is_named(written, headings):
    text = f"name,{headings}\nA,385611,6671709"
    with pytest.raises(InputError, match="--crs"):
        written(text)
    with pytest.raises(InputError, match="unknown CRS"):
        written(text, crs="+init=a_file:1")
    depot = written(text, crs="epsg:3067").scenario.depot
    assert (depot.lat, depot.lon) == pytest.approx((60.1662, 24.9385), abs=1e-3)


def test_own_columns_stay_as_typed(written):
    text = f'name,Phone,lat,lon,Address,,Phone\nA,+358 01,{HOME},Quay 1\nB,007,{SHOP},,N/A,="01"'
    scenario = written(text).scenario
    assert scenario.depot.details == {"Phone": "+358 01", "Address": "Quay 1"}
    assert scenario.stops[0].details == {"Phone": "007", "column 6": "N/A", "Phone (2)": "01"}


def test_a_missing_prize_is_an_example_and_only_where_it_counts(written):
    text = f"lat,lon\n{HOME}\n{SHOP}"
    assert warns(written(text, budget="5km"), "each prize is 10, as an example")
    (stop,) = written(text).scenario.stops
    assert (stop.prize, stop.demand) == (0, 0)


def test_a_fleet_from_options(written):
    text = f"lat,lon,cases\n{HOME},\n{SHOP},4\n{SHOP},4"
    problem = written(text, vehicles=3, capacity=5, start="8:00", return_by="9:00").problem
    assert [(one.count, one.capacity, one.horizon) for one in problem.vehicles] == [(3, 5, 3600)]


@pytest.mark.parametrize(
    ("headings", "cells", "kind"),
    [
        ("phone", "1", "tour"),
        ("from", "Leeds", "tour"),
        ("due,prize", "9:00,5", "time_windows"),
        ("due,cases,order value", "9:00,2,$5", "fleet"),
        ("cases", "2", "fleet"),
        ("prize", "5", "orienteering"),
        ("prize,load", "5,2", "profitable"),
    ],
)
def test_columns_ask_for_a_problem(headings, cells, kind):
    found = parse_stops(f"node,{headings}\n1,{cells}".encode(), "f", Choices(needed=()))
    assert asked_problem(found)[0] == kind


def test_bad_rows_are_retyped_placed_or_skipped():
    text = b"name,lat,lon,from,to\nA,,2\nB,1,2,14:00,2:30\nC,x,2"
    (sheet,) = layouts(text, "f")
    faults = read_stops(sheet, Choices()).faults
    assert [(one.origin.name, one.columns) for one in faults] == [
        ("A", (1, 2)),
        ("B", (3, 4)),
        ("C", (1, 2)),
    ]
    found = read_stops(sheet, Choices(placed={0: (5, 6)}, retyped={1: {4: "14:30"}}, skipped={2}))
    assert [(s.name, s.lat, s.latest) for s in found.stops] == [("A", 6, None), ("B", 1, 52_200)]
    assert not found.faults


@pytest.mark.parametrize(
    "text",
    [
        "Osoite\nBulevardi 7\nMIKONKATU 7, 00100 Helsinki",
        "Bulevardi 7\nMikonkatu 7",
        "No,Name,Street,Nr,Postcode,City\n1,A,Bulevardi,7,,\n2,B,Mikonkatu,7,100,Helsinki",
        f"lat,lon,address\n{HOME},Nowhere 1\n,,7 Mikonkatu",
    ],
)
def test_a_row_without_coordinates_is_found_by_its_address(written, text):
    (stop,) = written(text).scenario.stops
    assert (stop.lat, stop.lon) == pytest.approx((60.16967, 24.94581), abs=1e-4)
    assert "mikonkatu" in str(stop.details).lower()


def test_a_street_alone_is_not_enough(written):
    with pytest.raises(InputError, match=r"“B” \(row 3\): “Unioninkatu 999” matches only a street"):
        written("name,address\nA,Bulevardi 7\nB,Unioninkatu 999")


def test_a_customers_window_is_not_the_departure():
    text = b"node,earliest\n1,14:00\n2,9:00"
    assert parse_stops(text, "f").start == 14 * 3600
    assert parse_stops(text, "f", Choices(depot_first=False)).start is None
