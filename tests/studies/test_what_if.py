import math
from dataclasses import replace

import pytest

from stsp import Graph, Result, Stop, TimeWindows, Tour, solve
from stsp.core.route import Route, drive
from stsp.files.examples import example
from stsp.plan.edits import _unsplit
from stsp.streets.choose import random_junctions
from stsp.studies.customers import listed_cost, price_customers, savings, value_curve
from stsp.studies.depots import CURRENT, compare_depots, ranking
from tests.brute_force import KINDS
from tests.studies.batches import finished


def candidates_for(case, count):
    return random_junctions(*_unsplit(case), count, seed=1)


@pytest.mark.parametrize("kind", KINDS)
def test_the_depot_ranking_equals_separate_solves(workers, kind):
    problem, nodes = example(kind).problem, candidates_for(example(kind), 5)
    ranked = ranking(
        finished(compare_depots(problem, nodes, workers, 60)), maximises=problem.maximises
    )
    values = [row.result.objective for row in ranked if row.result.route]
    assert values == pytest.approx(sorted(values, reverse=problem.maximises))
    assert len(set(values)) > 1
    for row in ranked:
        moved = (
            problem if row.candidate == CURRENT else replace(problem, depot=nodes[row.candidate])
        )
        alone = solve(moved)
        assert (row.result.status, row.place_proved) == (alone.status, True)
        if route := row.result.route:
            assert drive(moved, route.arcs, route.served).objective == pytest.approx(
                alone.objective
            )
            assert row.difference == pytest.approx(alone.objective - solve(problem).objective)


def test_overlapping_bounds_leave_the_order_open():
    def result(objective, bound):
        route = Route((), (), objective, objective, 0, 0, 0)
        return Result(
            problem="tour", formulation="auto", status="feasible", bound=bound, route=route
        )

    ranked = ranking({0: result(12, 9), 1: result(10, 10), 2: result(20, 15)}, maximises=False)
    assert [(row.candidate, row.place_proved) for row in ranked] == [
        (1, False),
        (0, True),
        (2, True),
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_savings_equal_separate_solves(workers, kind):
    problem = example(kind).problem
    found, whole = (
        savings(finished(price_customers(problem, workers, 60))),
        solve(problem).objective,
    )
    assert sorted(saving.stop for saving in found) == list(range(len(problem.stops)))
    assert found[0].amount > found[-1].amount
    for saving in found:
        rest = [stop for index, stop in enumerate(problem.stops) if index != saving.stop]
        expected = whole - solve(replace(problem, stops=rest)).objective
        assert (saving.amount, saving.proved) == (pytest.approx(expected, abs=1e-6), True)


@pytest.mark.parametrize(
    ("kind", "limit"), [("orienteering", "budget"), ("profitable", "capacity")]
)
def test_the_value_curve_equals_separate_solves(workers, kind, limit):
    problem = example(kind).problem
    curve = finished(value_curve(problem, workers, 60))
    assert getattr(problem, limit) in curve
    for amount in sorted(curve)[::4]:
        expected = solve(replace(problem, **{limit: amount})).objective
        assert curve[amount].objective == pytest.approx(expected)


def test_the_listed_order_is_driven_as_listed():
    ring = Graph.from_arcs((node, (node + 1) % 3, 1) for node in range(3))
    assert listed_cost(Tour(ring, 0, [Stop(1), Stop(2)])) == 3
    assert listed_cost(Tour(ring, 0, [Stop(2), Stop(1)])) == 6
    assert listed_cost(TimeWindows(ring, 0, [Stop(2), Stop(1, latest=3)])) == math.inf


def test_a_stopped_batch_starts_no_more(workers):
    case = example("manhattan")
    batch = compare_depots(case.problem, candidates_for(case, 200), workers, 60)
    while not batch.results and not batch.wait(0.01):
        pass
    batch.stop()
    batch.wait()
    assert 0 < len(batch.results) < 100
