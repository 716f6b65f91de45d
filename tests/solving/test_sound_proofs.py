"""“Optimal” is true, with no heuristic to find the optimum first and whatever the numbers."""

import itertools
import math
import threading
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from stsp import Graph, Profitable, Stop, load
from stsp.files.examples import example
from stsp.formulations.registry import formulations_for
from stsp.solving.auto import windows
from stsp.solving.closure import Closure
from stsp.solving.heuristics.base import Heuristic
from stsp.solving.proof.subtour_lp import SubtourLP
from stsp.solving.proof.tree import Tree
from stsp.solving.search import Search
from stsp.solving.solve import run
from tests.brute_force import KINDS, optimum
from tests.fuzz import judged
from tests.instances import dense_problem, extreme_problem, random_problem

HARD = Path(__file__).with_name("hard_inputs")
LEVELS = (None, "none", "paths", "shortlist")
OPTIMA = {
    "budget_at_the_tolerance": 1005000040.1700794,
    "huge_prize_out_of_reach": 1.477,
    "huge_prizes_few_stages": 2000000003.8987603,
    "profit_tie": 3,
    "tiny_costs_beside_a_large_one": 6.9724699606e-06,
}


@pytest.mark.parametrize("name", OPTIMA)
def test_hard_inputs(name):
    problem = load(HARD / f"{name}.json")
    assert judged(problem, OPTIMA[name]) == "proved"
    for formulation, assist in itertools.product(formulations_for(problem.kind), LEVELS):
        outcome = judged(problem, OPTIMA[name], formulation=formulation, assist=assist)
        # Short of the shortlist, a model keeps the prize of 10,000,000,000 beside those of 0.4.
        too_wide = name == "huge_prize_out_of_reach" and assist in ("none", "paths")
        assert outcome == ("not proved" if too_wide else "proved"), (formulation, assist)


def test_a_value_is_published_only_after_its_walk():
    problem = load(HARD / "grid_two_threads.json")
    closure, seen = Closure(search := Search(problem, 60)), []
    offer_walk = search.offer_walk

    def look_from_another_thread(*walk):
        reader = threading.Thread(target=lambda: seen.append(closure.best_value))
        reader.start()
        reader.join()
        return offer_walk(*walk)

    search.offer_walk = look_from_another_thread
    assert closure.offer(range(closure.size))
    assert seen == [math.inf]
    assert {judged(problem, 144, threads=2) for _ in range(3)} == {"proved"}


@pytest.mark.parametrize("dearest", [60, 4], ids=["distinct", "tied"])
@pytest.mark.parametrize("kind", KINDS)
def test_auto_without_heuristics(kind, dearest):
    for seed in range(60):
        problem = dense_problem(kind, seed, dearest=dearest)
        assert judged(problem, optimum(problem), heuristics=False) == "proved", seed
        problem = random_problem(kind, seed + dearest, most_nodes=12, most_stops=7)
        assert judged(problem, optimum(problem), heuristics=False) == "proved", seed


@pytest.mark.parametrize("kind", KINDS[:3])
def test_the_tree_cuts_and_branches_to_the_optimum(kind):
    worked = Counter()
    for seed in range(20):
        problem = dense_problem(kind, seed, size=28 if kind == "tour" else 11)
        if kind == "tour":
            # Three neighbourhoods, which an LP without cuts never leaves.
            graph = problem.graph
            apart = graph.tail % 3 != graph.head % 3
            problem = replace(problem, graph=replace(graph, cost=graph.cost + 25 * apart))
            expected = run(problem, formulation="tsp-dfj", assist="none").objective
        else:
            expected = optimum(problem)
        result = run(problem, heuristics=False)
        assert (result.status, result.objective) == ("optimal", expected), seed
        if model := result.model:
            worked.update(cut=model.cuts > 0, branched=model.search_nodes > 1)
    assert worked["cut"] >= 15 and worked["branched"] >= 3, worked


@pytest.mark.parametrize("kind", ["tour", "profitable"])
def test_fixing_keeps_every_link_of_every_better_circuit(kind):
    fixed = 0
    for seed in range(25):
        closure = Closure(Search(dense_problem(kind, seed, size=7), 60))
        sizes = range(closure.size) if closure.optional else [closure.size - 1]
        stops = range(1, closure.size)
        circuits = [np.array([0, *o]) for n in sizes for o in itertools.permutations(stops, n)]
        circuits = sorted((c for c in circuits if closure.value(c) < math.inf), key=closure.value)
        closure.offer(circuits[min(12, len(circuits) - 1)])
        (lp := SubtourLP(closure)).solve()
        kept = lp.unfixed()
        for circuit in circuits:
            if closure.value(circuit) < closure.best_value and len(circuit) > 1:
                assert kept[circuit, np.roll(circuit, -1)].all(), seed
        fixed += np.sum(closure.allowed & ~kept)
    assert fixed > 30


@pytest.mark.parametrize("kind", KINDS[:3])
def test_the_tree_finds_the_optimum_from_the_second_best_route(kind):
    """The gap is then as small as it can be, so a link that is wrongly fixed is missed."""
    improved = 0
    for seed in range(30):
        problem, seen = dense_problem(kind, seed, size=9, dearest=600), []
        best = run(problem, heuristics=False, report=seen.append)
        worse = [one.route.order for one in seen if one.route and one.objective != best.objective]
        improved += bool(worse)
        expected = optimum(problem)
        for hint in worse[-2:]:
            assert judged(problem, expected, heuristics=False, hint=hint) == "proved", seed
    assert improved > 22


def test_two_threads_share_one_tree(monkeypatch):
    monkeypatch.setattr(Heuristic, "yields_core", lambda _: True)
    threads, cut = set(), Tree._cut

    def noted(tree, lp, **options):
        threads.add(threading.current_thread().name)
        return cut(tree, lp, **options)

    monkeypatch.setattr(Tree, "_cut", noted)
    for seed in range(15):
        problem = dense_problem("orienteering", seed, size=10, dearest=600)
        assert judged(problem, optimum(problem), heuristics=False) == "proved", seed
    assert len(threads) > 1


def test_a_capped_beam_proves_nothing_that_it_dropped(monkeypatch):
    monkeypatch.setattr(windows, "_MOST_ENTRIES", 9)
    monkeypatch.setattr(windows.WindowSolver, "_branch_on_phases", lambda *_: False)
    problems = [dense_problem("time_windows", seed, size=9) for seed in range(60)]
    outcomes = Counter(judged(one, optimum(one), heuristics=False) for one in problems)
    assert outcomes["not proved"] > 10


@pytest.mark.parametrize("kind", KINDS)
def test_extreme_numbers(kind):
    outcomes = Counter()
    for seed in range(60):
        problem, names = extreme_problem(kind, seed, most_nodes=6), formulations_for(kind)
        expected, name = optimum(problem), names[seed % len(names)]
        outcomes["auto", judged(problem, expected, heuristics=False)] += 1
        outcomes[
            "named", judged(problem, expected, formulation=name, assist=LEVELS[seed // 4 % 4])
        ] += 1
    assert outcomes["auto", "proved"] >= 55 and outcomes["named", "proved"] >= 40, outcomes


@pytest.mark.parametrize("seed", [3089, 7933, 17109])
def test_presolve_alone_does_not_rule_a_model_out(seed):
    problem = extreme_problem("orienteering", seed, most_nodes=7, most_stops=5)
    for name in ("scf", "scf-strong"):
        assert judged(problem, optimum(problem), formulation=name, assist="paths") != "refused"


def test_a_profit_lost_in_rounding_is_not_called_optimal():
    far = 4e11
    arcs = [arc for n in range(1, 5) for arc in ((0, n, far + n / 7), (n, 0, far))]
    stops = [Stop(n, prize=2 * far + 0.3) for n in range(1, 5)]
    problem = Profitable(Graph.from_arcs(arcs), 0, stops, capacity=1)
    for name in ("auto", "mcf"):
        result = run(problem, formulation=name)
        assert result.status == "feasible"
        assert result.bound >= optimum(problem)
        assert "numbers span too much" in result.notes[-1]


def test_a_method_that_fails_leaves_the_best_route_and_a_message(monkeypatch):
    monkeypatch.setattr(SubtourLP, "solve", lambda *_: 1 / 0)
    result = run(example("tour").problem)
    assert (result.status, result.bound, len(result.served)) == ("feasible", None, 9)
    assert "nothing is proved (ZeroDivisionError" in result.notes[0]


def test_a_false_bound_is_withdrawn(monkeypatch):
    def overclaim(tree):
        tree._closure.search.tighten(tree._closure.best_value + 1)

    monkeypatch.setattr(Tree, "cut_root", overclaim)
    result = run(dense_problem("tour", 1), heuristics=False)
    assert (result.status, result.bound) == ("feasible", None)
    assert "rules out a route" in result.notes[0]


def test_a_fault_in_the_callers_own_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        run(example("tour").problem, report=lambda _: 1 / 0)
