"""From a list of arcs, however it was read, to a checked `Network`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.core.errors import InputError
from stsp.core.graph import Graph
from stsp.streets.network import Mode, Network
from stsp.streets.signs import Signs
from stsp.system.settings import settings

Point = tuple[float, float]


class Arc(NamedTuple):
    """`tail` and `head` are node ids, and `shape` runs from one to the other."""

    tail: int
    head: int
    metres: float
    seconds: float
    shape: Floats
    street: str = ""
    road_class: str = ""
    key: int | None = None
    marks: int = 0
    signals: int = 0
    halts: int = 0


def assemble(name: str, mode: Mode, nodes: Mapping[int, Point], arcs: Sequence[Arc]) -> Network:
    if not arcs:
        raise InputError(f"“{name}” has no streets for the mode “{mode}”.")
    require_junction_count(len(nodes), name)
    ids = np.array(sorted(nodes), dtype=np.int64)
    labels: dict[str, int] = {"": 0}

    def numbered(texts: list[str]) -> Ints:
        return np.array([labels.setdefault(text, len(labels)) for text in texts], dtype=np.int64)

    graph = Graph(
        ids=ids,
        tail=np.searchsorted(ids, [arc.tail for arc in arcs]),
        head=np.searchsorted(ids, [arc.head for arc in arcs]),
        key=_keys(arcs),
        cost=np.array([arc.metres for arc in arcs], dtype=np.float64),
        time=np.array([arc.seconds for arc in arcs], dtype=np.float64),
    )
    network = Network(
        name=name,
        mode=mode,
        graph=graph,
        position=np.array([nodes[node] for node in ids.tolist()], dtype=np.float64),
        points=np.concatenate([arc.shape for arc in arcs]),
        first_point=np.cumsum([0, *(len(arc.shape) for arc in arcs)]),
        twin=_twins(arcs),
        street=numbered([arc.street for arc in arcs]),
        road_class=numbered([arc.road_class for arc in arcs]),
        labels=tuple(labels),
        signs=Signs(
            marks=np.array([arc.marks for arc in arcs], dtype=np.int64),
            signals=np.array([arc.signals for arc in arcs], dtype=np.int64),
            halts=np.array([arc.halts for arc in arcs], dtype=np.int64),
            barriers=np.zeros(len(ids), dtype=np.int64),
        ),
    )
    require_on_the_globe(network)
    return network


def require_junction_count(count: int, name: str) -> None:
    if count > (limit := settings().max_junctions):
        raise InputError(
            f"“{name}” has more than the limit of {limit:,} junctions. "
            "Cut out a smaller area, or raise STSP_MAX_JUNCTIONS."
        )


def require_on_the_globe(network: Network) -> None:
    for points in (network.position, network.points):
        if not np.all(np.abs(points) <= (180, 90)):
            raise InputError(f"“{network.name}” has points that are not longitude and latitude.")


def _keys(arcs: Sequence[Arc]) -> Ints:
    """The keys given, if they tell parallel arcs apart; otherwise a count from 0."""
    given = {(arc.tail, arc.head, arc.key) for arc in arcs if arc.key is not None}
    if len(given) == len(arcs):
        return np.array([arc.key for arc in arcs], dtype=np.int64)
    tail, head = np.array([arc.tail for arc in arcs]), np.array([arc.head for arc in arcs])
    order, rank = np.lexsort((head, tail)), np.arange(len(arcs))
    repeats = np.r_[False, (np.diff(tail[order]) == 0) & (np.diff(head[order]) == 0)]
    keys = np.empty(len(arcs), dtype=np.int64)
    keys[order] = rank - np.maximum.accumulate(np.where(repeats, 0, rank))
    return keys


def _twins(arcs: Sequence[Arc]) -> Ints:
    twin = np.full(len(arcs), -1, dtype=np.int64)
    unpaired: defaultdict[tuple[int, int, bytes], list[int]] = defaultdict(list)
    for number, arc in enumerate(arcs):
        if waiting := unpaired.get(back := (arc.head, arc.tail, arc.shape[::-1].tobytes())):
            other = waiting.pop(0)
            if not waiting:
                del unpaired[back]
            twin[number], twin[other] = other, number
        else:
            unpaired[arc.tail, arc.head, arc.shape.tobytes()].append(number)
    return twin
