"""Time-staged models: one arc at each stage (Section 4). TS1 and TS2 differ only in K."""

import math
from typing import Any

from stsp.formulations.goals import choices_on, choose_customers, set_goal, visits
from stsp.formulations.model import Model, total


def ts1(model: Model) -> None:
    rule = "|A|" if model.data.two_way else "(m+1)(n-1)"
    _staged(model, rule, reduced=False)


def ts2(model: Model) -> None:
    pieces = rf"\min(m+{1 + model.data.is_open}, \lfloor (n+1)/2 \rfloor)"
    rule = "2(n-1)" if model.data.two_way else rf"\max_{{p \le {pieces}}} p\,(n+1-p)"
    _staged(model, rule, reduced=True)


def _staged(model: Model, rule: str, *, reduced: bool) -> None:
    data, depot, end = model.data, model.data.depot, model.data.end
    last = data.stages(reduced=reduced)
    rule = rule if data.n > 1 else rf"\max(1, {rule})"
    model.say(
        f"K = {rule} = {last}" if data.known_cost == math.inf else rf"K = {last} \le {rule}",
        "The number of stages. Some optimal route has at most K arcs.",
    )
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
        meaning="Whether a is the k-th arc driven.",
    )
    model.driving = [[z[k, a] for k in stages] for a in model.arcs]
    model.values_on = lambda route: {
        "z": dict.fromkeys(enumerate(route.arcs, 1), 1),
        **choices_on(data, route),
    }

    @model.rows(
        maths=r"z^1(\delta^+(0)) "
        + ("= 1" if data.is_open else r"\le 1")
        + r",\quad z^1_a = 0\ (a \notin \delta^+(0)),"
        + rf"\quad z^K_a = 0\ (a \notin \delta^-({end}))",
        meaning="One vehicle starts from the depot, and the last stage can only lead "
        + ("to the route's end e." if data.is_open else "back to it."),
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
        maths=rf"z^{{k+1}}(\delta^+(i)) = z^k(\delta^-(i)) \quad (i \ne {end},\ k < K)",
        meaning="Having reached a junction, the vehicle leaves it at the next stage.",
    )
    def onward(k: int, i: int) -> Any:
        return model.out_of(i, z, k + 1) == model.into(i, z, k)

    @model.rows(
        earlier,
        maths=rf"z^{{k+1}}(\delta^+({end})) \le z^k(\delta^-({end})) \quad (k < K)",
        meaning="At its end, it may finish."
        if data.is_open
        else "Back at the depot, it may go on or finish.",
    )
    def may_finish(k: int) -> Any:
        return model.out_of(data.finish, z, k + 1) <= model.into(data.finish, z, k)

    visits(
        model,
        lambda node: total(z[k, a] for k in stages for a in data.leaving[node]),
        "It leaves each served stop at some stage.",
    )
    set_goal(model)
