"""Multi-commodity flow: one commodity for each stop (Sections 3.4, 5.1 and 5.2)."""

from typing import Any

from stsp.formulations.arc_counts import count_arcs
from stsp.formulations.goals import set_goal
from stsp.formulations.model import Model, total


def mcf(model: Model) -> None:
    data, problem = model.data, model.data.problem
    x, y = count_arcs(model)
    f = model.variable(
        "f",
        model.away,
        model.arcs,
        bounds=(0, 1),
        maths=r"0 \le f^k_a \le 1 \quad (k \in C)",
        meaning="How much of stop k's own parcel travels along arc a.",
    )

    @model.rows(
        model.away,
        model.nodes,
        maths=r"f^k(\delta^-(i)) - f^k(\delta^+(i)) = y_k\,([i = k] - [i = 0]) \quad (i \in V)",
        meaning="Each served stop's parcel leaves the depot, and stays on board until that stop.",
    )
    def delivery(k: int, i: int) -> Any:
        arrives = model.served_at(k, i) if i in data.nodes[k] else -(i == data.depot) * y[k]
        return model.into(i, f, k) - model.out_of(i, f, k) == arrives

    @model.rows(
        model.away,
        model.arcs,
        maths=r"f^k_a \le x_a",
        meaning="Parcels travel only on driven arcs.",
    )
    def carried(k: int, a: int) -> Any:
        return f[k, a] <= x[a]

    if problem.limit_name == "capacity":

        @model.rows(
            model.arcs,
            maths=r"\sum_k q_k f^k_a \le Q\,x_a",
            meaning="The parcels on an arc together fit the vehicle.",
        )
        def loaded(a: int) -> Any:
            load = total(problem.stops[k].demand * f[k, a] for k in data.away)
            return load <= data.limit("capacity") * x[a]

    set_goal(model)
