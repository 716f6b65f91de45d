"""Which depot is best, and whether the difference is worth a move."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from stsp.core.result import OPTIMALITY_GAP, Result

# The keys of some sites, in rising order.
Sites = tuple[int, ...]

# The key of the depot that the plan has now. Candidates count from 0.
CURRENT = -1
# For a fleet, that depot is also solved from scratch with other seeds, to measure the noise.
REPEATS = (-2, -3)
# A difference below this share of the best total is too small to matter.
NEGLIGIBLE = 0.01


@dataclass(frozen=True)
class Ranked:
    candidate: int
    result: Result
    # The objective, with the cost of opening the depot.
    total: float | None
    # From 1. Depots that count as equal share a place.
    place: int
    # Its total less the current depot's, if both have a route.
    difference: float | None
    # Whether no depot below it could still turn out better.
    place_proved: bool


def noise_in(results: Mapping[int, Result]) -> float:
    """How far the solves from the current depot lie apart."""
    own = (results[key].objective for key in (CURRENT, *REPEATS) if key in results)
    values = [value for value in own if value is not None]
    return max(values) - min(values) if values else 0.0


def margin_for(best: float, noise: float) -> float:
    """Totals that lie this near count as equal."""
    return max(NEGLIGIBLE * abs(best), noise)


def ranking(
    results: Mapping[int, Result], *, maximises: bool, opening: Mapping[int, float] | None = None
) -> list[Ranked]:
    """Best first; depots without a route come last. `opening` is what each costs to have."""
    sense, noise, costs = -1 if maximises else 1, noise_in(results), opening or {}
    sites = {key: result for key, result in results.items() if key not in REPEATS}
    for repeat in (results[key] for key in REPEATS if key in results and CURRENT in sites):
        if repeat.objective is not None and repeat.objective < (
            sites[CURRENT].objective or math.inf
        ):
            sites[CURRENT] = repeat

    def worth(key: int, value: float | None, otherwise: float) -> float:
        """Less is better."""
        return otherwise if value is None else sense * value + costs.get(key, 0)

    achieved = {key: worth(key, one.objective, math.inf) for key, one in sites.items()}
    possible = {
        key: math.inf if one.status == "infeasible" else worth(key, one.bound, -math.inf)
        for key, one in sites.items()
    }
    order = sorted(sites, key=lambda key: (round(achieved[key], 6), key))
    ranked: list[Ranked] = []
    leader, current = 0, achieved.get(CURRENT, math.inf)
    for place, key in enumerate(order):
        value, found = achieved[key], achieved[key] < math.inf
        if value > achieved[order[leader]] + margin_for(achieved[order[0]], noise):
            leader = place
        to_beat = value - OPTIMALITY_GAP * abs(value) if found else value
        proved = all(possible[other] >= to_beat for other in order[place + 1 :])
        difference = sense * (value - current) if found and current < math.inf else None
        total = sense * value if found else None
        ranked.append(Ranked(key, sites[key], total, leader + 1, difference, proved))
    return ranked


def better_site(ranked: Sequence[Ranked], noise: float) -> Ranked | None:
    """The candidate to move to, or None if the current depot is as good as any."""
    best = ranked[0]
    if best.total is None or best.candidate == CURRENT:
        return None
    is_worth_it = best.difference is None or abs(best.difference) > margin_for(best.total, noise)
    return best if is_worth_it else None


def best_sets(
    results: Mapping[Sites, Result], opening: Mapping[int, float], size: int
) -> list[tuple[Sites, float]]:
    """Those of one size that serve everyone, with their totals, the cheapest first."""
    totals = [
        (sites, result.objective + sum(opening.get(key, 0) for key in sites))
        for sites, result in results.items()
        if len(sites) == size and result.objective is not None
    ]
    return sorted(totals, key=lambda one: one[1])
