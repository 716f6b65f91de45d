"""What the first release, commit 214886d, saved and offered. Never edit the files in `first/`."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from stsp import solve
from stsp.files.loading import load_case
from stsp.files.saved_plans import restore_plan
from stsp.files.scenario_file import read_scenario, write_scenario
from stsp.plan.case import build_case

FIRST = Path(__file__).with_name("first")
EXPECTED = json.loads((FIRST / "expected.json").read_text())


@pytest.fixture(params=EXPECTED)
def saved(request, tmp_path, monkeypatch):
    name = request.param
    if not name.startswith("plans/"):
        return name, load_case(FIRST / name)
    shutil.copytree(FIRST / "plans", tmp_path / "plans")
    monkeypatch.setenv("STSP_PLANS_DIR", str(tmp_path))
    return name, restore_plan(Path(name).stem)


def test_it_opens_whole(saved):
    name, case = saved
    fields = json.loads((FIRST / name).read_text())
    for elsewhere in ("format", "network", "embedded_network"):
        fields.pop(elsewhere, None)
    assert fields.items() <= json.loads(write_scenario(case.scenario, "streets")).items()
    assert case.warnings == ()
    graph, expected = case.streets.graph, EXPECTED[name]
    assert (graph.node_count, graph.arc_count) == (expected["junctions"], expected["arcs"])
    assert graph.cost.sum() == pytest.approx(expected["metres"])
    assert graph.time.sum() == pytest.approx(expected["seconds"])


def test_it_keeps_its_optimum_even_when_saved_again(saved):
    name, case = saved
    again = build_case(*read_scenario(write_scenario(case.scenario, case.streets), "again.json"))
    for result in (solve(case.problem), solve(again.problem)):
        assert result.status == "optimal"
        assert result.objective == pytest.approx(EXPECTED[name]["objective"], rel=1e-9)


def test_a_program_written_against_it_runs(tmp_path):
    done = subprocess.run(
        [sys.executable, FIRST / "program.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, "All of it ran.\n"), done.stderr
