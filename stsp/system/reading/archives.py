"""Packed files, opened only as far as the limit allows."""

import bz2
import gzip
import io
import zipfile
import zlib
from typing import Any

from stsp.core.errors import InputError
from stsp.system.reading.limits import require_unpacked_size
from stsp.system.settings import MEGABYTE

# What reading a damaged member can raise.
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError)


def decompress(data: bytes, filename: str) -> bytes:
    """The contents of a gzip or bzip2 file, within the limit. Other data is returned as it is."""
    if not data.startswith((b"\x1f\x8b", b"BZh")):
        return data
    opener: Any = gzip.open if data[0] == 0x1F else bz2.open
    unpacked = io.BytesIO()
    try:
        with opener(io.BytesIO(data)) as file:
            while chunk := file.read(4 * MEGABYTE):
                unpacked.write(chunk)
                require_unpacked_size(unpacked.tell(), filename)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"“{filename}” is cut short or damaged. Download it again.") from None
    return unpacked.getvalue()


def open_zip(data: bytes, filename: str) -> zipfile.ZipFile:
    """An archive whose members together are within the limit."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise InputError(f"“{filename}” is cut short or damaged.") from None
    require_unpacked_size(sum(member.file_size for member in archive.infolist()), filename)
    return archive


def read_member(archive: zipfile.ZipFile, member: str, filename: str) -> bytes:
    try:
        return archive.read(member)
    except ZIP_FAULTS:
        raise InputError(f"“{filename}” is cut short or damaged.") from None
