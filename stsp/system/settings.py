"""Every limit, endpoint and folder, in one place. `STSP_<NAME>` in the environment sets each."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path, user_state_path

from stsp.core.errors import InputError
from stsp.system.folders import writable_or_temporary
from stsp.system.machine import MACHINE

_PACKAGE = Path(__file__).parents[1]
# A wheel carries app.py, pages/ and data/ inside the package; a checkout has them beside it.
DASHBOARD_DIR = _PACKAGE / "_dashboard" if (_PACKAGE / "_dashboard").is_dir() else _PACKAGE.parent
DATA_DIR = DASHBOARD_DIR / "data"
MEGABYTE = 1_000_000


@dataclass(frozen=True)
class Settings:
    max_junctions: int = 200_000
    max_addresses: int = 1_000_000
    max_stops: int = 2_000
    max_instance_nodes: int = 1_100
    max_candidates: int = 200
    max_file_mb: int = 200
    max_unpacked_mb: int = 500
    max_json_depth: int = 32
    max_file_parts: int = 3_000_000
    max_model_variables: int = 500_000
    max_time_limit_seconds: float = 3_600.0

    snap_warn_metres: float = 100.0
    snap_limit_metres: float = 500.0

    overpass_url: str = "https://overpass-api.de/api"
    nominatim_url: str = "https://nominatim.openstreetmap.org"
    tile_url: str = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
    user_agent: str = "stsp/0.1 (Steiner TSP dashboard)"
    max_area_km2: float = 400.0
    download_deadline_seconds: float = 180.0
    retry_pause_seconds: float = 30.0

    workers: int = MACHINE.workers
    spare_workers: int = MACHINE.spare_workers
    # The address of a Dask scheduler for batches; local workers if empty.
    scheduler: str = ""
    cache_dir: Path = field(default_factory=lambda: _folder(user_cache_path, "cache"))
    cache_mb: int = 2_000
    plans_dir: Path = field(default_factory=lambda: _folder(user_state_path, "state"))
    plans_mb: int = 500


def settings() -> Settings:
    """The settings in force now."""
    chosen: dict[str, Any] = {}
    for setting in fields(Settings):
        variable = f"STSP_{setting.name.upper()}"
        if (text := os.environ.get(variable)) is not None:
            chosen[setting.name] = _parse(variable, text, setting.type)
    return Settings(**chosen)


def _parse(variable: str, text: str, kind: Any) -> Any:
    if kind not in (int, float):
        return kind(text)
    may_be_zero = variable == "STSP_SPARE_WORKERS"
    try:
        if (value := kind(text)) > 0 or (may_be_zero and value == 0):
            return value
    except ValueError:
        pass
    wanted = "whole number" if kind is int else "number"
    least = "from 0 up" if may_be_zero else "above 0"
    raise InputError(f"{variable} is “{text}”. It must be a {wanted} {least}.")


def _folder(usual: Callable[..., Path], name: str) -> Path:
    try:
        folder = usual("stsp", appauthor=False)
    except RuntimeError:
        # There is no home.
        folder = Path("~", name)
    return writable_or_temporary(folder, name)
