"""Steiner TSP instances in LKH's `.sttsp` format."""

import contextlib
import math
import re

import numpy as np

from stsp.core.errors import InputError
from stsp.core.graph import LARGEST_NUMBER, Graph
from stsp.plan.scenario import Scenario
from stsp.streets.diagram import InstanceGraph
from stsp.system.reading.limits import check_size
from stsp.system.reading.text import decode_text, excerpt
from stsp.system.settings import settings

_EDGES = "EDGE_DATA_SECTION"
_REQUIRED = "REQUIRED_NODES_SECTION"
# These only say how to draw the graph.
_DRAWING = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION")
_DESCRIPTIVE = ("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE")
_ONLY_VALUES = {"TYPE": "STTSP", "EDGE_DATA_FORMAT": "EDGE_LIST"}


def read_sttsp(data: bytes, filename: str) -> tuple[Scenario, Graph]:
    """Each edge becomes two arcs, and the first required node is the depot."""
    check_size(data, filename)
    reader, text = _Reader(), decode_text(data)
    if max(text.count("\n"), text.count("\r")) > (limit := settings().max_file_parts):
        raise InputError(f"“{filename}” has more than {limit:,} lines (STSP_MAX_FILE_PARTS).")
    number = 0
    try:
        for number, line in enumerate(text.splitlines(), start=1):  # noqa: B007
            if line.strip() == "EOF":
                reader.section = ""
                break
            reader.read(line.strip())
        reader.require_complete()
    except InputError as error:
        raise InputError(f"“{filename}”, line {number}: {error}") from None
    _require_within_limits(filename, len(reader.nodes), len(reader.required) - 1)
    depot, *stops = reader.required
    graph = Graph.from_arcs(reader.arcs, nodes=reader.nodes)
    scenario = Scenario.checked({"depot": depot, "stops": [{"node": node} for node in stops]})
    unused = [f"The file's {keyword} is not used." for keyword in list(reader.unused)[:10]]
    position = None
    if reader.nodes <= reader.places.keys():
        position = np.array([reader.places[node] for node in graph.ids.tolist()])
    elif reader.has_drawing:
        unused.append("The file's coordinates are not used: some node has none that can be read.")
    if position is None and not unused:
        return scenario, graph
    columns = (graph.ids, graph.tail, graph.head, graph.key, graph.cost, graph.time)
    return scenario, InstanceGraph(*columns, text=text, position=position, unused=tuple(unused))


class _Reader:
    def __init__(self) -> None:
        self.arcs: list[tuple[int, int, float]] = []
        self.required: list[int] = []
        self.nodes: set[int] = set()
        self.dimension = math.inf
        self.most_words = settings().max_junctions + 1
        self.section = ""
        self.places: dict[int, tuple[float, float]] = {}
        self.has_drawing = False
        self.unused: dict[str, None] = {}

    def read(self, line: str) -> None:
        if not line or line.startswith("#"):
            return
        if line[0].isalpha():
            self._read_keyword(line)
        elif self.section == _EDGES:
            self._read_edge(line.split(maxsplit=3))
        elif self.section == _REQUIRED:
            self._read_required(line.split(maxsplit=self.most_words))
        elif self.section in _DRAWING:
            self._read_place(line.split(maxsplit=3))
        else:
            raise InputError(f"“{excerpt(line)}” lies outside {_EDGES} and {_REQUIRED}.")

    def require_complete(self) -> None:
        if self.section in (_EDGES, _REQUIRED):
            raise InputError(f"the file is cut short inside {self.section}, which ends with -1.")
        if not self.required:
            raise InputError(f"the file ends with no {_REQUIRED} to name the depot and stops.")
        if not self.arcs and len(self.nodes) > 1:
            raise InputError(f"the file ends with no {_EDGES} to list the edges.")

    def _read_keyword(self, line: str) -> None:
        keyword, colon, value = (part.strip() for part in line.upper().partition(":"))
        if keyword in (_EDGES, _REQUIRED, *_DRAWING):
            self.section = keyword
        elif not colon:
            if not (self.required and "EOF".startswith(keyword)):
                raise InputError(f"“{excerpt(line)}” is not a keyword of the .sttsp format.")
        elif keyword == "DIMENSION":
            self.dimension = _whole_number(value)
        elif _ONLY_VALUES.get(keyword, value) != value:
            wanted = _ONLY_VALUES[keyword]
            raise InputError(f"{keyword} is “{excerpt(value)}”, but only {wanted} can be read.")
        elif keyword not in (*_ONLY_VALUES, *_DESCRIPTIVE, "EOFNAME"):
            self.unused[excerpt(keyword)] = None

    def _read_place(self, words: list[str]) -> None:
        self.has_drawing = True
        with contextlib.suppress(ValueError):
            x, y = map(float, words[1:3])
            if abs(x) + abs(y) <= LARGEST_NUMBER:
                self.places[int(words[0])] = x, y

    def _read_edge(self, words: list[str]) -> None:
        if words == ["-1"]:
            self.section = ""
            return
        if len(words) != 3:
            raise InputError("an edge needs two nodes and a cost. The file may be cut short.")
        one, other, cost = self._node(words[0]), self._node(words[1]), _cost(words[2])
        self.arcs += [(one, other, cost), (other, one, cost)]

    def _read_required(self, words: list[str]) -> None:
        if words[-1] == "-1":
            self.section = ""
            words.pop()
        self.required += map(self._node, words)

    def _node(self, word: str) -> int:
        node = _whole_number(word)
        if node > self.dimension:
            raise InputError(f"node {node} is beyond the DIMENSION of {self.dimension}.")
        self.nodes.add(node)
        return node


def _whole_number(word: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", word):
        raise InputError(f"“{excerpt(word)}” must be a whole number, 0 or more.")
    return int(word)


def _cost(word: str) -> float:
    try:
        if 0 <= (cost := float(word)) <= LARGEST_NUMBER:
            return cost
    except ValueError:
        pass
    raise InputError(f"the cost “{excerpt(word)}” must be a number from 0 to {LARGEST_NUMBER:g}.")


def _require_within_limits(filename: str, nodes: int, stops: int) -> None:
    limits = settings()
    for count, limit, what in (
        (nodes, limits.max_junctions, "nodes"),
        (stops, limits.max_stops, "stops"),
    ):
        if count > limit:
            raise InputError(f"“{filename}” has {count:,} {what}. The limit is {limit:,}.")
