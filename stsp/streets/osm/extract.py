"""The part of some OpenStreetMap data that matters to one mode, however it was read."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from stsp.streets.build import Point
from stsp.streets.network import Mode
from stsp.streets.osm import rules
from stsp.streets.osm.addresses import AddressExtract
from stsp.streets.signs import Barrier, Mark

_HALTS = ("stop", "give_way")


class Lane(NamedTuple):
    """One direction of a way."""

    marks: Mark
    km_per_hour: float


class Way(NamedTuple):
    nodes: Sequence[int]
    name: str
    road_class: str
    forward: Lane | None
    backward: Lane | None
    is_private: bool


class Control(NamedTuple):
    """A signal or a stop sign. `faces` is "forward" or "backward" along its way, or else both."""

    is_signal: bool
    faces: str


class Restriction(NamedTuple):
    rule: str
    # Each is a role, "n" or "w", and an id.
    members: Sequence[tuple[str, str, int]]


@dataclass
class Extract:
    mode: Mode
    ways: dict[int, Way] = field(default_factory=dict)
    # Ways that the data holds, but the mode may not use.
    closed_ways: set[int] = field(default_factory=set)
    points: dict[int, Point] = field(default_factory=dict)
    barriers: dict[int, Barrier] = field(default_factory=dict)
    controls: dict[int, Control] = field(default_factory=dict)
    restrictions: dict[int, Restriction] = field(default_factory=dict)
    addresses: AddressExtract = field(default_factory=AddressExtract)

    def add_way(self, way: int, nodes: Sequence[int], tags: rules.Tags) -> bool:
        """Returns whether the mode may use it."""
        forward, backward = (
            None if marks is None else Lane(marks, rules.way_speed(tags, self.mode, side))
            for marks, side in zip(
                rules.passage(tags, self.mode), ("forward", "backward"), strict=True
            )
        )
        if not forward and not backward:
            self.closed_ways.add(way)
            return False
        # Files that were merged by hand may use an id twice.
        while way in self.ways and list(self.ways[way].nodes) != list(nodes):
            way += 2**63
        name, private = tags.get("name") or tags.get("ref", ""), tags.get("access") == "private"
        self.ways[way] = Way(nodes, name, rules.class_of(tags), forward, backward, private)
        self.addresses.add_other_names(tags)
        return True

    def add_node_tags(self, node: int, tags: rules.Tags) -> None:
        if barrier := rules.barrier(tags, self.mode):
            self.barriers[node] = barrier
        if (kind := tags.get("highway")) in ("traffic_signals", *_HALTS):
            faces = tags.get("traffic_signals:direction") or tags.get("direction", "")
            self.controls[node] = Control(kind not in _HALTS, faces)

    def add_relation(
        self, relation: int, members: Sequence[tuple[str, str, int]], tags: rules.Tags
    ) -> None:
        if rule := rules.restriction(tags, self.mode):
            self.restrictions[relation] = Restriction(rule, members)
