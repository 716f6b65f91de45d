"""The bound on phases, and days that cannot be done."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import pytest

from stsp.solving.auto import windows
from stsp.solving.proof.phases import Phases
from stsp.solving.solve import run
from tests.brute_force import optimum
from tests.fuzz import judged
from tests.instances import dense_problem, random_problem, with_turns


@pytest.mark.parametrize("turns", [False, True])
def test_the_tree_on_phases_alone_finds_the_optimum(turns, monkeypatch):
    met, build = Counter(), Phases.__init__

    def counted(phases, *given):
        build(phases, *given)
        met.update(built=1, phased=phases.phase_count > 1)

    monkeypatch.setattr(Phases, "__init__", counted)
    monkeypatch.setattr(windows.WindowSolver, "_widen", lambda *_: False)
    for seed in range(60):
        problem = dense_problem("time_windows", seed, size=5 if turns else 7)
        problem = with_turns(problem, seed) if turns else problem
        assert judged(problem, optimum(problem), heuristics=False) == "proved", seed
    assert met["built"] > 30 and met["phased"] > 15, met


def most_that_can_be_served(problem):
    for count in range(len(problem.stops), -1, -1):
        for some in itertools.combinations(problem.stops, count):
            if optimum(replace(problem, stops=some)) is not None:
                return count
    return None


@pytest.mark.parametrize("turns", [False, True])
def test_a_day_that_cannot_be_done_gets_the_most_of_it(turns):
    met = Counter()
    for seed in range(70):
        problem = random_problem("time_windows", seed, most_stops=6)
        problem = replace(
            with_turns(problem, seed) if turns else problem, horizon=problem.horizon // 2
        )
        if (result := run(problem)).partial is None:
            continue
        assert (result.status, result.route, result.walk) == ("infeasible", None, ())
        partial, left = result.partial, [skip.stop for skip in result.partial.left_over]
        assert len(partial.route.visits) == most_that_can_be_served(problem), seed
        assert sorted([*partial.route.order, *left]) == list(range(len(problem.stops)))
        assert partial.route.duration <= problem.horizon
        if partial.later_by is None:
            assert optimum(replace(problem, horizon=math.inf)) is None, seed
        else:
            enough = problem.horizon + partial.later_by
            assert optimum(replace(problem, horizon=enough)) is not None, seed
            assert optimum(replace(problem, horizon=enough - 1)) is None, seed
        met.update([*(skip.reason for skip in partial.left_over), partial.later_by is None])
    assert min(met[one] for one in ("window", "no_time", True, False)) > 0, met
