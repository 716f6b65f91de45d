"""The addresses that come with a street network, as they were mapped."""

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.core.errors import InputError
from stsp.core.pickling import PicklesFieldsOnly
from stsp.system.settings import settings

# OpenStreetMap's own limit on the value of a tag.
LONGEST_TEXT = 255
WORDS_MEMBER = "address_words.json"


class Address(NamedTuple):
    street: str
    number: str
    postcode: str = ""
    town: str = ""
    # The municipality whose boundary it lies in.
    municipality: str = ""


class Settlement(NamedTuple):
    name: str
    # Its OSM `place`: a city, a village, a suburb and so on.
    rank: str
    lon: float
    lat: float
    municipality: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class AddressBook(PicklesFieldsOnly):
    # For each address: (lon, lat), and an index into `texts` for each field of `Address`.
    position: Floats
    fields: Ints
    texts: tuple[str, ...]
    settlements: tuple[Settlement, ...] = ()
    # Pairs of a street's or town's name and another name for it.
    other_names: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(
        cls,
        doors: Sequence[tuple[Address, tuple[float, float]]],
        settlements: Iterable[Settlement] = (),
        other_names: Iterable[tuple[str, str]] = (),
    ) -> "AddressBook":
        texts: dict[str, int] = {"": 0}
        fields = [texts.setdefault(text, len(texts)) for address, _ in doors for text in address]
        return cls(
            np.array([point for _, point in doors], dtype=np.float64).reshape(-1, 2),
            np.array(fields, dtype=np.int64).reshape(-1, len(Address._fields)),
            tuple(texts),
            tuple(sorted(settlements)),
            tuple(sorted(other_names)),
        )

    def __len__(self) -> int:
        return len(self.position)

    def __getitem__(self, row: int) -> Address:
        return Address(*(self.texts[text] for text in self.fields[row].tolist()))

    def column(self, field: str) -> Ints:
        return self.fields[:, Address._fields.index(field)]

    def members(self) -> dict[str, bytes]:
        """Its part of a packed network."""
        words = [self.texts, self.settlements, self.other_names]
        return {
            WORDS_MEMBER: json.dumps(words).encode(),
            "address_position": self.position.astype("<f8").tobytes(),
            "address_fields": self.fields.astype("<i4").tobytes(),
        }

    @classmethod
    def from_members(cls, read: Callable[[str], bytes]) -> "AddressBook":
        """Trusts nothing. Raises ValueError or TypeError if the members do not fit together."""
        position = np.frombuffer(read("address_position"), "<f8").reshape(-1, 2)
        if too_many := over_the_limit(len(position)):
            raise InputError(too_many)
        fields = np.frombuffer(read("address_fields"), "<i4")
        texts, settlements, other_names = json.loads(read(WORDS_MEMBER))
        if too_many := over_the_limit(max(len(texts) // 5, len(settlements), len(other_names))):
            raise InputError(too_many)
        book = cls(
            position,
            fields.astype(np.int64).reshape(len(position), len(Address._fields)),
            tuple(map(_text, texts)),
            tuple(
                Settlement(_text(n), _text(r), float(x), float(y), _text(m))
                for n, r, x, y, m in settlements
            ),
            tuple((_text(name), _text(other)) for name, other in other_names),
        )
        points = np.vstack([position, *(one[2:4] for one in book.settlements)])
        known = fields.min() >= 0 and fields.max() < len(texts)
        if not known or not np.all(np.abs(points) <= (180, 90)):
            raise ValueError
        return book

    @cached_property
    def digest(self) -> bytes:
        return hashlib.sha256(b"".join(self.members().values())).digest()


def over_the_limit(count: int) -> str:
    """Why so many addresses cannot be kept, or nothing."""
    if count <= (limit := settings().max_addresses):
        return ""
    return (
        f"The area has more than the limit of {limit:,} addresses. "
        "Take a smaller one, or raise STSP_MAX_ADDRESSES."
    )


def _text(value: str) -> str:
    if len(value) > LONGEST_TEXT:
        raise ValueError
    return str.encode(value).decode()
