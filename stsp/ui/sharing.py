"""One copy of the same streets for all users.

What is worked out for a network, such as its turns and its index, is kept for only a few. With a
copy each, a class would take thirty times the memory, and work all that out again for every edit.
"""

import contextlib
import threading
from collections.abc import Iterator
from weakref import WeakValueDictionary

from stsp.core.graph import Graph
from stsp.streets.network import Network
from stsp.streets.samples import PACKAGED, sample

_LONGEST_WAIT_SECONDS = 3.0
_in_use = WeakValueDictionary[tuple[str, str], Network]()
_listing, _opening = threading.Lock(), threading.Lock()


def shared(streets: Network | Graph) -> Network | Graph:
    if not isinstance(streets, Network) or streets.is_diagram:
        return streets
    key = streets.digest, streets.address_fault
    with _listing:
        if not _in_use:
            # Saving knows a sample by its identity, so no copy may take its place.
            _in_use.update({(one.digest, one.address_fault): one for one in map(sample, PACKAGED)})
        return _in_use.setdefault(key, streets)


@contextlib.contextmanager
def in_turn() -> Iterator[None]:
    """Users who arrive together let the first fill the caches, unless that takes long."""
    has_turn = _opening.acquire(timeout=_LONGEST_WAIT_SECONDS)
    try:
        yield
    finally:
        if has_turn:
            _opening.release()
