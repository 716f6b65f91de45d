"""A street network: a graph with the shapes and names that a map needs."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from stsp.core.arrays import Bools, Floats, Ints
from stsp.core.graph import Graph
from stsp.core.pickling import PicklesFieldsOnly
from stsp.streets.address_book import AddressBook
from stsp.streets.signs import Signs

Mode = Literal["drive", "bike", "walk"]
Cost = Literal["distance", "time"]


@dataclass(frozen=True, eq=False, repr=False)
class Network(PicklesFieldsOnly):
    """`graph.cost` is length in metres and `graph.time` is seconds. Points are (lon, lat)."""

    name: str
    mode: Mode
    graph: Graph
    # One point for each node.
    position: Floats
    # Arc a runs along points[first_point[a]:first_point[a + 1]], from its tail to its head.
    points: Floats
    first_point: Ints
    # For each arc, the same stretch of street in the other direction, or -1 if it is one-way.
    twin: Ints
    # For each arc, an index into `labels`: its street name ("" if none) and its OSM road class.
    street: Ints
    road_class: Ints
    labels: tuple[str, ...]
    # A diagram of a graph that has no coordinates: positions are made up and costs have no unit.
    is_diagram: bool = False
    # None for streets that were saved in format 1, or made without any.
    signs: Signs | None = None
    # None if the streets carry none.
    addresses: AddressBook | None = None
    # For the user: why addresses that the area may have were not kept.
    address_fault: str = ""

    def __repr__(self) -> str:
        return f"Network({self.name!r}, {self.mode}, {self.graph.node_count} junctions)"

    def arrays(self) -> dict[str, NDArray[Any]]:
        graph_fields = ("ids", "tail", "head", "key", "cost", "time")
        own_fields = ("position", "points", "first_point", "twin", "street", "road_class")
        return {
            **{name: getattr(self.graph, name) for name in graph_fields},
            **{name: getattr(self, name) for name in own_fields},
            **(self.signs.arrays() if self.signs else {}),
        }

    @cached_property
    def digest(self) -> str:
        """Equal for networks with equal contents."""
        contents = hashlib.sha256(repr((self.name, self.mode, self.labels)).encode())
        for values in self.arrays().values():
            contents.update(values.tobytes())
        if self.addresses:
            contents.update(self.addresses.digest)
        return contents.hexdigest()[:32]

    def graph_for(self, cost: Cost) -> Graph:
        return self.graph if cost == "distance" else self.graph.priced(0, 1)

    def of_class(self, classes: Collection[str]) -> Bools:
        """Which arcs are of one of these road classes."""
        return np.array([label in classes for label in self.labels])[self.road_class]

    def shape(self, arc: int) -> Floats:
        return self.points[self.first_point[arc] : self.first_point[arc + 1]]

    def street_name(self, arc: int) -> str:
        return self.labels[int(self.street[arc])]
