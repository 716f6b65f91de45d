"""What a lesson says of its graph is so."""

from collections import Counter

import pytest

from stsp import solve
from stsp.teaching import errata, graphs, timelines, turn_states
from stsp.teaching.anatomy import relaxations, staged_solution


def test_the_first_lessons_tour_passes_a_stop_twice_once_another_lies_behind_it():
    walk = solve(graphs.case_on(graphs.town(), [12, 13]).problem).walk
    assert Counter(tail for tail, _, _ in walk)[13] == 2


@pytest.mark.parametrize("stops", [3, 8])
def test_scf_sends_a_fraction_of_a_van_up_the_long_road(stops):
    problem = graphs.far_village(stops).problem
    road = (int(problem.graph.cost.argmax()),)
    scf, mcf = relaxations(problem, ["scf", "mcf"], 60)
    assert [dict(lp.driven)[road] for lp in (scf, mcf)] == pytest.approx([2 / stops, 1])
    assert scf.value < mcf.value == pytest.approx(solve(problem).objective)


@pytest.mark.parametrize(("name", "last", "bound"), [("ts1", 8, 8), ("ts2", 6, 12)])
def test_the_stages_chart_holds_the_whole_solution(name, last, bound):
    problem, names = graphs.shuttle().problem, dict(enumerate("0ABC"))
    for relax, value in ((False, 14), (True, bound)):
        state = staged_solution(problem, name, 60, relax=relax)
        records = timelines.by_stage(problem.graph, state.stages, last, names)
        costs = problem.graph.cost.tolist() * last
        drawn = sum(one["amount"] * cost for one, cost in zip(records, costs, strict=True))
        assert drawn == pytest.approx(value) == state.value


def test_the_clock_chart_reaches_each_stop_in_its_window():
    problem = graphs.back_and_forth(windows=True).problem
    drives = timelines.by_clock(problem, solve(problem).route, dict(enumerate("0ABC")))
    assert {("A", 1), ("B", 3), ("C", 6), ("0", 8)} <= {(one["to"], one["end"]) for one in drives}


@pytest.mark.parametrize(("banned", "cost", "size"), [(False, 7, (6, 7)), (True, 15, (7, 8))])
def test_a_turn_ban_splits_a_junction_and_lengthens_the_tour(banned, cost, size):
    case = graphs.crossroads(banned=banned)
    states = turn_states.on_states(case).case.problem
    on_streets, on_states = turn_states.by_scf(case.problem, states)
    assert on_streets.objective == on_states.objective == cost
    drawn = states.graph.node_count, states.graph.arc_count
    assert drawn == size
    assert not states.graph.turns


@pytest.mark.parametrize(
    ("case", "name", "values"),
    [(graphs.two_errands(), "scf", [2, 1]), (graphs.short_errand(), "ts1", [4, 2])],
)
def test_the_printed_model_is_wrong_and_the_corrected_one_right(case, name, values):
    printed, corrected = errata.printed_and_corrected(case.problem, name)
    assert [printed.solution.value, corrected.solution.value] == pytest.approx(values)
    assert (printed.cost, corrected.cost) == (4, 2)
    assert corrected.solution.value == pytest.approx(solve(case.problem).objective)
