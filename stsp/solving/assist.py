"""The help that a named formulation gets: a starting route, and the arcs worth modelling."""

from dataclasses import dataclass

import numpy as np

from stsp.core.arrays import Bools
from stsp.core.problems import TimeWindows
from stsp.solving.paths import StopPaths
from stsp.solving.search import Search


@dataclass(frozen=True)
class Shortlist:
    """Some optimal route uses only `pairs` of consecutive terminals, and only `useful_arcs`."""

    paths: StopPaths
    pairs: Bools
    useful_arcs: Bools
    # The arcs on any pair's path, before pairs are ruled out.
    path_arcs: Bools


def shortlist(search: Search) -> Shortlist:
    """Offer `search` a starting route, and rule out what no route as good can use."""
    problem = search.problem
    paths = StopPaths(problem.graph, problem.terminals)
    pairs = ~np.eye(len(problem.terminals), dtype=bool)
    if isinstance(problem, TimeWindows):
        arcs = np.ones(problem.graph.arc_count, dtype=bool)
        return Shortlist(paths, pairs, arcs, arcs)
    stops = range(0 if problem.maximises else len(problem.stops))
    search.offer_walk(paths.walk(range(len(stops) + 1)), stops)
    arcs = paths.arcs_of(pairs)
    return Shortlist(paths, pairs, arcs, arcs)
