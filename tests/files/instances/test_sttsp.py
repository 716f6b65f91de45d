import pytest

from stsp.core.errors import InputError
from stsp.files.instances.sttsp import read_sttsp
from stsp.plan.case import build_case

SMALL = b"""NAME : small
TYPE: STTSP
DIMENSION: 12
EDGE_DATA_FORMAT: EDGE_LIST
EDGE_DATA_SECTION
1 2 5
2 1 3
2 12 4
-1
REQUIRED_NODES_SECTION
2 1
12
-1
EOF
"""


@pytest.mark.parametrize("data", [SMALL, SMALL.decode().replace("\n", "\r\n").encode("utf-16")])
def test_edges_are_two_way_and_parallel_ones_get_keys(data):
    tour = build_case(*read_sttsp(data, "a.sttsp")).problem
    labels = [tour.graph.label(arc) for arc in range(6)]
    assert labels == [(1, 2, 0), (2, 1, 0), (2, 1, 1), (1, 2, 1), (2, 12, 0), (12, 2, 0)]
    assert tour.graph.cost.tolist() == [5, 5, 3, 3, 4, 4]
    assert (tour.depot, [stop.node for stop in tour.stops]) == (2, [1, 12])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"2 1 3", b"2 1 -3", "line 7: the cost “-3”"),
        (b"2 1 3", b"2 1 nan", "line 7: the cost “nan”"),
        (b"2 1 3", b"2 1", "line 7: an edge needs"),
        (b"2 1 3", b"x 1 3", "line 7: “x 1 3”"),
        (b"\n12\n", b"\n13\n", "line 12: node 13 is beyond"),
        (b"STTSP", b"CVRP", "line 2: TYPE is “CVRP”"),
    ],
)
def test_a_bad_line_is_named(old, new, message):
    with pytest.raises(InputError, match=message):
        read_sttsp(SMALL.replace(old, new), "a.sttsp")


def test_a_file_cut_anywhere_is_refused():
    for end in range(1, SMALL.rindex(b"-1") + 2):
        with pytest.raises(InputError, match=r"line \d+"):
            read_sttsp(SMALL[:end], "a.sttsp")


def test_too_many_stops_are_refused(monkeypatch):
    monkeypatch.setenv("STSP_MAX_STOPS", "1")
    with pytest.raises(InputError, match=r"2 stops\. The limit is 1"):
        read_sttsp(SMALL, "a.sttsp")


def test_published_instances_are_read(shared):
    paths = sorted((shared / "cases" / "steiner").glob("*.sttsp"))
    assert paths
    for path in paths:
        edges = sum(len(line.split()) == 3 for line in path.read_text().splitlines())
        assert read_sttsp(path.read_bytes(), path.name)[1].arc_count == 2 * edges
