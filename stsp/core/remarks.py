"""What a result should say about the streets that it was found on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

_MOST_NAMED = 4


@dataclass(frozen=True)
class Remarks:
    # Said of every route.
    always: tuple[str, ...]
    # For the arcs that call for a word: what kind of street each is, and its name.
    arcs: Mapping[int, tuple[str, str]]

    def on(self, walk: Iterable[int]) -> tuple[str, ...]:
        names: dict[str, list[str]] = {}
        for kind, name in dict.fromkeys(self.arcs[arc] for arc in walk if arc in self.arcs):
            names.setdefault(kind, []).extend([name] * bool(name))
        used = [kind + _in_brackets(some) for kind, some in names.items()]
        return (
            *[f"To reach its stops, the route uses {'; '.join(used)}."] * bool(used),
            *self.always,
        )


def _in_brackets(names: list[str]) -> str:
    more = " and others" * (len(names) > _MOST_NAMED)
    return f" ({', '.join(names[:_MOST_NAMED])}{more})" if names else ""
