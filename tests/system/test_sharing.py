from dataclasses import replace

from stsp.files.examples import example
from stsp.files.saved_plans import new_token, save_plan
from stsp.plan.case import build_case
from stsp.plan.editor import Editor
from stsp.streets.packed import pack, unpack
from stsp.ui.session import Session


def test_users_share_equal_streets_and_no_others(tmp_path, monkeypatch):
    monkeypatch.setenv("STSP_PLANS_DIR", str(tmp_path))
    tour = example("tour")
    first, second, reloaded, other = (Session(Editor(tour)) for _ in range(4))
    for session in (first, second):
        session.open(build_case(tour.scenario, replace(tour.streets, name="Our town")))
    assert save_plan(token := new_token(), first.case)
    assert reloaded.reopen(token)
    assert first.case.streets is second.case.streets is reloaded.case.streets
    assert first.case.streets.name == "Our town"
    other.open(build_case(tour.scenario, unpack(pack(tour.streets))))
    assert other.case.streets is tour.streets
