import pytest

from stsp import InputError, solve
from stsp.files.examples import example
from stsp.files.stops.merging import imported
from stsp.files.stops.stop_list import parse_stops
from stsp.plan import edits
from stsp.plan.editor import Editor


@pytest.fixture
def editor():
    return Editor(example("tour"))


def test_a_refused_change_leaves_the_plan_and_undo_goes_back(editor):
    before = editor.scenario
    with pytest.raises(InputError, match="More than 500 m"):
        editor.change(edits.with_stops(editor.case, [{"lat": 0.0, "lon": 0.0}]))
    assert (editor.scenario, editor.can_undo) == (before, False)
    editor.change(edits.with_random_stops(editor.case, 5, seed=2))
    assert editor.scenario == edits.with_random_stops(example("tour"), 5, seed=2)
    assert len(solve(editor.case.problem).served) == 14
    editor.undo()
    assert editor.scenario == before


@pytest.mark.parametrize("kind", ["orienteering", "profitable"])
def test_defaults_make_a_prize_problem_a_real_choice(kind):
    editor = Editor(example("manhattan"))
    editor.change(edits.with_problem(editor.case, kind))
    assert 0 < len(solve(editor.case.problem).served) < 25


def test_adopting_a_candidate_keeps_the_old_depot(editor):
    editor.change(edits.with_proposed_candidates(editor.case, 6))
    before = editor.scenario
    assert len({place.node for place in before.candidates}) == 6
    after = edits.with_depot_adopted(before, 2)
    assert (after.depot, after.candidates[2].node) == (before.candidates[2], before.depot.node)


@pytest.mark.parametrize(
    ("use", "stops", "candidates"),
    [("new", 1, 0), ("replace", 2, 0), ("add", 11, 0), ("candidates", 9, 2)],
)
def test_uses_of_an_imported_list(editor, use, stops, candidates):
    found = parse_stops(b"name,lat,lon\nA,60.1662,24.9385\nB,60.1677,24.9472", "list.csv")
    scenario, _ = imported(editor.case, found, use)
    assert (len(scenario.stops), len(scenario.candidates)) == (stops, candidates)
    assert (scenario.depot.name == "A") == (use == "new")
