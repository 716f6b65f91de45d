"""Two models exactly as the 2012 preprint prints them. They are wrong, and only a lesson uses them.

Both expect two-way streets, and one stop to a node.
"""

from typing import Any

from stsp.formulations.arc_counts import count_arcs
from stsp.formulations.goals import choose_customers, minimise_cost, visits
from stsp.formulations.model import Model, total


def orienteering_scf(model: Model) -> None:
    """Section 5.1. It has no budget row, and its cost flow may start afresh at the depot."""
    data, c = model.data, model.data.cost
    x, y = count_arcs(model)
    g = model.variable("g", model.arcs, maths=r"g_a \ge 0", meaning="The cost spent so far.")

    @model.rows(maths=r"x(\delta^+(0)) \ge 1", meaning="The vehicle leaves the depot.")
    def start() -> Any:
        return model.out_of(data.depot, x) >= 1

    @model.rows(
        model.others,
        maths=r"g(\delta^+(i)) - g(\delta^-(i)) = \sum_{a \in \delta^-(i)} c_a x_a \quad (i \ne 0)",
        meaning="The amount spent grows by the cost of each arc driven.",
    )
    def spending(i: int) -> Any:
        arriving = total(c[a] * x[a] for a in data.entering[i])
        return model.out_of(i, g) - model.into(i, g) == arriving

    @model.rows(model.arcs, maths=r"g_a \le (U - c_a)\,x_a", meaning="The budget allows the arc.")
    def affordable(a: int) -> Any:
        return g[a] <= (data.limit("budget") - c[a]) * x[a]

    prize = total(data.problem.stops[i].prize * y[i] for i in model.customers)
    model.objective(prize, maths=r"\max \sum_i p_i y_i", meaning="Collect the most prize.")


def tour_ts1(model: Model) -> None:
    """Section 4.1. Its vehicle must go on from the depot too, so it fills every stage."""
    data, depot, last = model.data, model.data.depot, model.data.arc_count
    choose_customers(model)
    stages = model.index("stage", range(1, last + 1))
    z = model.variable(
        "z",
        stages,
        model.arcs,
        whole=True,
        bounds=(0, 1),
        maths=r"z^k_a \in \{0,1\}",
        meaning="Whether a is the k-th arc driven.",
    )
    model.driving = [[z[k, a] for k in stages] for a in model.arcs]
    for a in model.arcs:
        if data.tail[a] != depot:
            z[1, a].fix(0)

    def leaving(i: int) -> Any:
        return total(z[k, a] for k in stages for a in data.leaving[i])

    @model.rows(maths=r"z^1(\delta^+(0)) = 1", meaning="The first stage leaves the depot.")
    def start() -> Any:
        return model.out_of(depot, z, 1) == 1

    @model.rows(maths=r"x(\delta^+(0)) = x(\delta^-(0))", meaning="The vehicle comes back.")
    def back() -> Any:
        return leaving(depot) == total(z[k, a] for k in stages for a in data.entering[depot])

    @model.rows(
        model.index("stage_", range(1, last)),
        model.nodes,
        maths=r"z^{k+1}(\delta^+(i)) = z^k(\delta^-(i)) \quad (i \in V,\ k < |A|)",
        meaning="Having reached any junction, the vehicle leaves it at the next stage.",
    )
    def onward(k: int, i: int) -> Any:
        return model.out_of(i, z, k + 1) == model.into(i, z, k)

    visits(model, leaving, "It leaves each stop at some stage.")
    minimise_cost(model)
