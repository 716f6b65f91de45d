"""Networks and place look-ups, kept in the user's cache folder."""

import contextlib
import hashlib
from collections.abc import Callable

from stsp.core.errors import InputError
from stsp.streets.network import Network
from stsp.streets.packed import pack, unpack
from stsp.system.disk import Store
from stsp.system.settings import settings

# Raise this when the same input would give another network.
_VERSION = b"3"


def store() -> Store:
    return Store(settings().cache_dir / "streets", settings().cache_mb)


def entry_name(*parts: str | bytes) -> str:
    digest = hashlib.sha256(_VERSION)
    for part in parts:
        digest.update(part.encode(errors="replace") if isinstance(part, str) else part)
        digest.update(b"\0")
    return digest.hexdigest()


def cached_network(name: str, build: Callable[[], Network]) -> Network:
    """A damaged entry is built again."""
    if data := store().get(name):
        with contextlib.suppress(InputError):
            return unpack(data)
    network = build()
    keep_network(name, network)
    return network


def keep_network(name: str, network: Network) -> None:
    store().put(name, pack(network, compress=False))
