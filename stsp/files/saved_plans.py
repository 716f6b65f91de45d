"""Plans kept on the server between page loads, each under a token that only its browser knows."""

import re
import secrets

from stsp.core.errors import InputError
from stsp.core.result import Result
from stsp.files.scenario_file import parse_scenario, read_scenario, write_scenario
from stsp.plan.case import Case, build_case
from stsp.streets.network import Network
from stsp.streets.packed import pack, unpack
from stsp.streets.samples import PACKAGED, sample
from stsp.system.disk import Store
from stsp.system.settings import settings

_TOKEN = re.compile(r"[0-9a-f]{32}")


def new_token() -> str:
    return secrets.token_hex(16)


def is_token(text: object) -> bool:
    return isinstance(text, str) and bool(_TOKEN.fullmatch(text))


def save_plan(token: str, case: Case, result: Result | None = None) -> bool:
    """Streets are stored once, apart from the plans that use them. Returns False on failure."""
    streets, store, scenario = case.streets, plan_store(), case.with_order(result)
    if not isinstance(streets, Network) or streets.is_diagram:
        return store.put(f"{token}.json", write_scenario(scenario, streets))
    name = next((name for name in PACKAGED if sample(name) is streets), f"{streets.digest}.zip")
    stored = name in PACKAGED or store.touch(name) or store.put(name, pack(streets, compress=False))
    return stored and store.put(f"{token}.json", write_scenario(scenario, name))


def restore_plan(token: object) -> Case | None:
    """None if there is no such plan, or it is damaged."""
    store = plan_store()
    if not is_token(token):
        return None
    try:
        scenario = parse_scenario(data := store.get(f"{token}.json") or b"", "plan.json")
        if not re.fullmatch(rf"{_TOKEN.pattern}\.zip", name := scenario.network or ""):
            return build_case(*read_scenario(data, "plan.json"))
        return build_case(scenario.changed(network=None), unpack(store.get(name) or b""))
    except InputError:
        return None


def plan_store() -> Store:
    return Store(settings().plans_dir / "plans", settings().plans_mb)
