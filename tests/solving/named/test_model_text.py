import re
import shutil
import subprocess

import highspy
import pytest

from stsp import Graph, Orienteering, Stop, TimeWindows, Tour
from stsp.formulations.registry import FORMULATIONS
from stsp.solving.model_file import built_model
from tests.brute_force import fleet_optimum, optimum
from tests.instances import random_fleet, random_problem

LINE = Graph.from_arcs([(11, 22, 5), (22, 11, 6), (22, 11, 4)])


def by_highs(path):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 1)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue() if solved else None


def by_glpk(path):
    report = path.with_suffix(".txt")
    command = ["glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", report]
    done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=60)
    assert done.returncode == 0, done.stdout
    found = re.search(r"OPTIMAL\s+Objective: +obj = (\S+)", report.read_text())
    return found and float(found[1])


def check_files(problem, name, value, folder, solve, assist="none"):
    model = built_model(problem, name, assist=assist, relax=False, time_limit=60)
    for suffix in (".lp", ".mps"):
        (path := folder / f"model{suffix}").write_bytes(text := model.text(suffix))
        # What GLPK refuses: OBJSENSE, square brackets, a row with no term, and a bare constant.
        assert not re.search(rb"OBJSENSE|\[|: *[<>=]", text)
        objective = text.partition(b"\nst\n")[0] if suffix == ".lp" else b""
        assert not re.search(rb"[-+] ?[\d.]+$", objective)
        sign = -1 if problem.maximises and suffix == ".mps" else 1
        assert (b"objective is negated" in text) == (sign < 0)
        wanted = None if value is None else pytest.approx(sign * value)
        assert solve(path) == wanted, (problem.kind, suffix)


@pytest.fixture(params=[by_highs, by_glpk])
def solve(request):
    if request.param is by_glpk and not shutil.which("glpsol"):
        pytest.skip("GLPK's glpsol is not installed")
    return request.param


@pytest.mark.parametrize("name", FORMULATIONS)
def test_an_exported_model_has_the_same_optimum(name, solve, tmp_path):
    for kind in FORMULATIONS[name].problems:
        if kind == "fleet":
            best, problems = fleet_optimum, (random_fleet(seed, size=5) for seed in range(99))
        else:
            best, problems = optimum, (random_problem(kind, s, most_nodes=5) for s in range(99))
        problem = next(p for p in problems if len(set(p.terminals)) > 2 and best(p))
        check_files(problem, name, best(problem), tmp_path, solve)


@pytest.mark.parametrize(
    ("problem", "name", "value"),
    [
        (Tour(LINE, 11, []), "scf", 0),
        (Orienteering(LINE, 11, [Stop(11, prize=3), Stop(22, prize=4)], budget=9), "mcf", 7),
        (TimeWindows(LINE, 11, [Stop(22, earliest=9, service=9)], horizon=20), "legs", None),
    ],
)
def test_models_with_little_in_them(problem, name, value, solve, tmp_path):
    check_files(problem, name, value, tmp_path, solve)


def test_names_in_a_model_are_the_graphs_own():
    problem = Tour(LINE, 11, [Stop(22)])
    text = built_model(problem, "scf", assist="none", relax=False, time_limit=60).text(".lp")
    assert b"4 x(22_11_1)" in text
    assert b"conservation(22)" in text
