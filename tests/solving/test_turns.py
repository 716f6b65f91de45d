"""Every method under bans, long bans, turn costs, kerb sides and open ends, against brute force."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest

from stsp import Graph, Orienteering, Stop, Tour
from stsp.core.errors import RouteError
from stsp.core.problems import KerbStop
from stsp.core.route import drive
from stsp.formulations.registry import FORMULATIONS
from stsp.solving.solve import run
from tests.brute_force import KINDS, optimum
from tests.fuzz import judged
from tests.instances import dense_problem, random_problem, with_turns

SQUARE = [(a, b, 1) for one in ((0, 1), (1, 2), (2, 3), (3, 0)) for a, b in (one, one[::-1])]


@pytest.mark.parametrize("heuristics", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_auto(kind, heuristics):
    met = Counter()
    for seed in range(90):
        dense = seed % 3 == 0
        free = (
            dense_problem(kind, seed, size=5) if dense else random_problem(kind, seed, most_stops=6)
        )
        problem = with_turns(free, seed)
        expected = optimum(problem)
        assert judged(problem, expected, heuristics=heuristics) == "proved", seed
        met.update(infeasible=expected is None, changed=expected != optimum(free))
    assert met["changed"] > 20 and (met["infeasible"] > 2 or free.maximises), met


@pytest.mark.parametrize(
    ("name", "kind"), [(name, kind) for name, one in FORMULATIONS.items() for kind in one.problems]
)
def test_named_formulation(name, kind):
    for seed in range(18):
        problem = with_turns(random_problem(kind, seed, most_nodes=5), seed)
        level = ("none", "paths", "shortlist")[seed % 3]
        assert judged(problem, optimum(problem), formulation=name, assist=level) == "proved", seed


def test_the_checker_enforces_every_rule():
    def driven(problem, nodes, served):
        labels = [problem.graph.label(arc)[:2] for arc in range(8)]
        return drive(problem, map(labels.index, pairwise(nodes)), served)

    tour = Tour(Graph.from_arcs(SQUARE), 0, [Stop(1, service=5)], loading=2)
    route = driven(tour, [0, 1, 0], [(0, 1)])
    assert (route.visits[0].arrival, route.duration) == (3, 9)
    for change, nodes, fault in (
        ({"graph": Graph.from_arcs(SQUARE, banned_turns=[(0, 1, 0)])}, [0, 1, 0], "banned turn"),
        (
            {"graph": Graph.from_arcs(SQUARE, banned_turns=[(0, 1, 2, 3)])},
            [0, 1, 2, 3, 0],
            "banned",
        ),
        ({"stops": [KerbStop(1, arc=3)]}, [0, 1, 0], "across the street"),
        ({"end": 2}, [0, 1, 0], "does not end"),
        ({"end": "anywhere"}, [0, 1, 2], "does not end"),
    ):
        with pytest.raises(RouteError, match=fault):
            driven(replace(tour, **change), nodes, [(0, 1)])


def test_loading_and_service_use_up_a_budget_of_time():
    stops = [Stop(1, prize=1, service=3), Stop(3, prize=2, service=30)]
    trip = Orienteering(Graph.from_arcs(SQUARE), 0, stops, budget=6, loading=1)
    assert run(trip).objective == 3
    timed = run(replace(trip, counts_service=True))
    assert (timed.objective, timed.route.duration, timed.skipped[0].reason) == (1, 6, "too_far")
    too_short = run(replace(trip, counts_service=True, budget=0.5))
    assert (too_short.status, too_short.notes) == (
        "infeasible",
        ("Even a route that serves nobody is over the budget.",),
    )
