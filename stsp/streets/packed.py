"""A network as a zip of plain arrays: for street files, the cache, samples and scenarios."""

import io
import json
import zipfile
from itertools import chain, pairwise
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from stsp.core.errors import InputError
from stsp.core.graph import Graph
from stsp.streets.address_book import WORDS_MEMBER, AddressBook
from stsp.streets.build import require_junction_count, require_on_the_globe
from stsp.streets.network import Mode, Network
from stsp.streets.signs import BanTally, Signs
from stsp.system.reading.archives import ZIP_FAULTS, open_zip
from stsp.system.reading.limits import require_few_values

_ABOUT = "about.json"
_DAMAGED = "The packed network is damaged."
_REAL_ARRAYS = ("cost", "time", "position", "points")
_GRAPH_ARRAYS = ("ids", "tail", "head", "key", "cost", "time")
_OTHER_ARRAYS = ("position", "points", "first_point", "twin", "street", "road_class")
_SIGN_ARRAYS = ("marks", "signals", "halts", "barriers", "bans", "facts")


def pack(network: Network, *, compress: bool = True) -> bytes:
    about = {"name": network.name, "mode": network.mode, "labels": network.labels}
    if network.address_fault:
        about["address_fault"] = network.address_fault
    members = chain(
        [(_ABOUT, json.dumps(about).encode())],
        ((name, a.astype(_dtype(name)).tobytes()) for name, a in network.arrays().items()),
        network.addresses.members().items() if network.addresses else (),
    )
    packed = io.BytesIO()
    method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with zipfile.ZipFile(packed, "w") as archive:
        for name, contents in members:
            # A ZipInfo has a fixed date, so equal networks give equal bytes.
            archive.writestr(zipfile.ZipInfo(name), contents, method)
    return packed.getvalue()


def unpack(data: bytes, filename: str = "") -> Network:
    """Trusts nothing: the bytes may come from an upload."""
    title = filename or "the packed network"
    try:
        with open_zip(data, title) as archive:
            if filename and _ABOUT not in archive.namelist():
                raise InputError(f"“{filename}” is a zip, but not one from stsp streets. Unzip it.")
            for words in {_ABOUT, WORDS_MEMBER}.intersection(archive.namelist()):
                require_few_values(archive.read(words), title)
            about = json.loads(archive.read(_ABOUT))
            arrays: dict[str, Any] = {
                name: np.frombuffer(archive.read(name), dtype=_dtype(name))
                for name in (*_GRAPH_ARRAYS, *_OTHER_ARRAYS)
            }
            signed = "marks" in archive.namelist()
            signs = {n: np.frombuffer(archive.read(n), dtype="<i8") for n in _SIGN_ARRAYS if signed}
            addressed = WORDS_MEMBER in archive.namelist()
            addresses = AddressBook.from_members(archive.read) if addressed else None
        for name in ("position", "points"):
            arrays[name] = arrays[name].reshape(-1, 2)
        labels = tuple(label.encode().decode() for label in about["labels"])
        if about["mode"] not in get_args(Mode) or not _fit_together(arrays, len(labels)):
            raise ValueError
        graph = Graph(**{name: arrays.pop(name) for name in _GRAPH_ARRAYS})
        name = about["name"].encode().decode()
        network = Network(
            name,
            about["mode"],
            graph,
            labels=labels,
            signs=_signs(signs, graph, title) if signed else None,
            addresses=addresses,
            address_fault=about.get("address_fault", "").encode().decode()[:500],
            **arrays,
        )
    except InputError:
        raise
    except (*ZIP_FAULTS, LookupError, ValueError, TypeError, AttributeError, OverflowError):
        raise InputError(f"“{filename}” is damaged." if filename else _DAMAGED) from None
    require_junction_count(graph.node_count, network.name)
    require_on_the_globe(network)
    return network


def _signs(arrays: dict[str, NDArray[Any]], graph: Graph, title: str) -> Signs:
    flat, (skipped, known) = arrays.pop("bans"), arrays.pop("facts").tolist()
    # Before any is made a tuple, which takes far more room.
    BanTally(title).add(len(flat))
    sizes = dict.fromkeys(arrays, graph.arc_count) | {"barriers": graph.node_count}
    sound = all(len(a) == sizes[n] and a.min() >= 0 and a.max() < 10**6 for n, a in arrays.items())
    turns = np.flatnonzero((flat[:-1] >= 0) & (flat[1:] >= 0))
    is_joined = np.array_equal(graph.head[flat[turns]], graph.tail[flat[turns + 1]])
    ends, arcs = np.flatnonzero(flat < 0).tolist(), flat.tolist()
    runs = tuple(tuple(arcs[before + 1 : end]) for before, end in pairwise([-1, *ends]))
    if not (sound and is_joined and all(len(run) >= 2 for run in runs)):
        raise ValueError
    tally = BanTally(title)
    for run in runs:
        tally.add_ban(len(run))
    return Signs(**arrays, bans=runs, skipped_bans=skipped, knows_bans=bool(known))


def _dtype(name: str) -> str:
    return "<f8" if name in _REAL_ARRAYS else "<i8"


def _fit_together(arrays: dict[str, NDArray[Any]], label_count: int) -> bool:
    nodes, arcs = len(arrays["ids"]), len(arrays["tail"])
    ranges = {"tail": nodes, "head": nodes, "street": label_count, "road_class": label_count}
    per_arc = (*ranges, "key", "cost", "time", "twin")
    first, twin = arrays["first_point"], arrays["twin"]
    paired = np.flatnonzero(twin >= 0)
    return bool(
        arcs > 0
        and all(len(arrays[name]) == arcs for name in per_arc)
        and all(arrays[name].min() >= 0 and arrays[name].max() < n for name, n in ranges.items())
        and len(np.unique(arrays["ids"])) == nodes == len(arrays["position"])
        and np.abs(arrays["ids"] / 2**62).max() < 1
        and (len(first), first[0], first[-1]) == (arcs + 1, 0, len(arrays["points"]))
        and first.min() >= 0
        and np.all(np.diff(first) >= 2)
        and twin.min() >= -1
        and np.array_equal(twin[twin[paired]], paired)
        and np.array_equal(arrays["tail"][twin[paired]], arrays["head"][paired])
    )
