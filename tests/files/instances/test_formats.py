import csv
import json

import numpy as np
import pytest

import stsp
from stsp.files.instances.weights import MATRIX_FORMATS
from stsp.files.scenario_file import write_scenario
from stsp.maps.page import map_page
from stsp.solving.solve import run
from tests.files.instances.samples import CVRP, DUMAS, OPLIB, SOLOMON, STTSP, TSP, VALUES, opened


def matrix_of(case):
    graph = case.problem.graph
    matrix = np.zeros((graph.node_count, graph.node_count))
    matrix[graph.tail, graph.head] = graph.cost
    return matrix


def explicit(layout, size, numbers):
    return opened(
        f"TYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{' '.join(map(str, numbers))}\nEOF"
    )


@pytest.mark.parametrize("family", VALUES)
def test_each_family_is_told_by_content_solved_and_saved(family):
    text, kind, value = VALUES[family]
    case = opened(text.replace("\n", "\r\n"))
    result = run(case.problem)
    assert (case.problem.kind, result.objective) == (kind, pytest.approx(value))
    assert family == "sttsp" or "may pass a node twice" in result.notes[-1]
    assert not case.warnings

    again = opened(write_scenario(case.scenario, case.streets))
    assert (again.problem.stops, again.scenario.note) == (case.problem.stops, case.scenario.note)
    assert again.problem.graph.remarks == case.problem.graph.remarks
    assert np.array_equal(matrix_of(again), matrix_of(case))
    assert np.array_equal(again.network.position, case.network.position)


@pytest.mark.parametrize(
    ("kind", "one", "other", "distance"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),
        ("EUC_2D", "0 0", "1e1 1", 10),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("MAN_2D", "0 0", "-1.2 2.4", 4),
        ("MAN_3D", "0 0 0", "1 2 3", 6),
        ("MAX_2D", "0 0", "1 -2.6", 3),
        ("MAX_3D", "0 0 0", "1 2 9", 9),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("FLOOR_2D", "0 0", "2 2", 2),
        ("EXACT_2D", "0 0", "1.5 2", 2.5),
        ("ATT", "0 0", "10 0", 4),
        ("ATT", "0 0", "30 10", 10),
        # 1°30′ south to 0°30′ north is two degrees, of 111.3 km each.
        ("GEO", "-1.30 5", "0.30 5", 223),
    ],
)
def test_weight_types(kind, one, other, distance):
    head = f"TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n"
    assert matrix_of(opened(f"{head}1 {one}\n2 {other}\n"))[0, 1] == distance


@pytest.mark.parametrize("layout", MATRIX_FORMATS)
def test_matrix_formats(layout):
    matrix = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    cells = [(a, b) if "COL" not in layout else (b, a) for a in range(4) for b in range(4)]
    numbers = [
        matrix[row][column]
        for row, column in cells
        if layout == "FULL_MATRIX"
        or ("DIAG" if row == column else "UPPER" if row < column else "LOWER") in layout
    ]
    assert matrix_of(explicit(layout, 4, numbers)).tolist() == matrix


def test_rows_go_by_their_node_ids():
    case = opened(OPLIB.replace("2 10\n3 20", "3 20\n2 10").replace("1 0 0\n2 3 0", "2 3 0\n1 0 0"))
    assert [(stop.node, stop.prize) for stop in case.problem.stops] == [(2, 10), (3, 20), (4, 15)]
    assert matrix_of(case)[0].tolist() == [0, 3, 5, 4]
    assert "Add 7 to compare" in case.problem.graph.remarks.always[1]


@pytest.mark.parametrize(
    ("line", "count", "horizon"),
    [
        ("", 3, np.inf),
        ("VEHICLES : 2\nDISTANCE : 40", 2, 40),
        ("COMMENT : (Someone, Min no of trucks: 2, Optimal value: 20)", 2, np.inf),
    ],
)
def test_a_fleets_vehicles(line, count, horizon):
    (vehicle,) = opened(f"{line}\n{CVRP}").problem.vehicles
    assert (vehicle.count, vehicle.capacity, vehicle.horizon) == (count, 10, horizon)


def test_each_set_of_fleets_has_its_own_rounding():
    text = CVRP.replace("2 3 0", "2 2 2")
    windows = "SERVICE_TIME : 2\nTIME_WINDOW_SECTION\n1 0 9\n2 1 30\n3 4 9\n4 0 20\nEOF"
    timed = opened(text.replace("EOF", windows))
    cases = opened(text), opened(text.replace("box", "CMT1")), timed
    assert [matrix_of(case)[0, 1] for case in cases] == [3, pytest.approx(8**0.5), 2.8]
    assert (timed.problem.loading, timed.problem.vehicles[0].horizon) == (1, 30)
    assert timed.problem.stops[1] == stsp.Stop(
        3, name="Node 3", demand=5, service=2, earliest=4, latest=9
    )


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (TSP.replace("EOF", "FIXED_EDGES_SECTION\n1 3\n-1\nEOF"), "FIXED_EDGES_SECTION is not"),
        (f"CAPACITY: 3\nSCALE: 10\n{TSP}", "CAPACITY, SCALE are not used"),
        (f"{TSP}1 2 3\n", "follows EOF"),
        (CVRP.replace("2 0\n", "2 4\n"), "depot's demand of 4"),
        (SOLOMON.replace("99 0", "99 3"), "depot's service time of 3"),
        (DUMAS.partition("\n#")[0], "last number"),
        (f"SALESMEN: 2\n{STTSP}", "SALESMEN is not used"),
        (STTSP.replace("3 3 4\n", ""), "coordinates are not used"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_used_is_said_even_after_saving(text, warning):
    case = opened(text)
    assert warning in " ".join(case.warnings)
    assert opened(write_scenario(case.scenario, case.streets)).warnings == case.warnings


def test_nodes_are_drawn_at_their_own_coordinates():
    for text in (TSP, STTSP):
        position = opened(text).network.position
        moved = (position - position[0])[:3] / np.ptp(position[:, 1]) * 4
        assert moved == pytest.approx(np.array([[0, 0], [3, 0], [3, 4]]))


def test_a_matrix_is_laid_out_by_its_distances_and_without_its_arcs():
    points = np.random.default_rng(0).uniform(0, 1000, (30, 2))
    matrix = np.hypot(*(points[:, None] - points).T).round()
    network = explicit("FULL_MATRIX", 30, matrix.ravel()).network
    drawn = np.hypot(*(network.position[:, None] - network.position).T)
    assert np.corrcoef(drawn.ravel(), matrix.ravel())[0, 1] > 0.99
    assert '"sizes":[]' in map_page(network)
    assert np.array_equal(network.graph.tail[network.twin], network.graph.head)
    assert np.array_equal(network.shape(0), network.position[:2])
    assert network.street_name(0) == "1 – 2"


def test_a_saved_instance_keeps_the_plans_own_changes():
    case = opened(TSP)
    saved = write_scenario(case.scenario.changed(stops=case.scenario.stops[:1]), case.streets)
    assert json.loads(saved)["instance"] == TSP
    assert run(opened(saved).problem).objective == 6


def test_published_tours_have_their_published_values(shared):
    with (shared / "instances" / "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        problem = stsp.load(shared / "instances" / row["file"])
        assert problem.kind == row["problem"]
        if problem.kind == "tour":
            assert run(problem).objective == float(row["value"]), row["file"]


@pytest.mark.parametrize("name", ["eil51-gen2-50.oplib", "n40w20.001.txt"])
def test_published_files_agree_with_their_rewritten_cases(shared, name):
    ours = opened((shared / "instances" / name).read_bytes())
    theirs = opened((shared / "cases" / "public" / name).with_suffix(".json").read_bytes())
    assert np.array_equal(matrix_of(ours), matrix_of(theirs))
    for field in ours.problem.stop_fields:
        assert np.array_equal(ours.problem.values(field), theirs.problem.values(field))
    limit = ours.problem.limit_name
    assert ours.problem.limit(limit) == theirs.problem.limit(limit)
