"""A scenario put on its streets: the problem to solve, and how it maps back to the user's list."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from stsp.core.errors import InputError
from stsp.core.graph import Graph
from stsp.core.pickling import PicklesFieldsOnly
from stsp.core.problems import KerbStop, Problem, Stop
from stsp.core.result import Result
from stsp.plan.rules import rules_of, u_turns_of, unused_rules
from stsp.plan.scenario import Customer, Place, Scenario
from stsp.streets.diagram import drawable
from stsp.streets.network import Network
from stsp.streets.snap import Placement, Spot, place
from stsp.streets.u_turns import with_rules
from stsp.system.settings import settings

_LABELS = {"name", "details"}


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
    # Snaps are in the order depot, active stops, candidates, end. A bare graph has no placement.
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
        ignored: Any = {"note": True, "order": True, "candidates": True, "depot": _LABELS}
        ignored["stops"] = {"__all__": _LABELS}
        return self.streets, self.scenario.model_dump_json(exclude=ignored)

    @property
    def saved_order(self) -> list[int]:
        """The scenario's `order`, as the problem numbers its stops."""
        number = {index: stop for stop, index in enumerate(self.listed)}
        return [number[index] for index in self.scenario.order if index in number]

    def with_order(self, result: Result | None) -> Scenario:
        """The scenario, to be saved with this result's route. Without one, it keeps its own."""
        if result is None or result.as_shown().route is None:
            return self.scenario
        order = [self.listed[visit.stop] for visit in result.as_shown().served]
        return self.scenario.model_copy(update={"order": tuple(order)})

    def name_of(self, stop: int) -> str:
        """What to call one of the problem's stops."""
        return self.scenario.name_of(self.listed[stop])

    def as_listed(self, result: Result) -> dict[str, Any]:
        """A result as JSON, with stops numbered as the scenario lists them."""
        answer = result.to_dict()
        partial = answer["partial"] or {"served": (), "left_over": ()}
        for entry in (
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
    if isinstance(scenario.end, Place):
        spots.append(_spot(scenario.end, "the end"))

    warnings = scenario.unknown_fields() + unused_rules(scenario, streets)
    if isinstance(streets, Graph):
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
    problem = _problem(scenario, graph, nodes, stops)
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


def _problem(scenario: Scenario, graph: Graph, nodes: list[int], stops: list[Stop]) -> Problem:
    """The first of `nodes` is the depot, and the last is the end if that is a place."""
    kind, limits = scenario.problem_type, dict[str, Any]()
    if (name := kind.limit_name) and getattr(scenario, name) is not None:
        limits[str(name)] = getattr(scenario, name)
    elif kind.maximises:
        raise InputError(f"{kind.title} needs a {name}.")
    if name == "budget":
        limits["counts_service"] = scenario.cost == "time" and not scenario.format_1_rules
    end = nodes[-1] if isinstance(scenario.end, Place) else scenario.end
    return kind(graph, nodes[0], stops, end=end, loading=scenario.loading, **limits)


def position_of(place: Place, network: Network) -> list[float]:
    """Latitude, then longitude."""
    if place.node is not None and place.node in network.graph:
        return list(network.position[network.graph.number(place.node)][::-1].round(6).tolist())
    return [round(place.lat or 0.0, 6), round(place.lon or 0.0, 6)]
