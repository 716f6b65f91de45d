"""`auto` at sizes where it must cut and branch, against a model that gets no help from it."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from stsp import Graph, Orienteering, Profitable, Stop, Tour
from stsp.files.examples import example
from stsp.solving.solve import run
from stsp.streets.choose import random_junctions
from stsp.streets.traffic import Rules, under


def scattered(seed, size, *, skew):
    """A complete graph whose costs only roughly follow the plane."""
    draw = np.random.default_rng(seed)
    points = draw.uniform(0, 100, (size, 2))
    cost = np.hypot(*(points[:, None] - points).T) + skew * draw.uniform(0, 30, (size, size))
    return Graph.from_arcs((i, j, cost[i, j]) for i in range(size) for j in range(size) if i != j)


@pytest.mark.parametrize("skew", [0, 0.2, 1])
def test_tours(skew):
    cuts = nodes = 0
    for seed in range(4):
        problem = Tour(scattered(seed, 32, skew=skew), 0, map(Stop, range(1, 32)))
        expected = run(problem, formulation="tsp-dfj", assist="none")
        for options in ({}, {"threads": 2}, {"heuristics": False}):
            result = run(problem, **options)
            assert result.status == expected.status == "optimal"
            assert result.objective == pytest.approx(expected.objective), seed
            cuts, nodes = cuts + result.model.cuts, nodes + result.model.search_nodes
    assert cuts > 0 and nodes > 0


@pytest.mark.parametrize("seed", range(5))
def test_prize_problems(seed):
    draw, graph = random.Random(seed), scattered(seed, 12, skew=0.4)
    stops = [Stop(n, prize=draw.randint(5, 70), demand=draw.randint(1, 9)) for n in range(1, 12)]
    for problem in (
        Orienteering(graph, 0, stops, budget=220),
        Profitable(graph, 0, stops, capacity=33),
    ):
        expected = run(problem, formulation="classical", assist="none").objective
        for name, level in (("auto", None), ("mcf", "shortlist")):
            result = run(problem, formulation=name, assist=level, threads=2)
            assert (result.status, result.objective) == ("optimal", pytest.approx(expected)), name


@pytest.mark.parametrize("name", ["tour", "orienteering", "profitable", "time_windows"])
def test_stopping_at_any_point_leaves_an_honest_result(name):
    problem = example(name).problem
    optimum, sense = run(problem).objective, -1 if problem.maximises else 1
    for looks in range(0, 60, 2):
        answers = itertools.chain([False] * looks, itertools.repeat(True))
        result = run(problem, stop_requested=answers.__next__)
        assert result.status != "infeasible"
        assert result.status != "optimal" or result.objective == pytest.approx(optimum)
        assert result.bound is None or sense * (optimum - result.bound) >= -1e-6


def test_routes_improve_and_every_streamed_bound_is_valid():
    case, seen = example("manhattan"), []
    nodes = random_junctions(under(case.streets, Rules()), int(case.problem.depot), 60, seed=3)
    problem = replace(case.problem, stops=map(Stop, nodes))
    result = run(problem, report=seen.append, threads=2)
    values = [one.objective for one in seen if one.route]
    assert result.status == "optimal"
    assert len(values) > 2
    assert values == sorted(values, reverse=True)
    assert max(one.bound for one in seen if one.bound) <= result.objective
    assert run(problem, hint=result.route.order[::2]).objective == pytest.approx(result.objective)
