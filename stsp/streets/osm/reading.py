"""Raw OpenStreetMap data: XML, PBF and Overpass's JSON."""

from typing import Any

import osmium

from stsp.core.errors import InputError
from stsp.streets.build import Point, require_junction_count
from stsp.streets.network import Mode, Network
from stsp.streets.osm import rules
from stsp.streets.osm.ways import Way, network_from_ways
from stsp.system.reading.json_file import parse_json
from stsp.system.reading.text import excerpt
from stsp.system.settings import settings

# No real network has this many shape points to a junction.
_POINTS_PER_JUNCTION = 25


def read_osm(data: bytes, name: str, mode: Mode, *, is_pbf: bool) -> Network:
    source = osmium.io.FileBuffer(data, "pbf" if is_pbf else "osm")
    ways: list[Way] = []
    wanted: set[int] = set()
    most_points = settings().max_junctions * _POINTS_PER_JUNCTION
    try:
        roads = osmium.FileProcessor(source, osmium.osm.WAY)
        way: Any
        for way in roads.with_filter(osmium.filter.KeyFilter("highway")):
            tags = {key: value for key, value in way.tags if key in rules.TAGS_READ}
            if any(rules.directions(tags, mode)):
                ways.append(([node.ref for node in way.nodes], tags))
                wanted.update(ways[-1][0])
            if len(wanted) > most_points:
                break
        # A second pass, since some tools write the ways first.
        nodes: Any = osmium.FileProcessor(source, osmium.osm.NODE)
        points = {
            node.id: (node.lon, node.lat)
            for node in (nodes if len(wanted) <= most_points else ())
            if node.id in wanted and node.location.valid()
        }
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"“{name}” is cut short or damaged ({excerpt(error)}).") from None
    require_junction_count(len(wanted) // _POINTS_PER_JUNCTION, name)
    return network_from_ways(name, mode, ways, points)


def read_overpass_json(data: bytes, name: str, mode: Mode) -> Network:
    reply = parse_json(data, name)
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        raise InputError(f"“{name}” is JSON, but not a reply from Overpass: it has no elements.")
    require_complete(reply)
    ways: list[Way] = []
    points: dict[int, Point] = {}
    try:
        for item in reply["elements"]:
            if item["type"] == "node":
                points[_node_id(item["id"])] = float(item["lon"]), float(item["lat"])
            elif item["type"] == "way":
                nodes = [_node_id(node) for node in item["nodes"]]
                ways.append((nodes, {key: str(v) for key, v in item.get("tags", {}).items()}))
                for node, at in zip(nodes, item.get("geometry", ()), strict=False):
                    if at:
                        points[node] = float(at["lon"]), float(at["lat"])
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(f"“{name}” has an element that is not a whole node or way.") from None
    return network_from_ways(name, mode, ways, points)


def require_complete(reply: dict[str, Any]) -> None:
    """Overpass reports a time-out in a remark, beside whatever it had found by then."""
    if "error" in str(reply.get("remark", "")).lower():
        raise InputError(
            "Overpass ran out of time or memory, and sent only part of the streets. "
            "Try a smaller area."
        )


def _node_id(value: Any) -> int:
    if abs(node := int(value)) >= 2**62:
        raise ValueError
    return node
