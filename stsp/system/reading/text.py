"""Text in whatever encoding it was saved, and pieces of it fit for a message."""

import codecs
import re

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


def decode_text(data: bytes) -> str:
    """The text of a file in Unicode or a Windows code page. Broken characters become U+FFFD."""
    return decode_with_doubts(data)[0]


def decode_with_doubts(data: bytes) -> tuple[str, tuple[str, ...]]:
    """Also what to tell a user whose text may not have been read as it was meant."""
    encoding = _detect_encoding(data)
    text = data.decode(encoding, errors="replace").lstrip("\ufeff")
    if not encoding.startswith("utf"):
        doubt = f"The file is not Unicode, and was read as {encoding}. Check names with accents."
    elif (broken := text.find("\ufffd")) >= 0:
        line = text.count("\n", 0, broken) + 1
        doubt = f"Line {line} has a damaged character, shown as \ufffd."
    else:
        return text, ()
    return text, (doubt,)


def _detect_encoding(data: bytes) -> str:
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


def _guess_code_page(sample: bytes) -> str:
    # Detectors often take a few Western accents for another language, so ask only when in doubt.
    if not _NOT_WESTERN.search(sample.decode(_WESTERN, errors="replace")):
        return _WESTERN
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.split(rb"[\s,;\"]+", sample) if not word.isascii())
    best = from_bytes(words, cp_isolation=[_WESTERN, *_OTHER_CODE_PAGES]).best()
    return best.encoding if best else _WESTERN


def excerpt(value: object) -> str:
    """A user's value, made short and printable enough to quote in a message."""
    text = "".join(char if char.isprintable() else " " for char in str(value)[:41])
    return text if len(text) <= 40 else f"{text[:39]}…"
