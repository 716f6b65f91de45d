"""The addresses in some OpenStreetMap data, and the towns that they lie in."""

import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from stsp.streets.address_book import LONGEST_TEXT, Address, AddressBook, Settlement, over_the_limit
from stsp.streets.build import Point
from stsp.streets.network import Network
from stsp.streets.osm.rules import Tags
from stsp.system.settings import settings

SETTLEMENTS = ("city", "town", "village", "hamlet", "borough", "suburb", "quarter", "neighbourhood")
# Most countries map their municipalities at one of these levels.
MUNICIPAL_LEVELS = ("7", "8")
_OTHER_NAME = re.compile(r"name:[a-z]{2,3}(-\w+)?|(alt|official|short|int)_name")
_OTHER_STREET = re.compile(r"addr:(street|place):[a-z]{2,3}(-\w+)?")


@dataclass(slots=True)
class Outline:
    """Where something lies, in whichever form the data gives it."""

    lines: list[list[Point]] = field(default_factory=list)
    nodes: Sequence[int] = ()
    ways: Sequence[int] = ()


@dataclass
class AddressExtract:
    doors: list[tuple[Address, Outline]] = field(default_factory=list)
    boundaries: list[tuple[str, str, Outline]] = field(default_factory=list)
    settlements: set[Settlement] = field(default_factory=set)
    other_names: set[tuple[str, str]] = field(default_factory=set)
    # The nodes of ways that an outline may refer to.
    ways: dict[int, Sequence[int]] = field(default_factory=dict)
    limit: int = field(default_factory=lambda: settings().max_addresses)

    def add(self, tags: Tags, outline: Outline) -> None:
        """Take in a node, way or relation, if it is an address or a town."""
        street = _clean(tags.get("addr:street") or tags.get("addr:place", ""))
        number, name = _clean(tags.get("addr:housenumber", "")), _clean(tags.get("name", ""))
        if street and number and len(self.doors) <= self.limit:
            postcode, town = (_clean(tags.get(key, "")) for key in ("addr:postcode", "addr:city"))
            self.doors.append((Address(street, number, postcode, town), outline))
            self._add_names(street, tags, _OTHER_STREET)
        if len(self.boundaries) + len(self.settlements) > self.limit:
            return
        level = tags.get("admin_level", "")
        if name and tags.get("boundary") == "administrative" and level in MUNICIPAL_LEVELS:
            self.boundaries.append((level, name, outline))
            self.add_other_names(tags)
        elif name and tags.get("place") in SETTLEMENTS:
            for point in filter(_on_the_globe, (line[0] for line in outline.lines[:1])):
                self.settlements.add(Settlement(name, tags["place"], *point))
                self.add_other_names(tags)

    def add_other_names(self, tags: Tags) -> None:
        if name := tags.get("name"):
            self._add_names(_clean(name), tags, _OTHER_NAME)

    def wanted_ways(self) -> set[int]:
        return {way for outline in self._outlines() for way in outline.ways}

    def wanted_nodes(self) -> set[int]:
        runs = [outline.nodes for outline in self._outlines()]
        return {node for run in (*runs, *self.ways.values()) for node in run}

    def added_to(self, network: Network, points: Mapping[int, Point]) -> Network:
        """`points` places the nodes. What the edge of the data cut off is left out."""
        if fault := over_the_limit(
            max(len(self.doors), len(self.boundaries) + len(self.settlements))
        ):
            return replace(network, address_fault=fault)
        placed: dict[tuple[Address, Point], None] = {}
        for address, outline in self.doors:
            if corners := [point for line in self._lines(outline, points) for point in line]:
                lon, lat = (round((min(x) + max(x)) / 2, 7) for x in zip(*corners, strict=True))
                placed[address, (lon, lat)] = None
        if not placed:
            return replace(network, address_fault="")
        settlements = sorted(self.settlements)
        spots = [point for _, point in placed] + [(one.lon, one.lat) for one in settlements]
        towns = iter(self._municipalities(spots, points))
        doors = [(address._replace(municipality=next(towns)), point) for address, point in placed]
        settlements = [one._replace(municipality=next(towns)) for one in settlements]
        book = AddressBook.of(doors, settlements, sorted(self.other_names)[: self.limit])
        return replace(network, addresses=book, address_fault="")

    def _outlines(self) -> list[Outline]:
        return [one[1] for one in self.doors] + [one[2] for one in self.boundaries]

    def _add_names(self, name: str, tags: Tags, keys: re.Pattern[str]) -> None:
        for key in filter(keys.fullmatch, tags if len(self.other_names) < self.limit else ()):
            others = {_clean(other) for other in tags[key].split(";")} - {"", name}
            self.other_names.update((name, other) for other in others)

    def _lines(self, outline: Outline, points: Mapping[int, Point]) -> list[list[Point]]:
        runs = [outline.nodes, *(self.ways.get(way, ()) for way in outline.ways)]
        lines = [*outline.lines, *([points[n] for n in run if n in points] for run in runs)]
        return [line for line in lines if line and all(map(_on_the_globe, line))]

    def _municipalities(self, doors: list[Point], points: Mapping[int, Point]) -> list[str]:
        names, (lon, lat) = np.full(len(doors), "", dtype=object), np.array(doors).T
        # The smaller unit comes last, and so wins. A boundary that is cut open encloses nothing.
        for _, name, outline in sorted(self.boundaries, key=lambda one: one[0]):
            lines = [line for line in self._lines(outline, points) if len(line) > 1]
            area = shapely.build_area(shapely.MultiLineString(lines))
            if not area.is_empty:
                shapely.prepare(area)
                names[shapely.contains_xy(area, lon, lat)] = name
        return list(names)


def _clean(text: str) -> str:
    """Interned, since thousands of doors share a street, a postcode and a town."""
    return sys.intern(" ".join(text.encode(errors="replace").decode().split())[:LONGEST_TEXT])


def _on_the_globe(point: Point) -> bool:
    return abs(point[0]) <= 180 and abs(point[1]) <= 90
