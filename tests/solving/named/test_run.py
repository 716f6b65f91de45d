import pytest

from stsp import Graph, InputError, Stop, Tour
from stsp.files.examples import paper_example
from stsp.solving.solve import run
from tests.instances import dense_problem


def test_a_model_that_is_too_large_is_refused_unbuilt(monkeypatch):
    monkeypatch.delattr("stsp.solving.named.model_run.Compiled")
    with pytest.raises(InputError, match=r"about [\d,]{9,} variables.*would fit: classical, scf"):
        run(paper_example("manhattan").problem, formulation="ts1", assist="none")


def test_each_level_of_help_leaves_the_model_less():
    problem = paper_example("tour").problem
    labels = problem.graph.components
    none, paths, shortlist = (
        run(problem, formulation="scf", assist=level, relax=True).model
        for level in ("none", "paths", "shortlist")
    )
    assert none.junctions == sum(labels == labels[problem.terminals[0]])
    assert shortlist.junctions < paths.junctions < none.junctions / 4
    assert (paths.network_junctions, paths.network_arcs) == (len(labels), problem.graph.arc_count)


def test_a_small_tour_gets_the_paths_and_a_large_one_the_shortlist():
    small = run(paper_example("tour").problem, formulation="mcf")
    assert (small.status, small.model.assist) == ("optimal", "paths")
    assert 0 < small.model.seconds < small.seconds["solve"]
    assert f"on the paths between stops: {small.model.junctions} of" in small.summary()
    assert "only confirmed" not in small.summary()
    large = run(paper_example("manhattan").problem, formulation="mcf")
    assert (large.status, large.model.assist) == ("optimal", "shortlist")


def test_a_model_too_large_for_the_paths_gets_the_shortlist(monkeypatch):
    monkeypatch.setenv("STSP_MAX_MODEL_VARIABLES", "20000")
    ring = Graph.from_arcs((node, (node + 1) % 40, 1) for node in range(40))
    result = run(Tour(ring, 0, map(Stop, range(1, 40))), formulation="tsp-mcf")
    assert (result.status, result.model.assist) == ("optimal", "shortlist")


def test_a_model_that_is_left_one_route_only_confirms_it():
    ring = Graph.from_arcs((node, (node + 1) % 6, 1) for node in range(6))
    result = run(Tour(ring, 0, map(Stop, range(1, 6))), formulation="ts2", assist="shortlist")
    assert result.to_dict()["model"]["only_confirmed"]
    assert "the model only confirmed it" in result.summary()
    open_choice = run(dense_problem("orienteering", 2), formulation="mcf", assist="shortlist")
    assert not open_choice.model.only_confirmed


def test_paths_that_prove_too_slow_give_way_to_the_shortlist(monkeypatch):
    monkeypatch.setattr("stsp.solving.named.solve._PATIENCE_SECONDS", 0)
    result = run(paper_example("tour").problem, formulation="scf")
    assert (result.status, result.model.assist) == ("optimal", "shortlist")
    assert "so it was given the shortlist" in result.notes[0]


def test_a_two_metre_saving_on_a_long_tour_is_found():
    ring = [(node, (node + 1) % 5, 4000) for node in range(5)]
    graph = Graph.from_arcs([*ring, *((b, a, 3999.6) for a, b, _ in ring)])
    for name in ("scf", "mcf", "tsp-mtz"):
        result = run(Tour(graph, 0, map(Stop, range(1, 5))), formulation=name, assist="none")
        assert result.objective == pytest.approx(19_998, abs=1e-6)


def test_progress_streams_from_highs_and_stop_keeps_the_best():
    seen, problem = [], paper_example("tour").problem
    result = run(
        problem,
        formulation="scf",
        assist="none",
        report=seen.append,
        stop_requested=lambda: any(one.route for one in seen),
    )
    first = next(one for one in seen if one.route)
    assert result.status == "feasible"
    assert result.bound <= run(problem).objective <= result.objective <= first.objective


def test_out_of_time_is_not_infeasible():
    result = run(
        paper_example("manhattan").problem, formulation="scf", assist="none", time_limit=0.01
    )
    assert (result.status, result.objective) == ("unknown", None)


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ({"formulation": "legs"}, "does not model the problem “tour”"),
        ({"formulation": "sfc"}, "is not known"),
        ({"relax": True}, "belong to a named formulation"),
        ({"formulation": "scf", "assist": "all"}, "Choose from: none, paths, shortlist"),
        ({"time_limit": float("nan")}, "The time limit is nan"),
    ],
)
def test_requests_that_cannot_be_met(request_, cause):
    with pytest.raises(InputError, match=cause):
        run(paper_example("tour").problem, **request_)
