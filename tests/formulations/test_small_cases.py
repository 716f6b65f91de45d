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


def test_a_one_way_street_is_driven_three_times():
    assert max(run(load(CASES / "more_than_2n_minus_2_arcs.json")).multiplicity.values()) == 3
