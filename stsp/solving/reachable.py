"""The part of a problem that a route can use."""

from dataclasses import replace

import numpy as np

from stsp.core.errors import InputError
from stsp.core.problems import Problem
from stsp.core.result import Result
from stsp.core.route import drive
from stsp.formulations.registry import AUTO
from stsp.solving.search import Search


class Reachable:
    """The part of a problem that the depot can reach and return from."""

    def __init__(self, whole: Problem) -> None:
        components = whole.graph.components
        inside = components == components[whole.terminals[0]]
        graph, self.arcs = whole.graph.subgraph(inside)
        reached = inside[whole.terminals[1:]]
        self.whole = whole
        self.stops: list[int] = np.flatnonzero(reached).tolist()
        self.lost: list[int] = np.flatnonzero(~reached).tolist()
        self.problem = replace(whole, graph=graph, stops=[whole.stops[i] for i in self.stops])

    def require_whole(self) -> None:
        """For work that has no infeasible result to give."""
        if self.lost and not self.whole.maximises:
            raise InputError(unreachable(self, AUTO).notes[0])

    def result(self, search: Search, formulation: str) -> Result:
        """The search's state, with its route driven again on the original graph."""
        graph, model = self.whole.graph, search.model
        if model and model.assist:
            model = replace(model, network_junctions=graph.node_count, network_arcs=graph.arc_count)
        result = Result(
            problem=self.whole.kind,
            formulation=formulation,
            status=search.status(),
            bound=None if search.infeasible else search.valid_bound(),
            model=model,
            notes=search.all_notes(),
        )
        if search.best is None or search.relaxed:
            return result
        route = drive(
            self.whole,
            self.arcs[list(search.best.arcs)].tolist(),
            [(self.stops[stop], after) for stop, after in search.best.served],
        )
        return replace(result, route=route, walk=tuple(map(self.whole.graph.label, route.arcs)))


def unreachable(part: Reachable, formulation: str) -> Result:
    names = ", ".join(map(part.whole.describe, part.lost[:10]))
    more = f" and {len(part.lost) - 10} more" if len(part.lost) > 10 else ""
    return Result(
        problem=part.whole.kind,
        formulation=formulation,
        status="infeasible",
        conflict=tuple(part.lost),
        notes=(f"No route leads from the depot to {names}{more} and back.",),
    )
