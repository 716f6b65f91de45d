"""Places from Nominatim, and streets and addresses from Overpass.

OSMnx keeps global settings, so in a server each call here belongs in a worker process of its own.
Ending that worker is how a download is cancelled.
"""

import contextlib
import json
import time
from dataclasses import replace
from typing import Any

from stsp.core.errors import InputError
from stsp.streets.cache import cached_network, entry_name, keep_network, store
from stsp.streets.network import Mode, Network
from stsp.streets.osm import rules
from stsp.streets.osm.addresses import MUNICIPAL_LEVELS, SETTLEMENTS, AddressExtract
from stsp.streets.osm.area import Area
from stsp.streets.osm.extract import Extract
from stsp.streets.osm.places import best_places
from stsp.streets.osm.reading import add_addresses, add_elements, taking_doors, taking_points
from stsp.streets.osm.services import Nominatim, Overpass
from stsp.streets.osm.ways import network_from
from stsp.system.reading.text import excerpt
from stsp.system.settings import settings
from stsp.system.workers.channel import report

_ADDRESS_SECONDS = 60
_FAILED = "The addresses could not be downloaded."
_NOT_YET = f"{_FAILED} Download the streets again to retry."
_BROKEN = "Overpass sent a broken reply in place of map data."


def find_places(query: str) -> list[Area]:
    """The best few matches, and at least one."""
    if not (query := " ".join(query.encode(errors="replace").decode().split())):
        raise InputError("Type the name of a place.")
    entry = entry_name("places", settings().nominatim_url, query.casefold())
    with contextlib.suppress(ValueError, TypeError):
        if places := best_places(json.loads(store().get(entry) or b"")):
            return places
    if (matches := Nominatim(_deadline()).search(query)) == []:
        raise InputError(f"No place matches “{excerpt(query)}”. Add its city or country.")
    if not isinstance(matches, list) or not (places := best_places(matches)):
        raise InputError("Nominatim sent a broken reply in place of places.")
    store().put(entry, json.dumps(matches).encode())
    return places


def download_network(area: Area, mode: Mode) -> Network:
    area.require_within_limit()
    asked = area.name, area.outline.wkb, mode, str(settings().max_addresses)
    entry = entry_name("streets", settings().overpass_url, *asked)
    overpass, addresses = Overpass(_deadline()), AddressExtract()
    # The streets are kept first, so that nothing that befalls the addresses can lose them.
    network = cached_network(entry, lambda: _streets(overpass, area, mode, addresses))
    if network.address_fault.startswith(_FAILED):
        network = _with_addresses(network, overpass, area, addresses)
        keep_network(entry, network)
    return network


def _deadline() -> float:
    return time.monotonic() + settings().download_deadline_seconds


def _streets(overpass: Overpass, area: Area, mode: Mode, addresses: AddressExtract) -> Network:
    """Also notes the streets' other names in `addresses`."""
    extract = Extract(mode)
    reply = overpass.query(_street_query(area, mode), "streets", taking_points(extract))
    if not add_elements(extract, _elements(reply)):
        raise InputError(_BROKEN)
    del reply
    report("Joining the streets…")
    network = network_from(extract, area.title)
    addresses.other_names |= extract.addresses.other_names
    return replace(network, addresses=None, address_fault=_NOT_YET)


def _with_addresses(
    network: Network, overpass: Overpass, area: Area, found: AddressExtract
) -> Network:
    if not overpass.shorten(_ADDRESS_SECONDS):
        return network
    # Streets from the cache bring no tags, so their other names are asked for again.
    query = _address_query(area, street_names=not overpass.has_answered)
    try:
        reply = overpass.query(query, "addresses", taking_doors(found))
        if not add_addresses(found, _elements(reply)):
            raise InputError(_BROKEN)
    except InputError as error:
        cause = str(error).split(". ")[0].removesuffix(".").replace("of the streets", "of them")
        return replace(network, address_fault=_NOT_YET.replace(_FAILED, f"{_FAILED} {cause}."))
    return found.added_to(network, {})


def _elements(reply: Any) -> list[Any]:
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        raise InputError(_BROKEN)
    return [element for element in reply.pop("elements") if element is not None]


def _street_query(area: Area, mode: Mode) -> str:
    """OSMnx's own query leaves out relations, and so the turn restrictions."""
    classes = "|".join(rules.classes(mode))
    ways = _inside(area, f'way["highway"~"^({classes})$"]', 'way["route"="ferry"]')
    return (
        f"{ways}->.streets;"
        '(.streets;node(w.streets);relation(bw.streets)["type"~"^restriction"];);out;'
    )


def _address_query(area: Area, *, street_names: bool) -> str:
    places, levels = "|".join(SETTLEMENTS), "|".join(MUNICIPAL_LEVELS)
    doors = _inside(area, 'nwr["addr:housenumber"]', f'node["place"~"^({places})$"]')
    towns = _inside(area, f'relation["boundary"="administrative"]["admin_level"~"^({levels})$"]')
    names = _inside(area, 'way["highway"]["name"]') + ";out tags;" if street_names else ""
    return f"{doors};out center {settings().max_addresses + 1};{towns};out geom;{names}"


def _inside(area: Area, *selectors: str) -> str:
    """A union over the area's own parts. OSMnx would ask for their convex hull."""
    rings = (" ".join(f"{y:.6f} {x:.6f}" for x, y in one.exterior.coords) for one in area.parts)
    return "(" + "".join(f'{what}(poly:"{ring}");' for ring in rings for what in selectors) + ")"
