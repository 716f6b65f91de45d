"""A quick way to rule out most of a city's street names before comparing any."""

from collections.abc import Iterable

import numpy as np


class Sieve:
    def __init__(self, texts: Iterable[str]) -> None:
        self._texts = np.array(sorted(texts), dtype=object)
        self._letters = np.array([_letters(text) for text in self._texts], dtype=np.uint64)

    def passing(self, text: str, *, lacking: int, extra: int) -> list[str]:
        """Among them are all that lack and add no more than so many of its letters."""
        own = np.uint64(_letters(text))
        near = np.flatnonzero(np.bitwise_count(own & ~self._letters) <= lacking)
        near = near[np.bitwise_count(self._letters[near] & ~own) <= extra]
        return list(self._texts[near])


def _letters(text: str) -> int:
    """A bit for each letter that it has, and another for each that it has twice."""
    bits = 0
    for letter in text:
        bit = 1 << ord(letter) % 32
        bits |= bit << 32 if bits & bit else bit
    return bits
