"""Time-staged models: one arc at each stage (Section 4). TS1 and TS2 differ only in K."""

from typing import Any

from stsp.formulations.goals import choices_on, choose_customers, set_goal, visits
from stsp.formulations.model import Model, total


def ts1(model: Model) -> None:
    _staged(model, model.data.stages(reduced=False))


def ts2(model: Model) -> None:
    _staged(model, model.data.stages(reduced=True))


def _staged(model: Model, last: int) -> None:
    data, depot = model.data, model.data.depot
    choose_customers(model)
    stages, earlier = (
        model.index("stage", range(1, last + 1)),
        model.index("stage_", range(1, last)),
    )
    z = model.variable(
        "z",
        stages,
        model.arcs,
        whole=True,
        bounds=(0, 1),
        maths=r"z^k_a \in \{0,1\},\quad x_a = \sum_{k=1}^{K} z^k_a",
        meaning="Whether a is the k-th arc driven. Some optimal route has at most K arcs.",
    )
    model.driving = [[z[k, a] for k in stages] for a in model.arcs]
    model.values_on = lambda route: {
        "z": dict.fromkeys(enumerate(route.arcs, 1), 1),
        **choices_on(data, route),
    }

    @model.rows(
        maths=r"z^1(\delta^+(0)) \le 1,\quad z^1_a = 0\ (a \notin \delta^+(0)),"
        r"\quad z^K_a = 0\ (a \notin \delta^-(0))",
        meaning="One vehicle starts from the depot, and the last stage can only lead back to it."
        + " Here the route must set out, and its end takes the depot's place." * data.is_open,
    )
    def start() -> Any:
        leaving = model.out_of(depot, z, 1)
        return leaving == 1 if data.is_open else leaving <= 1

    for a in model.arcs:
        if data.tail[a] != depot:
            z[1, a].fix(0)
        if data.head[a] != data.finish:
            z[last, a].fix(0)

    @model.rows(
        earlier,
        model.index("node__", (i for i in model.nodes if i != data.finish)),
        maths=r"z^{k+1}(\delta^+(i)) = z^k(\delta^-(i)) \quad (i \ne 0,\ k < K)",
        meaning="Having reached a junction, the vehicle leaves it at the next stage.",
    )
    def onward(k: int, i: int) -> Any:
        return model.out_of(i, z, k + 1) == model.into(i, z, k)

    @model.rows(
        earlier,
        maths=r"z^{k+1}(\delta^+(0)) \le z^k(\delta^-(0)) \quad (k < K)",
        meaning="Back at the depot, it may go on or finish.",
    )
    def may_finish(k: int) -> Any:
        return model.out_of(data.finish, z, k + 1) <= model.into(data.finish, z, k)

    visits(
        model,
        lambda node: total(z[k, a] for k in stages for a in data.leaving[node]),
        "It leaves each served stop at some stage.",
    )
    set_goal(model)
