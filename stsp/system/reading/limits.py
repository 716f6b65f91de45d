"""A file's bytes, and the limits on how large it may be or become."""

from pathlib import Path

from stsp.core.errors import InputError
from stsp.system.settings import MEGABYTE, settings


def read_file(path: str | Path) -> bytes:
    """The contents of a file that is neither empty nor over the size limit."""
    path = Path(path)
    try:
        if path.is_dir():
            raise InputError(f"“{path}” is a folder. Give a file inside it.")
        _require_within_limit(path.stat().st_size, path.name)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            data = file.read(settings().max_file_mb * MEGABYTE + 1)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"There is no file “{path}”. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"“{path}” cannot be read: {error.strerror}.") from None
    check_size(data, path.name)
    return data


def check_size(data: bytes, filename: str) -> None:
    """Refuse an empty file, and one over the size limit."""
    if not data:
        raise InputError(f"“{filename}” is empty.")
    _require_within_limit(len(data), filename)


def _require_within_limit(size: int, filename: str) -> None:
    limit = settings().max_file_mb
    if size > limit * MEGABYTE:
        raise InputError(
            f"“{filename}” is larger than the limit of {limit:,} MB. "
            "Use a smaller file, or raise STSP_MAX_FILE_MB."
        )


def require_few_parts(count: int, filename: str) -> None:
    """Once parsed, a list, object or tag takes a hundred times the room that it has in a file."""
    if count > (limit := settings().max_file_parts):
        raise InputError(
            f"“{filename}” has more than {limit:,} lists, objects or tags (STSP_MAX_FILE_PARTS)."
        )


def require_few_values(json_text: bytes, filename: str) -> None:
    """The same for JSON that is mostly short texts."""
    require_few_parts(sum(map(json_text.count, (b"[", b"{", b'",'))), filename)


def require_unpacked_size(size: int, filename: str) -> None:
    if size > (limit := settings().max_unpacked_mb) * MEGABYTE:
        raise InputError(
            f"“{filename}” unpacks to more than the limit of {limit:,} MB (STSP_MAX_UNPACKED_MB)."
        )
