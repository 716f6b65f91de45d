"""The first steps of reading any file: size, packing, encoding and, for JSON, nesting."""

import bz2
import codecs
import gzip
import io
import json
import math
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

from stsp.core.errors import InputError
from stsp.settings import MEGABYTE, settings

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
_OTHER_CODE_PAGES = [f"cp{page}" for page in (1250, 1251, *range(1253, 1259), 874, 932, 949, 950)]
_OTHER_CODE_PAGES.append("gb18030")
# What other scripts look like when read as Western: runs of accents, or signs inside words.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}|[^\x00-\x7f\xa0]{5}|[A-Za-zÀ-ÿ][£¥³¹¼¾¿¯][A-Za-zÀ-ÿ]|[£¥¯][a-zà-ÿ]|[a-zà-ÿ]Ÿ|\ufffd"
)
_SAMPLE_BYTES = 200_000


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


def decode_text(data: bytes) -> str:
    """The text of a file in Unicode or a Windows code page. Broken characters become U+FFFD."""
    return data.decode(detect_encoding(data), errors="replace").lstrip("\ufeff")


def detect_encoding(data: bytes) -> str:
    """The name of a codec. Any that does not start with `utf` is a guess."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    # In UTF-16, every digit, comma and line end has a zero byte on the same side.
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        cut = error.reason == "unexpected end of data" and not data[: error.start].isascii()
        if not cut and not _mostly_utf8(sample):
            return _guess_code_page(sample)
    return "utf-8"


def _mostly_utf8(sample: bytes) -> bool:
    """A stray byte must not garble every other accent. Code pages seldom form UTF-8 by chance."""
    text = sample.decode("utf-8", errors="replace")
    broken = text.count("\ufffd")
    return sum(not char.isascii() for char in text) - broken > 2 * broken


def encoding_doubts(data: bytes) -> tuple[str, ...]:
    """What to tell a user whose file's text may not have been read as it was meant."""
    if not (encoding := detect_encoding(data)).startswith("utf"):
        return (f"The file is not Unicode, and was read as {encoding}. Check names with accents.",)
    before, broken, _ = data.decode(encoding, errors="replace").partition("\ufffd")
    line = before.count("\n") + 1
    return (f"Line {line} has a damaged character, shown as \ufffd.",) if broken else ()


def _guess_code_page(sample: bytes) -> str:
    # Detectors often take a few Western accents for another language, so ask only when in doubt.
    if not _NOT_WESTERN.search(sample.decode(_WESTERN, errors="replace")):
        return _WESTERN
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.split(rb"[\s,;\"]+", sample) if not word.isascii())
    best = from_bytes(words, cp_isolation=[_WESTERN, *_OTHER_CODE_PAGES]).best()
    return best.encoding if best else _WESTERN


def parse_json(data: bytes, filename: str) -> Any:
    """The value in a JSON file, with finite numbers, whole characters and bounded nesting."""
    check_size(data, filename)
    text = decode_text(data).rstrip()
    require_few_parts(text.count("[") + text.count("{"), filename)
    if not text:
        raise InputError(f"“{filename}” is empty.")
    try:
        value = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"“{filename}” {_syntax_fault(error)}") from None
    except RecursionError:
        raise _too_deep(filename) from None
    except ValueError:
        raise InputError(f"“{filename}” holds a number with too many digits.") from None
    _check_values(value, filename)
    return value


def _syntax_fault(error: json.JSONDecodeError) -> str:
    unread = error.doc[error.pos :]
    ends_early = error.msg.startswith("Unterminated") or re.fullmatch(r"[-+.\w\\]{0,6}", unread)
    if ends_early and error.pos > 0 and error.msg != "Extra data":
        return f"is cut short at line {error.lineno}. Save or download it again."
    return f"is not valid JSON. Look at line {error.lineno}, column {error.colno}."


def _check_values(value: Any, filename: str) -> None:
    level = [[value]]
    for _ in range(settings().max_json_depth + 1):
        deeper: list[Any] = []
        for group in level:
            for item in [*group, *group.values()] if isinstance(group, dict) else group:
                if isinstance(item, float) and not math.isfinite(item):
                    raise InputError(f"“{filename}” holds NaN or infinity. Use ordinary numbers.")
                if isinstance(item, str) and re.search("[\ud800-\udfff]", item):
                    raise InputError(f"“{filename}” holds text with a broken \\u escape.")
                if isinstance(item, (list, dict)):
                    deeper.append(item)
        if not (level := deeper):
            return
    raise _too_deep(filename)


def _too_deep(filename: str) -> InputError:
    limit = settings().max_json_depth
    return InputError(f"“{filename}” is nested more than {limit} levels deep, which is the limit.")


def excerpt(value: object) -> str:
    """A user's value, made short and printable enough to quote in a message."""
    text = "".join(char if char.isprintable() else " " for char in str(value)[:41])
    return text if len(text) <= 40 else f"{text[:39]}…"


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
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError):
        raise InputError(f"“{filename}” is cut short or damaged.") from None


def require_few_parts(count: int, filename: str) -> None:
    """Once parsed, a list, object or tag takes a hundred times the room that it has in a file."""
    if count > (limit := settings().max_file_parts):
        raise InputError(
            f"“{filename}” has more than {limit:,} lists, objects or tags (STSP_MAX_FILE_PARTS)."
        )


def require_unpacked_size(size: int, filename: str) -> None:
    if size > (limit := settings().max_unpacked_mb) * MEGABYTE:
        raise InputError(
            f"“{filename}” unpacks to more than the limit of {limit:,} MB (STSP_MAX_UNPACKED_MB)."
        )
