"""One line for each tag."""

import pytest

from stsp.streets.osm import rules
from stsp.streets.signs import Barrier, Mark

OPEN, LOCAL, PART_TIME, SHUT = Mark.NONE, Mark.LOCAL, Mark.PART_TIME, None


def tags_of(text):
    return dict(pair.split("=", 1) for pair in text.split("|") if pair)


@pytest.mark.parametrize(
    ("tags", "mode", "forward", "backward"),
    [
        ("", "drive", OPEN, OPEN),
        ("junction=roundabout", "drive", OPEN, SHUT),
        ("junction=roundabout", "walk", OPEN, OPEN),
        ("oneway=-1", "drive", SHUT, OPEN),
        ("oneway=reversible", "drive", SHUT, SHUT),
        ("oneway:conditional=yes @ (07:00-09:00)", "drive", OPEN, PART_TIME),
        ("oneway=yes", "bike", OPEN, SHUT),
        ("oneway=yes|oneway:bicycle=no", "bike", OPEN, OPEN),
        ("oneway=yes|cycleway=opposite", "bike", OPEN, OPEN),
        ("oneway=yes|cycleway:left=opposite_lane", "bike", OPEN, OPEN),
        ("oneway=yes|cycleway:right:oneway=-1", "bike", OPEN, OPEN),
        ("oneway=yes|cycleway=opposite", "drive", OPEN, SHUT),
        ("oneway=yes", "walk", OPEN, OPEN),
        ("oneway:foot=yes", "walk", OPEN, SHUT),
        ("access=no", "drive", SHUT, SHUT),
        ("access=no|motorcar=yes", "drive", OPEN, OPEN),
        ("vehicle=no", "bike", SHUT, SHUT),
        ("vehicle=no", "walk", OPEN, OPEN),
        ("access=private", "drive", LOCAL, LOCAL),
        ("access=customers", "walk", LOCAL, LOCAL),
        ("motor_vehicle=destination", "drive", LOCAL, LOCAL),
        ("motor_vehicle=delivery", "bike", OPEN, OPEN),
        ("motorcar=permit", "drive", LOCAL, LOCAL),
        ("motor_vehicle=agricultural;forestry", "drive", SHUT, SHUT),
        ("motor_vehicle=agricultural; destination", "drive", LOCAL, LOCAL),
        ("motor_vehicle:backward=no", "drive", OPEN, SHUT),
        ("vehicle:forward=destination", "drive", LOCAL, OPEN),
        ("motor_vehicle:conditional=no @ (07:00-19:00)", "drive", PART_TIME, PART_TIME),
        (
            "vehicle=no|vehicle:conditional=delivery @ (Mo 6-9; Tu 6-9)",
            "drive",
            PART_TIME,
            PART_TIME,
        ),
        ("access:conditional=no @ (weight>7.5)", "drive", OPEN, OPEN),
        ("access:conditional=no @ (22-06)|foot=yes", "walk", OPEN, OPEN),
        ("bicycle=use_sidepath", "bike", SHUT, SHUT),
        ("area=yes", "drive", SHUT, SHUT),
        ("highway=service", "drive", Mark.SERVICE, Mark.SERVICE),
        ("highway=service|service=emergency_access", "drive", SHUT, SHUT),
        ("highway=service", "bike", OPEN, OPEN),
        ("highway=pedestrian", "drive", SHUT, SHUT),
        ("highway=pedestrian|motor_vehicle=delivery", "drive", LOCAL, LOCAL),
        ("highway=footway", "bike", SHUT, SHUT),
        ("highway=footway|bicycle=yes", "bike", OPEN, OPEN),
        ("highway=trail", "drive", SHUT, SHUT),
        ("highway=platform", "walk", OPEN, OPEN),
        ("highway=motorway", "drive", OPEN, SHUT),
        ("highway=motorway", "walk", SHUT, SHUT),
        ("motorroad=yes", "bike", SHUT, SHUT),
        ("motorroad=yes", "drive", Mark.NO_DOORS, Mark.NO_DOORS),
        ("tunnel=yes", "drive", Mark.NO_DOORS, Mark.NO_DOORS),
        ("bridge=viaduct", "walk", Mark.NO_DOORS, Mark.NO_DOORS),
        ("bridge=no", "drive", OPEN, OPEN),
        ("route=ferry", "drive", SHUT, SHUT),
        ("route=ferry|motorcar=yes|oneway=yes", "drive", Mark.FERRY | Mark.NO_DOORS, SHUT),
    ],
)
def test_ways(tags, mode, forward, backward):
    assert rules.passage({"highway": "residential"} | tags_of(tags), mode) == (forward, backward)


@pytest.mark.parametrize(
    ("tags", "drive", "bike", "walk"),
    [
        ("barrier=bollard", "BLOCK", "NONE", "NONE"),
        ("barrier=bollard|access=yes", "BLOCK", "NONE", "NONE"),
        ("barrier=bollard|motor_vehicle=yes", "NONE", "NONE", "NONE"),
        ("barrier=bollard|bollard=rising", "GATE", "NONE", "NONE"),
        ("barrier=bus_trap", "BLOCK", "NONE", "NONE"),
        ("barrier=stile", "BLOCK", "BLOCK", "NONE"),
        ("barrier=fence", "BLOCK", "BLOCK", "BLOCK"),
        ("barrier=toll_booth", "NONE", "NONE", "NONE"),
        ("barrier=kerb|kerb=raised", "BLOCK", "NONE", "NONE"),
        ("barrier=gate", "NONE", "NONE", "NONE"),
        ("barrier=lift_gate|access=private|foot=yes", "GATE", "GATE", "NONE"),
        ("barrier=gate|access=no|bicycle=yes", "BLOCK", "NONE", "BLOCK"),
        ("barrier=gate|access:conditional=no @ (22:00-06:00)", "GATE", "GATE", "GATE"),
        ("barrier=gate|locked=yes", "BLOCK", "BLOCK", "BLOCK"),
    ],
)
def test_barriers(tags, drive, bike, walk):
    found = [rules.barrier(tags_of(tags), mode) for mode in ("drive", "bike", "walk")]
    assert found == [Barrier[drive], Barrier[bike], Barrier[walk]]


@pytest.mark.parametrize(
    ("tags", "bound"),
    [
        ("restriction=no_left_turn", "drive bike"),
        ("restriction=only_right_turn|except=psv; bicycle", "drive"),
        ("restriction=no_u_turn|except=motorcar", "bike"),
        ("restriction:motorcar=no_left_turn", "drive"),
        ("restriction=no_left_turn|restriction:bicycle=none", "drive"),
        ("restriction:foot=no_entry", "walk"),
        ("restriction:hgv=no_left_turn", ""),
        ("type=restriction:hgv|restriction=no_left_turn", ""),
        ("type=restriction:motorcar|restriction=no_left_turn", "drive"),
        ("restriction:conditional=no_left_turn @ (07:00-09:00)", "drive bike"),
        ("restriction:conditional=no_left_turn @ (length > 6)", ""),
        ("restriction=no_right_turn_on_red", ""),
    ],
)
def test_restrictions(tags, bound):
    whole = {"type": "restriction"} | tags_of(tags)
    assert [m for m in ("drive", "bike", "walk") if rules.restriction(whole, m)] == bound.split()


def test_a_limit_for_each_direction():
    tags = tags_of("highway=primary|maxspeed=50|maxspeed:backward=30")
    assert [rules.way_speed(tags, "drive", side) for side in ("forward", "backward")] == [50, 30]


@pytest.mark.parametrize(
    ("maxspeed", "speed"),
    [
        ("70|100", 85),
        ("30 mph", 48.28),
        ("RO:urban", 50),
        ("walk", 7),
        ("GB:nsl_single", 96.56),
        ("", 45),
        ("0", 45),
    ],
)
def test_speeds(maxspeed, speed):
    assert rules.speed("secondary", maxspeed, "drive") == pytest.approx(speed, abs=0.01)
