"""One browser's list of the plans that it has kept on the server."""

import contextlib
import hashlib
import json
import threading
import time
from dataclasses import asdict, dataclass

from stsp.files.saved_plans import is_token, plan_store
from stsp.plan.case import Case

_MOST_UNNAMED, _MOST_NAMED = 12, 50
_writing = threading.Lock()


@dataclass(frozen=True)
class Entry:
    token: str
    name: str
    about: str
    # The same for plans that ask the same.
    fingerprint: str
    saved: float


def entry_for(token: str, case: Case) -> Entry:
    fingerprint = hashlib.sha256(case.question[1].encode()).hexdigest()[:16]
    count = len(case.scenario.stops)
    about = f"{case.problem.title}, {count:,} stop{'s' * (count != 1)}"
    about += f", {case.network.name}" * case.is_on_streets
    return Entry(token, case.scenario.name, about, fingerprint, time.time())


def recent_plans(shelf: str) -> list[Entry]:
    """The latest first. A damaged list counts as empty."""
    with contextlib.suppress(ValueError, TypeError):
        data = plan_store().get(f"{shelf}.list") if is_token(shelf) else None
        return [Entry(**fields) for fields in json.loads(data or "[]")]
    return []


def list_plan(shelf: str, entry: Entry, instead_of: Entry | None = None) -> None:
    """`instead_of` goes only if no other tab has saved over it since."""
    with _writing:
        others = [
            one
            for one in recent_plans(shelf)
            if one != instead_of
            and one.token != entry.token
            and (one.fingerprint, one.name) != (entry.fingerprint, entry.name)
        ]
        entries = [entry, *others]
        kept = [one for one in entries if one.name][:_MOST_NAMED]
        kept += [one for one in entries if not one.name][:_MOST_UNNAMED]
        listed = [asdict(one) for one in entries if one in kept]
        plan_store().put(f"{shelf}.list", json.dumps(listed).encode())
