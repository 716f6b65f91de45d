"""What OpenStreetMap's tags allow a mode, and how fast it goes."""

import re
from collections.abc import Mapping

from stsp.streets.network import Mode
from stsp.streets.osm import profiles
from stsp.streets.osm.profiles import PROFILES, Profile
from stsp.streets.signs import Barrier, Mark

Tags = Mapping[str, str]

FERRY = "ferry"
_DIRECTIONS = ("forward", "backward")
_CYCLEWAYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
# A condition on these is meant for lorries.
_ON_SIZE = re.compile("weight|length|height|width|axle|hazmat|trailer")
_CLAUSE = re.compile(r"([^;@]+)@\s*(\([^)]*\)|[^;]*)")


def classes(mode: Mode) -> list[str]:
    """Every road class that may be open to `mode`."""
    profile = PROFILES[mode]
    return sorted(profile.through | profile.service | profile.if_signed)


def class_of(tags: Tags) -> str:
    return FERRY if tags.get("route") == FERRY else tags.get("highway", "")


def passage(tags: Tags, mode: Mode) -> tuple[Mark | None, Mark | None]:
    """A way's marks along the order of its nodes, and against it. None where it is closed."""
    profile, road = PROFILES[mode], class_of(tags)
    if (marks := _class_marks(tags, road, profile)) is None:
        return None, None
    forward, backward = (
        _combined(marks, _oneway(tags, profile, side), _access(tags, profile, side))
        for side in _DIRECTIONS
    )
    return forward, backward


def barrier(tags: Tags, mode: Mode) -> Barrier:
    profile, kind = PROFILES[mode], tags.get("barrier", "no")
    if kind == "no":
        return Barrier.NONE
    access = _access(tags, profile, "")
    if access is None or tags.get("locked") == "yes":
        return Barrier.BLOCK
    stops = kind not in profile.passes if profile.stopped_by is None else kind in profile.stopped_by
    stops |= mode == "drive" and tags.get("kerb") == "raised"
    # A plain `access` tag does not lower a bollard.
    if stops and kind not in profiles.GATES and not _names_mode(tags, profile):
        return Barrier.GATE if tags.get("bollard") == "rising" else Barrier.BLOCK
    return Barrier.GATE if access else Barrier.NONE


def restriction(tags: Tags, mode: Mode) -> str:
    """The `no_` or `only_` rule that a relation sets this mode at any hour, or ""."""
    profile, sort = PROFILES[mode], tags.get("type", "")
    if sort not in ("restriction", *profile.restriction_keys):
        return ""
    if not set(_values(tags.get("except", ""))).isdisjoint(profile.access_keys):
        return ""
    for key in (*profile.restriction_keys, *["restriction"] * (sort != "restriction")):
        if rules := [*_values(tags.get(key, "")), *_at_times(tags, key)]:
            binding = (r for r in rules if r.startswith(("no_", "only_")) and "on_red" not in r)
            return next(binding, "")
    return ""


def way_speed(tags: Tags, mode: Mode, side: str) -> float:
    if class_of(tags) == FERRY:
        return profiles.FERRY_SPEED
    return speed(class_of(tags), tags.get(f"maxspeed:{side}") or tags.get("maxspeed", ""), mode)


def speed(road_class: str, maxspeed: str, mode: Mode) -> float:
    """In km/h. Of several limits, the mean counts."""
    if own := PROFILES[mode].speed:
        return own
    limits = [limit for part in re.split(r"[|;,]", maxspeed) if (limit := _limit(part.lower()))]
    if limits:
        return sum(limits) / len(limits)
    return profiles.DRIVING_SPEEDS.get(road_class, profiles.OTHER_DRIVING_SPEED)


def has_no_doors(tags: Tags) -> bool:
    apart = any(tags.get(key, "no") != "no" for key in ("tunnel", "bridge", "motorroad"))
    return apart or tags.get("location") == "underground" or class_of(tags) == FERRY


def _class_marks(tags: Tags, road: str, profile: Profile) -> Mark | None:
    marks = Mark.NO_DOORS if has_no_doors(tags) else Mark.NONE
    signed = _names_mode(tags, profile)
    if tags.get("area") == "yes" and road != "platform":
        return None
    if tags.get("motorroad") == "yes" and not profile.takes_motorroads and not signed:
        return None
    if road == FERRY:
        return marks | Mark.FERRY if signed or profile.takes_unsigned_ferries else None
    if road in profile.service:
        return None if tags.get("service") == "emergency_access" else marks | Mark.SERVICE
    if road in profile.if_signed and signed:
        # A car may be let into a pedestrian street or onto a track, but these are no way through.
        return marks | Mark.LOCAL if profile.service else marks
    return marks if road in profile.through else None


def _names_mode(tags: Tags, profile: Profile) -> bool:
    return any(key in tags or f"{key}:conditional" in tags for key in profile.access_keys[:-1])


def _access(tags: Tags, profile: Profile, side: str) -> Mark | None:
    at_times: list[Mark | None] = []
    for key in (one for name in profile.access_keys for one in (f"{name}:{side}", name)):
        at_times += map(_meaning, _at_times(tags, key))
        if values := _values(tags.get(key, "")):
            meanings = [one for one in map(_meaning, values) if one is not None]
            usual = min(meanings) if meanings else None
            break
    else:
        usual = Mark.NONE
    return usual if all(other == usual for other in at_times) else Mark.PART_TIME


def _meaning(value: str) -> Mark | None:
    if value in profiles.NO_ACCESS:
        return None
    return Mark.LOCAL if value in profiles.LOCAL_ACCESS else Mark.NONE


def _oneway(tags: Tags, profile: Profile, side: str) -> Mark | None:
    against = ("-1", "reverse") if side == "forward" else ("yes", "true", "1")
    if "oneway:bicycle" in profile.oneway_keys and any(
        tags.get(key, "").startswith("opposite") or tags.get(f"{key}:oneway") in ("-1", "no")
        for key in _CYCLEWAYS
    ):
        return Mark.NONE
    implied = tags.get("junction") in ("roundabout", "circular") or class_of(tags) == "motorway"
    usual = "yes" if implied and "oneway" in profile.oneway_keys else "no"
    value = next((tags[key] for key in profile.oneway_keys if key in tags), usual)
    # A reversible street's direction changes with the hour, so neither can be relied on.
    if value in (*against, "reversible"):
        return None
    at_times = [one for key in profile.oneway_keys for one in _at_times(tags, key)]
    return Mark.PART_TIME if any(one in against for one in at_times) else Mark.NONE


def _combined(*parts: Mark | None) -> Mark | None:
    marks = Mark.NONE
    for part in parts:
        if part is None:
            return None
        marks |= part
    return marks


def _values(text: str) -> list[str]:
    return re.findall(r"[^;,\s]+", text) if text else []


def _at_times(tags: Tags, key: str) -> list[str]:
    """The values that a key takes at some hours, or in some weather."""
    if not (text := tags.get(f"{key}:conditional")):
        return []
    return [value.strip() for value, when in _CLAUSE.findall(text) if not _ON_SIZE.search(when)]


def _limit(text: str) -> float | None:
    if number := re.search(r"[0-9]{1,6}(\.[0-9]+)?", text):
        value = float(number[0]) * (1.609344 if "mph" in text else 1)
        return value if 3 <= value <= 160 else None
    return next((value for zone, value in profiles.ZONE_SPEEDS.items() if zone in text), None)
