"""Claims about the order of LP bounds, tried on small random graphs."""

import random
from dataclasses import dataclass

from stsp.core.graph import Graph
from stsp.core.problems import Stop, Tour
from stsp.solving.solve import run

NAMES = ("scf", "scf-strong", "mcf", "classical", "ts1", "ts2")
_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Claim:
    """The LP bound of `lower` is at most that of `upper`, or with `equal`, the same."""

    lower: str
    upper: str
    equal: bool = False

    def __str__(self) -> str:
        return f"{self.lower} {'=' if self.equal else '≤'} {self.upper}"

    def holds(self, bounds: dict[str, float]) -> bool:
        excess = bounds[self.lower] - bounds[self.upper]
        return (abs(excess) if self.equal else excess) <= _TOLERANCE


CLAIMS = (
    Claim("scf", "scf-strong"),
    Claim("scf-strong", "classical"),
    Claim("mcf", "classical", equal=True),
    Claim("ts1", "classical"),
    Claim("scf-strong", "ts1"),
    Claim("ts1", "ts2", equal=True),
)


@dataclass(frozen=True)
class Trial:
    problem: Tour
    bounds: dict[str, float]


def trials(seed: int, count: int, *, two_way: bool) -> list[Trial]:
    draw = random.Random(seed)
    problems = [_random_tour(draw, two_way) for _ in range(count)]
    return [
        Trial(problem, {name: _lp_bound(problem, name) for name in NAMES}) for problem in problems
    ]


def counterexamples(claim: Claim, found: list[Trial]) -> list[Trial]:
    """The smallest graph first."""
    failing = [trial for trial in found if not claim.holds(trial.bounds)]
    return sorted(failing, key=lambda trial: trial.problem.graph.arc_count)


def _lp_bound(problem: Tour, name: str) -> float:
    bound = run(problem, formulation=name, assist="none", relax=True).bound
    assert bound is not None
    return bound


def _random_tour(draw: random.Random, two_way: bool) -> Tour:
    size = draw.randint(4, 6)
    if two_way:
        ends = {(draw.randrange(node), node) for node in range(1, size)}
        ends |= {(min(pair), max(pair)) for pair in (draw.sample(range(size), 2) for _ in range(2))}
    else:
        ends = {(node, (node + 1) % size) for node in range(size)}
        ends |= {(one, other) for one, other in (draw.sample(range(size), 2) for _ in range(3))}
    arcs = [(one, other, draw.randint(1, 9)) for one, other in sorted(ends)]
    arcs += [(other, one, cost) for one, other, cost in arcs if two_way]
    stops = draw.sample(range(1, size), draw.randint(2, size - 1))
    return Tour(Graph.from_arcs(arcs), 0, [Stop(node) for node in sorted(stops)])
