"""Whatever happens to an instance file, reading it gives a plan or our own error."""

import contextlib
import json
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stsp.core.errors import InputError
from tests.files.instances.samples import ATSP, CVRP, DUMAS, HEADING, SOLOMON, TSP, VALUES, opened

TOKENS = b"nan inf -1 0 1e999 1e20 99999999999999999999 2.5 : # \n \r \t \0 \xff EOF _ \xd9\xa3"
pieces = st.sampled_from(TOKENS.split(b" ")) | st.binary(max_size=3)


@pytest.mark.parametrize("family", VALUES)
@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(st.data())
def test_damaged_files(family, draws):
    data = VALUES[family][0].encode()
    for _ in range(draws.draw(st.integers(1, 2))):
        at = len(data) - draws.draw(st.integers(0, len(data)))
        rest = data[at + draws.draw(st.sampled_from([0, 1, 3, 999])) :]
        data = data[:at] + draws.draw(pieces) + rest
    with contextlib.suppress(InputError):
        assert abs(opened(data).network.position).max() < 1


@pytest.mark.parametrize("family", ["tsp", "atsp", "oplib", "cvrp", "dumas"])
def test_a_file_cut_anywhere_is_refused_flagged_or_the_same(family):
    text = VALUES[family][0]
    whole = opened(text)
    for end in range(len(text)):
        with contextlib.suppress(InputError):
            case = opened(text[:end])
            same_costs = (case.problem.graph.cost == whole.problem.graph.cost).all()
            assert case.warnings or (case.scenario == whole.scenario and same_costs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,lat,lon\nA,1,2\n", "TSPLIB .*OPLib .*CVRPLIB .*Solomon and Dumas .*sttsp"),
        (b"\x89PNG\r\n\x1a\n\0\0", "in no format that opens"),
        ('{"type": "FeatureCollection"}', "not a scenario.*TSPLIB"),
        (TSP.replace(": 4", ": 999999999999"), "999,999,999,999 nodes. The limit"),
        (TSP.replace(": 4", f": {'9' * 5000}"), "DIMENSION is “999"),
        (TSP.replace(": 4", ": 5"), "has 12 numbers, and needs 15. The file may be cut short"),
        (TSP.replace(": 4", ": 3"), "goes on with “4 0 4”"),
        (TSP.replace("2 3 0", "2 nan 0"), "holds “nan”"),
        (TSP.replace("2 3 0", "1 3 0"), "lists node 1 more than once"),
        (TSP.replace(": TSP", ": SOP"), "TYPE is “SOP”. The types that open are TSP"),
        (TSP.replace("EUC_2D", "XRAY1"), "“XRAY1”. It must be one of EXPLICIT"),
        (f"DIMENSION: 4\n{TSP}", "DIMENSION is given twice"),
        (ATSP.replace(" 1 9", " -1 9"), "from 1 to 2 has a cost of -1"),
        (CVRP.replace(" 2\n -1", " 2\n 3\n -1"), "exactly one depot"),
        (CVRP.replace("4 5", "4 -5"), "node 4 has a negative “demand”"),
        (CVRP.replace("4 5", "7 5"), "DEMAND_SECTION lists node 7"),
        (DUMAS.replace("10 12", "12 10"), "window of node 1 closes before it opens"),
        ("99999999\n0 1\n", "99,999,999 nodes"),
        (SOLOMON[:-6], "row 3 of the table of customers has 5 numbers"),
        (SOLOMON[:50], "no table of customers"),
        (json.dumps({"format": 2, "depot": 1, "instance": "{}"}), "in no format"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_the_cause_is_named(text, message):
    with pytest.raises(InputError, match=message):
        opened(text)


@pytest.mark.parametrize(
    ("start", "filler"),
    [
        (TSP[:-4], "11 "),
        (TSP[:-4], "COMMENT:\n"),
        (DUMAS, "11 "),
        (HEADING, "11\n"),
        (HEADING, "11 "),
    ],
    ids=range(5),
)
def test_a_long_file_takes_little_more_memory_than_its_text(start, filler):
    data = (start + filler * 100_000).encode()
    tracemalloc.start()
    try:
        with pytest.raises(InputError):
            opened(data)
        assert tracemalloc.get_traced_memory()[1] < 8 * len(data)
    finally:
        tracemalloc.stop()


def test_the_limit_on_nodes_bounds_the_file_too(monkeypatch):
    monkeypatch.setenv("STSP_MAX_INSTANCE_NODES", "4")
    assert len(opened(TSP).problem.stops) == 3
    with pytest.raises(InputError, match="larger than the 1 MB"):
        opened(TSP + " " * 1_100_000)


def test_turn_rules_on_a_large_complete_graph_are_refused():
    rows = "".join(f"{node} {node} 0\n" for node in range(1, 301))
    text = f"TYPE: TSP\nDIMENSION: 300\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{rows}"
    with pytest.raises(InputError, match="26,820,300 turns"):
        opened(json.dumps({"format": 2, "depot": 1, "u_turns": "dead-ends", "instance": text}))
