import json
import subprocess
import sys
from pathlib import Path

import pytest

from stsp.files.examples import example
from stsp.files.scenario_file import write_scenario
from stsp.system.settings import DATA_DIR

CASES = Path(__file__).parents[1] / "cases"
TOUR = DATA_DIR / "scenarios" / "tour.json"
LISTED = ("--network", "helsinki", "--stops", "stops.csv")


def test_json_is_alone_on_standard_output():
    command = ["solve", CASES / "arc_used_twice.json", "--formulation", "scf", "--json"]
    done = subprocess.run([sys.executable, "-m", "stsp", *command], capture_output=True, check=True)
    answer = json.loads(done.stdout)
    assert (answer["status"], answer["objective"], answer["bound"]) == ("optimal", 6, 6)
    assert sum(arc["count"] for arc in answer["multiplicity"]) == len(answer["walk"]) == 6
    assert {"stop", "after"} <= answer["served"][0].keys()
    assert answer["model"]["variables"] > 0
    assert answer["seconds"].keys() == {"load", "solve"}


def test_a_small_tour_waits_for_no_slow_library():
    command = [sys.executable, "-X", "importtime", "-m", "stsp", "solve", TOUR]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "highspy" in imported
    slow = {"folium", "numba", "osmnx", "pandas", "pyomo", "pyvrp", "scipy.spatial", "streamlit"}
    assert not imported & slow


def test_a_person_gets_a_summary(stsp):
    status, output, _ = stsp("solve", *LISTED, "--problem", "time_windows", "--start", "8:10")
    assert status == 0
    assert "proved optimal" in output
    assert output.index("Bakery") < output.index("Florist") < output.index("09:00")


def test_no_route_exits_with_1_and_a_relaxation_with_0(stsp):
    status, output, _ = stsp("solve", *LISTED, "--return-by", "8:20", "--json")
    assert (status, json.loads(output)["conflict"]) == (1, [1])
    status, output, _ = stsp("solve", TOUR, "--formulation", "mcf", "--relax", "--json")
    assert (status, json.loads(output)["status"]) == (0, "relaxed")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "Give either a case file"),
        (("missing.json",), "There is no file"),
        (("stops.csv",), "in no format that opens"),
        ((TOUR, "--budget", "5km"), "goes with a network"),
        ((TOUR, "--time-limit", "-1"), "time limit is -1"),
        ((TOUR, "--export", "route.pdf"), "Cannot export"),
        ((*LISTED, "--export", "stops.csv"), "would overwrite the input"),
        ((*LISTED, "--budget", "5min"), "may end in m or km"),
        ((*LISTED, "--mode", "bike"), "is for the mode “drive”"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(stsp, arguments, cause):
    status, output, errors = stsp("solve", *arguments, "--json")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors


def test_exports_and_the_saved_scenario(stsp):
    names = [f"out{end}" for end in (".geojson", ".gpx", ".csv", ".html", ".json", ".lp", ".mps")]
    exports = [f"--export={name}" for name in names]
    _, first, _ = stsp("solve", *LISTED, "--cost=time", "--formulation=scf", "--json", *exports)
    assert all(Path(name).stat().st_size > 200 for name in names)
    _, second, _ = stsp("solve", "out.json", "--json")
    assert json.loads(second)["objective"] == pytest.approx(json.loads(first)["objective"])


def test_a_new_plan_follows_the_real_rules_unless_told_otherwise(stsp):
    def solved(*flags):
        return json.loads(stsp("solve", *LISTED, "--json", *flags)[1])

    usual, loose = solved(), solved("--u-turns=anywhere", "--no-delays")
    assert usual["objective"] >= loose["objective"] and usual["duration"] > loose["duration"]
    assert solved("--end=anywhere")["objective"] < usual["objective"]
    assert solved("--end=60.1700,24.9420")["walk"][-1][1] != usual["walk"][-1][1]
    assert solved("--traffic=2", "--cost=time")["objective"] == pytest.approx(
        2 * solved("--cost=time")["objective"]
    )
    assert solved("--kerb-side", "--drives-on=left")["objective"] >= usual["objective"]


def test_compare(stsp):
    names = ("--formulation=scf", "--formulation=ts1")
    status, output, _ = stsp(
        "compare", CASES / "lp_ts1_below_ts2.json", "--plain", "--json", *names
    )
    rows = [
        (row["formulation"], round(row["lp_bound"], 2), row["objective"])
        for row in json.loads(output)
    ]
    assert (status, rows) == (0, [("scf", 10.67, 14), ("ts1", 8, 14)])


def test_a_set_of_depots_without_a_plan_is_named_with_the_reason(stsp):
    scenario = example("fleet").scenario
    too_heavy = scenario.changed(stops=[scenario.stops[0].changed(demand=1e6)])
    Path("fleet.json").write_bytes(write_scenario(too_heavy, "helsinki"))
    Path("sites.csv").write_text("name,lat,lon\nYard,60.1677,24.9472\n")
    choose = ("depots", "fleet.json", "--candidates", "sites.csv", "--choose", "2", "--json")
    status, output, errors = stsp(*choose, "--time-limit", "60")
    assert (status, json.loads(output)) == (1, [])
    assert "Current depot + Yard is left out: no plan serves every stop." in errors


def test_depots_locally_and_on_a_dask_cluster(stsp):
    command = ("depots", TOUR, "--candidates", "stops.csv", "--json")
    status, output, _ = stsp(*command)
    local = json.loads(output)
    assert (status, {row["name"] for row in local}) == (0, {"Warehouse", "Bakery", "Florist"})
    assert local == sorted(local, key=lambda row: round(row["objective"], 6))

    case = example("fleet")
    few = case.scenario.changed(stops=case.scenario.stops[:5])
    Path("fleet.json").write_bytes(write_scenario(few, "helsinki"))
    Path("sites.csv").write_text("name,lat,lon,opening cost (km)\nDear,60.1677,24.9472,50\n")
    choose = ("depots", "fleet.json", "--candidates", "sites.csv", "--choose", "2", "--json")
    # The two totals are equal only if both solves end with their proofs.
    choose += ("--time-limit", "60")
    _, output, errors = stsp(*choose)
    (pair,) = json.loads(output)
    assert "not used" not in errors
    assert pair["total"] == pytest.approx(pair["objective"] + 50_000)
    assert sorted(stop for depot in pair["depots"] for stop in depot["stops"]) == [0, 1, 2, 3, 4]

    script = Path(__file__).with_name("cluster.py")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, script], **pipes) as cluster:
        scheduler = "--scheduler", cluster.stdout.readline().strip()
        _, output, _ = stsp(*command, *scheduler)
        assert json.loads(stsp(*choose, *scheduler)[1])[0]["total"] == pytest.approx(pair["total"])
        assert cluster.communicate()[0].strip() == "5 tasks"
    assert [row["objective"] for row in json.loads(output)] == pytest.approx(
        [row["objective"] for row in local]
    )
