import json
from pathlib import Path

import pytest

from stsp import InputError, solve
from stsp.files.examples import EXAMPLES, example
from stsp.files.loading import load_case
from stsp.files.saved_plans import new_token, restore_plan, save_plan
from stsp.files.scenario_file import read_scenario, write_scenario
from stsp.plan.case import build_case
from stsp.plan.edits import with_real_rules
from stsp.system.settings import settings

# Saved by the first release. Never edit it: it stands for users' own files.
FORMAT_1 = Path(__file__).with_name("format_1.json")
BARE = {"format": 1, "arcs": [[1, 2, 3], [2, 1, 3]], "depot": 1, "stops": [{"node": 2}]}


def opened(**fields):
    return build_case(*read_scenario(json.dumps(BARE | fields).encode(), "plan.json"))


def test_format_1_opens_whole():
    case = load_case(FORMAT_1)
    assert case.warnings == ()
    saved = json.loads(FORMAT_1.read_text())
    del saved["embedded_network"], saved["format"]
    assert saved.items() <= json.loads(write_scenario(case.scenario, "elsewhere")).items()
    result = solve(case.problem)
    assert [case.name_of(visit.stop) for visit in result.served] == ["Café", "Door"]
    assert (result.objective, result.served[0].start) == (pytest.approx(80), 600)
    assert case.network.street_name(result.route.arcs[0]) == "Main Street"


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_saved_example_gives_the_same_answer(name):
    case = example(name)
    again = build_case(*read_scenario(write_scenario(case.scenario, case.streets), "saved.json"))
    assert again.scenario == case.scenario
    first, second = solve(case.problem), solve(again.problem)
    assert (first.status, second.objective) == ("optimal", pytest.approx(first.objective))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"format": 3}, "format 3, from a newer stsp"),
        ({"problem": "tsp"}, "“problem” is tsp"),
        ({"problem": "orienteering"}, "needs a budget"),
        ({"stops": [{"node": 9}]}, "no node 9, given for stop 1"),
        ({"stops": [{"node": 2, "prize": -1}]}, "“prize” of item 1 of “stops” is -1"),
        ({"stops": [{"node": 2, "prize": float("nan")}]}, "NaN"),
        ({"stops": [{"node": 2}] * 2001}, "2,001 stops. The limit is 2,000"),
        ({"format": 2, "banned_turns": [[1, 2]]}, "at least 3"),
        ({"format": 2, "end": "home"}, "must be a place, or “anywhere”"),
        ({"format": 2, "end": 9}, "no node 9, given for the end"),
        ({"arcs": [[1, 2, -3]]}, "is -3"),
        ({"network": "helsinki"}, "exactly one of"),
        ({"arcs": None, "embedded_network": "AAAA"}, "damaged"),
        ({"arcs": None, "network": str(FORMAT_1)}, "an upload cannot refer to other files"),
    ],
)
def test_bad_scenarios(fields, cause):
    with pytest.raises(InputError, match=cause):
        opened(**fields)


def test_format_1_keeps_ignoring_the_fields_that_format_2_brought():
    case = opened(end="anywhere", banned_turns=[[1, 2, 1]])
    assert (solve(case.problem).objective, len(case.warnings)) == (6, 2)
    assert solve(opened(format=2, end="anywhere").problem).objective == 3


def test_format_1_can_switch_to_the_real_rules():
    old = load_case(FORMAT_1.parents[1] / "releases" / "first" / "sample.json")
    new = build_case(*with_real_rules(old))
    assert (old.problem.is_plain, bool(new.streets.signs.bans)) == (True, True)
    assert solve(new.problem).objective > solve(old.problem).objective


def test_a_misspelt_field_is_warned_of_and_kept():
    case = opened(stops=[{"node": 2, "lattest": 5}])
    assert "Did you mean “latest”?" in case.warnings[0]
    assert b"lattest" in write_scenario(case.scenario, case.streets)


def test_results_number_the_stops_as_listed():
    case = opened(stops=[{"node": 1, "active": False}, {"node": 2}])
    assert [visit["stop"] for visit in case.as_listed(solve(case.problem))["served"]] == [1]


@pytest.mark.parametrize("make", [opened, lambda: example("tour"), lambda: load_case(FORMAT_1)])
def test_a_kept_plan_is_found_by_its_token_alone(make):
    case, token = make(), new_token()
    assert save_plan(token, case)
    assert restore_plan(token).scenario == case.scenario
    assert restore_plan(new_token()) is None
    assert restore_plan(f"../plans/{token}") is None
    (settings().plans_dir / "plans" / f"{token}.json").write_text('{"format": 1, "st')
    assert restore_plan(token) is None
