"""Whatever a street file, a reply or a packed network holds, it is used or refused by name."""

import contextlib
import copy
import io
import json
import zipfile

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stsp.core.errors import InputError
from stsp.streets.addresses.matching import match_addresses
from stsp.streets.load import read_network
from stsp.streets.osm.area import circle
from stsp.streets.osm.fetch import fetch_streets
from stsp.streets.osm.places import best_places
from stsp.streets.packed import pack, unpack
from tests.files.zips import zipped
from tests.streets.services import match
from tests.streets.town import at, node, planned, relation, reply, town, way

HOUSE = {"addr:street": "Row 1", "addr:housenumber": "7"}
BORDER = [at(-1, -1), at(4, -1), at(4, 4), at(-1, 4), at(-1, -1)]
EXTRAS = [
    relation("no_left_turn", 5_06, 6, 6_10),
    relation("only_left_turn", 2_03, [3_07], 6_07),
    node(7, 2, 1, barrier="gate"),
    node(90, 0.5, 1.1, **HOUSE),
    node(91, 1, 1, place="village", name="Aadorf"),
    {"type": "way", "id": 92, "center": at(1.5, 1.1), "nodes": [93, 94], "tags": HOUSE},
    {
        "type": "relation",
        "id": 95,
        "members": [{"type": "way", "ref": 96, "role": "outer", "geometry": BORDER}],
        "tags": {"boundary": "administrative", "admin_level": "8", "name": "Aadorf"},
    },
]
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
odd = st.sampled_from([None, True, "", "way", "\ud800", [], {}, [[]], [{}], -1, 6, 10**30, 1e308])
values = odd | st.floats() | st.text(max_size=3) | st.lists(odd, max_size=2)


@st.composite
def spoilt(draw, whole):
    """`whole` with one value, at any depth, replaced or removed."""
    parent = whole = copy.deepcopy(whole)
    while True:
        key = draw(
            st.sampled_from(list(parent if isinstance(parent, dict) else range(len(parent))))
        )
        has_parts = isinstance(parent[key], dict | list) and parent[key]
        if not has_parts or draw(st.integers(0, 5)) == 5:
            break
        parent = parent[key]
    parent[key] = draw(values)
    if draw(st.integers(0, 5)) == 5:
        del parent[key]
    return whole


def use(network):
    """Streets that were accepted can be saved, opened again, searched and planned on."""
    assert unpack(pack(network)).digest == network.digest
    with contextlib.suppress(InputError):
        assert match_addresses(network, ["Row 1 7, Aadorf"])
        assert planned(network, at(0.5, 1), at(1, 1.5)).problem.graph.arc_count


def use_unless_refused(read):
    try:
        network = read()
    except InputError:
        return
    use(network)


def with_grid(extras):
    return {"elements": [*reply()["elements"], *extras]}


@seeded
@given(spoilt(EXTRAS))
def test_any_value_in_a_file(extras):
    use_unless_refused(lambda: read_network(json.dumps(with_grid(extras)).encode(), "f"))


@settings(seeded, max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(extras=spoilt(EXTRAS), in_streets=st.booleans())
def test_any_value_in_a_download(services, extras, in_streets):
    services.replies["interpreter"] = [with_grid(extras * in_streets), {"elements": extras}]
    # A new name is a new entry in the cache.
    area = circle(0.0115, 0.0115, 400, f"Town {len(services.asked['interpreter'])}")
    use_unless_refused(lambda: fetch_streets(area, "drive"))


@seeded
@given(st.data())
def test_any_restriction_on_any_ways(draws):
    """Ways may overlap, loop and double back, and a relation may name any of them."""
    corners, numbers = st.sampled_from([5, 6, 10, 20, 21]), st.sampled_from([1, 2, 3, 5_06, 6_10])
    runs, oneway = st.lists(corners, min_size=1, max_size=4), st.sampled_from(["no", "yes"])
    elements = [node(20, 0.3, 1.3), node(21, 0.6, 1.6)]
    elements += [way(*draws.draw(runs), number=n, oneway=draws.draw(oneway)) for n in (1, 2, 3)]
    rules, via = st.sampled_from(["no_u_turn", "only_left_turn"]), st.lists(numbers, max_size=2)
    signs = st.builds(relation, rules, numbers, corners | via, numbers)
    use(town(*elements, *draws.draw(st.lists(signs, min_size=3, max_size=8))))


@seeded
@given(st.data())
def test_any_value_in_packed_streets(draws):
    # Damage to the zip itself is caught by its checksums, and never reaches the arrays.
    with zipfile.ZipFile(io.BytesIO(pack(town(*EXTRAS)))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = draws.draw(st.sampled_from(sorted(parts)))
    if name.endswith(".json"):
        whole = json.loads(parts[name])
        parts[name] = json.dumps(draws.draw(spoilt(whole))).encode()
    else:
        numbers = np.frombuffer(parts[name], "<i8").tolist()
        where = draws.draw(st.integers(0, len(numbers) - 1))
        some = st.sampled_from([-(2**63), -2, -1, 0, 1, 7, 99, 2**63 - 1])
        numbers[where : where + 1] = draws.draw(st.lists(some, min_size=0, max_size=2))
        parts[name] = np.array(numbers, "<i8").tobytes()
    use_unless_refused(lambda: read_network(zipped(parts), "f.zip"))


@seeded
@given(spoilt(match(addresstype="town")))
def test_any_value_in_a_places_match(matches):
    for place in best_places(matches):
        assert place.km2 > 0
        assert f"{place.name}{place.kind}".encode()
