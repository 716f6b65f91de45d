"""Download tasks that can be named without importing OSMnx, which only their worker should."""

from stsp.streets.network import Mode, Network
from stsp.streets.osm.area import Area


def fetch_places(query: str) -> list[Area]:
    from stsp.streets.osm.download import find_places

    return find_places(query)


def fetch_streets(area: Area, mode: Mode) -> Network:
    from stsp.streets.osm.download import download_network

    return download_network(area, mode)
