import pytest

from stsp import solve
from stsp.files.examples import paper_example
from stsp.teaching.comparison import common_graph, compare_formulations
from tests.studies.batches import finished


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
