"""The grid of `services.py`, two-way throughout, for tests to put signs on.

13 - 14 - 15 - 16      Blocks are 111 m. Each block's side is a way, whose id is its two
 9 - 10 - 11 - 12      nodes as in 1_02 or 5_09.
 5 -  6 -  7 -  8
 1 -  2 -  3 -  4
"""

import json

from stsp import solve
from stsp.plan.case import build_case
from stsp.plan.scenario import Scenario
from stsp.streets.load import read_network


def at(east, north):
    """A place, in blocks from junction 1."""
    return {"lon": 0.01 + east / 1000, "lat": 0.01 + north / 1000}


def way(*nodes, number=None, **tags):
    number = number or nodes[0] * 100 + nodes[1]
    return {"type": "way", "id": number, "nodes": nodes, "tags": {"highway": "residential", **tags}}


def node(number, east, north, **tags):
    return {"type": "node", "id": number, **at(east, north), "tags": tags}


def relation(rule, start, via, end):
    """`via` is a node, or a list of ways."""
    middle = [("way", ref) for ref in via] if isinstance(via, list) else [("node", via)]
    members = [("from", "way", start), *(("via", *one) for one in middle), ("to", "way", end)]
    return {
        "type": "relation",
        "id": start * 10_000 + end,
        "members": [dict(zip(("role", "type", "ref"), one, strict=True)) for one in members],
        "tags": {"type": "restriction", "restriction": rule},
    }


def reply(*extra):
    """An extra element replaces the one with its id."""
    elements = [node(n + 1, n % 4, n // 4) for n in range(16)]
    elements += [way(n, n + 1, name=f"Row {(n - 1) // 4}") for n in range(1, 16) if n % 4]
    elements += [way(n, n + 4, name=f"Column {(n - 1) % 4}") for n in range(1, 13)]
    return {"elements": list({(e["type"], e["id"]): e for e in (*elements, *extra)}.values())}


def town(*extra, mode="drive"):
    return read_network(json.dumps(reply(*extra)).encode(), "town", mode=mode)


def planned(streets, depot, *stops, **fields):
    places = [stop if isinstance(stop, dict) else {"node": stop} for stop in stops]
    return build_case(Scenario.checked({"depot": depot, "stops": places, **fields}), streets)


def driven(case):
    """The nodes along the optimal route, with 0 for a door."""
    result = solve(case.problem)
    assert result.status == "optimal"
    return [max(0, one) for one in (result.walk[0][0], *(head for _, head, _ in result.walk))]
