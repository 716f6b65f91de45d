"""Folders that several processes share: whole files only, and a bounded total size."""

import contextlib
import os
import tempfile
from pathlib import Path

from stsp.system.settings import MEGABYTE


def write_atomically(path: Path, data: bytes) -> None:
    """Readers see the old file or the new one, never a part. Only this user can read it."""
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    handle, partial = tempfile.mkstemp(dir=path.parent, suffix=".partial")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(data)
        Path(partial).replace(path)
    finally:
        Path(partial).unlink(missing_ok=True)


class Store:
    """Named entries. Over the limit, the least recently used go first."""

    def __init__(self, folder: Path, megabytes: int) -> None:
        self.folder = folder
        self._limit = megabytes * MEGABYTE

    def get(self, name: str) -> bytes | None:
        try:
            data = (self.folder / name).read_bytes()
        except OSError:
            return None
        self.touch(name)
        return data

    def touch(self, name: str) -> bool:
        """Mark an entry as used, and say whether it exists."""
        try:
            os.utime(self.folder / name)
        except OSError:
            return False
        return True

    def put(self, name: str, data: bytes) -> bool:
        """Returns False if the disk is full or read-only."""
        try:
            write_atomically(self.folder / name, data)
            self._trim()
        except OSError:
            return False
        return True

    def _trim(self) -> None:
        entries = []
        for entry in os.scandir(self.folder):
            # Another process may be trimming too.
            with contextlib.suppress(OSError):
                entries.append((entry.stat().st_mtime, entry.stat().st_size, Path(entry.path)))
        total = 0
        for _, size, path in sorted(entries, reverse=True):
            if (total := total + size) > self._limit:
                with contextlib.suppress(OSError):
                    path.unlink()
