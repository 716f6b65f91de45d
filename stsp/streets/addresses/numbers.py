"""House numbers, as they are mapped and as they are typed."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from stsp.streets.addresses.vocabulary import BEFORE_NUMBER, INSIDE, NUMBER_SUFFIXES
from stsp.streets.addresses.words import Word, words_of

_STAIRCASE = re.compile(r"\d+ [A-Z]\b")
_LONGEST_RANGE = 40
_LONGEST_FLAT = 3
# Where a block of a house has an address of its own, as in 12 к2.
_BLOCKS = {"к": "к", "корп": "к", "корпус": "к", "с": "с", "стр": "с", "строение": "с"}  # noqa: RUF001


class Number(NamedTuple):
    house: str
    # What follows it: "a", "bis", "-14" or "/2".
    suffix: str = ""
    # The suffix is a letter that stands apart, as a staircase does.
    is_apart: bool = False
    has_flat: bool = False

    @property
    def key(self) -> str:
        return self.house + self.suffix

    def covered(self) -> list[str]:
        """The numbers of a range, which keeps to one side of the street."""
        if not re.fullmatch(r"\d{1,6}-\d{1,6}", self.key):
            return []
        low, high = sorted((int(self.house), int(self.suffix[1:])))
        if high - low > _LONGEST_RANGE:
            return []
        return [str(n) for n in ((low, high) if (high - low) % 2 else range(low, high + 1, 2))]


def numbers_at(words: Sequence[Word], start: int) -> list[tuple[Number, int]]:
    """Each way to read a number from this word, the longest first, with the word after it."""
    first = words[start]
    house = first.text.lstrip("0") or "0"
    rest = [word for word in words[start + 1 : start + 5] if word.part == first.part]
    plain = (Number(house), start + 1)
    if not rest:
        return [plain]
    after, mark = rest[0], rest[0].gap.strip()
    if after.is_number and mark in ("-", "/"):
        return [(Number(house, mark + after.text), start + 2)]
    blocks = ""
    while len(rest) > 1 and rest[0].text in _BLOCKS and rest[1].is_number:
        blocks += _BLOCKS[rest[0].text] + rest[1].text
        rest = rest[2:]
    if blocks:
        return [(Number(house, blocks), start + 1 + 2 * len(re.findall(r"\d+", blocks)))]
    if after.is_letter or after.text in NUMBER_SUFFIXES:
        has_flat = len(rest) > 1 and rest[1].is_number and len(rest[1].text) <= _LONGEST_FLAT
        lettered = (
            Number(house, after.text, after.is_letter and bool(after.gap), has_flat),
            start + 2,
        )
        return [lettered, plain] if after.gap else [lettered]
    return [plain]


def mapped_numbers(text: str) -> list[Number]:
    """Those of an `addr:housenumber`, such as "76, 76a" or "13 A, 5th floor"."""
    numbers = []
    for place, piece in enumerate(re.split(r"[;,]", text)):
        if (words := words_of(piece)) and words[0].is_number:
            number, end = numbers_at(words, 0)[0]
            if place == 0 or end == len(words):
                numbers.append(number._replace(is_apart=bool(_STAIRCASE.match(piece.strip()))))
    return numbers


def is_flat(word: Word) -> bool:
    """Whether it may be a flat or a staircase, when it follows the house number."""
    return word.is_letter or (word.text.isdecimal() and len(word.text) <= _LONGEST_FLAT)


def without_the_inside(words: Sequence[Word]) -> list[Word]:
    """Leaves out the likes of "flat 4b", "2nd floor" and the "No." of "No. 5"."""
    dropped: set[int] = set()
    for at, word in enumerate(words):
        before = words[at - 1] if at and words[at - 1].part == word.part else None
        after = [one for one in words[at + 1 : at + 4] if one.part == word.part]
        if word.text in BEFORE_NUMBER and after and after[0].is_number:
            dropped.add(at)
        if word.text not in INSIDE:
            continue
        others = sum(one.is_number for n, one in enumerate(words[: at - 1]) if n not in dropped)
        counted = before and before.text.isdecimal() and at - 1 not in dropped
        if before and counted and (before.ordinal or (others and (before.dotted or not after))):
            dropped |= {at - 1, at}
        elif after and (after[0].is_letter or (after[0].is_number and len(after[0].text) <= 4)):
            size = 1
            while size < len(after) and after[size].gap in ("", "-"):
                size += 1
            dropped |= set(range(at, at + size + 1))
        elif counted:
            dropped.add(at)
    kept = [word for at, word in enumerate(words) if at not in dropped]
    if any(word.is_number for word in kept):
        return kept
    # "Main Street #5" has no other number, so that is the house.
    return [word for word in words if word.text != "#"] if "#" in (w.text for w in words) else kept
