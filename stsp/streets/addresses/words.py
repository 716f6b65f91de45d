"""Text as words that compare equal however they were typed."""

import re
import unicodedata
from functools import lru_cache
from itertools import islice, product
from typing import NamedTuple

from stsp.streets.addresses.vocabulary import ABBREVIATIONS, ENDINGS

_LETTERS = str.maketrans(
    {"ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "\u0131": "i"}
    | dict.fromkeys("'`\u2019\u00b4", "")
    | dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-")
)
_WORD = re.compile(r"(\d+)(?:(st|nd|rd|th|-?[яй])\b)?|[^\W\d_]+|#")
_BREAK = re.compile(r"[,;()|\n]| - ")
_UMLAUT = re.compile(r"(?<=[aou])e+")
_TRIPLE = re.compile(r"(\D)\1\1+")
_MOST_SPELLINGS = 32


class Word(NamedTuple):
    text: str
    # Which part of the text it is in, between commas.
    part: int
    # What stands between it and the word before.
    gap: str
    # A full stop follows, as after an abbreviation or a German ordinal.
    dotted: bool
    # As in 5th.
    ordinal: bool

    @property
    def is_number(self) -> bool:
        return self.text.isdecimal() and not self.ordinal

    @property
    def is_letter(self) -> bool:
        return len(self.text) == 1 and self.text.isalpha()


def words_of(text: str) -> list[Word]:
    plain = unicodedata.normalize("NFKD", text.translate(_LETTERS).replace("№", " ")).casefold()
    if not plain.isascii():
        plain = "".join(c for c in plain if unicodedata.category(c)[0] != "M").translate(_LETTERS)
    words, part, end = [], 0, 0
    for found in _WORD.finditer(plain):
        gap, end = plain[end : found.start()], found.end()
        part += bool(_BREAK.search(gap))
        words.append(
            Word(found[1] or found[0], part, gap, plain[end : end + 1] == ".", bool(found[2]))
        )
    return words


@lru_cache(maxsize=16384)
def joined(words: tuple[str, ...]) -> str:
    """Without spaces, which people put in differently, and with ä and ae, sss and ss as one."""
    return _TRIPLE.sub(r"\1\1", "".join(_UMLAUT.sub("", word) for word in words))


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    return joined(tuple(word.text for word in words_of(text)))


def spellings(words: tuple[str, ...]) -> list[tuple[str, ...]]:
    """The words as they are, and with their abbreviations written out in each way."""
    return list(islice(product(*map(_written_out, words)), _MOST_SPELLINGS))


def cut_short(words: tuple[str, ...]) -> tuple[str, ...]:
    """With the usual abbreviation of its ending, if it has one."""
    for short, endings in ENDINGS.items():
        for ending in endings:
            if words[-1].endswith(ending):
                return (*words[:-1], words[-1].removesuffix(ending) + short)
    return words


def _written_out(word: str) -> tuple[str, ...]:
    if word in ABBREVIATIONS:
        return (word, *ABBREVIATIONS[word])
    for size in (3, 2, 1):
        if len(word) > size + 2 and (endings := ENDINGS.get(word[-size:])):
            return (word, *(word[:-size] + ending for ending in endings))
    return (word,)
