"""Every method and reduction against an independent solver, on seeded multigraphs."""

import pytest

from stsp.formulations.registry import FORMULATIONS
from stsp.solving.named import assist
from stsp.solving.paths.reduction import contract
from stsp.solving.search import Search
from stsp.solving.solve import run
from tests.brute_force import KINDS, optimum
from tests.instances import random_problem

NAMED = [(name, kind) for name, entry in FORMULATIONS.items() for kind in entry.problems]


def assert_solved(result, expected, seed):
    if expected is None:
        assert result.status == "infeasible", seed
    else:
        assert result.status == "optimal", seed
        assert result.objective == pytest.approx(expected, abs=1e-6), seed


@pytest.mark.parametrize("kind", KINDS)
def test_auto(kind):
    for seed in range(200):
        problem = random_problem(kind, seed, most_nodes=12, most_stops=8)
        assert_solved(run(problem), optimum(problem), seed)


@pytest.mark.parametrize("level", ["none", "paths", "shortlist"])
@pytest.mark.parametrize(("name", "kind"), NAMED)
def test_named_formulation(name, kind, level):
    # The two levels of help share the seeds.
    for seed in {"none": range(25), "paths": range(0, 25, 2), "shortlist": range(1, 25, 2)}[level]:
        problem = random_problem(kind, seed, most_nodes=6)
        result = run(problem, formulation=name, assist=level)
        assert_solved(result, optimum(problem), seed)
        assert result.formulation == name
        assert result.model is None or result.model.assist == level


@pytest.mark.parametrize("narrow", [assist.all_paths, assist.shortlist])
@pytest.mark.parametrize("kind", KINDS)
def test_reductions_keep_the_optimum(kind, narrow):
    removed = 0
    for seed in range(80):
        problem = random_problem(kind, seed, most_nodes=12, most_stops=6)
        reduced = contract(problem, narrow(Search(problem, 60)).arcs).problem
        assert optimum(reduced) == optimum(problem), seed
        removed += problem.graph.arc_count - reduced.graph.arc_count
    assert removed > 100


def test_lp_bounds_are_ordered():
    strict = 0
    for seed in range(60):
        problem = random_problem("tour", seed, most_nodes=8, most_stops=6)
        scf, strong, classical, mcf = (
            run(problem, formulation=name, assist="none", relax=True).bound
            for name in ("scf", "scf-strong", "classical", "mcf")
        )
        assert scf <= strong + 1e-6 <= classical + 2e-6 <= optimum(problem) + 3e-6, seed
        assert classical == pytest.approx(mcf, abs=1e-4), seed
        strict += scf < classical - 0.01
    assert strict > 3
