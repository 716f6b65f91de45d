import subprocess
import sys
from functools import partial

import pytest

from stsp import solve
from stsp.files.examples import example, paper_example
from stsp.files.scenario_file import write_scenario
from stsp.teaching import graphs
from stsp.teaching.comparison import common_graph, compare_formulations
from tests.studies.batches import finished

FLEET = partial(example, "fleet")


@pytest.mark.parametrize("level", ["paths", "shortlist"])
def test_compared_formulations_share_a_graph_and_show_their_own_lp(workers, level):
    problem = paper_example("tour").problem
    graph = common_graph(problem, level, 60)
    counts = [len(step.nodes) for step in graph.steps]
    assert counts == sorted(counts, reverse=True)
    for name, row in finished(compare_formulations(graph, ["scf", "mcf"], workers, 60)).items():
        relaxed = solve(graph.reduced.problem, formulation=name, plain=True, relax=True)
        assert (row.lp_bound, row.model.junctions) == (pytest.approx(relaxed.bound), counts[-1])
        assert (row.status, row.objective) == ("optimal", pytest.approx(solve(problem).objective))


@pytest.mark.parametrize("level", ["none", "paths", "shortlist"])
def test_a_fleets_formulations_agree_with_auto(workers, level):
    problem = graphs.two_vans().problem
    graph, best = common_graph(problem, level, 60), solve(problem).objective
    rows = finished(compare_formulations(graph, ["scf", "mcf"], workers, 60)).values()
    assert [(row.status, row.objective, row.note) for row in rows] == [("optimal", best, "")] * 2
    assert all(0 < row.lp_bound <= best + 1e-6 for row in rows)


@pytest.mark.parametrize(
    ("case", "status", "said"),
    [(graphs.two_vans, 0, "a routing block for each vehicle"), (FLEET, 2, "take the windows off")],
)
def test_the_command_compares_a_fleet_or_says_why_not(tmp_path, case, status, said):
    path, fleet = tmp_path / "fleet.json", case()
    path.write_bytes(write_scenario(fleet.scenario, fleet.streets))
    done = subprocess.run([sys.executable, "-m", "stsp", "compare", path], capture_output=True)
    assert (done.returncode, b"Traceback" in done.stderr) == (status, False)
    assert said in " ".join((done.stdout + done.stderr).decode().split())
