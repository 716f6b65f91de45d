"""Typed addresses, matched to doors. Whatever is short of certain is left for the user to see."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from stsp.streets.addresses.gazetteer import Gazetteer, Spot
from stsp.streets.addresses.numbers import Number
from stsp.streets.addresses.readings import Reading, read_address
from stsp.streets.network import Network

Kind = Literal["door", "street", "several", "none"]

_MOST_CANDIDATES = 8
# A mapped house this few numbers away is a better guess than the middle of the street.
_NEAR_NUMBERS = 20


class Candidate(NamedTuple):
    label: str
    lon: float
    lat: float


@dataclass(frozen=True)
class Match:
    """Only a "door" may be used unseen.

    "street" has one candidate, somewhere on the right street. "several" has the places to choose
    from, or a single one that is in doubt. "none" has no candidates.
    """

    kind: Kind
    # Best first.
    candidates: tuple[Candidate, ...]
    # For the user. It quotes the map's text, which is not to be trusted as markup.
    why: str


def match_addresses(network: Network, texts: Sequence[str]) -> list[Match]:
    if network.is_diagram:
        return [Match("none", (), "This graph has no streets or addresses.")] * len(texts)
    gazetteer = _gazetteer(network)
    matches = {text: _match(gazetteer, text) for text in set(texts)}
    if not network.addresses:
        lack = network.address_fault or "These streets came without house numbers."
        matches = {t: Match(m.kind, m.candidates, f"{m.why} {lack}") for t, m in matches.items()}
    return [matches[text] for text in texts]


@lru_cache(maxsize=4)
def _gazetteer(network: Network) -> Gazetteer:
    return Gazetteer(network)


def _match(gazetteer: Gazetteer, text: str) -> Match:
    if not text.strip():
        return Match("none", (), "The address is empty.")
    if not (reading := read_address(gazetteer, text)):
        return Match("none", (), "No street of that name is in this area.")
    doors = [
        (spot, doubt, gazetteer.towns.objection(reading.whereabouts, spot.locality))
        for street in sorted(reading.named.streets)
        for rows, doubt in [_rows(gazetteer, street, reading)]
        for spot in gazetteer.doors(street, rows)
    ]
    fitting = [(spot, doubt) for spot, doubt, objection in doors if not objection]
    if len(fitting) > 1:
        spots = [spot for spot, _ in sorted(fitting, key=lambda one: bool(one[1]))]
        return _found("several", spots, f"{len(spots)} places fit this address.")
    if fitting:
        spot, doubt = fitting[0]
        if doubt := _doubt(gazetteer, reading, spot) or doubt:
            return _found("several", [spot], f"It may be {spot.label}, but {doubt}.")
        return _found("door", [spot], _how(reading, spot))
    street = _on_the_street(gazetteer, reading)
    if not doors:
        return street
    spot, _, objection = doors[0]
    others = _found("several", [spot for spot, _, _ in doors], "").candidates
    why = f"There is {spot.label}, but {objection}."
    if street.kind == "street":
        return Match("several", (*street.candidates, *others), f"{why} {street.why}")
    return Match("several", others, why)


def _rows(gazetteer: Gazetteer, street: str, reading: Reading) -> tuple[list[int], str]:
    """The mapped addresses that the number may mean, and any doubt that it does."""
    if not (number := reading.number):
        return [], ""
    houses = gazetteer.houses(street)
    house = houses.by_number.get(number.house) or houses.covering.get(number.house, [])
    is_staircase = number.is_apart and (number.has_flat or gazetteer.has_staircases)
    if exact := houses.by_number.get(number.key):
        if is_staircase and gazetteer.has_staircases and exact == houses.lettered.get(number.key):
            # It may be the house 12b, or staircase B of 12.
            return exact + houses.by_number.get(number.house, []), ""
        return ([] if is_staircase else houses.lettered.get(number.key)) or exact, ""
    lacking = f"{number.key} itself is not mapped"
    if not house:
        return houses.extending.get(number.house, []), lacking
    if not number.suffix or (
        is_staircase and not (reading.number_leads and number.suffix in "nsew")
    ):
        return house, ""
    # In front of the street, 4/12 is as likely to be flat 4 of number 12.
    is_flat = number.suffix[0] == "-" or (number.suffix[0] == "/" and not gazetteer.has_slashes)
    return house, "" if is_flat and not reading.number_leads else lacking


def _doubt(gazetteer: Gazetteer, reading: Reading, spot: Spot) -> str:
    typed = reading.whereabouts
    if not reading.named.is_sure:
        return "the street's name differs"
    if reading.is_cut or (typed.unknown and not gazetteer.towns.confirms(typed, spot.locality)):
        return f"“{_unknown(reading)}” is not known here"
    return ""


def _how(reading: Reading, spot: Spot) -> str:
    how = f"Read as {spot.label}." if reading.named.slips else f"Found {spot.label}."
    return f"{how} “{_unknown(reading)}” was not used." if reading.whereabouts.unknown else how


def _unknown(reading: Reading) -> str:
    return " ".join(word.text for word in reading.whereabouts.unknown)


def _on_the_street(gazetteer: Gazetteer, reading: Reading) -> Match:
    def fitting(spots: list[Spot]) -> list[Spot]:
        return [s for s in spots if not gazetteer.towns.objection(reading.whereabouts, s.locality)]

    streets, number = sorted(reading.named.streets), reading.number
    inside = [spots for street in streets if (spots := fitting(gazetteer.along(street)))]
    found = inside or [gazetteer.along(street) for street in streets]
    spots = [spot for some in found for spot in gazetteer.stretches(some)]
    if not reading.named.is_sure or reading.is_cut:
        return _found("several", spots, "No street has that name, but some are like it.")
    if not inside:
        return _found("several", spots, "That street was not found in that town or postcode.")
    if len(spots) > 1:
        return _found("several", spots, f"{len(spots)} streets fit, and no door on them.")
    if not number:
        return _found("street", spots, "There is no house number, so this is the street's middle.")
    lacking = f"Number {number.key} is not mapped, so this is"
    if len(streets) == 1:
        for rows in _neighbours(gazetteer, streets[0], number):
            if len(near := fitting(gazetteer.doors(streets[0], rows))) == 1:
                beside = near[0]._replace(label=f"Near {near[0].label}")
                return _found("street", [beside], f"{lacking} the nearest number that is.")
    return _found("street", spots, f"{lacking} the street's middle.")


def _neighbours(gazetteer: Gazetteer, street: str, number: Number) -> list[list[int]]:
    """The nearest mapped numbers, those on the same side first."""
    mapped, house = gazetteer.houses(street).by_number, int(number.house)
    steps = sorted(range(-_NEAR_NUMBERS, _NEAR_NUMBERS + 1), key=lambda n: abs(n) + 6 * (n % 2))
    return [mapped[key] for step in steps if (key := str(house + step)) in mapped][:3]


def _found(kind: Kind, spots: Sequence[Spot], why: str) -> Match:
    shown = spots[:_MOST_CANDIDATES]
    return Match(kind, tuple(Candidate(one.label, one.lon, one.lat) for one in shown), why)
