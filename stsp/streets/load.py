"""A network from a sample's name or from any street file, told apart by its contents."""

import re
from pathlib import Path

from stsp.core.errors import InputError
from stsp.streets.cache import cached_network, entry_name
from stsp.streets.network import Mode, Network
from stsp.streets.packed import unpack
from stsp.streets.samples import SAMPLES, sample
from stsp.system.reading.archives import decompress
from stsp.system.reading.limits import check_size, read_file
from stsp.system.reading.text import decode_text
from stsp.system.settings import settings


def load_network(source: str | Path, *, mode: Mode | None = None) -> Network:
    if isinstance(source, str) and source in SAMPLES:
        return _sample_for(source, mode)
    path = Path(source)
    if not path.suffix and not path.exists():
        raise InputError(f"“{source}” is neither a file nor a sample: {', '.join(SAMPLES)}.")
    return read_network(read_file(path), path.name, mode=mode)


def read_network(data: bytes, filename: str, *, mode: Mode | None = None) -> Network:
    """`mode` picks the ways of raw OSM data. The other formats hold streets already chosen."""
    check_size(data, filename)
    if data.startswith(b"PK"):
        return _for_mode(unpack(data, filename), mode, f"“{filename}”")
    chosen = mode or "drive"
    name = entry_name(data, filename, chosen, str(settings().max_addresses))
    return cached_network(name, lambda: _parse(decompress(data, filename), filename, chosen))


def _sample_for(name: str, mode: Mode | None) -> Network:
    network = sample(f"{name}-{mode}" if f"{name}-{mode}" in SAMPLES else name)
    return _for_mode(network, mode, f"The sample “{name}”")


def _for_mode(network: Network, mode: Mode | None, title: str) -> Network:
    if mode not in (None, network.mode):
        raise InputError(f"{title} is for the mode “{network.mode}”, not “{mode}”.")
    return network


def _parse(data: bytes, filename: str, mode: Mode) -> Network:
    opening = decode_text(data[:8192]).lstrip()
    if "<graphml" in opening:
        from stsp.streets.graphml import read_graphml

        return read_graphml(data, filename, mode)
    from stsp.streets.osm.reading import read_osm, read_overpass_json

    is_pbf = b"OSMHeader" in data[:32]
    if is_pbf or re.search(r"<osm[\s>]", opening):
        return read_osm(data, filename, mode, is_pbf=is_pbf)
    if opening.startswith("{"):
        return read_overpass_json(data, filename, mode)
    raise InputError(
        f"“{filename}” is not a street file. Give GraphML, OSM XML, PBF, Overpass JSON, "
        "or a zip from stsp streets."
    )
