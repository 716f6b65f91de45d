"""Where files can be written, also for a user with no home."""

import contextlib
import os
import stat
import tempfile
from functools import cache
from pathlib import Path


def is_writable(folder: Path) -> bool:
    """Whether it can be written, or else made."""
    nearest = next((one for one in (folder, *folder.parents) if os.path.lexists(one)), folder)
    return os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()


@cache
def writable_or_temporary(folder: Path, name: str) -> Path:
    """`folder` itself if there is nothing better."""
    # With no home at all, the path begins with a literal "~".
    if folder.is_absolute() and is_writable(folder):
        return folder
    with contextlib.suppress(OSError):
        return _own_temporary_folder() / name
    return folder


def _own_temporary_folder() -> Path:
    """The same for each process of this user, and closed to others: it will hold compiled code."""
    if not hasattr(os, "getuid"):
        return Path(tempfile.gettempdir(), "stsp")
    folder = Path(tempfile.gettempdir(), f"stsp-{os.getuid()}")
    with contextlib.suppress(FileExistsError):
        folder.mkdir(mode=0o700)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(folder)
    return folder
