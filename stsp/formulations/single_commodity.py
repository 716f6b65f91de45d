"""Single-commodity flow: of parcels (Sections 3.2, 3.3), of cost (5.1) and of load (5.2)."""

from typing import Any

import numpy as np

from stsp.core.problems import Problem
from stsp.formulations.arc_counts import count_arcs
from stsp.formulations.goals import set_goal
from stsp.formulations.model import Model, total

# A share of a flow's upper bound that could slip through within the solver's tolerance.
_NEGLIGIBLE = 1e-5


def scf(model: Model, *, strong: bool = False) -> None:
    count_arcs(model)
    problem = model.data.problem
    if problem.limit_name == "budget":
        _cost_flow(model, strong)
    elif problem.limit_name == "capacity":
        _load_flow(model, problem)
    else:
        _parcel_flow(model, strong)
    set_goal(model)


def scf_strong(model: Model) -> None:
    scf(model, strong=True)


def _parcel_flow(model: Model, strong: bool) -> None:
    data, x = model.data, model.pyomo.x
    h = model.variable(
        "h",
        model.arcs,
        maths=r"h_a \ge 0",
        meaning="Parcels on board along arc a. The vehicle sets out with one for each stop.",
    )

    @model.rows(
        model.others,
        maths=r"h(\delta^-(i)) - h(\delta^+(i)) = y_i \quad (i \ne 0;\ y_i = 0 \text{ off } C)",
        meaning="One parcel is left at each served stop, and none anywhere else.",
    )
    def delivery(i: int) -> Any:
        return model.into(i, h) - model.out_of(i, h) == total(
            model.served_at(s, i) for s in data.at[i]
        )

    # A path may pass two states of one stop, so only stops with a single state are counted.
    single = [data.nodes[stop][0] for stop in data.away if len(data.nodes[stop]) == 1]
    ends_at_stop = np.isin(data.graph.head, single)
    rank = data.distances(ends_at_stop.astype(np.float64)) if strong else [0.0] * data.n

    @model.rows(
        model.arcs,
        maths=r"h_a \le (m - r_i)\,x_a \quad (a = (i,j))" if strong else r"h_a \le m\,x_a",
        meaning="Parcels travel only on driven arcs"
        + (
            ". Any way from the depot to i passes $r_i$ stops or more, counting i."
            if strong
            else "."
        ),
    )
    def carried(a: int) -> Any:
        return h[a] <= (data.m - rank[data.tail[a]]) * x[a]


def _cost_flow(model: Model, strong: bool) -> None:
    data, x, c = model.data, model.pyomo.x, model.data.cost
    # A budget that no route could use up would only harm the numerics.
    budget = min(data.limit("budget"), data.allowing(data.most_traversals * sum(c), "budget"))
    g = model.variable(
        "g",
        model.arcs,
        maths=r"g_a \ge 0",
        meaning="The cost already spent on setting out along a.",
    )

    @model.rows(
        model.index("node__", (i for i in model.others if i != data.finish)),
        maths=r"g(\delta^+(i)) - g(\delta^-(i)) = \sum_{a \in \delta^-(i)} c_a x_a"
        + (r" \quad (i \ne 0, e)" if data.is_open else r" \quad (i \ne 0)"),
        meaning="The amount spent grows by the cost of each arc driven.",
    )
    def spending(i: int) -> Any:
        arriving = total(c[a] * x[a] for a in data.entering[i])
        return model.out_of(i, g) - model.into(i, g) == arriving

    home = data.distances(to_finish=True) if strong else [0.0] * data.n

    @model.rows(
        model.arcs,
        maths=rf"g_a \le (U - c_a - d_{{j{data.end}}})\,x_a \quad (a = (i,j))"
        if strong
        else r"g_a \le (U - c_a)\,x_a",
        meaning="Enough of the budget is left for the arc"
        + (", and for the cheapest path d from there to the route's end." if strong else ".")
        + _lowered("U", budget, data.limit("budget"), "which no route can pass"),
    )
    def affordable(a: int) -> Any:
        return g[a] <= (budget - c[a] - home[data.head[a]]) * x[a]

    if strong:
        outward = data.distances()

        @model.rows(
            model.arcs,
            maths=r"g_a \ge d_{0i}\,x_a \quad (a = (i,j))",
            meaning="Reaching i has cost at least its cheapest path.",
        )
        def already_spent(a: int) -> Any:
            return g[a] >= outward[data.tail[a]] * x[a]

    # A loop that costs nothing needs no cost flow, so it could collect prizes on its own.
    graph = data.graph
    free, _ = graph.subgraph(np.arange(data.n) != data.depot, graph.cost <= _NEGLIGIBLE * budget)
    if free.arc_count and np.any(free.components[free.tail] == free.components[free.head]):
        _parcel_flow(model, strong=False)


def _load_flow(model: Model, problem: Problem) -> None:
    data, x = model.data, model.pyomo.x
    q = [stop.demand for stop in problem.stops]
    capacity = min(data.limit("capacity"), sum(q))
    g = model.variable("g", model.arcs, maths=r"g_a \ge 0", meaning="The load on board along a.")

    @model.rows(
        model.others,
        maths=r"g(\delta^-(i)) - g(\delta^+(i)) = q_i y_i \quad (i \ne 0;\ y_i = 0 \text{ off } C)",
        meaning="Each served stop takes its demand off the vehicle.",
    )
    def unloading(i: int) -> Any:
        return model.into(i, g) - model.out_of(i, g) == total(
            q[s] * model.served_at(s, i) for s in data.at[i]
        )

    @model.rows(
        model.arcs,
        maths=r"g_a \le Q\,x_a",
        meaning="Load travels only on driven arcs."
        + _lowered("Q", capacity, data.limit("capacity"), "the whole demand"),
    )
    def loaded(a: int) -> Any:
        return g[a] <= capacity * x[a]

    # A stop with no demand draws no load, so something else must tie it to the depot.
    if any(q[stop] <= _NEGLIGIBLE * capacity for stop in data.away):
        _parcel_flow(model, strong=False)


def _lowered(symbol: str, used: float, given: float, why: str) -> str:
    return f" In this row {symbol} is lowered to {used:,.6g}, {why}." * (used < given)
