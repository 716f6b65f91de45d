"""Whether a place lies in the town and postcode that were typed."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from stsp.core.arrays import Floats
from stsp.streets.address_book import AddressBook
from stsp.streets.addresses.vocabulary import COUNTRIES
from stsp.streets.addresses.words import Word, joined, key_of

# How far from its centre a settlement's name is used. For the others, the nearest one counts.
_REACH_METRES = {"city": 12_000, "borough": 3_000, "suburb": 1_500, "quarter": 1_000}
_REACH_METRES |= {"neighbourhood": 800, "hamlet": 800}
_WHOLE_TOWNS = ("city", "town", "village")
_NEIGHBOUR_METRES = 300
_NEIGHBOURS = 40
_LONGEST_NAME = 5


class Whereabouts(NamedTuple):
    """What an address says besides its street and number."""

    towns: frozenset[str] = frozenset()
    postcode: str = ""
    unknown: tuple[Word, ...] = ()


class Locality(NamedTuple):
    """What is known of a place. `name` is its town, to show."""

    name: str
    towns: frozenset[str]
    postcodes: frozenset[str]


class Towns:
    def __init__(self, book: AddressBook, scale: Floats) -> None:
        from scipy.spatial import KDTree  # Slow to import.

        self._book, self._scale = book, scale
        self._doors = KDTree(book.position * scale)
        self._centres = np.array([one[2:4] for one in book.settlements]).reshape(-1, 2) * scale
        self._reach = np.array([_REACH_METRES.get(one.rank, 0) for one in book.settlements])
        self._villages = np.flatnonzero([one.rank in _WHOLE_TOWNS for one in book.settlements])

        def used(field: str) -> set[str]:
            return {book.texts[text] for text in np.unique(book.column(field)).tolist()} - {""}

        names = used("town") | used("municipality") | {one.name for one in book.settlements}
        self._names = {
            key_of(other): key_of(name) for name, other in book.other_names if name in names
        }
        self._names |= {key: key for key in map(key_of, names) if key and not key.isdecimal()}
        self._postcodes = {key_of(code) for code in used("postcode")}
        # A street may be mapped with its building in front, as in "Station Hall, High Street".
        buildings = [part for street in used("street") for part in street.split(",")[:-1]]
        self._harmless = {key_of(name) for name in (*COUNTRIES, *buildings)}
        self._towns_of: dict[str, set[str]] = defaultdict(set)
        for field in ("town", "municipality"):
            pairs = book.column("postcode") * len(book.texts) + book.column(field)
            for pair in np.unique(pairs).tolist():
                code, town = (key_of(book.texts[text]) for text in divmod(pair, len(book.texts)))
                if code and town:
                    self._towns_of[code].add(town)

    def read(self, words: Sequence[Word]) -> Whereabouts:
        towns, postcode, unknown, at = set(), "", [], 0
        while at < len(words):
            for end in range(min(len(words), at + _LONGEST_NAME), at, -1):
                key = joined(tuple(word.text for word in words[at:end]))
                if key in self._names:
                    towns.add(self._names[key])
                elif key in self._postcodes and not postcode:
                    postcode = key
                elif key not in self._harmless:
                    continue
                break
            else:
                word = words[at]
                if word.is_number and len(word.text) >= 4 and not postcode:
                    postcode = self._with_its_zeros(word.text)
                elif town := self._misspelt(word.text):
                    towns.add(town)
                elif not (postcode and word.is_number and word.gap == "-"):
                    unknown.append(word)
                end = at + 1
            at = end
        return Whereabouts(frozenset(towns), postcode, tuple(unknown))

    def locality(self, point: Floats, rows: Sequence[int] = ()) -> Locality:
        """From the addresses mapped at the place itself, or else from what lies round it."""
        book, at = self._book, point * self._scale
        _, near = self._doors.query(at, _NEIGHBOURS, distance_upper_bound=_NEIGHBOUR_METRES)
        near = near[near < len(book)]

        def said(field: str) -> list[str]:
            own, around = (book.column(field)[list(some)].tolist() for some in (rows, near))
            texts = [book.texts[text] for text in own if book.texts[text]]
            return texts or [book.texts[text] for text in around if book.texts[text]]

        own = [book[row] for row in rows]
        municipality = own[0].municipality if own else next(iter(said("municipality")), "")
        posted = [one.town for one in own if one.town] or ([] if municipality else said("town")[:1])
        names = [name for name in (*posted, municipality) if name and not name.isdecimal()]
        metres = np.hypot(*(self._centres - at).T)
        around = np.flatnonzero(metres < self._reach).tolist()
        if len(self._villages):
            around.insert(0, self._villages[metres[self._villages].argmin()])
        for settlement in (book.settlements[n] for n in around):
            # Being near counts for nothing across a boundary, or against the address's own town.
            is_rival = posted and not municipality and settlement.rank in _WHOLE_TOWNS
            if settlement.municipality == municipality and not is_rival:
                names.append(settlement.name)
        codes = frozenset(map(key_of, said("postcode")))
        return Locality(names[0] if names else "", frozenset(map(key_of, names)), codes)

    def objection(self, typed: Whereabouts, place: Locality) -> str:
        """Why this may not be the place, to follow "but"; or nothing."""
        if typed.towns - place.towns:
            return f"it lies in {place.name}" if place.name else "its town is not known"
        if not typed.postcode or any(_same_code(typed.postcode, c) for c in place.postcodes):
            return ""
        if place.postcodes:
            return f"its postcode is {min(place.postcodes).upper()}"
        if towns := self._towns_of.get(typed.postcode):
            return "" if towns & place.towns else "that postcode belongs to another town"
        return "" if typed.towns or not self._postcodes else "that postcode is not known here"

    def confirms(self, typed: Whereabouts, place: Locality) -> bool:
        """Whether the town or postcode shows that the address is in this area at all."""
        return bool(typed.towns & place.towns) or typed.postcode in self._postcodes

    def _with_its_zeros(self, digits: str) -> str:
        """A spreadsheet drops the zero in front."""
        return "0" + digits if "0" + digits in self._postcodes else digits

    def _misspelt(self, word: str) -> str:
        if len(word) < 6:
            return ""
        found = process.extract(
            joined((word,)), list(self._names), scorer=OSA.distance, score_cutoff=1
        )
        towns = {self._names[name] for name, _, _ in found}
        return towns.pop() if len(towns) == 1 else ""


def _same_code(one: str, other: str) -> bool:
    """A postcode may come with or without its last part, as with ZIP+4."""
    return one.startswith(other) or other.startswith(one)
