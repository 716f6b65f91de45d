"""Requests to Nominatim and Overpass through OSMnx: turns, deadlines, retries and fallbacks."""

import contextlib
import io
import json
import re
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from typing import Any

import osmnx
import requests
from filelock import FileLock, Timeout
from osmnx import _http, _nominatim, _overpass

from stsp.core.errors import InputError
from stsp.streets.osm.reading import require_complete
from stsp.system.reading.limits import require_few_parts, require_unpacked_size
from stsp.system.settings import MEGABYTE, settings
from stsp.system.workers.channel import report

# For each address of a host.
_CONNECT_SECONDS = 4
_STATUS_SECONDS = 4.0
_SEARCH_SECONDS = 8
_SLOT_PAUSE_SECONDS = 5
_BUSY_STATUSES = (429, 502, 503, 504)
# Overpass names this, even under HTTP 200, when it is overloaded or has just had the same query.
_DISPATCHER = "Dispatcher_Client"
_ALTERNATIVES = "Use a sample or upload a street file instead."

ObjectHook = Callable[[dict[str, Any]], Any]


class _BusyError(Exception):
    def __init__(self, pause: float | None = None, cause: str = "stayed busy") -> None:
        self.pause, self.cause = pause or settings().retry_pause_seconds, cause


class _UnreachableError(InputError):
    pass


class _Service:
    """One public service, which may have several servers."""

    name: str

    def __init__(self, urls: list[str], deadline: float) -> None:
        """`deadline` is on the clock of `time.monotonic`."""
        self._urls, self._deadline = urls, deadline
        self.has_answered = False
        chosen: Any = osmnx.settings
        chosen.http_user_agent = chosen.http_referer = settings().user_agent
        # OSMnx's own cache is not atomic, and its own waiting has no end.
        chosen.use_cache = chosen.overpass_rate_limit = False
        # OSMnx would pin one address of the host. Left alone, `requests` tries them all.
        _http._config_dns = lambda url: None

    @property
    def _seconds_left(self) -> float:
        return max(0, self._deadline - time.monotonic())

    @contextlib.contextmanager
    def turn(self) -> Iterator[None]:
        try:
            settings().cache_dir.mkdir(parents=True, exist_ok=True)
            lock = FileLock(settings().cache_dir / f"{self.name}.lock")
            try:
                lock.acquire(timeout=0)
            except Timeout:
                report("Waiting for another download to finish…")
                lock.acquire(timeout=self._seconds_left)
        except Timeout:
            raise InputError("Another download is still running. Try again later.") from None
        except OSError:
            raise InputError("The cache folder cannot be written (STSP_CACHE_DIR).") from None
        try:
            yield
        finally:
            lock.release()

    def _from_any_server(self, ask: Callable[[str, float], Any]) -> Any:
        """Each server in order, and the busy ones again after a pause."""
        hopeful, faults = list(self._urls), list[InputError]()
        while hopeful:
            busy: dict[str, _BusyError] = {}
            for url in hopeful:
                # A silent server must leave time for the others.
                seconds = self._seconds_left / (2 if busy or url != hopeful[-1] else 1)
                try:
                    reply = ask(url, seconds)
                except _BusyError as error:
                    busy[url] = error
                except InputError as error:
                    faults.append(error)
                else:
                    self._urls.sort(key=lambda other: other != url)
                    self.has_answered = True
                    return reply
            if hopeful := list(busy):
                self._pause(min(busy.values(), key=lambda one: one.pause))
        raise min(faults, key=lambda fault: isinstance(fault, _UnreachableError))

    def _pause(self, busy: _BusyError) -> None:
        if busy.pause >= self._seconds_left:
            raise InputError(f"{self.name} {busy.cause} until the deadline. Try again later.")
        report(f"{self.name} is busy. Trying again in {busy.pause:g} s…")
        time.sleep(busy.pause)

    def _send(
        self, request: Callable[[], object], seconds: float, hook: ObjectHook | None = None
    ) -> Any:
        """OSMnx gets an empty reply, since it would read the real one without any limit."""
        replies = []

        def intercept(response: requests.Response, **_: Any) -> requests.Response:
            if response.is_redirect:
                return response
            with response:
                replies.append(self._parsed(response, hook))
            empty = requests.Response()
            empty.status_code, empty.url = 200, response.url
            empty.raw = io.BytesIO(b"{}" if response.request.method == "POST" else b"[]")
            return empty

        chosen: Any = osmnx.settings
        chosen.requests_kwargs = {"hooks": {"response": intercept}}
        chosen.requests_timeout = _CONNECT_SECONDS, max(1, seconds)
        try:
            request()
        except requests.ReadTimeout:
            raise self._too_slow() from None
        except requests.RequestException:
            raise _UnreachableError(
                f"{self.name} cannot be reached; there may be no internet. {_ALTERNATIVES}"
            ) from None
        return replies[-1]

    def _parsed(self, response: requests.Response, hook: ObjectHook | None) -> Any:
        if response.status_code in _BUSY_STATUSES:
            raise _BusyError
        text = self._text(response)
        # In map data, the word may be somebody's note.
        if _DISPATCHER in text[:4096] and not text.lstrip().startswith(("{", "[")):
            raise _BusyError
        if not response.ok:
            raise InputError(
                f"{self.name} refused the request (HTTP {response.status_code}). {_ALTERNATIVES}"
            )
        require_few_parts(text.count("[") + text.count("{"), f"the reply from {self.name}")
        try:
            reply = json.loads(text, object_hook=hook)
        except (ValueError, RecursionError):
            raise InputError(
                f"{self.name} sent a web page or a broken reply in place of map data. "
                "This network may need you to sign in first."
            ) from None
        if isinstance(reply, dict):
            if _DISPATCHER in str(reply.get("remark")):
                raise _BusyError
            require_complete(reply)
        return reply

    def _text(self, response: requests.Response) -> str:
        body, told = bytearray(), 0
        try:
            for chunk in response.iter_content(2**16):
                # A short reply is here already, so it is read even at the deadline.
                if body and not self._seconds_left:
                    raise self._too_slow()
                body += chunk
                require_unpacked_size(len(body), f"the reply from {self.name}")
                if len(body) >= told + 5 * MEGABYTE:
                    report(f"Received {(told := len(body)) // MEGABYTE} MB…")
        except requests.RequestException:
            raise _BusyError(cause="broke off its replies") from None
        return body.decode(errors="replace")

    def _too_slow(self) -> InputError:
        return InputError(f"{self.name} did not answer in time. {_ALTERNATIVES}")


class Nominatim(_Service):
    name = "Nominatim"

    def __init__(self, deadline: float) -> None:
        super().__init__([settings().nominatim_url], deadline)

    def search(self, query: str) -> Any:
        asked = OrderedDict[str, int | str](
            q=query, format="json", limit=10, polygon_geojson=1, polygon_threshold="0.0001"
        )

        def ask(url: str, seconds: float) -> Any:
            report("Searching…")
            osmnx.settings.nominatim_url = url
            seconds = min(seconds, _SEARCH_SECONDS)
            return self._send(lambda: _nominatim._nominatim_request(asked), seconds)

        # OSMnx pauses a second before each request, so turns keep the whole app to the policy.
        with self.turn():
            return self._from_any_server(ask)


class Overpass(_Service):
    name = "Overpass"

    def __init__(self, deadline: float) -> None:
        super().__init__(re.split(r"[,\s]+", settings().overpass_url.strip(", \n")), deadline)
        self._sent: set[tuple[str, str, int]] = set()

    def shorten(self, seconds: float) -> bool:
        """Allow at most so long from now. Returns whether any time is left."""
        self._deadline = time.monotonic() + min(seconds, self._seconds_left)
        return self._seconds_left > 0

    def query(self, statements: str, what: str, hook: ObjectHook | None = None) -> Any:
        """`hook` may replace each JSON object as it is read."""

        def ask(url: str, seconds: float) -> Any:
            self._require_slot(url, min(_STATUS_SECONDS, seconds / 4))
            report(f"Downloading the {what}…")
            seconds = min(seconds, self._seconds_left)
            # The time left makes each try a new query.
            timeout = max(1, int(seconds))
            while (url, what, timeout) in self._sent:
                timeout += 1
            self._sent.add((url, what, timeout))
            osmnx.settings.overpass_url = url
            asked = OrderedDict(data=f"[out:json][timeout:{timeout}];{statements}")
            return self._send(lambda: _overpass._overpass_request(asked), seconds, hook)

        with self.turn():
            return self._from_any_server(ask)

    def _require_slot(self, url: str, seconds: float) -> None:
        """The status is only advice: without it, the query itself is tried."""
        report("Asking Overpass for a free slot…")
        headers, url = {"User-Agent": settings().user_agent}, f"{url.rstrip('/')}/status"
        with contextlib.suppress(requests.RequestException):
            status = requests.get(url, headers=headers, timeout=max(0.1, seconds)).text
            if re.search(r"Rate limit: [1-9]", status) and "available now" not in status:
                raise _BusyError(min(_SLOT_PAUSE_SECONDS, settings().retry_pause_seconds))
