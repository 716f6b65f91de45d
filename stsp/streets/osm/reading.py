"""Raw OpenStreetMap data: XML, PBF and Overpass's JSON."""

import contextlib
import re
from collections.abc import Callable, Iterable
from typing import Any

import osmium

from stsp.core.errors import InputError
from stsp.streets.build import require_junction_count
from stsp.streets.network import Mode, Network
from stsp.streets.osm.addresses import AddressExtract, Outline
from stsp.streets.osm.extract import Extract
from stsp.streets.osm.ways import network_from
from stsp.streets.signs import BanTally
from stsp.system.reading.json_file import parse_json
from stsp.system.reading.text import excerpt
from stsp.system.settings import settings

# No real network has this many shape points to a junction.
_POINTS_PER_JUNCTION = 25
_ADDRESS_KEYS = ("addr:housenumber", "place", "admin_level")
_DELETED = re.compile(rb"""\saction=["']delete["']""")
_OPENING = re.compile(rb"<(?:node|way|relation)\s[^<>]*>")


def read_osm(data: bytes, name: str, mode: Mode, *, is_pbf: bool) -> Network:
    source = osmium.io.FileBuffer(
        data if is_pbf else _hide_deleted(data), "pbf" if is_pbf else "osm"
    )
    extract, wanted, tally = Extract(mode), set[int](), BanTally(name)
    most_points = settings().max_junctions * _POINTS_PER_JUNCTION

    def each(entities: Any, *keys: str) -> Iterable[Any]:
        found = osmium.FileProcessor(source, entities)
        return found.with_filter(osmium.filter.KeyFilter(*keys)) if keys else found

    try:
        for item in each(osmium.osm.ALL, "highway", "route", "barrier", "type", *_ADDRESS_KEYS):
            if not item.visible:
                continue
            if any(key in item.tags for key in _ADDRESS_KEYS):
                extract.addresses.add(dict(item.tags), _outline(item))
            if item.is_node():
                extract.add_node_tags(item.id, dict(item.tags))
            elif item.is_way() and ("highway" in item.tags or "route" in item.tags):
                if extract.add_way(item.id, nodes := [n.ref for n in item.nodes], dict(item.tags)):
                    wanted.update(nodes)
            elif item.is_relation() and item.tags.get("type", "").startswith("restriction"):
                tally.add(1 + len(item.members))
                members = [(member.role, member.type, member.ref) for member in item.members]
                extract.add_relation(item.id, members, dict(item.tags))
            if len(wanted) > most_points:
                break
        if outlines := extract.addresses.wanted_ways():
            extract.addresses.ways = {
                way.id: [node.ref for node in way.nodes]
                for way in each(osmium.osm.WAY)
                if way.id in outlines
            }
        corners = extract.addresses.wanted_nodes()
        # Another pass, since some tools write the ways first.
        extract.points = {
            node.id: (node.lon, node.lat)
            for node in (each(osmium.osm.NODE) if len(wanted) <= most_points else ())
            if (node.id in wanted or node.id in corners) and node.location.valid() and node.visible
        }
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"“{name}” is cut short or damaged ({excerpt(error)}).") from None
    require_junction_count(len(wanted) // _POINTS_PER_JUNCTION, name)
    return network_from(extract, name)


def _outline(item: Any) -> Outline:
    if item.is_node():
        return Outline([[(item.lon, item.lat)]] if item.location.valid() else [])
    if item.is_way():
        return Outline(nodes=[node.ref for node in item.nodes])
    return Outline(ways=[member.ref for member in item.members if member.type == "w"])


def _hide_deleted(data: bytes) -> bytes:
    """JOSM keeps what the user deleted, under an attribute that osmium does not read."""

    def hidden(opening: re.Match[bytes]) -> bytes:
        if not _DELETED.search(opening[0]):
            return opening[0]
        return _DELETED.sub(
            b' visible="false"', re.sub(rb"""\svisible=["']\w*["']""", b"", opening[0])
        )

    return _OPENING.sub(hidden, data) if _DELETED.search(data) else data


def read_overpass_json(data: bytes, name: str, mode: Mode) -> Network:
    reply = parse_json(data, name)
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        raise InputError(f"“{name}” is JSON, but not a reply from Overpass: it has no elements.")
    require_complete(reply)
    if not add_elements(extract := Extract(mode), reply["elements"]):
        raise InputError(f"“{name}” has an element that is not a whole node, way or relation.")
    return network_from(extract, name)


def taking_points(extract: Extract) -> Callable[[dict[str, Any]], Any]:
    """A JSON hook that takes in each plain node as it is read, and leaves None in its place."""

    def take(item: dict[str, Any]) -> Any:
        if len(item) == 4 and item.get("type") == "node":
            with contextlib.suppress(LookupError, TypeError, ValueError, OverflowError):
                extract.points[_id(item["id"])] = float(item["lon"]), float(item["lat"])
                return None
        return item

    return take


def taking_doors(extract: AddressExtract) -> Callable[[dict[str, Any]], Any]:
    """The same for each element that has a house number."""

    def take(item: dict[str, Any]) -> Any:
        is_door = isinstance(tags := item.get("tags"), dict) and "addr:housenumber" in tags
        return None if is_door and add_addresses(extract, [item]) else item

    return take


def add_elements(extract: Extract, elements: Any) -> bool:
    """Take in the elements of a reply from Overpass. Returns whether all were whole."""
    try:
        for item in elements:
            tags = {key: str(value) for key, value in item.get("tags", {}).items()}
            if item["type"] == "node":
                extract.points[_id(item["id"])] = float(item["lon"]), float(item["lat"])
                extract.add_node_tags(_id(item["id"]), tags)
            elif item["type"] == "way" and ("nodes" in item or "addr:housenumber" not in tags):
                nodes = [_id(node) for node in item["nodes"]]
                extract.add_way(_id(item.get("id", 0)), nodes, tags)
                for node, at in zip(nodes, item.get("geometry", ()), strict=False):
                    if at:
                        extract.points[node] = float(at["lon"]), float(at["lat"])
            elif item["type"] == "relation":
                members = [
                    (m["role"], m["type"][0], _id(m["ref"])) for m in item.get("members", ())
                ]
                extract.add_relation(_id(item["id"]), members, tags)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        return False
    return add_addresses(extract.addresses, elements)


def add_addresses(extract: AddressExtract, elements: Any) -> bool:
    """The same for addresses and towns, whether they come with nodes, a centre or a geometry."""

    def line(points: Any) -> list[tuple[float, float]]:
        return [(float(at["lon"]), float(at["lat"])) for at in points if at]

    try:
        for item in elements:
            if (nodes := [_id(node) for node in item.get("nodes", ())]) and "center" not in item:
                extract.ways[_id(item.get("id", 0))] = nodes
            tags = {key: str(value) for key, value in item.get("tags", {}).items()}
            if item["type"] == "way" and "highway" in tags:
                extract.add_other_names(tags)
            if not any(key in tags for key in _ADDRESS_KEYS):
                continue
            ways = [member for member in item.get("members", ()) if member["type"] == "way"]
            if centre := item if item["type"] == "node" else item.get("center"):
                outline = Outline([line([centre])])
            elif drawn := [line(one["geometry"]) for one in (item, *ways) if "geometry" in one]:
                outline = Outline([one for one in drawn if one])
            else:
                outline = Outline(nodes=nodes, ways=[_id(way["ref"]) for way in ways])
            extract.add(tags, outline)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        return False
    return True


def require_complete(reply: dict[str, Any]) -> None:
    """Overpass reports a time-out in a remark, beside whatever it had found by then."""
    if "error" in str(reply.get("remark", "")).lower():
        raise InputError(
            "Overpass ran out of time or memory, and sent only part of the streets. "
            "Try a smaller area."
        )


def _id(value: Any) -> int:
    if abs(node := int(value)) >= 2**62:
        raise ValueError
    return node
