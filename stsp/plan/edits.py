"""The changes that a user makes to a plan. Each takes a case and returns a new scenario."""

import itertools
import math
import random
from collections.abc import Sequence
from typing import Any

import numpy as np

from stsp.core.errors import InputError
from stsp.core.letters import letters
from stsp.core.problems import PROBLEMS, Kind
from stsp.plan.case import Case, position_of
from stsp.plan.rules import REAL_RULES, rules_of, street_at
from stsp.plan.scenario import (
    DEFAULT_DEMAND,
    DEFAULT_PRIZE,
    DEFAULT_START,
    Closure,
    Customer,
    Place,
    Scenario,
    Vehicles,
)
from stsp.streets.choose import central_junction, random_junctions, spread_junctions
from stsp.streets.network import Cost, Network
from stsp.streets.samples import FORMAT_1_SAMPLES, sample
from stsp.streets.traffic import Traffic, under

_SERVICE_SECONDS, _STOPS_A_VEHICLE = 180.0, 40


def spot(case: Case, lon: float, lat: float) -> dict[str, Any]:
    """The fields of a place that was clicked. On a diagram, only nodes can be."""
    if case.is_on_streets:
        return {"node": None, "lon": round(lon, 7), "lat": round(lat, 7)}
    nearest = np.hypot(*(case.network.position - (lon, lat)).T).argmin()
    return {"node": int(case.network.graph.ids[nearest]), "lon": None, "lat": None}


def with_stops(case: Case, places: Sequence[dict[str, Any]]) -> Scenario:
    """New stops are like the typical one already there."""
    scenario = case.scenario
    typical = {
        "prize": DEFAULT_PRIZE,
        "demand": DEFAULT_DEMAND,
        "service": _SERVICE_SECONDS * case.is_on_streets,
    }
    for name in typical if scenario.stops else ():
        typical[name] = sorted(getattr(stop, name) for stop in scenario.stops)[
            len(scenario.stops) // 2
        ]
    names = _free_names([stop.name for stop in scenario.stops], len(places), "Stop")
    new = [
        Customer.checked({"name": name, **typical, **at})
        for name, at in zip(names, places, strict=True)
    ]
    return scenario.changed(stops=[*scenario.stops, *new])


def with_random_stops(case: Case, count: int, seed: int) -> Scenario:
    nodes, draw = _random_nodes(case, count, seed), random.Random(seed)
    if not nodes:
        raise InputError("Every junction that the depot can reach already has a stop.")
    fields = [
        {"node": n, "prize": draw.randrange(5, 45, 5), "demand": draw.randint(1, 5)} for n in nodes
    ]
    if case.problem.objective_name == "Profit" and not case.scenario.counts_money:
        fields = [{"node": node} for node in nodes]
    return with_stops(case, fields)


def with_candidates(scenario: Scenario, places: Sequence[dict[str, Any]]) -> Scenario:
    names = _free_names([one.name for one in scenario.candidates], len(places), "Site")
    new = [Place.checked({"name": name, **at}) for name, at in zip(names, places, strict=True)]
    return scenario.changed(candidates=[*scenario.candidates, *new])


def with_proposed_candidates(case: Case, count: int) -> Scenario:
    traffic, depot = _unsplit(case)
    network = traffic.network
    over = case.network.position[case.problem.terminals] if case.problem.stops else network.position
    nodes = spread_junctions(traffic, depot, count, over)
    return with_candidates(case.scenario.changed(candidates=[]), [{"node": node} for node in nodes])


def with_depot_adopted(scenario: Scenario, candidate: int) -> Scenario:
    """The old depot takes the candidate's place in the list."""
    candidates, old = list(scenario.candidates), scenario.depot
    chosen = candidates[candidate]
    candidates[candidate] = old.changed(name="Former depot") if old.name in ("", "Depot") else old
    return scenario.changed(depot=chosen, candidates=candidates)


def with_problem(case: Case, kind: Kind) -> Scenario:
    """Values that the problem needs and the plan lacks are made up, and marked as examples."""
    scenario, made_up = case.scenario, dict[str, Any]()
    stops, problem = scenario.stops, PROBLEMS[kind]
    needs_vehicles = kind == "fleet" and not scenario.vehicles
    needs_capacity = problem.limit_name == "capacity" and scenario.capacity is None
    each = {"prize": DEFAULT_PRIZE} if "prize" in problem.stop_fields else {}
    each |= {"demand": DEFAULT_DEMAND} if needs_capacity or needs_vehicles else {}
    each = {name: value for name, value in each.items() if not any(getattr(s, name) for s in stops)}
    stops = tuple(stop.changed(**each) for stop in stops)
    demand = sum(stop.demand for stop in stops)
    if problem.limit_name == "budget" and scenario.budget is None:
        serving = _usual_service(scenario) * (scenario.cost == "time")
        made_up["budget"] = _rounded(1.2 * _farthest_trip(case, scenario.cost) + serving)
    if needs_capacity:
        made_up["capacity"] = max(1, round(0.7 * demand)) if stops else 20
        if case.is_on_streets and scenario.per_km is scenario.per_hour is None:
            prizes = sum(stop.prize for stop in stops) or 10 * DEFAULT_PRIZE
            made_up["per_km"] = _rounded(250 * prizes / _farthest_trip(case, "distance"))
    if needs_vehicles:
        count = max(3, math.ceil(len(stops) / _STOPS_A_VEHICLE))
        largest = max((stop.demand for stop in stops), default=20)
        capacity = math.ceil(max(largest, 1.2 * demand / count))
        made_up["vehicles"] = [Vehicles(count=count, capacity=capacity, horizon=scenario.horizon)]
    start = (
        DEFAULT_START
        if scenario.start is None and case.is_on_streets and problem.timed
        else scenario.start
    )
    examples = list(dict.fromkeys([*scenario.examples, *each, *made_up]))
    return scenario.changed(problem=kind, stops=stops, start=start, examples=examples, **made_up)


def with_vehicles_changed(scenario: Scenario, vehicle: int, **changes: Any) -> Scenario:
    vehicles = list(scenario.vehicles)
    vehicles[vehicle] = vehicles[vehicle].changed(**changes)
    return scenario.changed(vehicles=vehicles)


def with_cost(case: Case, cost: Cost) -> Scenario:
    """A budget, and fixed and opening costs, are converted at the network's mean speed."""
    scenario, graph = case.scenario, case.network.graph
    if cost == scenario.cost or not graph.time.any() or not graph.cost.any():
        return scenario.changed(cost=cost)
    speed = graph.cost.sum() / graph.time.sum()

    def converted(amount: float) -> float:
        return 60 * _rounded(amount / speed / 60) if cost == "time" else _rounded(amount * speed)

    depot, *sites = (
        one.changed(opening_cost=converted(one.opening_cost))
        for one in (scenario.depot, *scenario.candidates)
    )
    vehicles = [one.changed(fixed_cost=converted(one.fixed_cost)) for one in scenario.vehicles]
    scenario = scenario.changed(cost=cost, depot=depot, candidates=sites, vehicles=vehicles)
    if scenario.budget is None:
        return scenario
    serving = _usual_service(scenario)
    minutes = _rounded((scenario.budget / speed + serving) / 60)
    metres = _rounded(max(scenario.budget - serving, scenario.budget / 4) * speed)
    return scenario.changed(budget=60 * minutes if cost == "time" else metres)


def by_coordinates(case: Case) -> Scenario:
    """The same plan without node ids, which mean nothing on other streets."""

    def located(place: Place | str | None) -> Place | str | None:
        if not isinstance(place, Place):
            return place
        lat, lon = position_of(place, case.network)
        return place.changed(node=None, lon=lon, lat=lat)

    scenario = case.scenario
    lists = {
        name: [located(one) for one in getattr(scenario, name)] for name in ("stops", "candidates")
    }
    vehicles = [
        one.changed(depot=located(one.depot), end=located(one.end)) for one in scenario.vehicles
    ]
    return scenario.changed(
        depot=located(scenario.depot), end=located(scenario.end), vehicles=vehicles, **lists
    )


def place_apart(case: Case, name: str) -> Place:
    """A junction clear of the other markers, to be moved from there."""
    traffic, depot = _unsplit(case)
    scenario, network = case.scenario, traffic.network
    others = [*scenario.vehicle_places().values(), scenario.end]
    taken = np.vstack(
        [
            case.network.position[case.problem.terminals],
            *(position_of(one, case.network)[::-1] for one in others if isinstance(one, Place)),
        ]
    )
    nodes = spread_junctions(traffic, depot, 6, taken)
    spots = network.position[[network.graph.number(node) for node in nodes]]
    roomiest = np.abs(spots[:, None] - taken).sum(axis=2).min(axis=1).argmax()
    return Place(name=name, node=nodes[roomiest])


def with_closure(case: Case, lon: float, lat: float) -> Scenario:
    found = street_at(lon, lat, case.streets) if isinstance(case.streets, Network) else None
    if found is None:
        raise InputError("There is no street there to close.")
    closure = Closure(lon=round(found[1][0], 7), lat=round(found[1][1], 7))
    return case.scenario.changed(closed=[*case.scenario.closed, closure])


def with_closure_changed(case: Case, index: int) -> Scenario:
    """In turn: closed both ways, one way, the other way, and open again."""
    closed, streets = list(case.scenario.closed), case.streets
    old = closed.pop(index)
    found = street_at(old.lon, old.lat, streets) if isinstance(streets, Network) else None
    if found and isinstance(streets, Network) and streets.twin[found[0]] >= 0:
        first = round(found[2]) % 360
        if old.heading in (None, first):
            closed.insert(
                index, old.changed(heading=first if old.heading is None else (first + 180) % 360)
            )
    return case.scenario.changed(closed=closed)


def with_real_rules(case: Case) -> tuple[Scenario, Network | None]:
    """A plan of format 1 under today's rules, with the sample's new streets if it has any."""
    for new, old in FORMAT_1_SAMPLES.items():
        if isinstance(case.streets, Network) and case.streets.digest == sample(old).digest:
            return by_coordinates(case).changed(**REAL_RULES), sample(new)
    return case.scenario.changed(**REAL_RULES), None


def empty_plan(network: Network) -> Scenario:
    scenario = Scenario(depot=Place(node=0), start=DEFAULT_START, **REAL_RULES)
    middle = central_junction(under(network, rules_of(scenario, network)))
    return scenario.changed(depot=Place(name="Depot", node=middle))


def _unsplit(case: Case) -> tuple[Traffic, int]:
    """The streets without doors, and a junction of theirs that the depot reaches at once."""
    network = case.streets if isinstance(case.streets, Network) else case.network
    reach = case.problem.graph.distances(case.problem.terminals[0])[: network.graph.node_count]
    return under(network, rules_of(case.scenario, network)), int(network.graph.ids[reach.argmin()])


def _usual_service(scenario: Scenario) -> float:
    """What loading, and serving half the stops, take out of a budget of time."""
    serving = sum(stop.service for stop in scenario.stops if stop.active) / 2
    return 0.0 if scenario.format_1_rules else scenario.loading + serving


def _random_nodes(case: Case, count: int, seed: int) -> list[int]:
    taken = set(case.problem.graph.ids[case.problem.terminals].tolist())
    return random_junctions(*_unsplit(case), count, seed, taken=taken)


def _farthest_trip(case: Case, cost: Cost) -> float:
    graph, terminals = case.network.graph_for(cost), case.problem.terminals
    trips = graph.distances(terminals[0]) + graph.distances(terminals[0], backwards=True)
    trips = trips[terminals] if len(terminals) > 1 else trips / 2
    return float(trips[np.isfinite(trips)].max()) or 1000.0


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def _free_names(taken: Sequence[str], count: int, word: str) -> list[str]:
    """In letters, since the numbers on the map are the driving order or the rank."""
    used = set(taken)
    names = (f"{word} {letters(n)}" for n in itertools.count(len(taken) + 1))
    return list(itertools.islice((name for name in names if name not in used), count))
