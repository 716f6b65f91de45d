import math
from concurrent.futures import Executor, Future
from dataclasses import replace

import pytest

from stsp import Graph, Result, Stop, TimeWindows, Tour, solve
from stsp.core.route import Route, drive
from stsp.files.examples import example
from stsp.plan.edits import _unsplit
from stsp.solving.orders import Orders
from stsp.solving.solve import run
from stsp.streets.choose import random_junctions
from stsp.studies.batch import Workers
from stsp.studies.curves import value_curve
from stsp.studies.customers import EVERYONE, listed_cost, price_customers, savings
from stsp.studies.depots import compare_depots
from stsp.studies.ranking import CURRENT, ranking
from tests.brute_force import KINDS, optimum
from tests.instances import dense_problem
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
    whole = solve(problem)
    results = finished(price_customers(problem, workers, 60, whole.route.order))
    found = savings(results, maximises=problem.maximises)
    assert {saving.stops for saving in found} >= {(stop,) for stop in range(len(problem.stops))}
    assert found[0].amount > found[-1].amount >= 0
    for saving in found:
        rest = [stop for index, stop in enumerate(problem.stops) if index not in saving.stops]
        expected = pytest.approx(
            whole.objective - solve(replace(problem, stops=rest)).objective, abs=1e-6
        )
        assert (saving.amount, saving.least, saving.most, saving.proved) == (*[expected] * 3, True)


class Hasty(Executor):
    """Gives each variant a poor route and a weak bound, as a short time limit does."""

    def __init__(self, better=None):
        self.better, self.count = better, 0

    def submit(self, work):
        (problem,), self.count = work.args, self.count + 1
        best, future = solve(problem), Future()
        if self.count != self.better:
            poor = Orders(problem).route([] if problem.maximises else range(len(problem.stops)))
            bound = best.objective * (1.1 if problem.maximises else 0.9)
            best = replace(best, status="feasible" if poor else "unknown", route=poor, bound=bound)
        future.set_result(best)
        return future


@pytest.mark.parametrize("kind", KINDS)
def test_unproved_prices_are_never_negative_and_their_ranges_hold_the_truth(kind):
    problem = dense_problem(kind, 3)
    first = []
    run(problem, heuristics=False, report=first.append)
    start = next(one.route for one in first if one.route)
    results = finished(price_customers(problem, Workers(Hasty(better=5), 1), 60, start.order))
    found, sense = savings(results, maximises=problem.maximises), -1 if problem.maximises else 1
    assert len(found) >= len(problem.stops)
    assert sense * results[EVERYONE].objective <= sense * start.objective
    for saving in found:
        rest = [stop for index, stop in enumerate(problem.stops) if index not in saving.stops]
        truth = optimum(problem) - optimum(replace(problem, stops=rest))
        assert saving.amount >= 0 and not saving.proved
        assert saving.least <= truth <= saving.most


def test_a_better_variant_improves_the_plan():
    problem = dense_problem("orienteering", 3)
    results = finished(price_customers(problem, Workers(Hasty(better=2), 1), 60, []))
    assert results[EVERYONE].objective >= results[(0,)].objective > 0


def test_more_budget_never_earns_less():
    curve = finished(
        value_curve(dense_problem("orienteering", 3), Workers(Hasty(better=9), 1), 60, [])
    )
    values = [curve[limit].objective for limit in sorted(curve)]
    assert values == sorted(values) and values[-1] > 0


def test_neighbours_who_share_a_detour_are_pointed_out(workers):
    ring = [(node, (node + 1) % 5, 100) for node in range(5)]
    village = [(2, 5, 7000), (5, 6, 10), (6, 7, 10), (7, 2, 7000)]
    problem = Tour(Graph.from_arcs(ring + village), 0, map(Stop, range(1, 8)))
    results = finished(price_customers(problem, workers, 60, solve(problem).route.order))
    dearest, *others = savings(results, maximises=False)
    assert (dearest.stops, dearest.amount) == ((4, 5, 6), 14_020)
    assert max(saving.amount for saving in others) == 0


@pytest.mark.parametrize(
    ("kind", "limit"), [("orienteering", "budget"), ("profitable", "capacity")]
)
def test_the_value_curve_equals_separate_solves(workers, kind, limit):
    problem = example(kind).problem
    curve = finished(value_curve(problem, workers, 60, []))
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
