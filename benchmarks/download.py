"""Time and peak memory of downloads from a server on loopback, and of using what they bring."""

import json
import random
import tempfile
from itertools import count, pairwise
from pathlib import Path
from typing import Any

import osmium

from benchmarks.peak import peak_of
from tests.streets.services import replaying

Element = dict[str, Any]
# A town, and a city of ten times as many junctions, restrictions and addresses.
_TOWN, _CITY = 81, 257
_BLOCKS_IN_A_DEGREE = 1300
_DOWNLOAD = """
from stsp.streets.osm.area import circle
from stsp.streets.osm.fetch import fetch_streets
streets = fetch_streets(circle(10.1, 50.1, 10_000), "drive")
"""
_SAVE = "from stsp.streets.packed import pack; open({path!r}, 'wb').write(pack(streets))"
_READ = "from stsp.streets.load import load_network; streets = load_network({path!r})"
_COUNTS = """
outcome = (f"{streets.graph.node_count:,} junctions, {len(streets.signs.bans):,} bans, "
           f"{len(streets.addresses or ()):,} addresses")
"""
_PLAN = """
import stsp
outcome = f"{{len(stsp.load({path!r}, stops={stops!r}).stops)}} stops"
"""


def _at(x: float, y: float) -> dict[str, float]:
    lon, lat = 10 + x / _BLOCKS_IN_A_DEGREE, 50 + y / _BLOCKS_IN_A_DEGREE
    return {"lat": round(lat, 7), "lon": round(lon, 7)}


def streets(size: int) -> list[Element]:
    """A grid of `size` streets each way, with two bends to a block and three blocks to a way."""
    ids, nodes, ways = count(10**9), [], list[Element]()

    def node(x: float, y: float) -> int:
        nodes.append({"type": "node", "id": (new := next(ids)), **_at(x, y)})
        return new

    corners = {(x, y): node(x, y) for x in range(size) for y in range(size)}
    for line in range(2 * size):
        along = [(n, line) if line < size else (line - size, n) for n in range(size)]
        tags = {"highway": "residential", "name": _name(line), "surface": "asphalt"}
        tags |= {"maxspeed": "30", "lit": "yes", "oneway": "no" if line % 5 else "yes"}
        for first in range(0, size - 1, 3):
            run = [corners[along[first]]]
            for (x, y), (far_x, far_y) in pairwise(along[first : first + 4]):
                run += [node(x + (far_x - x) * s, y + (far_y - y) * s) for s in (0.3, 0.7)]
                run.append(corners[far_x, far_y])
            ways.append({"type": "way", "id": len(ways) + 1, "nodes": run, "tags": tags})
    return nodes + ways


def _name(line: int) -> str:
    return "".join(random.Random(line).choices("abdeiklmnorstu", k=9)).title() + " Street"


def restrictions(elements: list[Element]) -> list[Element]:
    """One for every ten ways, of which a fifth go via a way."""
    ways, found = [one for one in elements if one["type"] == "way"], []
    for first, second, third in zip(ways[::10], ways[1::10], ways[2::10], strict=False):
        if first["tags"] is third["tags"]:
            members = [("from", "way", first["id"]), ("via", "node", first["nodes"][-1])]
            members.append(("to", "way", second["id"]))
            if first["id"] % 50 == 1:
                members[1:] = ("via", "way", second["id"]), ("to", "way", third["id"])
            listed = [dict(zip(("role", "type", "ref"), one, strict=True)) for one in members]
            tags = {"type": "restriction", "restriction": "no_straight_on"}
            found.append({"type": "relation", "id": first["id"], "members": listed, "tags": tags})
    return found


def addresses(size: int) -> list[Element]:
    """Three to a block, along the streets that run east."""
    town = {"addr:postcode": "12345", "addr:city": "Gridtown", "building": "house"}
    return [
        {"type": "node", "id": 2 * 10**9 + 1000 * line + n, **_at(n / 3, line + 0.1)}
        | {"tags": town | {"addr:street": name, "addr:housenumber": str(n)}}
        for line, name in enumerate(map(_name, range(size)))
        for n in range(1, 3 * (size - 1))
    ]


def _write_pbf(path: Path, elements: list[Element]) -> None:
    make = osmium.osm.mutable
    with osmium.SimpleWriter(path) as writer:
        for one in sorted(elements, key=lambda one: "nwr".index(one["type"][0])):
            known = {"id": one["id"], "tags": one.get("tags", {})}
            if one["type"] == "node":
                writer.add_node(make.Node(location=(one["lon"], one["lat"]), **known))
            elif one["type"] == "way":
                writer.add_way(make.Way(nodes=one["nodes"], **known))
            else:
                members = [(m["type"][0], m["ref"], m["role"]) for m in one["members"]]
                writer.add_relation(make.Relation(members=members, **known))


def _download(label: str, code: str, *replies: list[Element]) -> None:
    with replaying() as services:
        texts = [json.dumps({"elements": elements}, indent=1) for elements in replies]
        services.replies["interpreter"] = texts
        _show(label, code, STSP_OVERPASS_URL=services.url)


def _show(label: str, code: str, **variables: str) -> None:
    print(f"{label:32}{peak_of(code, **variables)}", flush=True)


def main() -> None:
    for size in (_TOWN, _CITY):
        grid, doors = streets(size), addresses(size)
        signed = grid + restrictions(grid)
        print(f"{sum(one['type'] == 'node' for one in grid):,} nodes")
        _download("Download, streets alone", _DOWNLOAD + _COUNTS, grid, [])
        with tempfile.TemporaryDirectory() as folder:
            packed, pbf, stops = (Path(folder, name) for name in ("a.zip", "a.pbf", "a.csv"))
            code = _DOWNLOAD + _SAVE.format(path=str(packed)) + _COUNTS
            _download("Download and save everything", code, signed, doors)
            _write_pbf(pbf, signed + doors)
            _show("Read the same as PBF", _READ.format(path=str(pbf)) + _COUNTS)
            _show("Read the zip", _READ.format(path=str(packed)) + _COUNTS)
            chosen = [one["tags"] for one in random.Random(1).sample(doors, 26)]
            rows = (f"{tags['addr:street']} {tags['addr:housenumber']}" for tags in chosen)
            stops.write_text("\n".join(["address", *rows]))
            _show(
                "Read it and place 25 addresses", _PLAN.format(path=str(packed), stops=str(stops))
            )


if __name__ == "__main__":
    main()
