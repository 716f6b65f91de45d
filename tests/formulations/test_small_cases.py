"""The instances on which a model or a claim of the paper, as printed, fails."""

import csv
from itertools import product
from pathlib import Path

import pytest

from stsp import load
from stsp.formulations.registry import formulations_for
from stsp.solving.solve import run

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = {
    row["file"]: row for row in csv.DictReader((CASES / "expected.csv").read_text().splitlines())
}


@pytest.mark.parametrize("file", EXPECTED)
def test_every_formulation(file):
    problem = load(CASES / file)
    named = product(formulations_for(problem.kind), ("none", "paths", "shortlist"))
    for name, level in [("auto", None), *named]:
        result = run(problem, formulation=name, assist=level)
        if EXPECTED[file]["kind"] == "infeasible":
            assert (result.status, result.walk) == ("infeasible", ()), name
        else:
            assert result.status == "optimal", name
            assert result.objective == pytest.approx(float(EXPECTED[file]["value"])), name


@pytest.mark.parametrize(
    ("name", "bound"),
    [("ts1", 8), ("scf", 32 / 3), ("ts2", 12), ("scf-strong", 14), ("mcf", 14), ("classical", 14)],
)
def test_lp_bounds(name, bound):
    result = run(load(CASES / "lp_ts1_below_ts2.json"), formulation=name, assist="none", relax=True)
    assert (result.status, result.bound, result.walk) == ("relaxed", pytest.approx(bound), ())


@pytest.mark.parametrize(
    ("file", "bounds"),
    [
        ("op_budget_scaled_by_multiplicity", [1, 4 / 3, 4 / 3]),
        ("op_zero_cost_cycle_strengthened", [1.5, 1, 1]),
        ("ptp_mcf_q_times_x", [2, 2, 3.5]),
    ],
)
def test_with_prizes_the_lp_bounds_have_no_one_order(file, bounds):
    problem, names = load(CASES / f"{file}.json"), ("scf", "mcf", "classical")
    found = [run(problem, formulation=name, assist="none", relax=True).bound for name in names]
    assert found == pytest.approx(bounds)


def test_a_one_way_street_is_driven_three_times():
    assert max(run(load(CASES / "more_than_2n_minus_2_arcs.json")).multiplicity.values()) == 3
