"""Which streets some words may name, and whether that is certain."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from stsp.streets.addresses.sieve import Sieve
from stsp.streets.addresses.vocabulary import ABBREVIATIONS, KIND_WORDS, SIDE_WORDS
from stsp.streets.addresses.words import Word, cut_short, joined, key_of, spellings, words_of

_KIND_AT_AN_END = re.compile("^({0})|({0})$".format("|".join(sorted(KIND_WORDS, key=len)[::-1])))
# In a name this short, another letter makes another name: Berg and Burg, Park and Mark.
_SHORT_STEM = 4
# In a name this long, two slips still leave no doubt.
_LONG_STEM = 11
_ALIKE = 75


class Named(NamedTuple):
    """`streets` are keys of their main names."""

    streets: frozenset[str]
    slips: int
    is_sure: bool


class StreetNames:
    def __init__(self, names: Iterable[tuple[str, str]]) -> None:
        """Each pair is a street's main name, and a name that it goes by."""
        self._streets: dict[str, set[str]] = defaultdict(set)
        # What a misspelling is held against: for each form, its words and its key.
        self._forms: dict[str, tuple[tuple[str, ...], str]] = {}
        self._short_forms: set[str] = set()
        self._by_initials: dict[str, list[tuple[str, ...]]] = defaultdict(list)
        turned: list[tuple[tuple[str, ...], str]] = []
        for main, name in names:
            if not (words := tuple(word.text for word in words_of(name))):
                continue
            self._by_initials["".join(word[0] for word in words)].append(words)
            # A mapped name is cut short only in whole words, or as "str."
            is_short = any(word in ABBREVIATIONS or word.endswith("str") for word in words)
            for spelling in spellings(words) if is_short else [words]:
                self._add(spelling, key_of(main))
            if len(words) > 1 and words[-1] in KIND_WORDS:
                turned.append(((words[-1], *words[:-1]), key_of(main)))
            if len(words) > 1 and words[0] in KIND_WORDS:
                turned.append(((*words[1:], words[0]), key_of(main)))
        # Russian puts the kind of street at either end. In English that makes another street.
        for words, street in turned:
            if not joined(words).isascii():
                self._add(words, street)
        self._key_sieve, self._form_sieve = Sieve(self._streets), Sieve(self._forms)
        self._misspelt: dict[tuple[str, ...], Named | None] = {}

    def _add(self, words: tuple[str, ...], street: str) -> None:
        self._streets[joined(words)].add(street)
        for form in _forms(words):
            self._forms[form] = words, joined(words)
            self._short_forms.discard(form)
        for form in _forms(short := cut_short(words)) - self._forms.keys():
            self._forms[form] = short, joined(words)
            self._short_forms.add(form)

    def exactly(self, words: Sequence[Word]) -> Named | None:
        """As written, or else abbreviated: by custom, or by cutting any word at a full stop."""
        texts = tuple(word.text for word in words)
        keys = [joined(spelling) for spelling in spellings(texts)]
        is_cut = any(word.dotted for word in words) and len(keys[0]) > _SHORT_STEM
        if is_cut and keys[0] not in self._streets:
            keys += [
                joined(full)
                for full in self._by_initials.get("".join(text[0] for text in texts), ())
                if all(map(_may_stand_for, words, full))
            ]
        streets = frozenset(street for key in keys for street in self._streets.get(key, ()))
        return Named(streets, 0, True) if streets else None

    def misspelt(self, words: Sequence[Word]) -> Named | None:
        texts = tuple(word.text for word in words)
        if texts not in self._misspelt:
            self._misspelt[texts] = self._nearest(texts)
        return self._misspelt[texts]

    def alike(self, words: Sequence[Word]) -> list[str]:
        """Streets to suggest, best first, when a word is missing or much is wrong."""
        typed = joined(spellings(tuple(word.text for word in words))[:2][-1])
        near = self._key_sieve.passing(typed, lacking=4, extra=6)
        found = process.extract(typed, near, scorer=fuzz.ratio, score_cutoff=_ALIKE, limit=5)
        stem = _stem(typed)
        # Two names are not alike merely because both end in "street".
        keys = [key for key, _, _ in found if fuzz.ratio(stem, _stem(key)) >= _ALIKE - 10]
        if len(stem) >= _SHORT_STEM:
            longer = self._key_sieve.passing(stem, lacking=0, extra=64)
            keys = sorted((key for key in longer if stem in key), key=len)[:8] + keys
        return list(dict.fromkeys(one for key in keys for one in sorted(self._streets[key])))

    def _nearest(self, texts: tuple[str, ...]) -> Named | None:
        found = [
            (int(slips), form, typed, spelling)
            for spelling in spellings(texts)
            for typed in _forms(spelling)
            if len(typed) > _SHORT_STEM and _stem(typed)
            for form, slips, _ in process.extract(
                typed,
                self._form_sieve.passing(typed, lacking=2, extra=2),
                scorer=OSA.distance,
                score_cutoff=2,
            )
            # Bergk. is not a slip for Bergt., though Bergsr. is one for Bergstr.
            if form not in self._short_forms or (slips < 2 and typed[:-1] != form[:-1])
        ]
        if not found:
            return None
        fewest = min(found)[0]
        best = [(*self._forms[one[1]], one[3]) for one in found if one[0] == fewest]
        each = [self._streets[key] for _, key, _ in best]
        streets = frozenset[str]().union(*each)
        is_sure = any(_is_a_slip(typed, real, fewest) for real, _, typed in best)
        return Named(streets, fewest, is_sure and streets in each)


def _forms(words: tuple[str, ...]) -> set[str]:
    """A slip may make or break what looks like an umlaut, so the bare letters count too."""
    return {joined(words), "".join(words)}


def _may_stand_for(word: Word, full: str) -> bool:
    cut_short = word.dotted and not word.text.isdecimal() and full.startswith(word.text)
    return cut_short or any(joined(one) == joined((full,)) for one in spellings((word.text,)))


def _stem(key: str) -> str:
    return _KIND_AT_AN_END.sub("", key)


def _is_a_slip(typed: tuple[str, ...], real: tuple[str, ...], slips: int) -> bool:
    """Rather than the name of another street, which the data may lack."""

    def marks(words: tuple[str, ...]) -> list[str]:
        return [word for word in words if word.isdecimal()]

    one, other = "".join(typed), "".join(real)
    changed, meant = set(typed) - set(real), set(real) - set(typed)
    if marks(typed) != marks(real) or max(map(len, changed | meant), default=0) <= 2:
        return False
    if not changed or not meant:
        # A whole word more or less, such as the N of N Main Street.
        return False
    if any(changed & known and meant & known for known in (SIDE_WORDS, KIND_WORDS)):
        return False
    stem = _stem("".join(word for word in real if word in meant)).removesuffix("str")
    if slips > 1:
        return len(stem) >= _LONG_STEM and one[:3] == other[:3]
    is_replaced = len(one) == len(other) and sorted(one) != sorted(other)
    return not is_replaced or len(stem) > _SHORT_STEM or stem in one
