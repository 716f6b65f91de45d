"""All that each mode may do, as one table. `rules.py` reads OpenStreetMap's tags by it."""

from dataclasses import dataclass

from stsp.streets.network import Mode


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


@dataclass(frozen=True)
class Profile:
    # Road classes: open to through traffic; used only to reach a door; and closed unless a
    # sign for this mode opens them.
    through: frozenset[str]
    service: frozenset[str]
    if_signed: frozenset[str]
    # The most specific key decides.
    access_keys: tuple[str, ...]
    # The tags that make a street one-way, the most specific first.
    oneway_keys: tuple[str, ...]
    restriction_keys: tuple[str, ...]
    # If `stopped_by` is None, every barrier that it does not pass stops it.
    passes: frozenset[str] = frozenset()
    stopped_by: frozenset[str] | None = None
    takes_motorroads: bool = False
    takes_unsigned_ferries: bool = True
    # In km/h. None means the speed limit.
    speed: float | None = None


# In km/h, where no limit is tagged.
DRIVING_SPEEDS = {
    "motorway": 100,
    "motorway_link": 60,
    "trunk": 70,
    "trunk_link": 50,
    "primary": 50,
    "primary_link": 40,
    "secondary": 45,
    "secondary_link": 35,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 30,
    "residential": 30,
    "road": 30,
    "living_street": 10,
}
OTHER_DRIVING_SPEED = 20.0
FERRY_SPEED = 15.0
# A named limit, by the first of these words that it holds.
ZONE_SPEEDS = {
    "walk": 7,
    "living_street": 10,
    "nsl_restricted": 48.28,
    "nsl_single": 96.56,
    "nsl_dual": 112.65,
    "urban": 50,
    "rural": 80,
    "motorway": 110,
    "none": 130,
}
MOTORWAYS = _words("motorway motorway_link")
MAIN_ROADS = MOTORWAYS | _words("trunk trunk_link primary primary_link secondary secondary_link")

# Values of an access key. Any other is open. Of several values, the most open counts.
LOCAL_ACCESS = _words("destination delivery customers permit private residents")
NO_ACCESS = _words("no agricultural forestry emergency military psv bus taxi use_sidepath")
# These open like a door, unless their access or a lock says otherwise.
GATES = _words("gate lift_gate swing_gate sliding_gate sliding_beam wicket_gate hampshire_gate")
_WALLS = _words("wall fence hedge retaining_wall city_wall")
_STREETS = frozenset(DRIVING_SPEEDS) - MOTORWAYS | _words("service track path pedestrian")

PROFILES: dict[Mode, Profile] = {
    "drive": Profile(
        through=frozenset(DRIVING_SPEEDS),
        service=_words("service"),
        if_signed=_words("pedestrian track"),
        access_keys=("motorcar", "motor_vehicle", "vehicle", "access"),
        oneway_keys=("oneway:motorcar", "oneway:motor_vehicle", "oneway"),
        restriction_keys=(
            *("restriction:motorcar", "restriction:motor_vehicle", "restriction:vehicle"),
            "restriction",
        ),
        passes=_words(
            "no entrance arch sally_port cattle_grid toll_booth border_control height_restrictor "
            "kerb bump_gate"
        ),
        takes_motorroads=True,
        takes_unsigned_ferries=False,
    ),
    "bike": Profile(
        through=_STREETS | _words("cycleway"),
        service=_words(""),
        if_signed=_words("footway bridleway"),
        access_keys=("bicycle", "vehicle", "access"),
        oneway_keys=("oneway:bicycle", "oneway"),
        restriction_keys=("restriction:bicycle", "restriction:vehicle", "restriction"),
        stopped_by=_WALLS | _words("stile turnstile full-height_turnstile kissing_gate"),
        speed=15.0,
    ),
    "walk": Profile(
        through=_STREETS | _words("footway steps corridor bridleway trail elevator platform"),
        service=_words(""),
        if_signed=_words("cycleway"),
        access_keys=("foot", "access"),
        oneway_keys=("oneway:foot",),
        restriction_keys=("restriction:foot",),
        stopped_by=_WALLS,
        speed=4.8,
    ),
}
