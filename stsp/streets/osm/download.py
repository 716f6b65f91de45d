"""Places from Nominatim and streets and addresses from Overpass, through OSMnx.

OSMnx keeps global settings and replaces the process's name resolver, so each call here belongs in
a worker process of its own. Ending that worker is how a download is cancelled.
"""

import contextlib
import json
import re
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import osmnx
import requests
from filelock import FileLock, Timeout
from osmnx import _nominatim, _overpass
from osmnx._errors import InsufficientResponseError

from stsp.core.errors import InputError
from stsp.streets.cache import cached_network, entry_name, keep_network, store
from stsp.streets.network import Mode, Network
from stsp.streets.osm import rules
from stsp.streets.osm.addresses import MUNICIPAL_LEVELS, SETTLEMENTS, AddressExtract
from stsp.streets.osm.area import Area
from stsp.streets.osm.extract import Extract
from stsp.streets.osm.places import best_places
from stsp.streets.osm.reading import add_addresses, add_elements, require_complete
from stsp.streets.osm.ways import network_from
from stsp.system.reading.text import excerpt
from stsp.system.settings import settings
from stsp.system.workers.channel import report

T = TypeVar("T")

_CONNECT_SECONDS = 4
_SEARCH_SECONDS = 8
_ADDRESS_SECONDS = 60
_FAILED = "The addresses could not be downloaded."
_NOT_YET = f"{_FAILED} Download the streets again to retry."
_ALTERNATIVES = "Use a sample or upload a street file instead."


class _BusyError(Exception):
    pass


def find_places(query: str) -> list[Area]:
    """The best few matches, and at least one."""
    if not (query := " ".join(query.encode(errors="replace").decode().split())):
        raise InputError("Type the name of a place.")
    entry = entry_name("places", settings().nominatim_url, query.casefold())
    with contextlib.suppress(ValueError, TypeError):
        if places := best_places(json.loads(store().get(entry) or b"")):
            return places
    service = _Service("Nominatim", timeout=_SEARCH_SECONDS)
    asked = OrderedDict[str, int | str](q=query, format="json", limit=10, polygon_geojson=1)
    with service.turn():
        report("Searching…")
        matches = service.call(lambda: _nominatim._nominatim_request(asked))
    if matches == []:
        raise InputError(f"No place matches “{excerpt(query)}”. Add its city or country.")
    if not isinstance(matches, list) or not (places := best_places(matches)):
        raise InputError("Nominatim sent a broken reply in place of places.")
    store().put(entry, json.dumps(matches).encode())
    return places


def download_network(area: Area, mode: Mode) -> Network:
    area.require_within_limit()
    asked = area.name, area.outline.wkb, mode, str(settings().max_addresses)
    entry = entry_name("streets", settings().overpass_url, *asked)
    deadline = time.monotonic() + settings().download_deadline_seconds
    extract = Extract(mode)
    # The streets are kept first, so that nothing that befalls the addresses can lose them.
    network = cached_network(entry, lambda: _download(area, extract))
    if network.address_fault.startswith(_FAILED):
        # Streets from the cache bring no tags, so their other names are asked for again.
        network = _with_addresses(network, area, extract, deadline)
        keep_network(entry, network)
    return network


def _download(area: Area, extract: Extract) -> Network:
    service = _Service("Overpass", timeout=settings().download_deadline_seconds)
    query = partial(_query, mode=extract.mode)
    _ask_overpass(service, area, "streets", query, partial(add_elements, extract))
    report("Joining the streets…")
    network = network_from(extract, area.name.split(", ")[0])
    return replace(network, addresses=None, address_fault=_NOT_YET)


def _with_addresses(network: Network, area: Area, streets: Extract, deadline: float) -> Network:
    # Half of what is left, since a last try may begin just before this time is up.
    seconds = min(_ADDRESS_SECONDS, (deadline - time.monotonic()) / 2)
    if seconds <= 0:
        return network
    service = _Service("Overpass", timeout=seconds, seconds=seconds)
    found = AddressExtract(other_names=streets.addresses.other_names)
    query = partial(_address_query, street_names=not streets.ways)
    try:
        _ask_overpass(service, area, "addresses", query, partial(add_addresses, found))
    except InputError as error:
        cause = str(error).split(". ")[0].removesuffix(".").replace("of the streets", "of them")
        return replace(network, address_fault=_NOT_YET.replace(_FAILED, f"{_FAILED} {cause}."))
    return found.added_to(network, {})


def _ask_overpass(
    service: "_Service",
    area: Area,
    what: str,
    query: Callable[[str], str],
    add: Callable[[Any], bool],
) -> None:
    def fetch(outline: str) -> Any:
        service.wait_for_slot()
        report(f"Downloading the {what}…")
        return _overpass._overpass_request(OrderedDict(data=query(outline)))

    with service.turn():
        for part in area.parts:
            outline = " ".join(f"{y:.6f} {x:.6f}" for x, y in part.exterior.coords)
            try:
                elements = service.call(partial(fetch, outline)).get("elements")
            except (InsufficientResponseError, AttributeError):
                elements = None
            if not add(elements):
                raise InputError("Overpass sent a broken reply in place of map data.")


def _address_query(outline: str, *, street_names: bool) -> str:
    inside, levels = f'(poly:"{outline}")', "|".join(MUNICIPAL_LEVELS)
    return (
        f"{_overpass._make_overpass_settings()};"
        f'(nwr["addr:housenumber"]{inside};node["place"~"^({"|".join(SETTLEMENTS)})$"]{inside};);'
        f"out center {settings().max_addresses + 1};"
        f'relation["boundary"="administrative"]["admin_level"~"^({levels})$"]{inside};out geom;'
    ) + (f'way["highway"]["name"]{inside};out tags;' if street_names else "")


def _query(outline: str, mode: Mode) -> str:
    """OSMnx's own query leaves out relations, and so the turn restrictions."""
    inside, classes = f'(poly:"{outline}")', "|".join(rules.classes(mode))
    return (
        f"{_overpass._make_overpass_settings()};"
        f'(way["highway"~"^({classes})$"]{inside};way["route"="ferry"]{inside};)->.streets;'
        '(.streets;node(w.streets);relation(bw.streets)["type"~"^restriction"];);out;'
    )


class _Service:
    """One public service: its turn-taking, its deadline and its refusals."""

    def __init__(self, name: str, *, timeout: float, seconds: float | None = None) -> None:
        self._name = name
        self._seconds = seconds or settings().download_deadline_seconds
        self._deadline = time.monotonic() + self._seconds
        chosen: Any = osmnx.settings
        chosen.overpass_url = settings().overpass_url
        chosen.nominatim_url = settings().nominatim_url
        chosen.http_user_agent = chosen.http_referer = settings().user_agent
        chosen.requests_timeout = max(1, int(timeout))
        chosen.requests_kwargs = {"hooks": {"response": self._inspect}}
        chosen.doh_url_template = None
        # OSMnx's own cache is not atomic, and its own waiting has no end.
        chosen.use_cache = chosen.overpass_rate_limit = False

    @contextlib.contextmanager
    def turn(self) -> Iterator[None]:
        report("Waiting for another download to finish…")
        try:
            settings().cache_dir.mkdir(parents=True, exist_ok=True)
            lock = FileLock(settings().cache_dir / f"{self._name}.lock")
            lock.acquire(timeout=self._seconds)
        except Timeout:
            raise InputError("Another download is still running. Try again later.") from None
        except OSError:
            raise InputError("The cache folder cannot be written (STSP_CACHE_DIR).") from None
        try:
            yield
        finally:
            lock.release()

    def call(self, request: Callable[[], T]) -> T:
        while True:
            try:
                return request()
            except _BusyError:
                self._pause(settings().retry_pause_seconds)
            except requests.ReadTimeout:
                raise InputError(f"{self._name} did not answer in time. {_ALTERNATIVES}") from None
            except requests.RequestException:
                raise InputError(
                    f"{self._name} cannot be reached; there may be no internet. {_ALTERNATIVES}"
                ) from None

    def wait_for_slot(self) -> None:
        """Also fails within seconds when there is no connection."""
        report("Asking Overpass for a free slot…")
        url = settings().overpass_url.rstrip("/") + "/status"
        headers = {"User-Agent": settings().user_agent}
        while True:
            status = requests.get(url, headers=headers, timeout=_CONNECT_SECONDS).text
            if not re.search(r"Rate limit: [1-9]", status) or "available now" in status:
                return
            self._pause(min(5, settings().retry_pause_seconds))

    def _pause(self, seconds: float) -> None:
        if time.monotonic() + seconds > self._deadline:
            raise InputError(f"{self._name} stayed busy until the deadline. Try again later.")
        report(f"{self._name} is busy. Trying again in {seconds:g} s…")
        time.sleep(seconds)

    def _inspect(self, response: requests.Response, **_: Any) -> None:
        if response.is_redirect:
            return
        # Reading the reply to its end frees the connection, whatever is raised next.
        body = response.content
        if response.status_code in (429, 504):
            raise _BusyError
        if not response.ok:
            raise InputError(
                f"{self._name} refused the request (HTTP {response.status_code}). {_ALTERNATIVES}"
            )
        try:
            reply = json.loads(body)
        except ValueError:
            raise InputError(
                f"{self._name} sent a web page or a broken reply in place of map data. "
                "This network may need you to sign in first."
            ) from None
        if isinstance(reply, dict):
            require_complete(reply)
