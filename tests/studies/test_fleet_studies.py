import itertools
from dataclasses import replace

import pytest

from stsp import Result, VehicleType, solve
from stsp.core.route import Route
from stsp.files.examples import example
from stsp.plan.sites import advice, set_advice
from stsp.studies.curves import fleet_size_curve
from stsp.studies.customers import price_customers, savings
from stsp.studies.depot_sets import choose_depots
from stsp.studies.depots import compare_depots
from stsp.studies.ranking import CURRENT, REPEATS, best_sets, noise_in, ranking
from tests.brute_force import optimum
from tests.solving.fleet.test_fleet import scattered
from tests.studies.batches import finished

FLEET = scattered(6, seed=1, count=3, capacity=14)


def test_a_fleets_depots_are_ranked_with_their_opening_costs(workers):
    results = finished(compare_depots(FLEET, [1, 2, 3], workers, 10))
    alone = {key: optimum(replace(FLEET, depot=key + 1)) for key in range(CURRENT, 3)}
    best = min(alone, key=alone.get)
    ranked = ranking(results, maximises=False, opening={best: 1000})
    assert {row.candidate: row.total for row in ranked} == alone | {best: alone[best] + 1000}
    assert ranked[-1].candidate == best


def test_the_best_two_depots_share_the_vehicles(workers):
    sites = {CURRENT: 0, 0: 1, 1: 2, 2: 3}
    results = finished(choose_depots(FLEET, sites, {}, 2, workers, 10, charted=False))

    def shared(pair, here):
        counts = zip(pair, (here, 3 - here), strict=True)
        types = [VehicleType(count=n, capacity=14, depot=sites[key]) for key, n in counts]
        return optimum(replace(FLEET, vehicles=types))

    pairs = itertools.combinations(sites, 2)
    best = {pair: min(shared(pair, here) for here in range(4)) for pair in pairs}
    assert best_sets(results, {}, 2)[0][1] == min(best.values())
    for pair, result in results.items():
        assert len(result.routes) <= 3
        assert result.bound <= best[pair] + 1e-6 <= result.objective + 2e-6
        assert result.status != "optimal" or result.objective == best[pair]


def test_each_count_of_vehicles_and_each_customer_is_priced(workers):
    hint = solve(FLEET).route.hint
    sizes = finished(fleet_size_curve(FLEET, workers, 10, hint))
    for count in (min(sizes), 3):
        fewer = replace(FLEET, vehicles=[VehicleType(count=count, capacity=14)])
        assert sizes[count].objective == optimum(fewer)
    assert sizes[min(sizes)].status == "infeasible"
    found = savings(finished(price_customers(FLEET, workers, 10, hint)), maximises=False)
    assert len(found) >= 6
    for saving in found:
        rest = [stop for n, stop in enumerate(FLEET.stops) if n not in saving.stops]
        assert saving.proved
        assert saving.amount == pytest.approx(optimum(FLEET) - optimum(replace(FLEET, stops=rest)))


def test_a_short_solve_keeps_the_plans_own_proof(workers):
    fleet = scattered(20, count=9, capacity=25)
    whole = solve(fleet)
    batch = price_customers(fleet, workers, 0.2, whole.route.hint, [(0, 1, 2)], known=whole)
    (saving,) = savings(finished(batch), maximises=False)
    assert saving.least == pytest.approx(saving.amount)
    assert saving.amount > 0


def found(total):
    route = Route((), (), total, total, 0, 0, 0)
    return Result(problem="fleet", formulation="auto", status="feasible", route=route)


@pytest.mark.parametrize(
    ("candidate", "repeat", "words"),
    [
        (9998, 10000, "Keep your depot. The best candidate gains only 2 m."),
        (9700, 10400, "Keep your depot. The best candidate gains only 300 m. Sites within 400 m"),
        (9700, 10050, "Yard is best. It gains 300 m (3.0%)."),
        (10500, 10000, "Keep your depot. No candidate does better."),
    ],
)
def test_a_difference_within_the_noise_or_too_small_is_no_reason_to_move(candidate, repeat, words):
    case = example("fleet")
    yard = case.scenario.depot.changed(name="Yard")
    case = replace(case, scenario=case.scenario.changed(candidates=[yard]))
    results = {CURRENT: found(10000), REPEATS[0]: found(repeat), 0: found(candidate)}
    ranked, noise = ranking(results, maximises=False), noise_in(results)
    assert " ".join(advice(case, ranked, noise)).startswith(words)
    assert set_advice(case, 2, ranked[0].total - 50, ranked, noise)[0] == "One depot is enough."
