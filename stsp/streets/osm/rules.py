"""What OpenStreetMap's tags allow each mode, and how fast it goes."""

import re
from collections.abc import Mapping

from stsp.streets.network import Mode

Tags = Mapping[str, str]

# In km/h, where no limit is tagged. A class that is not here is not driveable.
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
CYCLING_SPEED = 15.0
WALKING_SPEED = 4.8
MOTORWAYS = frozenset({"motorway", "motorway_link"})

_STREETS = {*DRIVING_SPEEDS, "service", "track", "path", "pedestrian"} - MOTORWAYS
_CLASSES: dict[Mode, set[str]] = {
    "drive": set(DRIVING_SPEEDS),
    "bike": _STREETS | {"cycleway"},
    "walk": _STREETS | {"footway", "steps", "corridor", "bridleway", "trail", "elevator"},
}
_CLASSES_IF_SIGNED: dict[Mode, set[str]] = {
    "drive": set(),
    "bike": {"footway", "bridleway"},
    "walk": {"cycleway"},
}
# The most specific key decides.
_ACCESS_KEYS: dict[Mode, tuple[str, ...]] = {
    "drive": ("motorcar", "motor_vehicle", "vehicle", "access"),
    "bike": ("bicycle", "vehicle", "access"),
    "walk": ("foot", "access"),
}
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "psv", "bus"}
_ZONE_SPEEDS = {"walk": 7, "living_street": 10, "urban": 50, "rural": 80, "motorway": 110}
TAGS_READ = (
    *("highway", "name", "ref", "area", "oneway", "oneway:bicycle", "cycleway", "junction"),
    *("maxspeed", "motorcar", "motor_vehicle", "vehicle", "access", "bicycle", "foot"),
)


def classes(mode: Mode) -> list[str]:
    """Every road class that may be open to `mode`."""
    return sorted(_CLASSES[mode] | _CLASSES_IF_SIGNED[mode])


def directions(tags: Tags, mode: Mode) -> tuple[bool, bool]:
    """Whether a way is open along the order of its nodes, and against it."""
    if not _is_open(tags, mode):
        return False, False
    if mode == "walk":
        return True, True
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    oneway = tags.get("oneway", "yes" if implied else "no")
    if mode == "bike":
        contraflow = tags.get("cycleway", "").startswith("opposite")
        oneway = "no" if contraflow else tags.get("oneway:bicycle", oneway)
    if oneway == "reversible":
        # Its direction changes with the hour, so neither can be relied on.
        return False, False
    return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def speed(road_class: str, maxspeed: str, mode: Mode) -> float:
    """In km/h. Of several limits, the mean counts."""
    if mode != "drive":
        return CYCLING_SPEED if mode == "bike" else WALKING_SPEED
    limits = [limit for part in re.split(r"[|;,]", maxspeed) if (limit := _limit(part.lower()))]
    if limits:
        return sum(limits) / len(limits)
    return DRIVING_SPEEDS.get(road_class, OTHER_DRIVING_SPEED)


def _limit(text: str) -> float | None:
    if number := re.search(r"[0-9]{1,6}(\.[0-9]+)?", text):
        value = float(number[0]) * (1.609344 if "mph" in text else 1)
        return value if 3 <= value <= 160 else None
    return next((value for zone, value in _ZONE_SPEEDS.items() if zone in text), None)


def _is_open(tags: Tags, mode: Mode) -> bool:
    keys = _ACCESS_KEYS[mode]
    if tags.get("area") == "yes" or next((tags[k] for k in keys if k in tags), "") in _CLOSED:
        return False
    if tags.get("highway") in _CLASSES_IF_SIGNED[mode]:
        return tags.get(keys[0]) in ("yes", "designated", "permissive")
    return tags.get("highway") in _CLASSES[mode]
