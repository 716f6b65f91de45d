"""One run of a formulation for one vehicle: its model, and the routes that its solutions make."""

import math
from collections import Counter

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.result import ModelStats
from stsp.core.route import Route, drive, first_passes
from stsp.formulations.instance import Instance
from stsp.formulations.model import Values
from stsp.formulations.registry import FORMULATIONS
from stsp.solving.named import assist
from stsp.solving.named.given import Given, require_size
from stsp.solving.named.model_run import ModelRun
from stsp.solving.named.units import WIDEST_SPAN, Rescaled, rescaled
from stsp.solving.paths.walks import each_arc_once, euler_walk, path_within
from stsp.solving.search import Search


class NamedRun(ModelRun):
    """Builds the model at once. Raises TimeUpError or, if the model is too large, InputError."""

    def __init__(self, search: Search, name: str, given: Given, *, rescale: bool = False) -> None:
        self.reduced, plain, entry = given.reduced, given.assist == "none", FORMULATIONS[name]
        problem = self.reduced.problem
        self._start = (
            None if plain else assist.starting_route(search, self.reduced, by_pairs=entry.on_paths)
        )
        limit = assist.cost_limit(problem, search.best) if given.limits_stages else math.inf
        units = rescaled(problem) if rescale else Rescaled(problem)
        # A budget is in the new units already.
        limit = (
            limit
            if problem.pays_for_driving or limit == math.inf
            else assist.cost_limit(units.problem, None)
        )
        data = Instance(units.problem, known_cost=limit, states=self.reduced.states)
        require_size(entry, data, data.arc_count, given.assist)
        stats = ModelStats(
            0,
            0,
            junctions=data.n,
            arcs=data.arc_count,
            assist=given.assist,
            only_confirmed=given.is_one_route,
        )
        super().__init__(
            search,
            lambda: entry.build(data),
            stats,
            root_cuts=not plain,
            trusted=units.span <= WIDEST_SPAN,
        )
        # The latest solution that was a whole route, and that route.
        self.found: tuple[Floats, Route] | None = None

    def _starting_values(self) -> Values | None:
        return self.compiled.model.values_on(self._start) if self._start else None

    def _offer(self, solution: Floats) -> None:
        self.found = solution, (route := self._route(solution))
        if self._search.offer(*self.reduced.expand(route.arcs, route.served)):
            self._start = route

    def _route(self, solution: Floats) -> Route:
        compiled, data = self.compiled, self.compiled.model.data
        problem, graph = data.problem, data.graph
        if problem.timed:
            options = [
                option + 1
                for (_, option), y in sorted(compiled.values("y", solution).items())
                if y > 0.5
            ]
            used = [key for key, x in compiled.values("x", solution).items() if x > 0.5]
            order = (problem.owners[options] - 1).tolist()
            nodes = [data.depot, *problem.terminals[options].tolist(), data.finish]
            arcs, after = [], []
            for leg in range(len(order) + 1):
                arcs += path_within(graph, (a for k, a in used if k == leg), *nodes[leg : leg + 2])
                after.append(len(arcs))
            return drive(problem, arcs, zip(order, after, strict=False))
        driven = compiled.driven(solution)
        if compiled.model.undirected:
            edges = Counter({arc: round(2 * driven[arc]) for arc in data.edges})
            arcs = each_arc_once(graph, edges.elements(), data.depot)
        else:
            counts = {int(arc): round(driven[arc]) for arc in np.flatnonzero(driven > 0.5)}
            arcs = euler_walk(graph, counts, data.depot)
        stops = range(len(problem.stops))
        chosen = compiled.served(solution) if problem.maximises else dict.fromkeys(stops, 1.0)
        return drive(
            problem, arcs, first_passes(problem, arcs, (s for s in stops if chosen[s] > 0.5))
        )
