"""Where Numba keeps what it compiles. Asking does not load Numba."""

import os
from functools import cache
from pathlib import Path

from stsp.system.folders import is_writable, writable_or_temporary
from stsp.system.settings import settings

BESIDE_SOURCES = Path(__file__).parents[1] / "solving"


@cache
def code_folder() -> Path | None:
    """None if nothing can be written, so that each process must compile for itself."""
    if (chosen := os.environ.get("NUMBA_CACHE_DIR")) and is_writable(Path(chosen)):
        return Path(chosen)
    if all(is_writable(BESIDE_SOURCES / name / "__pycache__") for name in ("heuristics", "paths")):
        return BESIDE_SOURCES
    folder = writable_or_temporary(settings().cache_dir / "numba", "numba")
    return folder if folder.is_absolute() and is_writable(folder) else None


def is_compiled(source: Path) -> bool:
    """A guess from the files' dates. Numba itself makes sure."""
    folder = code_folder()
    indexes = folder.rglob(f"{source.stem}.*.nbi") if folder else ()
    return any(index.stat().st_mtime >= source.stat().st_mtime for index in indexes)


def prepare_numba() -> bool:
    """Point Numba at the folder, and return whether it may cache."""
    from numba.core import config

    if (folder := code_folder()) not in (None, BESIDE_SOURCES):
        vars(config)["CACHE_DIR"] = str(folder)
    return folder is not None
