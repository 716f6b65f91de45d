"""A scenario put on its streets: the problem to solve, and how it maps back to the user's list."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from stsp.core.errors import InputError
from stsp.core.fleet import FleetPlan, renumbered
from stsp.core.graph import Graph
from stsp.core.pickling import PicklesFieldsOnly
from stsp.core.problems import Fleet, KerbStop, Problem, Stop, VehicleType
from stsp.core.result import Result
from stsp.plan.made_up import example_warnings
from stsp.plan.rules import rules_of, u_turns_of, unused_rules
from stsp.plan.scenario import Customer, Place, Scenario
from stsp.streets.diagram import InstanceGraph, drawable
from stsp.streets.network import Network
from stsp.streets.snap import Placement, Spot, place
from stsp.streets.u_turns import with_rules
from stsp.system.settings import settings

_MOST_TURNS = 20_000_000
_LABELS = {"name", "details", "opening_cost"}


@dataclass(frozen=True, eq=False)
class Case(PicklesFieldsOnly):
    scenario: Scenario
    # Street network or bare graph, before any street is split at a door.
    streets: Network | Graph
    problem: Problem
    # For each of the problem's stops, its index in the scenario, which also lists inactive ones.
    listed: tuple[int, ...]
    # The node id of each of the scenario's candidate depots, if they were placed.
    candidates: tuple[int, ...] = ()
    # Snaps are in the order depot, active stops, candidates, vehicles' places, end.
    # A bare graph has no placement.
    placement: Placement | None = None
    warnings: tuple[str, ...] = ()

    @property
    def is_on_streets(self) -> bool:
        return isinstance(self.streets, Network) and not self.streets.is_diagram

    @property
    def network(self) -> Network:
        """The problem's graph with its shapes: the streets split at each door, or a diagram."""
        return self.placement.network if self.placement else drawable(self.streets)

    @cached_property
    def question(self) -> tuple[Network | Graph, str]:
        """Equal for cases that have the same answer: names and notes make no difference."""
        ignored: Any = dict.fromkeys(("name", "note", "order", "candidates", "examples"), True)
        ignored["depot"] = _LABELS
        ignored["stops"] = {"__all__": _LABELS}
        ignored["vehicles"] = {"__all__": {"name": True, "depot": _LABELS}}
        return self.streets, self.scenario.model_dump_json(exclude=ignored)

    @property
    def saved_order(self) -> list[int]:
        """The scenario's `order`, as the problem numbers its stops."""
        return renumbered(self.scenario.order, {at: stop for stop, at in enumerate(self.listed)})

    def with_order(self, result: Result | None) -> Scenario:
        """The scenario, to be saved with this result's route. Without one, it keeps its own."""
        if result is None or (route := result.as_shown().route) is None:
            return self.scenario
        order = renumbered(route.hint, dict(enumerate(self.listed)))
        return self.scenario.model_copy(update={"order": tuple(order)})

    def name_of(self, stop: int) -> str:
        """What to call one of the problem's stops."""
        return self.scenario.name_of(self.listed[stop])

    def vehicle_names(self, plan: FleetPlan) -> list[str]:
        """What to call each route's vehicle: its type, and a number among those of its type."""
        seen, names = Counter[str](), []
        for route in plan.routes:
            seen[name := self.scenario.type_name(route.vehicle)] += 1
            names.append(f"{name} {seen[name]}")
        return names

    def as_listed(self, result: Result) -> dict[str, Any]:
        """A result as JSON, with stops numbered as the scenario lists them."""
        answer = result.to_dict()
        partial = answer["partial"] or {"served": (), "left_over": ()}
        routes = (*answer.get("routes", ()), *partial.get("routes", ()))
        for entry in (
            *(visit for route in routes for visit in route["served"]),
            *answer["served"],
            *answer["skipped"],
            *partial["served"],
            *partial["left_over"],
        ):
            entry["stop"] = self.listed[entry["stop"]]
            entry["name"] = self.scenario.stops[entry["stop"]].name
        answer["conflict"] = [self.listed[stop] for stop in result.conflict]
        answer["warnings"] = list(self.warnings)
        if self.placement is not None:
            answer["snaps"] = [
                {"stop": stop, "node": at.node, "lon": at.lon, "lat": at.lat, "metres": at.metres}
                for stop, at in zip((None, *self.listed), self.placement.snaps, strict=False)
            ]
        return answer


def build_case(scenario: Scenario, streets: Network | Graph, *, candidates: bool = False) -> Case:
    """Snap the depot and the active stops, and the candidate depots if asked."""
    _require_within_limits(scenario)
    listed = tuple(index for index, stop in enumerate(scenario.stops) if stop.active)
    spots = [_spot(scenario.depot, "the depot")]
    spots += [
        replace(_spot(scenario.stops[index], f"stop {index + 1}"), kerb_side=scenario.kerb_side)
        for index in listed
    ]
    if candidates:
        spots += [_spot(one, f"candidate {n}") for n, one in enumerate(scenario.candidates, 1)]
    placed = slice(1 + len(listed), len(spots))
    own_places = scenario.vehicle_places()
    spots += [
        _spot(one, f"the {field} of vehicle type {index + 1}")
        for (index, field), one in own_places.items()
    ]
    if isinstance(scenario.end, Place):
        spots.append(_spot(scenario.end, "the end"))

    warnings = (
        scenario.unknown_fields()
        + unused_rules(scenario, streets)
        + _unused_limits(scenario)
        + example_warnings(scenario)
    )
    if isinstance(streets, InstanceGraph):
        warnings += streets.unused
    if isinstance(streets, Graph):
        _require_few_turns(scenario, streets)
        placement, graph = (
            None,
            with_rules(streets, scenario.banned_turns, u_turns_of(scenario, streets)),
        )
        nodes = [_node_of_bare_graph(spot, graph) for spot in spots]
    else:
        placement = place(streets, spots, snap=scenario.snap, rules=rules_of(scenario, streets))
        graph = _priced(placement.network, scenario)
        nodes = [snap.node for snap in placement.snaps]
        warnings += placement.warnings
    stops = [
        _stop(scenario, scenario.stops[index], node, index)
        for index, node in zip(listed, nodes[1:], strict=False)
    ]
    for stop, snap in enumerate(placement.snaps[1 : placed.start] if placement else ()):
        if snap.arc is not None:
            stops[stop] = KerbStop(**vars(stops[stop]), arc=snap.arc)
    own_nodes = dict(zip(own_places, nodes[placed.stop :], strict=False))
    problem = _problem(scenario, graph, nodes, stops, own_nodes)
    return Case(
        scenario, streets, problem, listed, tuple(nodes[placed]), placement, tuple(warnings)
    )


def _require_within_limits(scenario: Scenario) -> None:
    limits = settings()
    for count, limit, what, setting in (
        (len(scenario.stops), limits.max_stops, "stops", "STSP_MAX_STOPS"),
        (len(scenario.candidates), limits.max_candidates, "candidates", "STSP_MAX_CANDIDATES"),
    ):
        if count > limit:
            raise InputError(f"There are {count:,} {what}. The limit is {limit:,} ({setting}).")


def _require_few_turns(scenario: Scenario, graph: Graph) -> None:
    """A complete graph has n³ turns, and a rule on them lists each."""
    if scenario.banned_turns or u_turns_of(scenario, graph) != "anywhere":
        turns = int(np.bincount(graph.tail, minlength=graph.node_count)[graph.head].sum())
        if turns > _MOST_TURNS:
            raise InputError(
                f"This graph has {turns:,} turns. Rules on turns need {_MOST_TURNS:,} or fewer."
            )


def _spot(where: Place, fallback: str) -> Spot:
    label = f"“{where.name}”" if where.name else fallback
    if where.node is not None:
        return Spot(label, node=where.node)
    return Spot(label, lon=where.lon, lat=where.lat)


def _node_of_bare_graph(spot: Spot, graph: Graph) -> int:
    if spot.node is None:
        raise InputError(f"This graph has no coordinates, so {spot.label} needs a node id.")
    if spot.node not in graph:
        raise InputError(f"The graph has no node {spot.node}, given for {spot.label}.")
    return spot.node


def _priced(network: Network, scenario: Scenario) -> Graph:
    if not scenario.counts_money:
        return network.graph_for(scenario.cost)
    graph = network.graph
    per_metre, per_second = (scenario.per_km or 0) / 1000, (scenario.per_hour or 0) / 3600
    return graph.priced(per_metre, per_second)


def _stop(scenario: Scenario, customer: Customer, node: int, index: int) -> Stop:
    stop = Stop(
        node,
        name=customer.name,
        prize=customer.prize,
        demand=customer.demand,
        service=customer.service,
    )
    if not scenario.problem_type.timed:
        return stop
    latest = math.inf if customer.latest is None else customer.latest
    if latest < 0:
        who = _spot(customer, f"stop {index + 1}").label
        raise InputError(f"The time window of {who} closes before the departure.")
    earliest = max(0.0, customer.earliest or 0.0)
    return replace(stop, earliest=earliest, latest=latest)


def _problem(
    scenario: Scenario,
    graph: Graph,
    nodes: list[int],
    stops: list[Stop],
    own_nodes: dict[tuple[int, str], int],
) -> Problem:
    """The first of `nodes` is the depot, and the last is the end if that is a place."""
    kind, limits = scenario.problem_type, dict[str, Any]()
    if (name := kind.limit_name) and getattr(scenario, name) is not None:
        limits[str(name)] = getattr(scenario, name)
    elif kind.maximises:
        raise InputError(f"{kind.title} needs a {name}.")
    if name == "budget":
        limits["counts_service"] = scenario.cost == "time" and not scenario.format_1_rules
    if kind is Fleet:
        limits["vehicles"] = _vehicle_types(scenario, own_nodes)
    end = nodes[-1] if isinstance(scenario.end, Place) else scenario.end
    return kind(graph, nodes[0], stops, end=end, loading=scenario.loading, **limits)


def _vehicle_types(scenario: Scenario, nodes: dict[tuple[int, str], int]) -> list[VehicleType]:
    if not scenario.vehicles:
        raise InputError("A fleet needs “vehicles”: a list of types, each with a “count”.")
    return [
        VehicleType(
            count=one.count,
            capacity=math.inf if one.capacity is None else one.capacity,
            horizon=math.inf if one.horizon is None else one.horizon,
            fixed_cost=one.fixed_cost,
            depot=nodes.get((index, "depot")),
            end="anywhere" if one.end == "anywhere" else nodes.get((index, "end")),
        )
        for index, one in enumerate(scenario.vehicles)
    ]


def _unused_limits(scenario: Scenario) -> list[str]:
    """A plan keeps each problem's limits, so only those that would be missed call for a word."""
    return [
        f"The plan's “{name}” is not used in a fleet. Each type of vehicle has its own."
        for name in (("capacity", "horizon") if scenario.problem == "fleet" else ())
        if getattr(scenario, name) is not None
        and all(getattr(one, name) is None for one in scenario.vehicles)
    ]


def position_of(place: Place, network: Network) -> list[float]:
    """Latitude, then longitude."""
    if place.node is not None and place.node in network.graph:
        return list(network.position[network.graph.number(place.node)][::-1].round(6).tolist())
    return [round(place.lat or 0.0, 6), round(place.lon or 0.0, 6)]
