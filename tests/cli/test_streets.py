"""`stsp streets`, against services on loopback."""

import json
from pathlib import Path

import pytest

from tests.files.zips import zipped
from tests.streets.services import match
from tests.streets.town import node, relation, reply

CIRCLE = ("--centre", "0.0115,0.0115", "--radius", 400)
EXPORT = ("--export", "town.zip")
SOLVE = ("solve", "--network", "town.zip", "--stops", "stops.csv", "--json")
DOORS = [
    node(90 + n, east, north, **{"addr:street": street, "addr:housenumber": str(n)})
    for n, (street, east, north) in enumerate([("Row 1", 0.5, 1.1), ("Column 1", 1.1, 1.5)], 1)
]


def test_a_download_is_solved_with_its_bans_and_addresses(stsp, services):
    ban = relation("no_left_turn", 5_06, 6, 6_10), relation("no_right_turn", 6_10, 6, 5_06)
    services.replies["interpreter"] = [reply(*ban), {"elements": DOORS}]
    status, said, _ = stsp("streets", *CIRCLE, *EXPORT)
    assert (status, "banned turns 2, addresses 2" in said) == (0, True)
    Path("stops.csv").write_text("name,address\nDepot,Row 1 1\nShop,Column 1 2\n")
    status, printed, _ = stsp(*SOLVE, "--u-turns", "anywhere", "--export", "plan.json")
    answer = json.loads(printed)
    # Without the bans it is one block there and one back. With them, three each way.
    assert (status, answer["status"], round(answer["objective"])) == (0, "optimal", 667)
    assert len(services.asked["interpreter"]) == 2
    Path("town.zip").unlink()
    assert json.loads(stsp("solve", "plan.json", "--json")[1])["objective"] == answer["objective"]


def test_the_file_keeps_its_mode(stsp, services):
    assert stsp("streets", *CIRCLE, "--mode", "walk", *EXPORT)[0] == 0
    Path("stops.csv").write_text("name,lat,lon\nA,0.01,0.011\nB,0.01,0.012\n")
    # There and back along a one-way street.
    assert round(json.loads(stsp(*SOLVE)[1])["objective"]) == 222
    status, _, error = stsp(*SOLVE, "--mode", "drive")
    assert (status, "“town.zip” is for the mode “walk”, not “drive”" in error) == (2, True)


def test_a_names_matches_are_listed_and_another_can_be_chosen(stsp, services):
    services.replies["search"] = [match("Large", degrees=1, importance=0.9) + match("Small\x1b[0m")]
    status, _, error = stsp("streets", "--place", "Town", *EXPORT)
    assert (status, "limit is 400" in error, "2. Small" in error) == (2, True, True)
    assert "no match 3" in stsp("streets", "--place", "Town", "--match", 3, *EXPORT)[2]
    assert not services.asked["interpreter"]
    status, said, _ = stsp("streets", "--place", "Town", "--match", 2, *EXPORT)
    assert (status, "4.9 km²" in said, Path("town.zip").exists()) == (0, True, True)
    assert "\x1b" not in said + error


def test_failed_addresses_are_said_and_the_streets_are_written(stsp, services):
    services.replies["interpreter"] = [reply(), (403, "no")]
    status, said, error = stsp("streets", "--centre", "-33.9,-70.6", "--radius", 400, *EXPORT)
    assert (status, "addresses 0" in said) == (0, True)
    assert "Warning: The addresses could not be downloaded" in error
    assert 'poly:"-33.900000 -70.59' in services.asked["interpreter"][0]["text"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (EXPORT, "Give either --place"),
        (("--place", "Town", *CIRCLE, *EXPORT), "Give either --place"),
        (("--place", " ", *EXPORT), "Type the name"),
        (("--centre", "1,1", *EXPORT), "both --centre and --radius"),
        (("--centre", "north", "--radius", 1, *EXPORT), "must be LAT,LON"),
        (("--centre", "1,1", "--radius", "nan", *EXPORT), "and a radius"),
        (("--centre", "1,1", "--radius", 20_000, *EXPORT), "limit is 400"),
        ((*CIRCLE, "--export", "town.osm"), "ends in .zip"),
        ((*CIRCLE, "--export", "absent/town.zip"), "no folder"),
    ],
)
def test_bad_arguments_are_refused_before_any_request(stsp, services, arguments, cause):
    status, _, error = stsp("streets", *arguments)
    assert (status, cause in error, services.asked) == (2, True, {})


def test_another_zip_is_not_called_damaged(stsp):
    Path("town.zip").write_bytes(zipped({"town.osm": b"<osm/>"}))
    assert "is a zip, but not one from stsp streets" in stsp(*SOLVE)[2]
