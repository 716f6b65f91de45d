"""Which words of a typed address are its street, its number and its town."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from stsp.streets.addresses.gazetteer import Gazetteer
from stsp.streets.addresses.numbers import Number, is_flat, numbers_at, without_the_inside
from stsp.streets.addresses.street_names import Named
from stsp.streets.addresses.towns import Whereabouts
from stsp.streets.addresses.words import Word, words_of

_LONGEST_TEXT = 300
_MOST_WORDS = 30
_LONGEST_NAME = 8


class _Layout(NamedTuple):
    name: range
    number: Number | None
    # The words of the name, the number and any flat.
    used: range


class Reading(NamedTuple):
    named: Named
    number: Number | None
    number_leads: bool
    whereabouts: Whereabouts
    # An unknown word touches the name, and so may be part of it.
    is_cut: bool
    # Lower is better.
    rank: tuple[int, ...]


def read_address(gazetteer: Gazetteer, text: str) -> Reading | None:
    """The reading that leaves least unexplained, if any names a street."""
    words = without_the_inside(words_of(text[:_LONGEST_TEXT])[:_MOST_WORDS])
    layouts, names = list(_layouts(words)), gazetteer.names

    def best(find: Callable[[Sequence[Word]], Named | None], some: list[_Layout]) -> list[Reading]:
        found = ((one, find(words[one.name.start : one.name.stop])) for one in some)
        readings = [_reading(gazetteer, words, one, named) for one, named in found if named]
        return sorted(readings, key=lambda reading: reading.rank)[:1]

    def alike(name: Sequence[Word]) -> Named | None:
        streets = names.alike(name)
        return Named(frozenset(streets[:6]), 3, False) if streets else None

    readings = best(names.exactly, layouts)
    if not readings or readings[0].whereabouts.unknown or not readings[0].number:
        # A town's name is not a street's, misspelt.
        layouts = [
            one
            for one in layouts
            if gazetteer.towns.read(words[one.name.start : one.name.stop]).unknown
        ]
        readings += best(names.misspelt, layouts)
    if all(one.is_cut and not one.named.is_sure for one in readings):
        numbered = [one for one in layouts if one.number] or layouts
        readings += best(alike, sorted(numbered, key=lambda one: -len(one.name))[:3])
    return min(readings, key=lambda reading: reading.rank, default=None)


def _layouts(words: Sequence[Word]) -> Iterator[_Layout]:
    def names_from(start: int) -> list[range]:
        ends = range(start + 1, min(len(words), start + _LONGEST_NAME) + 1)
        spans = [range(start, end) for end in ends if words[end - 1].part == words[start].part]
        return [span for span in spans if not all(words[at].is_number for at in span)]

    names = [name for start in range(len(words)) for name in names_from(start)]
    yield from (_Layout(name, None, name) for name in names)
    for at, word in enumerate(words):
        if not word.is_number or (at and words[at - 1].is_number and word.gap in ("-", "/")):
            continue
        readings = numbers_at(words, at)
        number, end = readings[0]
        while end < len(words) and is_flat(words[end]):
            end += 1
        yield from (_Layout(n, number, range(n.start, end)) for n in names if n.stop == at)
        for number, end in readings:
            starts = (end, end + 1) if number.has_flat else (end,)
            yield from (_Layout(n, number, range(at, n.stop)) for n in names if n.start in starts)


def _reading(gazetteer: Gazetteer, words: Sequence[Word], layout: _Layout, named: Named) -> Reading:
    name, number, used = layout
    whereabouts = gazetteer.towns.read([*words[: used.start], *words[used.stop :]])
    beside = [
        words[at]
        for at in (name.start - 1, name.stop)
        if 0 <= at < len(words) and at not in used and words[at].part == words[name.start].part
    ]
    is_cut = any(word in whereabouts.unknown for word in beside)
    is_mapped = number and any(
        number.house in (houses := gazetteer.houses(street)).by_number
        or number.house in houses.extending
        for street in named.streets
    )
    unexplained = sum(len(word.text) + 2 for word in whereabouts.unknown) + 2 * named.slips
    rank = (unexplained, not number, not is_mapped, -len(name))
    return Reading(named, number, used.start < name.start, whereabouts, is_cut, rank)
