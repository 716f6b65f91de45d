"""Real addresses, retyped as people do, and matched: `python -m benchmarks.addresses`."""

import argparse
import random
import re
import tempfile
import time
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
import shapely

from stsp.streets.addresses.matching import Match, match_addresses
from stsp.streets.geometry import metres_between
from stsp.streets.network import Network
from stsp.streets.osm.reading import read_osm

_ROWS = 1_000
_SHORT = {"strasse": "str.", "katu": "k.", "tie": "t.", "gasse": "g.", "platz": "pl."}
_SHORT |= {"Pohjoinen": "Pohj.", "Eteläinen": "Et.", "Street": "St", "Avenue": "Ave"}
_SHORT |= {"North ": "N ", "South ": "S ", "East ": "E ", "West ": "W ", "Avenida": "Av."}
_FLATS = {
    "helsinki": (" A 12", " B 7", " as. 4", " C 31, 3. krs", ", rappu D", " A as 5"),
    "liechtenstein": (" Top 3", ", Wohnung 2", ", 2. OG", "/4", " Whg. 12"),
}
_OTHER_FLATS = (" Apt 4", ", Suite 200", " #12", ", 2nd floor")
# The extracts spell these streets in two ways.
_MAPPED_TWICE = {"asemanaukio": "asemaaukio", "landstrassse": "landstrasse"}
_MAPPED_TWICE |= {"bodastrasse": "bödastrasse"}


class Door(NamedTuple):
    street: str
    number: str
    postcode: str
    town: str
    lon: float
    lat: float

    @property
    def house(self) -> tuple[str, str]:
        """The same for all of a house's staircases."""
        return _street(self.street), re.split("[ ,]", self.number)[0].lower()


@cache
def _street(name: str) -> str:
    key = re.sub(r"\W", "", name.split(",")[-1].casefold())
    return _MAPPED_TWICE.get(key, key)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cities", nargs="*", default=list(_FLATS))
    parser.add_argument("--data", type=Path, default=Path("../shared"), help="holds osm/")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--show", action="store_true", help="print the rows that went astray")
    options = parser.parse_args()
    for city in options.cities:
        if (extract := options.data / "osm" / f"{city}.osm.pbf").exists():
            _measure(city, extract, random.Random(options.seed), show=options.show)
        else:
            print(f"Skipped: {extract} is not there.")


def _measure(city: str, extract: Path, draw: random.Random, *, show: bool) -> None:
    doors = _doors(extract)
    network = read_osm(extract.read_bytes(), city, "drive", is_pbf=True)
    # Each distinct address is as likely, however many shops share it.
    distinct = list({(d.street, d.number, d.town): d for d in doors}.values())
    plain = [d for d in distinct if re.fullmatch(r"\d+(-\d+| ?[A-Za-z])?", d.number)]
    plain = [d for d in plain if not re.search(r",|\d$", d.street)]
    print(f"{city}: {len(doors):,} mapped, {len(plain):,} distinct with a plain number")
    if len({door.street for door in plain}) < 2:
        return

    def trial(name: str, streets: Network, rows: list[Door], texts: list[str]) -> None:
        # A copy has no index yet, so building one is timed too.
        fresh, started = replace(streets), time.perf_counter()
        matches = match_addresses(fresh, texts)
        seconds = time.perf_counter() - started
        outcomes = [_outcome(*pair, doors) for pair in zip(matches, rows, strict=True)]
        counts = ", ".join(f"{n} {what}" for what, n in Counter(outcomes).most_common())
        print(f"  {name:16} {len(rows):5} rows in {seconds:4.2f} s: {counts}", flush=True)
        for text, match, outcome in zip(texts, matches, outcomes, strict=True):
            if show and (outcome == "WRONG" or (name == "retyped" and outcome != "right")):
                print(f"      {outcome}: {text} -> {match.why}")

    def retyped(rows: list[Door], always_town: bool = False) -> list[str]:
        flats = _FLATS.get(city, _OTHER_FLATS)
        return [_retyped(door, draw, flats, always_town=always_town) for door in rows]

    drawn = draw.choices(plain, k=_ROWS)
    trial("as mapped", network, plain, [f"{d.street} {d.number}" for d in plain])
    trial("retyped", network, drawn, retyped(drawn))
    absent = _absent(drawn, doors, draw)
    trial("no such number", network, absent, retyped(absent))
    moved = _moved(drawn, doors, draw)
    trial("another town", network, moved, retyped(moved, always_town=True))
    names = sorted({door.house[0] for door in plain})
    draw.shuffle(names)
    for fold in range(2):
        held = set(names[fold::2])
        rows = draw.choices([door for door in plain if door.house[0] in held], k=_ROWS // 2)
        trial("street held out", _without(extract, held), rows, retyped(rows))


def _doors(extract: Path) -> list[Door]:
    """Read apart from the product, with osmium's own assembly of buildings and boundaries."""
    found, towns, shapes = [], [], osmium.geom.WKBFactory()
    wanted = osmium.filter.KeyFilter("addr:housenumber", "admin_level")
    for item in osmium.FileProcessor(extract).with_areas().with_filter(wanted):
        tags = dict(item.tags)
        if isinstance(item, osmium.osm.Node):
            shape = shapely.Point(item.lon, item.lat)
        elif isinstance(item, osmium.osm.Way):
            shape = shapely.MultiPoint([(n.lon, n.lat) for n in item.nodes if n.location.valid()])
        elif isinstance(item, osmium.osm.Area) and item.num_rings()[0] and not item.from_way():
            shape = shapely.from_wkb(shapes.create_multipolygon(item))
        else:
            continue
        if tags.get("admin_level") == "8" and isinstance(item, osmium.osm.Area):
            towns.append((tags.get("name", ""), shape))
        if "addr:street" in tags and "addr:housenumber" in tags and not shape.is_empty:
            keys = ("street", "housenumber", "postcode", "city")
            street, number, code, town = (tags.get(f"addr:{key}", "").strip() for key in keys)
            middle = shape.envelope.centroid
            found.append(Door(street, number, code, town.strip("0123456789"), middle.x, middle.y))

    def town_of(door: Door) -> str:
        return next((n for n, area in towns if shapely.contains_xy(area, door.lon, door.lat)), "")

    found = [door._replace(town=door.town or town_of(door)) for door in found]
    codes = Counter((door.town, door.postcode) for door in found if door.postcode)
    # A town with one postcode lends it to the houses that were mapped without.
    only = {town: code for town, code in codes if sum(town == other for other, _ in codes) == 1}
    return [door._replace(postcode=door.postcode or only.get(door.town, "")) for door in found]


def _retyped(door: Door, draw: random.Random, flats: tuple[str, ...], *, always_town: bool) -> str:
    def sometimes(share: float, change: Callable[[str], str], text: str) -> str:
        return change(text) if draw.random() < share else text

    def abbreviated(name: str) -> str:
        for full, short in _SHORT.items():
            name = re.sub(full if full[0].isupper() else f"{full}$", short, name)
        return name

    def misspelt(name: str) -> str:
        if not (places := [at.start() + 1 for at in re.finditer(r"(?=[^\W\d]{3})", name)]):
            return name
        at, letter = draw.choice(places), draw.choice("abcdefghijklmnopqrstuvwxyz")
        slips = ("", name[at] * 2, letter, name[at] + letter)
        swapped = name[:at] + name[at + 1] + name[at] + name[at + 2 :]
        return draw.choice([swapped, *(name[:at] + slip + name[at + 1 :] for slip in slips)])

    def unaccented(text: str) -> str:
        if draw.random() < 0.5:
            text = text.replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")
        return (
            unicodedata.normalize("NFKD", text.replace("ß", "ss"))
            .encode("ascii", "ignore")
            .decode()
        )

    street = sometimes(0.3, misspelt, sometimes(0.4, abbreviated, door.street))
    street = sometimes(0.2, lambda name: name.replace("-", " ").replace("asse", "aße"), street)
    if draw.random() < 0.25:
        text = f"{door.number} {street}" + draw.choice(("", "", *_OTHER_FLATS))
    else:
        flat = draw.choice(flats) if door.number.isdecimal() and draw.random() < 0.4 else ""
        text = f"{street} {door.number}{flat}"
    ends = [f", {door.postcode} {door.town}", f", {door.town}", f" {door.postcode} {door.town}"]
    text += draw.choice(ends if always_town else [*ends, f", {door.postcode}", "", ""])
    text = sometimes(0.4, unaccented, text)
    return sometimes(0.5, draw.choice((str.upper, str.lower)), text).strip(", ")


def _absent(rows: list[Door], doors: list[Door], draw: random.Random) -> list[Door]:
    """Numbers and house letters that the street does not have."""
    taken = {
        (door.house[0], str(number))
        for door in doors
        if (ends := [int(n) for n in re.findall(r"\d+", door.number)])
        for number in (range(min(ends), max(ends) + 1) if max(ends) - min(ends) < 99 else ends)
    }
    mapped = {
        (door.house[0], "".join(door.number.split(",")[0].split()[:2]).lower()) for door in doors
    }
    absent = []
    for door in rows:
        lettered = door.number + draw.choice("abcd")
        number = lettered if door.number.isdecimal() and draw.random() < 0.3 else ""
        while not number or (door.house[0], number) in taken or (door.house[0], number) in mapped:
            number = str(draw.randint(1, max(250, 2 * int(re.split(r"\D", door.number)[0]))))
        absent.append(door._replace(number=number))
    return absent


def _moved(rows: list[Door], doors: list[Door], draw: random.Random) -> list[Door]:
    """The same street and number, in a town of the extract that lacks it, or in one far away."""
    counts = Counter((door.town, door.postcode) for door in doors if door.town)
    towns = [pair for pair, n in counts.items() if n > 2] + [("Espoo", "02100"), ("Chur", "7000")]
    has = {(door.house, door.town) for door in doors}
    moved = [(door, *draw.choice(towns)) for door in rows]
    return [
        door._replace(town=town, postcode=code, lon=0.0, lat=0.0)
        for door, town, code in moved
        if door.town and (door.house, town) not in has
    ]


def _without(extract: Path, streets: set[str]) -> Network:
    """Neither their addresses nor their names are left."""

    def is_held(name: str) -> bool:
        return _street(name) in streets

    with tempfile.TemporaryDirectory() as folder:
        with osmium.SimpleWriter(rest := Path(folder) / "rest.osm.pbf") as writer:
            for item in osmium.FileProcessor(extract):
                if item.tags and any(
                    is_held(item.tags.get(k) or "") for k in ("addr:street", "name")
                ):
                    kept = {k: v for k, v in item.tags if not re.search("name|addr:", k)}
                    writer.add(item.replace(tags=kept))  # type: ignore[union-attr]
                else:
                    writer.add(item)
        return read_osm(rest.read_bytes(), extract.name, "drive", is_pbf=True)


def _outcome(match: Match, meant: Door, doors: list[Door]) -> str:
    """A door is right if it stands on something mapped as that house, near the one drawn."""
    if match.kind != "door":
        return match.kind
    found, house = np.array(match.candidates[0][1:]), meant.house
    same = [d[4:] for d in doors if d.number[:1] == meant.number[:1] and _is_house(d, house)]
    on_it = bool(same) and metres_between(np.array(same), found).min() < 10
    return "right" if on_it and metres_between(np.array(meant[4:]), found) < 200 else "WRONG"


def _is_house(door: Door, house: tuple[str, str]) -> bool:
    return any(
        door._replace(number=number.strip()).house == house for number in door.number.split(",")
    )


if __name__ == "__main__":
    main()
