import json
from dataclasses import replace

import pytest

from stsp.streets.addresses.matching import match_addresses
from stsp.streets.load import read_network
from stsp.streets.samples import sample
from tests.streets.town import at, node, reply, town

# Street, number, town and postcode. Each stands 111 m east of the last, or in the next village.
DOORS = [
    ("Bergstrasse", "3", "Aadorf", "9001"),
    ("Bergstrasse", "3a", "Aadorf", "9001"),
    ("Bergstrasse", "10-14", "Aadorf", "9001"),
    ("Bergstrasse", "21;23", "Aadorf", "9001"),
    ("Fürst-Johannes-Straße", "7", "Aadorf", "9001"),
    ("North Charles Street", "100", "Aadorf", "9001"),
    ("West 34th Street", "5", "Aadorf", "9001"),
    ("Rua 24 de Outubro", "8", "Aadorf", "9001"),
    ("Тверская улица", "6", "Aadorf", "9001"),
    ("Rue Saint-Denis", "12 bis", "Aadorf", "9001"),
    ("Kirkkokatu", "2", "Aadorf", "9001"),
    ("Bergstrasse", "3", "Bettwil", "9002"),
    ("Seeweg", "1", "Bettwil", "9002"),
]
PLACES = [(n + 40 * (door[2] == "Bettwil"), 0) for n, door in enumerate(DOORS)]


@pytest.fixture(scope="module")
def streets():
    keys = ("addr:street", "addr:housenumber", "addr:city", "addr:postcode")
    tags = [dict(zip(keys, door, strict=True)) for door in DOORS]
    tags[10]["addr:street:sv"] = "Kyrkogatan"
    return town(*(node(100 + n, *PLACES[n], **one) for n, one in enumerate(tags)))


@pytest.mark.parametrize(
    ("text", "door"),
    [
        ("Bergstrasse 3, Aadorf", 0),
        ("BERGSTR. 3 9002", 11),
        ("Bettwil, 3 Bergstraße, Switzerland", 11),
        ("Bergstrase 3/4, CH-9001 Aadorf", 0),
        ("Bergstrasse 3 A", 1),
        ("Bergstrasse 12", 2),
        ("Bergstrasse 10\u201314", 2),
        ("Bergstrasse Nr. 23, 2. OG", 3),
        ("fuerst johannes str 7 top 12", 4),
        ("Furst-Johanes-Strasse 7", 4),
        ("Acme Ltd, Suite 3, 100 N. Charles St, Aadorf, MD 9001", 5),
        ("5 W 34 St #12", 6),
        ("R. 24 de Outubro, 8 - apto 301", 7),
        ("ул. Тверская, д. 6, кв. 5", 8),
        ("12bis r St Denis", 9),
        ("Kirkkok. 2 B 14", 10),
        ("Kyrkogatan 2", 10),
    ],
)
def test_doors(streets, text, door):
    (match,) = match_addresses(streets, [text])
    assert match.kind == "door", match.why
    assert match.candidates[0][1:] == pytest.approx(tuple(at(*PLACES[door]).values()))


@pytest.mark.parametrize(
    ("text", "kind", "why"),
    [
        ("Bergstrasse 3", "several", "2 places fit"),
        ("Bergstrasse 3b, Aadorf", "several", "3b itself is not mapped"),
        ("Bergstrasse 13, Aadorf", "street", "13 is not mapped"),
        ("Burgstrasse 21", "several", "name differs"),
        ("Alte Bergstrasse 21, Aadorf", "several", "“alte” is not known"),
        ("Seeweg 1, Aadorf", "several", "it lies in Bettwil"),
        ("Seeweg 1, 9001", "several", "its postcode is 9002"),
        ("Seeweg 1, Zürich", "several", "“zurich” is not known"),
        ("100 S Charles St", "several", "name differs"),
        ("100 Charles Street", "several", "name differs"),
        ("5 West 35th Street", "several", "name differs"),
        ("Kirkkot. 2", "several", "name differs"),
        ("1/4 Seeweg", "several", "1/4 itself is not mapped"),
        ("Seeweg", "street", "no house number"),
        ("Row 2 17", "street", "17 is not mapped"),
        ("Xyzzy 4", "none", "No street of that name"),
        (" ", "none", "empty"),
        ("9" * 5000 + " ² \ud800", "none", "No street of that name"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_whatever_is_in_doubt_is_no_door(streets, text, kind, why):
    (match,) = match_addresses(streets, [text])
    assert (match.kind, bool(match.candidates)) == (kind, kind != "none")
    assert why in match.why


def test_a_boundary_outweighs_the_nearest_village():
    ring = [at(*corner) for corner in ((-1, -1), (2, -1), (2, 2), (-1, 2), (-1, -1))]
    tags = {"boundary": "administrative", "admin_level": "8", "name": "Aadorf"}
    members = [{"type": "way", "ref": 900, "role": "outer", "geometry": ring}]
    extra = [{"type": "relation", "id": 1, "members": members, "tags": tags}]
    extra += [node(100, 1, 1, **{"addr:place": "Hof", "addr:housenumber": "1"})]
    extra += [node(101, 3, 1, **{"addr:place": "Hof", "addr:housenumber": "2"})]
    extra += [node(102, 3, 3, place="village", name="Bettwil")]
    streets = read_network(json.dumps(reply(*extra)).encode(), "town")
    texts = ["Hof 1, Aadorf", "Hof 1, Bettwil", "Hof 2, Bettwil", "Hof 2, Aadorf"]
    assert [one.kind for one in match_addresses(streets, texts)] == ["door", "several"] * 2


def test_streets_without_addresses_say_so():
    assert town().addresses is None
    (match,) = match_addresses(replace(town(), address_fault="It failed."), ["4 Column 1"])
    assert (match.kind, match.candidates[0].label) == ("street", "Column 1")
    assert match.why.endswith("It failed.")


@pytest.mark.parametrize("name", ["helsinki", "helsinki-walk"])
def test_the_helsinki_samples_carry_their_addresses(name):
    texts = ["Mikonkatu 8", "mikaelsg. 8 B, 00100 Helsingfors"]
    one, other = match_addresses(sample(name), texts)
    assert one.kind == other.kind == "door"
    assert one.candidates == other.candidates
    assert one.candidates[0][1:] == pytest.approx((24.9449, 60.1696), abs=3e-4)


def test_a_street_is_not_suggested_for_its_kind_alone():
    tags = [
        {"addr:street": name, "addr:housenumber": "1"} for name in ("45th Street", "Oak Avenue")
    ]
    streets = town(*(node(100 + n, n, 0, **one) for n, one in enumerate(tags)))
    texts = ["2287 Patterson St", "10 Patterson Hill Ave"]
    assert [one.kind for one in match_addresses(streets, texts)] == ["none", "none"]
