"""What a formulation is given at each level of help, and which level it gets by default."""

from dataclasses import dataclass

import numpy as np

from stsp.core.errors import InputError
from stsp.core.problems import Problem
from stsp.core.result import Assist
from stsp.formulations.instance import Instance
from stsp.formulations.registry import FORMULATIONS, Formulation, formulations_for
from stsp.solving.named import assist
from stsp.solving.paths.reduction import Reduced, contract, on_paths, unreduced
from stsp.solving.search import Search
from stsp.system.settings import settings

# Choosing the stops as well makes a model of the same size harder.
_SHARE_WITH_PRIZES = 0.4


@dataclass(frozen=True)
class Given:
    assist: Assist
    reduced: Reduced
    is_one_route: bool = False
    # Whether the known route's cost may cut down a staged model's stages.
    limits_stages: bool = False


def give(search: Search, name: str, level: Assist, *, reduce: bool = True) -> Given:
    """Without `reduce`, the graph has been reduced already, and only a starting route is added."""
    entry, problem = FORMULATIONS[name], search.problem
    if entry.on_paths and (level != "shortlist" or not reduce):
        require_size(entry, Instance(problem), _pairs(problem), level)
    if level == "shortlist" and reduce:
        listed = assist.shortlist(search)
    else:
        if level != "none":
            assist.offer_start(search)
        if not entry.on_paths and (level == "none" or not reduce):
            return Given(level, unreduced(problem))
        listed = assist.all_paths(search)
    reduced = (
        on_paths(problem, search.paths, listed.pairs)
        if entry.on_paths
        else contract(problem, listed.arcs)
    )
    return Given(level, reduced, listed.is_one_route, limits_stages=level != "none")


def give_by_default(search: Search, name: str) -> Given:
    """The paths if the model should finish on them in a few seconds, or else the shortlist."""
    entry, stops = FORMULATIONS[name], len(search.problem.stops)
    most = entry.quick_size * (_SHARE_WITH_PRIZES if search.problem.maximises else 1)
    # The paths have at least an arc a stop, which rules out most cases before any is found.
    fits = (
        not entry.on_paths
        or entry.per_arc(Instance(search.problem)) * _pairs(search.problem) <= entry.quick_variables
    )
    if stops * stops <= most and fits:
        given = give(search, name, "paths")
        problem = given.reduced.problem
        data = Instance(problem, known_cost=assist.cost_limit(problem, search.best))
        variables = entry.per_arc(data) * data.arc_count
        if stops * data.arc_count <= most and variables <= entry.quick_variables:
            return given
    return give(search, name, "shortlist")


def _pairs(problem: Problem) -> int:
    places = len(np.unique(problem.terminals))
    return places * (places - 1)


def require_size(entry: Formulation, data: Instance, arcs: int, level: Assist) -> None:
    limit = settings().max_model_variables
    if (size := entry.per_arc(data) * arcs) <= limit:
        return
    others = [FORMULATIONS[name] for name in formulations_for(data.kind)]
    fitting = [
        other.name
        for other in others
        if other.on_paths == entry.on_paths and other.per_arc(data) * arcs <= limit
    ]
    raise InputError(
        f"“{entry.name}” would have about {size:,} variables here, and the limit is {limit:,} "
        f"(STSP_MAX_MODEL_VARIABLES). These would fit: {', '.join([*fitting, 'auto'])}."
        + " More help would also shrink the graph first."
        * (level != "shortlist")
    )
