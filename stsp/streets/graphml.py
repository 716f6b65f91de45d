"""GraphML as OSMnx saves it. OSMnx's own reader is several times slower, as is its import."""

import re
from collections.abc import Callable
from typing import Any
from xml.parsers import expat

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.errors import InputError
from stsp.streets.build import Arc, Point, assemble, require_junction_count
from stsp.streets.geometry import metres_between
from stsp.streets.network import Mode, Network
from stsp.streets.osm import rules
from stsp.streets.signs import Mark
from stsp.system.reading.text import excerpt

_Fields = dict[str, str]
_NODE_FIELDS = {"x", "y", "lon", "lat", "crs"}
_EDGE_FIELDS = {
    "length",
    "travel_time",
    "geometry",
    "name",
    "highway",
    "maxspeed",
    "oneway",
    "osmid",
    "bridge",
    "tunnel",
}
_QUOTED = re.compile(r"""'([^']*)'|"([^"]*)\"""")


def read_graphml(data: bytes, name: str, mode: Mode) -> Network:
    """The file's own `length` and `travel_time` are used as they are."""
    document = _Document(data, name)
    to_degrees = _projection(document.graph.get("crs", ""), name)
    places: dict[int, Point] = {}
    for node in document.nodes:
        try:
            x, y = (node["x"], node["y"]) if "x" in node else (node["lon"], node["lat"])
            places[_whole(node["id"])] = float(x), float(y)
        except (KeyError, ValueError):
            raise InputError(
                f"Node “{excerpt(node.get('id', ''))}” of “{name}” needs a whole number as its "
                "id, and numbers for x and y."
            ) from None
    two_way = document.graph.get("edgedefault") == "undirected"
    controls = {_whole(node["id"]): node["highway"] for node in document.nodes if "highway" in node}
    arcs = []
    for edge in document.edges:
        try:
            arcs.append(arc := _arc(edge, places, to_degrees, mode))
        except (KeyError, ValueError) as error:
            fault = "an unknown node" if isinstance(error, KeyError) else "a bad number or shape"
            ends = f"from {excerpt(edge.get('source', '?'))} to {excerpt(edge.get('target', '?'))}"
            raise InputError(f"The edge {ends} in “{name}” has {fault}.") from None
        if two_way and edge.get("oneway") == "True":
            raise InputError(
                f"“{name}” is undirected, yet has one-way streets. Save the directed graph."
            )
        if two_way:
            arcs.append(arc._replace(tail=arc.head, head=arc.tail, shape=arc.shape[::-1]))
    for number, arc in enumerate(arcs):
        if control := controls.get(arc.head):
            signal, halt = control == "traffic_signals", control in ("stop", "give_way")
            arcs[number] = arc._replace(signals=int(signal), halts=int(halt))
    positions = to_degrees(np.array(list(places.values())).reshape(-1, 2)).tolist()
    return assemble(name, mode, dict(zip(places, positions, strict=True)), arcs)


def _arc(
    edge: _Fields, places: dict[int, Point], to_degrees: Callable[[Floats], Floats], mode: Mode
) -> Arc:
    tail, head = _whole(edge["source"]), _whole(edge["target"])
    start, end = places[tail], places[head]
    if "(" in (line := edge.get("geometry", "")):
        numbers = line[line.index("(") + 1 : line.rindex(")")].replace(",", " ").split()
        shape = np.array(numbers, dtype=np.float64).reshape(line.count(",") + 1, -1)[:, :2]
        if shape.shape[1] < 2 or len(shape) < 2:
            raise ValueError
        if tuple(shape[0]) != start and np.hypot(*shape[-1] - start) < np.hypot(*shape[0] - start):
            shape = shape[::-1]
    else:
        shape = np.array((start, end))
    shape = to_degrees(shape)
    road_class = next(iter(_values(edge.get("highway", ""))), "")
    metres = float(edge.get("length") or metres_between(shape[:-1], shape[1:]).sum())
    if "travel_time" in edge:
        seconds = float(edge["travel_time"])
    else:
        seconds = metres * 3.6 / rules.speed(road_class, edge.get("maxspeed", ""), mode)
    key = int(edge["id"]) if re.fullmatch(r"[0-9]{1,18}", edge.get("id", "")) else None
    street = " / ".join(_values(edge.get("name", "")))
    # An edge that OSMnx merged from several ways has the tags of each, and may be mostly street.
    tags = {name: edge[name] for name in ("bridge", "tunnel") if _values(edge.get(name, ""))}
    apart = rules.has_no_doors(tags) and not edge.get("osmid", "").startswith("[")
    return Arc(tail, head, metres, seconds, shape, street, road_class, key, Mark.NO_DOORS * apart)


def _whole(text: str) -> int:
    if abs(number := int(text)) >= 2**62:
        raise ValueError
    return number


def _values(text: str) -> list[str]:
    """OSMnx writes the values of merged ways as a Python list, in no fixed order."""
    if text.startswith(("['", '["')) and text.endswith("]"):
        return sorted(one or other for one, other in _QUOTED.findall(text))
    return [] if text in ("", "nan") else [text]


def _projection(crs: str, name: str) -> Callable[[Floats], Floats]:
    if crs.lower() in ("", "epsg:4326", "+init=epsg:4326"):
        return lambda points: points
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"“{name}” has the unknown CRS “{excerpt(crs)}”.") from None
    return lambda points: np.column_stack(transformer.transform(*points.T.tolist()))


class _Document:
    def __init__(self, data: bytes, name: str) -> None:
        self.graph: _Fields = {}
        self.nodes: list[_Fields] = []
        self.edges: list[_Fields] = []
        self._name = name
        self._keys: dict[str, str] = {}
        self._owner = self.graph
        self._field: str | None = None
        self._text: list[str] = []
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = self._refuse_entities
        try:
            parser.Parse(data, True)
        except InputError:
            raise
        except (expat.ExpatError, ValueError, LookupError):
            line = parser.ErrorLineNumber
            raise InputError(f"“{name}” is cut short or damaged at line {line}.") from None

    def _start(self, tag: str, attributes: _Fields) -> None:
        self._text.clear()
        if tag == "data":
            self._field = self._keys.get(attributes.get("key", ""))
        elif tag in ("node", "edge"):
            self._owner = attributes
            (self.nodes if tag == "node" else self.edges).append(attributes)
            if tag == "node" and len(self.nodes) % 10_000 == 0:
                require_junction_count(len(self.nodes), self._name)
        elif tag == "key" and attributes.get("attr.name") in _NODE_FIELDS | _EDGE_FIELDS:
            self._keys[attributes.get("id", "")] = attributes["attr.name"]
        elif tag == "graph":
            self.graph.update(attributes)

    def _end(self, tag: str) -> None:
        if tag != "data":
            self._owner = self.graph
        elif self._field:
            self._owner[self._field] = "".join(self._text)

    def _refuse_entities(self, *_: Any) -> None:
        raise InputError(f"“{self._name}” defines XML entities, which GraphML has no use for.")
