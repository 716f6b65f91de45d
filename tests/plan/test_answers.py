"""Going back to a plan brings back its route."""

import json
from dataclasses import replace

from stsp import solve
from stsp.files.examples import example
from stsp.files.saved_plans import new_token, restore_plan, save_plan
from stsp.files.scenario_file import write_scenario
from stsp.plan.answers import Answers
from stsp.plan.editor import Editor
from stsp.solving.orders import Orders
from stsp.solving.solve import run


def test_undo_and_redo_find_their_routes_and_never_a_worse_one():
    editor, answers = Editor(example("tour")), Answers()
    answers.keep(editor.case, best := solve(editor.case.problem), is_final=True)
    listed = replace(best, route=Orders(editor.case.problem).route(range(9)), status="feasible")
    answers.keep(editor.case, listed, is_final=True)
    editor.change(editor.scenario.changed(stops=editor.scenario.stops[:4]))
    assert answers.recall(editor.case) is None
    answers.keep(editor.case, fewer := solve(editor.case.problem), is_final=True)
    editor.undo()
    assert answers.recall(editor.case).result is best
    editor.redo()
    assert (answers.recall(editor.case).result is fewer, editor.can_redo) == (True, False)


def test_a_saved_plan_starts_from_its_route():
    for name in ("tour", "orienteering", "profitable", "time_windows"):
        case, token = example(name), new_token()
        save_plan(token, case, best := solve(case.problem))
        again, seen = restore_plan(token), []
        assert json.loads(write_scenario(again.scenario, "streets"))["order"] == best.route.order
        run(again.problem, hint=again.saved_order, report=seen.append)
        first = next(one for one in seen if one.served)
        assert abs(first.objective - best.objective) < 1e-6, name
