"""Solving for a fleet with a named formulation, and the help that it gets."""

import contextlib
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.errors import TimeUpError
from stsp.core.fleet import FleetPlan, VehicleRoute, drive_vehicle, plan_of
from stsp.core.graph import LARGEST_NUMBER
from stsp.core.problems import Profitable
from stsp.core.result import Assist, ModelStats
from stsp.core.route import first_passes
from stsp.formulations.fleet import FleetModel, Vehicle
from stsp.formulations.instance import Instance
from stsp.formulations.model import Values
from stsp.formulations.registry import FORMULATIONS
from stsp.solving.fleet.auto import FleetSolver
from stsp.solving.fleet.legs import Legs
from stsp.solving.fleet.plans import Plans
from stsp.solving.groups import Groups
from stsp.solving.named import assist
from stsp.solving.named.given import require_size
from stsp.solving.named.model_run import ModelRun
from stsp.solving.paths.cheapest import paths_of
from stsp.solving.paths.reduction import contract, unreduced
from stsp.solving.paths.walks import euler_walk
from stsp.solving.reachable import Reachable
from stsp.solving.search import Search

# By default, a model gets the paths up to this many stops.
_QUICK_STOPS = 7
# The share of the time for a starting plan, its most in seconds, and the share for a shortlist.
_START_SHARE, _START_SECONDS, _SHORTLIST_SHARE = 0.1, 1.0, 0.5
# The loads and times in the rows are not rescaled, so HiGHS's word is a proof only between these.
_TRUSTED = 1e-3, 1e7


@dataclass(frozen=True, eq=False)
class _OnTheClock(Profitable):
    """With a shift, a dearer path may be the one that fits."""

    timed = True


def solve_named_fleet(plans: Plans, name: str, level: Assist | None, *, relax: bool) -> None:
    run, search = FleetRun(plans, name, level), plans.search
    if not relax:
        run.solve()
    elif (value := run.relax()) is not None:
        search.relaxed = True
        search.tighten(value)


class _OwnGraph:
    """What the vehicles of one type are given, and the way back from it to the streets."""

    def __init__(self, plans: Plans, vehicle: int, level: Assist) -> None:
        legs, self._vehicle, self._fleet = plans.legs, vehicle, plans.legs.fleet
        shift, total = self._fleet.shift(vehicle), float(self._fleet.values("demand").sum())
        capacity = min(self._fleet.vehicles[vehicle].capacity, total, LARGEST_NUMBER)
        kind = Profitable if shift.horizon == math.inf else _OnTheClock
        whole = kind(shift.graph, shift.depot, shift.stops, end=shift.end, capacity=capacity)
        self.part = part = Reachable(whole, legs.states)
        self._reduced, best = unreduced(part.problem), plans.search.best
        if level == "paths" and part.can_end:
            search = Search(part.problem, math.inf, stop_requested=plans.search.expired)
            self._reduced = contract(part.problem, assist.all_paths(search).arcs)
        elif level == "shortlist" and isinstance(best, FleetPlan):
            driven = [arc for one in best.routes if one.vehicle == vehicle for arc in one.arcs]
            self._reduced = contract(part.problem, np.isin(part.arcs, [-1, *driven]))
        problem = self._problem = self._reduced.problem
        stay = None if problem.end is None else problem.graph.arc_count
        if stay is not None:
            graph = problem.graph
            ends = {
                "tail": problem.terminals[0],
                "head": problem.finish,
                "key": -1,
                "cost": 0,
                "time": 0,
            }
            longer: Any = {name: np.append(getattr(graph, name), end) for name, end in ends.items()}
            problem = replace(problem, graph=replace(graph, **longer))
        self.vehicle = Vehicle(vehicle, Instance(problem), part.stops, stay)

    def route(self, counts: dict[int, float], chosen: dict[int, float]) -> VehicleRoute | None:
        if not (stops := [stop for stop, y in chosen.items() if y > 0.5]):
            return None
        data = self.vehicle.data
        arcs = euler_walk(data.graph, {a: round(x) for a, x in counts.items()}, data.depot)
        walk, served = self._reduced.expand(arcs, first_passes(data.problem, arcs, stops))
        route = self.part.restored(self.part.arcs[walk].tolist(), served)
        return drive_vehicle(self._fleet, self._vehicle, route.arcs, route.served)

    def values(self, route: VehicleRoute | None) -> Values:
        """A block's integer variables for about this route, or for an unused vehicle."""
        if route is None:
            return {"x": {self.vehicle.stay: 1}}
        problem, paths, order = self._problem, paths_of(self._problem), self.part.kept(route.order)
        groups = Groups(problem.owners)
        points = groups.best_points(paths.cost, groups.first[[0, *(stop + 1 for stop in order)]])
        if not np.isfinite(paths.cost[points, np.roll(points, -1)]).all():
            return {}
        arcs, counts = np.unique(paths.walk(points), return_counts=True)
        states = zip(order, problem.terminals[points[1:]].tolist(), strict=True)
        values: Values = {
            "x": dict(zip(arcs.tolist(), counts.tolist(), strict=True)),
            "y": dict.fromkeys(order, 1),
        }
        return values | ({"v": dict.fromkeys(states, 1)} if self.vehicle.data.has_states else {})


class FleetRun(ModelRun):
    """Builds the model at once. Raises TimeUpError or, if the model is too large, InputError."""

    def __init__(self, plans: Plans, name: str, asked: Assist | None) -> None:
        search, legs, entry = plans.search, plans.legs, FORMULATIONS[name]
        self._fleet, level = legs.fleet, _helped(plans, asked)
        self._plain = level == "none"
        graphs = [
            _OwnGraph(plans, vehicle, level) for vehicle in np.flatnonzero(legs.count).tolist()
        ]
        self._graphs = [
            one for one in graphs if one.part.can_end for _ in range(legs.count[one.vehicle.type])
        ]
        vehicles = [one.vehicle for one in self._graphs]
        require_size(entry, vehicles[0].data, sum(one.data.arc_count for one in vehicles), level)
        graph = legs.fleet.graph
        stats = ModelStats(
            0,
            0,
            junctions=max(one.data.n for one in vehicles),
            arcs=max(one.data.arc_count for one in vehicles),
            assist=level,
            network_junctions=graph.node_count,
            network_arcs=graph.arc_count,
            on_states=any(one.part.has_states for one in graphs),
            only_confirmed=level == "shortlist",
        )
        super().__init__(
            search,
            lambda: FleetModel(legs.fleet, vehicles, entry),
            stats,
            root_cuts=False,
            trusted=_is_well_scaled(legs),
        )

    def _starting_values(self) -> Values | None:
        if self._plain or not isinstance(best := self._search.best, FleetPlan):
            return None
        waiting, used, values = list(best.routes), dict[int, int](), Values()
        for number, own in enumerate(self._graphs):
            if route := next((one for one in waiting if one.vehicle == own.vehicle.type), None):
                waiting.remove(route)
                used[number] = 1
            values |= {f"vehicle{number + 1}.{name}": x for name, x in own.values(route).items()}
        return values | {"u": used}

    def _offer(self, solution: Floats) -> None:
        routes = [
            own.route(*(self.compiled.values(f"vehicle{number}.{name}", solution) for name in "xy"))
            for number, own in enumerate(self._graphs, 1)
        ]
        self._search.keep(plan_of(self._fleet, filter(None, routes)))


def _helped(plans: Plans, asked: Assist | None) -> Assist:
    """Give the search a starting plan from `auto`. Returns the help that the model gets."""
    search, fleet = plans.search, plans.legs.fleet
    level = asked or ("paths" if len(fleet.stops) <= _QUICK_STOPS else "shortlist")
    if level == "none":
        return level
    whole = search.seconds_left()
    seconds = (
        _SHORTLIST_SHARE * whole
        if level == "shortlist"
        else min(_START_SHARE * whole, _START_SECONDS)
    )
    inner = Search(
        fleet,
        seconds,
        hint=search.hint,
        threads=search.threads,
        heuristics=search.heuristics,
        stop_requested=search.expired,
    )
    with contextlib.suppress(TimeUpError):
        if level == "shortlist" or search.heuristics:
            FleetSolver(Plans(inner, plans.legs)).solve()
    if inner.best:
        search.keep(inner.best)
    if level == "shortlist" and inner.status() != "optimal":
        search.notes.append(
            "auto proved no plan to shortlist, so the model got the paths between stops."
        )
        return "paths"
    return level


def _is_well_scaled(legs: Legs) -> bool:
    """A few tiny times do no harm on streets, but a tiny load might ride for nothing."""
    fleet, (least, most) = legs.fleet, _TRUSTED
    loads, times = fleet.values("demand"), np.append(fleet.values("service"), fleet.graph.time)
    loads_fit = least <= loads[loads > 0].min(initial=1) and loads.max() <= most
    times_fit = not times.any() or (least <= np.median(times[times > 0]) and times.max() <= most)
    return bool(loads_fit and (times_fit or not legs.is_timed))
