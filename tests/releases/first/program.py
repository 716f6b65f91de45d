"""Uses all that the first release's manual offers. It stands for users' programs: never edit it.

Run it in an empty folder.
"""

import json
import math
import subprocess
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import stsp
from stsp import Graph, InputError, Orienteering, Profitable, Stop, TimeWindows, Tour

HERE = Path(__file__).parent
STOPS = """name,lat,lon,prize,demand,service_minutes,earliest,latest
Warehouse,60.1662,24.9385,,,,8:00,12:00
Bakery,60.1677,24.9472,25,3,5,8:00,8:30
Florist,60.1717,24.9492,15,1,5,9:00,10:00
"""
TRIANGLE = {
    "format": 1,
    "problem": "orienteering",
    "budget": 12,
    "depot": 0,
    "arcs": [[0, 1, 3], [1, 2, 4], [2, 0, 5], [1, 0, 3]],
    "stops": [{"node": 1, "prize": 2}, {"node": 2, "prize": 7}],
}
STTSP = """TYPE : STTSP
DIMENSION : 3
EDGE_DATA_FORMAT : EDGE_LIST
EDGE_DATA_SECTION
1 2 4
2 3 5
-1
REQUIRED_NODES_SECTION
1 3 -1
EOF
"""
RESULT_FIELDS = {
    *("status", "objective", "bound", "gap", "cost", "duration", "prize", "load", "walk"),
    *("served", "multiplicity", "skipped", "conflict", "model", "seconds", "notes"),
}
MODEL_FIELDS = {"variables", "constraints", "nonzeros", "cuts", "search_nodes"}
LISTED = ("--network", "helsinki", "--stops", "stops.csv")


def own_graphs():
    graph = Graph.from_arcs([(0, 1, 4, 10), (0, 1, 9, 4), (1, 0, 4, 10), (0, 2, 50), (2, 0, 50)])
    stop = Stop(1, name="Mill", prize=20, demand=2, service=1, earliest=5, latest=6)
    seen = []
    result = stsp.solve(
        TimeWindows(graph, 0, [stop], horizon=30),
        formulation="legs",
        time_limit=30,
        plain=True,
        relax=False,
        on_progress=seen.append,
    )
    assert isinstance(result, stsp.Result) and isinstance(seen[-1], stsp.Result)
    assert (result.status, result.objective, result.gap) == ("optimal", 13, 0)
    assert math.isclose(result.bound, 13)
    assert result.walk == ((0, 1, 1), (1, 0, 0))
    assert result.multiplicity == {(0, 1, 1): 1, (1, 0, 0): 1}
    (visit,) = result.served
    assert (visit.stop, visit.after, visit.arrival) == (0, 1, 4)
    assert (visit.wait, visit.start, visit.departure) == (1, 5, 6)
    assert (result.skipped, result.conflict, result.notes) == ((), (), ())
    assert all(getattr(result.model, name) >= 0 for name in MODEL_FIELDS)
    assert result.seconds["solve"] > 0
    assert result.to_dict().keys() >= RESULT_FIELDS
    assert "proved optimal" in result.summary()

    far = Stop(2, prize=30, demand=1)
    assert isinstance(tour := Tour(graph, 0, [stop, far]), stsp.Problem)
    assert stsp.solve(tour).objective == 108
    assert stsp.solve(tour, formulation="scf", relax=True).status == "relaxed"
    assert stsp.solve(Profitable(graph, 0, [stop, far], capacity=2)).objective == 12
    trip = Orienteering(graph, 0, [stop, far], budget=8)
    (skip,) = stsp.solve(trip).skipped
    assert (skip.stop, skip.reason, bool(skip.detail)) == (1, "too_far", True)
    assert stsp.solve(replace(trip, budget=108)).objective == 50
    assert stsp.solve(TimeWindows(graph, 0, [Stop(2, latest=1)])).conflict == (0,)
    try:
        Tour(graph, 9, [])
    except InputError as error:
        assert "9" in str(error)
    else:
        raise AssertionError("A depot outside the graph was accepted.")


def loading():
    assert stsp.solve(stsp.load("triangle.json")).objective == 9
    assert stsp.solve(stsp.load(Path("line.sttsp"))).objective == 18
    warnings.simplefilter("ignore")
    for options, kind in (
        ({"cost": "time", "mode": "drive", "snap": "junction"}, Tour),
        ({"problem": "orienteering", "budget": 3000}, Orienteering),
        ({"capacity": 3}, Profitable),
        ({"start": "8:05", "return_by": "11:00"}, TimeWindows),
    ):
        problem = stsp.load("helsinki", stops="stops.csv", **options)
        assert isinstance(problem, kind) and len(problem.stops) == 2
        assert stsp.solve(problem).status == "optimal"


def command(*words, status=0):
    done = subprocess.run([sys.executable, "-m", "stsp", *map(str, words)], capture_output=True)
    assert done.returncode == status, (words, done.stderr)
    return json.loads(done.stdout) if "--json" in words and status < 2 else done.stdout.decode()


def commands():
    exports = [f"out.{end}" for end in ("csv", "gpx", "geojson", "html", "json", "lp", "mps")]
    answer = command(
        *("solve", *LISTED, "--problem", "orienteering", "--cost", "distance", "--mode", "drive"),
        *("--snap", "street", "--budget", "9km", "--formulation", "scf", "--time-limit", 30),
        *("--json", *(word for name in exports for word in ("--export", name))),
    )
    assert answer.keys() >= RESULT_FIELDS | {"snaps", "warnings"}
    assert (answer["status"], answer["objective"], answer["prize"]) == ("optimal", 40, 40)
    assert answer["served"][0].keys() >= {"stop", "after", "arrival", "wait", "start", "departure"}
    assert answer["multiplicity"][0].keys() >= {"tail", "head", "key", "count"}
    assert [len(arc) for arc in answer["walk"][:1]] == [3]
    assert [snap["metres"] < 100 for snap in answer["snaps"]] == [True] * 3
    assert answer["model"].keys() >= MODEL_FIELDS
    assert answer["seconds"].keys() >= {"load", "solve"}
    assert all(Path(name).stat().st_size > 100 for name in exports)

    full = command("solve", *LISTED, "--capacity", 0, "--json")
    assert full["skipped"][0].keys() >= {"stop", "detail", "reason"}
    late = command("solve", *LISTED, "--start", "8:00", "--return-by", "8:20", "--json", status=1)
    assert (late["status"], late["conflict"]) == ("infeasible", [1])
    relaxed = command("solve", "line.sttsp", "--formulation", "mcf", "--plain", "--relax", "--json")
    assert (relaxed["status"], round(relaxed["bound"], 6)) == ("relaxed", 18)
    command("solve", "missing.json", status=2)

    rows = command("depots", "out.json", "--candidates", "stops.csv", "--time-limit", 30, "--json")
    wanted = {"name", "node", "status", "objective", "bound", "difference", "place_proved"}
    assert [row.keys() >= wanted for row in rows] == [True] * 3
    for flags in ((), ("--plain",)):
        (row,) = command("compare", "triangle.json", "--formulation", "mcf", "--json", *flags)
        assert row.keys() >= {"formulation", "lp_bound", "status", "bound", "model", "seconds"}
        assert row["objective"] == 9
    # Nothing listens at an address that is no address.
    command("compare", "triangle.json", "--scheduler", "none://", status=2)
    assert all(flag in command("--help") for flag in ("--port", "--host", "--scheduler"))


if __name__ == "__main__":
    Path("stops.csv").write_text(STOPS)
    Path("triangle.json").write_text(json.dumps(TRIANGLE))
    Path("line.sttsp").write_text(STTSP)
    own_graphs()
    loading()
    commands()
    print("All of it ran.")
