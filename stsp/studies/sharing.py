"""One fleet, shared among several depots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stsp.core.problems import Fleet


@dataclass(frozen=True)
class Spread:
    """A fleet whose types without a depot of their own may start from any of some sites."""

    problem: Fleet
    # For each of its types: the original type, and its site's position, or None if it has its own.
    origins: list[tuple[int, int | None]]


def spread(fleet: Fleet, nodes: Sequence[int]) -> Spread:
    """Each site gets the whole count, so this is a relaxation."""
    origins: list[tuple[int, int | None]] = [
        (vehicle, site)
        for vehicle, one in enumerate(fleet.vehicles)
        for site in (range(len(nodes)) if one.depot is None else [None])
    ]
    types = [
        fleet.vehicles[vehicle]
        if site is None
        else replace(fleet.vehicles[vehicle], depot=nodes[site])
        for vehicle, site in origins
    ]
    return Spread(replace(fleet, vehicles=types), origins)
