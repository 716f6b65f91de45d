"""Runs in the peers' own environment: `python peers.py PEER MATRIX.json SECONDS`.

The file holds whole-number costs between the depot (0) and the stops. Prints the order found, the
status and the seconds taken.
"""

import json
import sys
import time
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

Answer = tuple[list[Any] | None, str]


def cp_sat(case: dict[str, Any], seconds: float) -> Answer:
    from ortools.sat.python import cp_model

    cost, model = case["cost"], cp_model.CpModel()
    points, stop_of = range(len(cost)), case["stop_of"]
    pairs = [(i, j) for i in points for j in points if stop_of[i] != stop_of[j]]
    used = {pair: model.new_bool_var("") for pair in pairs}
    length = sum(cost[i][j] * link for (i, j), link in used.items())
    is_tour, states = case["kind"] == "tour", _states(case)
    used |= {
        (i, i): model.new_bool_var("") for i in points if not is_tour or len(states[stop_of[i]]) > 1
    }
    for own in (own for own in states if len(own) > 1):
        (model.add_exactly_one if is_tour else model.add_at_most_one)(~used[i, i] for i in own)
    if is_tour:
        model.minimize(length)
    else:
        for i in points[1:]:
            model.add_implication(used[0, 0], used[i, i])
        prize, load = (
            sum(case[name][stop_of[i]] * (1 - used[i, i]) for i in points)
            for name in ("prize", "demand")
        )
        if case["kind"] == "orienteering":
            model.add(length <= case["budget"])
            model.maximize(prize)
        else:
            model.add(load <= case["capacity"])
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
    timed = case["kind"] == "time_windows"
    for stop, place in enumerate(places[1:], 1):
        names = {"tw_early": "earliest", "tw_late": "latest", "service_duration": "service"}
        model.add_client(
            place, **{name: case[field][stop] for name, field in names.items() if timed}
        )
    model.add_vehicle_type(1, **({"tw_late": case["latest"][0]} if timed else {}))
    for i, start in enumerate(places):
        for j, end in enumerate(places):
            model.add_edge(start, end, case["cost"][i][j], case["time"][i][j] if timed else 0)
    best = model.solve(MaxRuntime(seconds), display=False).best
    if not best.is_feasible():
        return None, "unknown"
    route = best.routes()[0]
    return [0, *(visit.idx + 1 for visit in route if visit.is_client())], "feasible"


def py_vrp_fleet(case: dict[str, Any], seconds: float) -> Answer:
    """The first points are the depots, one for each type. A route is its type, then its points."""
    import numpy as np
    import pyvrp
    from pyvrp.stop import MaxRuntime

    types, points = len(case["count"]), range(len(case["cost"]))
    clients = [
        pyvrp.Client(
            at,
            delivery=[case["demand"][at]],
            service_duration=case["service"][at],
            tw_early=case["earliest"][at],
            tw_late=case["latest"][at],
        )
        for at in points[types:]
    ]
    vehicles = [
        pyvrp.VehicleType(
            count,
            capacity=[case["capacity"][at]],
            start_depot=at,
            end_depot=at,
            fixed_cost=case["fixed"][at],
            tw_late=case["latest"][at],
        )
        for at, count in enumerate(case["count"])
    ]
    cost, duration = (
        np.array(case[name]) * (1 - np.eye(len(points), dtype=int)) for name in ("cost", "time")
    )
    places, depots = [pyvrp.Location(0, 0) for _ in points], map(pyvrp.Depot, range(types))
    data = pyvrp.ProblemData(places, clients, list(depots), vehicles, [cost], [duration])
    best = pyvrp.solve(data, MaxRuntime(seconds), display=False).best
    if not best.is_feasible():
        return None, "unknown"
    routes = [
        [route.vehicle_type(), *(visit.idx + types for visit in route if visit.is_client())]
        for route in best.routes()
    ]
    return routes, "feasible"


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

    cost, stop_of, states = _coarser(case["cost"]), case["stop_of"], _states(case)
    if len(states) == len(cost):
        return elkai.DistanceMatrix(cost).solve_tsp(runs=1)[:-1], "feasible"
    # Noon and Bean: a stop's states form a free ring, and each takes its successor's way out.
    toll = 4 * max(value for row in cost for value in row if value < 10**7)
    matrix = [[0] * len(cost) for _ in cost]
    for own in states:
        for state, following in zip(own, own[1:] + own[:1], strict=True):
            for other, value in enumerate(cost[following]):
                matrix[state][other] = 3 * toll if other in own else toll + min(value, toll)
            matrix[state][state] = matrix[state][following] = 0
    tour = elkai.DistanceMatrix(matrix).solve_tsp(runs=1)
    return [0, *(b for a, b in pairwise(tour[:-1]) if stop_of[a] != stop_of[b])], "feasible"


def _states(case: dict[str, Any]) -> list[list[int]]:
    points = range(len(case["stop_of"]))
    return [list(own) for _, own in groupby(points, case["stop_of"].__getitem__)]


def _coarser(cost: list[list[int]]) -> list[list[int]]:
    """Tenths, not thousandths, for the peers that add up in 32 bits."""
    return [[round(value / 100) for value in row] for row in cost]


PEERS = {
    "CP-SAT": (cp_sat, "ortools.sat.python.cp_model"),
    "PyVRP": (py_vrp, "pyvrp"),
    "PyVRP fleet": (py_vrp_fleet, "pyvrp"),
    "VROOM": (vroom_search, "vroom"),
    "LKH": (lkh, "elkai"),
}

if __name__ == "__main__":
    (method, module), given = PEERS[sys.argv[1]], json.loads(Path(sys.argv[2]).read_text())
    __import__(module)
    began = time.perf_counter()
    found, verdict = method(given, float(sys.argv[3]))
    print(json.dumps({"order": found, "status": verdict, "seconds": time.perf_counter() - began}))
