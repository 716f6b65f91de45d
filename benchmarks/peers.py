"""Runs in the peers' own environment: `python peers.py PEER MATRIX.json SECONDS`.

The file holds whole-number costs between the depot (0) and the stops. Prints the order found, the
status and the seconds taken.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

Answer = tuple[list[int] | None, str]


def cp_sat(case: dict[str, Any], seconds: float) -> Answer:
    from ortools.sat.python import cp_model

    cost, model = case["cost"], cp_model.CpModel()
    points = range(len(cost))
    used = {(i, j): model.new_bool_var("") for i in points for j in points if i != j}
    length = sum(cost[i][j] * link for (i, j), link in used.items())
    if case["kind"] == "tour":
        model.minimize(length)
    else:
        used |= {(i, i): model.new_bool_var("") for i in points}
        for i in points[1:]:
            model.add_implication(used[0, 0], used[i, i])
        prize = sum(case["prize"][i] * (1 - used[i, i]) for i in points)
        if case["kind"] == "orienteering":
            model.add(length <= case["budget"])
            model.maximize(prize)
        else:
            model.add(sum(case["demand"][i] * (1 - used[i, i]) for i in points) <= case["capacity"])
            model.maximize(prize - length)
    model.add_circuit([(i, j, link) for (i, j), link in used.items()])
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.max_time_in_seconds = seconds
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, "unknown"
    following = {i: j for (i, j), link in used.items() if solver.value(link)}
    order = [0]
    while following[order[-1]]:
        order.append(following[order[-1]])
    return order, "optimal" if status == cp_model.OPTIMAL else "feasible"


def py_vrp(case: dict[str, Any], seconds: float) -> Answer:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    model = pyvrp.Model()
    places = [model.add_location(0, 0) for _ in case["cost"]]
    model.add_depot(places[0])
    for place in places[1:]:
        model.add_client(place)
    model.add_vehicle_type(1)
    for start, row in zip(places, case["cost"], strict=True):
        for end, cost in zip(places, row, strict=True):
            model.add_edge(start, end, distance=cost)
    route = model.solve(MaxRuntime(seconds), display=False).best.routes()[0]
    return [0, *(visit.idx + 1 for visit in route if visit.is_client())], "feasible"


def vroom_search(case: dict[str, Any], seconds: float) -> Answer:
    import datetime

    import vroom

    problem = vroom.Input()
    problem.set_durations_matrix("car", _coarser(case["cost"]))
    problem.add_vehicle(vroom.Vehicle(1, start=0, end=0))
    problem.add_job([vroom.Job(point, location=point) for point in range(1, len(case["cost"]))])
    limit = datetime.timedelta(seconds=seconds)
    steps = problem.solve(exploration_level=5, nb_threads=2, timeout=limit).routes
    return steps["location_index"].tolist()[:-1], "feasible"


def lkh(case: dict[str, Any], seconds: float) -> Answer:
    import elkai

    return elkai.DistanceMatrix(_coarser(case["cost"])).solve_tsp(runs=1)[:-1], "feasible"


def _coarser(cost: list[list[int]]) -> list[list[int]]:
    """Tenths, not thousandths, for the peers that add up in 32 bits."""
    return [[round(value / 100) for value in row] for row in cost]


PEERS = {
    "CP-SAT": (cp_sat, "ortools.sat.python.cp_model"),
    "PyVRP": (py_vrp, "pyvrp"),
    "VROOM": (vroom_search, "vroom"),
    "LKH": (lkh, "elkai"),
}

if __name__ == "__main__":
    (method, module), given = PEERS[sys.argv[1]], json.loads(Path(sys.argv[2]).read_text())
    __import__(module)
    began = time.perf_counter()
    found, verdict = method(given, float(sys.argv[3]))
    print(json.dumps({"order": found, "status": verdict, "seconds": time.perf_counter() - began}))
