import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from stsp import Fleet, Graph, InputError, Stop, VehicleType, solve
from stsp.core.errors import RouteError
from stsp.core.fleet import drive_vehicle, plan_of
from stsp.solving.fleet import annealing, auto
from stsp.solving.fleet.annealing import anneal
from stsp.solving.fleet.column_generation import ColumnGeneration
from stsp.solving.fleet.flow_lp import FlowLP
from stsp.solving.fleet.legs import Legs
from stsp.solving.fleet.plans import Plans
from stsp.solving.heuristics.loading import load_kernel
from stsp.solving.model_file import built_model
from stsp.solving.search import Search
from stsp.solving.solve import run
from tests.brute_force import optimum
from tests.fuzz import judged
from tests.instances import random_fleet


def scattered(size, seed=0, **vehicle):
    """Stops in a square, with the depot in a corner."""
    rng = random.Random(seed)
    spots = [(0, 0), *((rng.randint(0, 99), rng.randint(0, 99)) for _ in range(size))]
    arcs = [
        (i, j, round(math.dist(a, b)))
        for i, a in enumerate(spots)
        for j, b in enumerate(spots)
        if i != j
    ]
    stops = [Stop(node, demand=rng.randint(1, 9)) for node in range(1, size + 1)]
    return Fleet(Graph.from_arcs(arcs), 0, stops, vehicles=[VehicleType(**vehicle)])


def star(stops, *vehicles):
    """Stop n lies at the end of a road of length n."""
    arcs = [(a, b, n) for n in range(1, len(stops) + 1) for a, b in ((0, n), (n, 0))]
    return Fleet(
        Graph.from_arcs(arcs), 0, [Stop(n, **s) for n, s in enumerate(stops, 1)], vehicles=vehicles
    )


@pytest.mark.parametrize("heuristics", [True, False])
def test_auto_agrees_with_brute_force(heuristics):
    for seed in range(40):
        fleet = random_fleet(seed, size=6)
        assert judged(fleet, optimum(fleet), heuristics=heuristics) == "proved", seed


@pytest.mark.parametrize("assist", ["none", "paths", "shortlist"])
@pytest.mark.parametrize("name", ["scf", "mcf"])
def test_named_models_agree_with_brute_force(name, assist):
    for seed in range(100, 110):
        fleet = random_fleet(seed, windows=False, size=5)
        options = {"formulation": name, "assist": assist, "heuristics": False}
        assert judged(fleet, optimum(fleet), **options) == "proved", seed


def test_each_bound_is_valid_with_no_plan_to_hide_behind():
    load_kernel("pricing")
    cuts = raised = 0
    for seed in range(6):
        fleet = scattered(7, seed, count=7, capacity=15)
        plans, best = Plans(Search(fleet, 30), Legs(fleet)), optimum(fleet)
        lp, bounds = FlowLP(plans), []
        lp.solve(plans.search.seconds_left, bounds.append)
        columns = ColumnGeneration(plans, lp.prices, by_time=False)
        columns.solve(plans.search.seconds_left, bounds.append)
        assert 0.85 * best < max(bounds) <= best * (1 + 1e-9)
        cuts, raised = cuts + lp.size[3], raised + (columns.prices.bound > lp.prices.bound + 0.01)
    assert cuts and raised


def test_the_search_and_the_proof_agree_beyond_brute_force():
    fleet, seen = scattered(22, count=8, capacity=25), []
    searched = run(fleet, threads=2, report=seen.append)
    assert searched.status == "optimal"
    assert searched.objective == run(fleet, heuristics=False).objective
    assert any(result.status == "feasible" for result in seen)


def test_annealing_keeps_every_rule_and_reaches_the_optimum_from_a_poor_plan():
    assert load_kernel("fleet_ruin")
    improved = 0
    for seed in range(60):
        fleet = random_fleet(seed, size=6)
        plans = Plans(Search(fleet, 30), legs := Legs(fleet))
        vehicles = np.repeat(np.arange(legs.types), legs.count).tolist()
        if len(fleet.stops) < 2 or legs.trades_off or not (start := dearest_plan(legs, vehicles)):
            continue
        plans.offer(start)
        before, calls = plans.cost, itertools.count()
        anneal(plans, math.inf, lambda calls=calls: next(calls) > 3)
        plans.show()
        assert plans.search.best.objective == pytest.approx(optimum(fleet)), seed
        improved += plans.cost < before
    assert improved > 5


def dearest_plan(legs, vehicles):
    """Among a few hundred drawn at random."""
    rng, found = random.Random(0), []
    for _ in range(200):
        orders = [[] for _ in vehicles]
        for stop in rng.sample(range(len(legs.fleet.stops)), len(legs.fleet.stops)):
            rng.choice(orders).append(stop)
        trips = [legs.trip_along(*pair) for pair in zip(vehicles, orders, strict=True) if pair[1]]
        found += [trips] * all(trips)
    return max(found, key=lambda trips: sum(map(legs.price, trips)), default=None)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_large_fleet_is_annealed(threads, monkeypatch):
    assert load_kernel("fleet_ruin")
    coolings = []
    monkeypatch.setattr(auto, "_MANY_STOPS", 60)
    monkeypatch.setattr(annealing, "anneal", lambda *given: coolings.append(anneal(*given)))
    fleet = scattered(70, count=12, capacity=40)
    result = run(fleet, threads=threads, stop_requested=lambda: bool(coolings), time_limit=3)
    assert coolings and len(result.route.visits) == 70 and not result.notes


def test_an_unproved_plan_has_a_bound_and_proved_routes():
    result = run(scattered(70, count=12, capacity=40), time_limit=4, threads=2)
    assert result.bound is not None and result.bound <= result.objective
    assert any(route.proved for route in result.routes)
    again = run(scattered(70, count=12, capacity=40), time_limit=0.5, hint=result.route.hint)
    assert again.objective <= result.objective


def test_a_fixed_cost_is_paid_for_each_vehicle_used():
    small, large = (
        VehicleType(count=2, capacity=1, fixed_cost=3),
        VehicleType(capacity=2, fixed_cost=5),
    )
    result = solve(star([{"demand": 1}] * 2, small, large))
    assert (result.objective, [route.vehicle for route in result.routes]) == (11, [1])
    (route,) = result.to_dict()["routes"]
    assert (route["vehicle"], len(route["walk"]), len(route["served"])) == (1, 4, 2)


def test_a_fleet_that_is_too_small_says_who_is_left_and_what_one_more_would_do():
    stops = [{"demand": 2}, {"demand": 2}, {"demand": 2}, {"demand": 9}, {"latest": 4}]
    result = solve(star(stops, VehicleType(count=2, capacity=3)))
    assert (result.status, result.route, result.conflict) == ("infeasible", None, (3, 4))
    left = {skip.stop: skip.reason for skip in result.partial.left_over}
    assert left == {2: "no_room", 3: "over_capacity", 4: "window"}
    assert (result.partial.one_more.served, result.partial.one_more.objective) == (3, 12)


def test_only_the_quickest_paths_may_be_in_time():
    lanes = [(a, b, 1, 10) for n in range(1, 19) for a, b in ((0, n), (n, 0))]
    graph = Graph.from_arcs(lanes + [(a, b, 2, 1) for a, b, _, _ in lanes])
    stops = [Stop(node) for node in range(1, 19)]
    result = solve(Fleet(graph, 0, stops, vehicles=[VehicleType(count=6, horizon=6)]), time_limit=2)
    assert result.objective == 72


def test_the_checker_refuses_what_no_fleet_could_drive():
    fleet = star([{"demand": 1}, {"demand": 1}], VehicleType(capacity=1))
    first, second = (
        drive_vehicle(fleet, 0, [0, 1], [(0, 1)]),
        drive_vehicle(fleet, 0, [2, 3], [(1, 1)]),
    )
    with pytest.raises(RouteError, match="capacity"):
        drive_vehicle(fleet, 0, range(4), [(0, 1), (1, 3)])
    with pytest.raises(RouteError, match="more vehicles"):
        plan_of(fleet, [first, second])
    with pytest.raises(RouteError, match="misses"):
        plan_of(fleet, [first])
    with pytest.raises(RouteError, match="twice"):
        plan_of(replace(fleet, vehicles=[VehicleType(count=2)]), [first, first])


def test_a_named_model_refuses_windows_and_exports_a_block_for_each_vehicle():
    with pytest.raises(InputError, match="without time windows"):
        solve(star([{"latest": 5}], VehicleType()), formulation="scf")
    fleet = star([{"demand": 1}] * 2, VehicleType(count=2, capacity=1))
    text = built_model(fleet, "mcf", assist="none", relax=False, time_limit=9).text(".lp")
    assert b"vehicle2.x(0_2_0)" in text
    assert np.isclose(solve(fleet, formulation="mcf", relax=True, plain=True).bound, 6)
