"""A network's streets and doors, arranged for looking up."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from stsp.core.arrays import Floats
from stsp.streets.address_book import AddressBook
from stsp.streets.addresses.numbers import Number, mapped_numbers
from stsp.streets.addresses.street_names import StreetNames
from stsp.streets.addresses.towns import Locality, Towns
from stsp.streets.addresses.words import key_of
from stsp.streets.geometry import local_scale
from stsp.streets.network import Network

# Shops and entrances with one address are one door, if no more than this parts them.
_ONE_DOOR_METRES = 80
_ONE_STREET_METRES = 1_000
_MOST_POINTS = 200
_STREET_POINTS = 24


class Spot(NamedTuple):
    label: str
    lon: float
    lat: float
    locality: Locality


class Houses(NamedTuple):
    """The rows of the address book on one street."""

    by_number: dict[str, list[int]]
    # Those whose range takes in a number, and those that add a letter or the like to it.
    covering: dict[str, list[int]]
    extending: dict[str, list[int]]
    # Those whose letter marks a house, as in 12b, and not a staircase, as in 12 B.
    lettered: dict[str, list[int]]


class Gazetteer:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._book = book = network.addresses or AddressBook.of([])
        self._scale = local_scale(float(network.position[:, 1].mean()))
        self.towns = Towns(book, self._scale)
        self._arcs: dict[str, list[int]] = defaultdict(list)
        self._rows: dict[str, list[int]] = defaultdict(list)
        names = set()
        for label, arcs in _grouped(network.street.tolist()).items():
            # OSMnx's merged streets have several names.
            for name in filter(key_of, network.labels[label].split(" / ")):
                self._arcs[key_of(name)] += arcs
                names.add(name)
        for text, rows in _grouped(book.column("street").tolist()).items():
            if key_of(name := book.texts[text].split(",")[-1].strip()):
                self._rows[key_of(name)] += rows
                names.add(name)
        self.titles = {key_of(name): name for name in sorted(names, reverse=True)}
        others = [pair for pair in book.other_names if key_of(pair[0]) in self.titles]
        self.names = StreetNames([*((name, name) for name in sorted(names)), *others])
        self._numbers = {
            text: mapped_numbers(book.texts[text])
            for text in np.unique(book.column("number")).tolist()
        }
        mapped = [number for numbers in self._numbers.values() for number in numbers]
        lettered = [number.is_apart for number in mapped if number.suffix.isalpha()]
        # The local customs: whether 12 B is a staircase of 12, and 12/1 a house of its own.
        self.has_staircases = sum(lettered) > max(2, len(lettered) / 3)
        self.has_slashes = any(number.suffix.startswith("/") for number in mapped)
        self._houses: dict[str, Houses] = {}
        self._along: dict[str, list[Spot]] = {}

    def houses(self, street: str) -> Houses:
        if street not in self._houses:
            houses = Houses(*(defaultdict[str, list[int]](list) for _ in Houses._fields))
            rows = self._rows.get(street, [])
            for row, text in zip(rows, self._book.column("number")[rows].tolist(), strict=True):
                for number in self._numbers[text]:
                    _file_under(houses, number, row)
            self._houses[street] = houses
        return self._houses[street]

    def doors(self, street: str, rows: list[int]) -> list[Spot]:
        """One for each number and place among these rows."""
        book, spots = self._book, []
        numbered: dict[str, list[int]] = defaultdict(list)
        for row in rows:
            numbered[self._numbers[int(book.column("number")[row])][0].key].append(row)
        for same in numbered.values():
            some = np.array(same[:_MOST_POINTS])
            for group in self.groups(book.position[some], _ONE_DOOR_METRES):
                here = some[group].tolist()
                point = book.position[here[self.middle(book.position[here])]]
                number = min((book[row].number for row in here), key=len)
                spots.append(self._spot(f"{self.titles[street]} {number}", point, here))
        return spots

    def along(self, street: str) -> list[Spot]:
        """Points spread over every street of this name."""
        if street not in self._along:
            if arcs := self._arcs.get(street):
                shapes = map(self._network.shape, arcs[:: len(arcs) // _STREET_POINTS + 1])
                points = [s[(len(s) - 1) // 2 :][:2].mean(axis=0) for s in shapes]
            else:
                rows = self._rows[street]
                points = list(self._book.position[rows[:: len(rows) // _STREET_POINTS + 1]])
            self._along[street] = [self._spot(self.titles[street], one, []) for one in points]
        return self._along[street]

    def stretches(self, spots: list[Spot]) -> list[Spot]:
        """The middle of each separate street among these points, the longest first."""
        points = np.array([(spot.lon, spot.lat) for spot in spots])
        groups = sorted(self.groups(points, _ONE_STREET_METRES), key=len, reverse=True)
        return [spots[group[self.middle(points[group])]] for group in groups]

    def groups(self, points: Floats, metres: float) -> list[list[int]]:
        if len(points) == 1:
            return [[0]]
        # Slow to import.
        from scipy.cluster.hierarchy import fcluster, linkage
        from scipy.spatial.distance import pdist

        tree = linkage(pdist(points * self._scale), "single")
        return list(_grouped(fcluster(tree, metres, "distance").tolist()).values())

    def middle(self, points: Floats) -> int:
        return int(np.hypot(*((points - points.mean(axis=0)) * self._scale).T).argmin())

    def _spot(self, name: str, point: Floats, rows: list[int]) -> Spot:
        locality = self.towns.locality(point, rows)
        label = f"{name}, {locality.name}" if locality.name else name
        return Spot(label, float(point[0]), float(point[1]), locality)


def _file_under(houses: Houses, number: Number, row: int) -> None:
    houses.by_number[number.key].append(row)
    for house in number.covered():
        houses.covering[house].append(row)
    if number.suffix:
        houses.extending[number.house].append(row)
    if number.suffix and not number.is_apart:
        houses.lettered[number.key].append(row)


def _grouped(labels: list[int]) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for place, label in enumerate(labels):
        groups[label].append(place)
    return groups
