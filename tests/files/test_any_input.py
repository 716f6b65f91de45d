"""Whatever happens to a file, reading it gives a value or our own error."""

import contextlib
import io
import json
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stsp.core.errors import InputError
from stsp.files.scenario_file import read_scenario
from stsp.files.stops.into_scenario import scenario_of
from stsp.files.stops.stop_list import TEMPLATE, parse_stops
from stsp.plan.case import build_case
from stsp.plan.scenario import Customer, Scenario, Vehicles
from stsp.solving.solve import run
from stsp.streets.addresses.matching import match_addresses
from stsp.streets.load import read_network
from stsp.streets.osm.reading import read_osm
from stsp.streets.packed import pack, unpack
from stsp.streets.samples import sample
from tests.files.stops.test_stop_lists import FORMS
from tests.files.zips import zipped
from tests.streets.osm.test_addresses import ADDRESSED
from tests.streets.services import grid
from tests.streets.sketch import sketch
from tests.streets.test_files import GRAPHML, OSM

SCENARIO = {"format": 1, "arcs": [[1, 2, 3, 4], [2, 1, 3]], "depot": 1, "stops": [{"node": 2}]}
STTSP = "DIMENSION: 3\nEDGE_DATA_SECTION\n1 2 5\n2 3 7\n-1\nREQUIRED_NODES_SECTION\n1 3 -1\nEOF"
TOKENS = b'nan -1 1e999 99999999999999999999 null [] {} " , ; \n < > \0 \xff : . 25:61 \xc2\xb0'
READERS = {
    "stops": ([*FORMS.values(), TEMPLATE], lambda data: scenario_of(parse_stops(data, "f"))),
    "streets": ([OSM, GRAPHML, json.dumps(grid(2))], lambda data: read_network(data, "f")),
    "packed": ([pack(sketch()), pack(sketch(), compress=False)], unpack),
    "addresses": ([ADDRESSED], lambda data: match_addresses(read_network(data, "f"), ["Hof 1"])),
    "packed addresses": (
        [pack(read_osm(ADDRESSED, "f", "drive", is_pbf=False), compress=False)],
        unpack,
    ),
    "scenario": ([json.dumps(SCENARIO)], lambda data: build_case(*read_scenario(data, "f"))),
    "sttsp": ([STTSP], lambda data: build_case(*read_scenario(data, "f.sttsp"))),
}
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=250)
pieces = st.sampled_from(TOKENS.split(b" ")) | st.binary(max_size=3)
values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=5,
)


@pytest.mark.parametrize("kind", READERS)
@seeded
@given(st.data())
def test_damaged_files(kind, draws):
    samples, read = READERS[kind]
    data = samples[draws.draw(st.integers(0, len(samples) - 1))]
    data = data.encode() if isinstance(data, str) else data
    for _ in range(draws.draw(st.integers(1, 3))):
        at = draws.draw(st.integers(0, len(data)))
        data = (
            data[:at]
            + draws.draw(pieces)
            + data[at + draws.draw(st.sampled_from([0, 1, 3, 999])) :]
        )
    with contextlib.suppress(InputError):
        assert read(data)


@settings(seeded, max_examples=60)
@given(st.data())
def test_a_damaged_part_of_a_shapefile(draws):
    # Damage to the zip itself is caught by its checksums, and never reaches GDAL.
    with zipfile.ZipFile(io.BytesIO(FORMS["shapefile"])) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = draws.draw(st.sampled_from(sorted(parts)))
    at, piece = draws.draw(st.integers(0, len(parts[name]))), draws.draw(pieces)
    parts[name] = parts[name][:at] + piece + parts[name][at + len(piece) :]
    with contextlib.suppress(InputError):
        assert scenario_of(parse_stops(zipped(parts), "f"))


@seeded
@given(
    st.dictionaries(st.sampled_from(list(Scenario.model_fields)), values, max_size=1),
    st.dictionaries(st.sampled_from(list(Customer.model_fields)), values, max_size=1),
    st.sampled_from(["tour", "orienteering", "profitable", "time_windows"]),
    st.sampled_from([1, 2]),
)
def test_any_value_in_any_field(fields, stop, problem, version):
    whole = SCENARIO | {"format": version, "problem": problem, "budget": 9, "capacity": 9}
    whole |= {"stops": [{"node": 2} | stop]} | fields
    with contextlib.suppress(InputError):
        assert build_case(*read_scenario(json.dumps(whole).encode(), "f")).problem


@seeded
@given(
    st.dictionaries(st.sampled_from(list(Vehicles.model_fields)), values, max_size=1),
    st.dictionaries(
        st.sampled_from(["capacity", "horizon", "fixed_cost"]), st.floats(min_value=0), max_size=3
    ),
    st.sampled_from([0, 1, 100_000]),
)
def test_any_vehicle_is_refused_or_gets_a_verdict(fields, amounts, count):
    whole = SCENARIO | {"format": 2, "problem": "fleet", "stops": [{"node": 2, "demand": 1}]}
    whole |= {"vehicles": [{"count": count} | amounts | fields]}
    with contextlib.suppress(InputError):
        fleet = build_case(*read_scenario(json.dumps(whole).encode(), "f")).problem
        assert run(fleet, heuristics=False).status in ("optimal", "infeasible")


@seeded
@given(
    st.lists(
        st.sampled_from(["Mikonkatu", "8", "B", "as", "#", ",", "-", "/", ".", "00100", "krs"])
        | st.text(max_size=4)
    )
)
def test_any_address(words):
    (match,) = match_addresses(sample("helsinki"), [" ".join(words)])
    assert bool(match.candidates) == (match.kind != "none")
