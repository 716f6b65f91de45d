"""The standard TSP (Sections 2.1 and 2.2). Every node is required, and each arc is a whole path."""

from collections import Counter, defaultdict
from typing import Any

from stsp.formulations.goals import minimise_cost
from stsp.formulations.model import Model, total


def dfj(model: Model) -> None:
    _assignment(model)
    model.has_cuts = True
    model.say(
        r"x(\delta^-(S)) \ge 1 \quad (\emptyset \ne S \subseteq V \setminus \{0\})",
        "The tour enters every set of stops. These rows are added as they are found violated.",
    )


def mtz(model: Model) -> None:
    data, x = model.data, _assignment(model)
    u = model.variable(
        "u",
        model.others,
        bounds=(1, data.n - 1),
        maths=r"1 \le u_i \le n - 1",
        meaning="The position of stop i in the tour.",
    )
    inner = (a for a in model.arcs if data.depot not in (data.tail[a], data.head[a]))

    @model.rows(
        model.index("arc_", inner),
        maths=r"u_i - u_j + (n-1)\,x_{ij} \le n - 2 \quad (i, j \ne 0)",
        meaning="A stop comes later than the one before it.",
    )
    def position(a: int) -> Any:
        return u[data.tail[a]] - u[data.head[a]] + (data.n - 1) * x[a] <= data.n - 2


def scf(model: Model) -> None:
    data, x = model.data, _assignment(model)
    g = model.variable("g", model.arcs, maths=r"g_{ij} \ge 0", meaning="Parcels on board.")
    for a in data.entering[data.depot]:
        g[a].fix(0)

    @model.rows(
        model.others,
        maths=r"g(\delta^-(i)) - g(\delta^+(i)) = 1,\quad g_{i0} = 0 \quad (i \ne 0)",
        meaning="One parcel is left at each stop.",
    )
    def delivery(i: int) -> Any:
        return model.into(i, g) - model.out_of(i, g) == 1

    @model.rows(
        model.arcs, maths=r"g_{ij} \le (n-1)\,x_{ij}", meaning="Parcels travel only on the tour."
    )
    def carried(a: int) -> Any:
        return g[a] <= (data.n - 1) * x[a]


def mcf(model: Model) -> None:
    data, x = model.data, _assignment(model)
    f = model.variable(
        "f",
        model.away,
        model.arcs,
        maths=r"f^k_{ij} \ge 0,\quad f^k_{i0} = f^k_{kj} = 0",
        meaning="How much of stop k's own parcel goes from i to j.",
    )
    for k in model.away:
        for a in (*data.entering[data.depot], *data.leaving[data.nodes[k][0]]):
            f[k, a].fix(0)

    @model.rows(
        model.away,
        model.nodes,
        maths=r"f^k(\delta^-(i)) - f^k(\delta^+(i)) = [i = k] - [i = 0]",
        meaning="Each parcel leaves the depot, and stays on board until its own stop.",
    )
    def delivery(k: int, i: int) -> Any:
        return model.into(i, f, k) - model.out_of(i, f, k) == (i == data.nodes[k][0]) - (
            i == data.depot
        )

    @model.rows(
        model.away, model.arcs, maths=r"f^k_{ij} \le x_{ij}", meaning="It travels only on the tour."
    )
    def carried(k: int, a: int) -> Any:
        return f[k, a] <= x[a]


def time_staged(model: Model) -> None:
    data, depot, n = model.data, model.data.depot, model.data.n

    def stages_of(a: int) -> range:
        if data.tail[a] == depot:
            return range(1, 2)
        return range(n, n + 1) if data.head[a] == depot else range(2, n)

    z = model.variable(
        "z",
        model.index("stage_arc", ((k, a) for a in model.arcs for k in stages_of(a))),
        whole=True,
        bounds=(0, 1),
        maths=r"z^1_{0j},\ z^n_{i0},\ z^k_{ij} \in \{0,1\} \quad (i, j \ne 0,\ 1 < k < n),"
        r"\quad x_{ij} = \sum_k z^k_{ij}",
        meaning="Whether the k-th step goes from i to j. No other z exists.",
    )
    model.driving = [[z[k, a] for k in stages_of(a)] for a in model.arcs]
    model.values_on = lambda route: {"z": dict.fromkeys(enumerate(route.arcs, 1), 1)}
    minimise_cost(model)
    _keep_states(model)
    arriving, leaving = defaultdict(list), defaultdict(list)
    for (k, a), step in z.items():
        arriving[k, data.head[a]].append(step)
        leaving[k, data.tail[a]].append(step)

    @model.rows(
        model.nodes,
        maths=r"\sum_k z^k(\delta^-(i)) = 1 \quad (i \in V)",
        meaning="Each stop, and the depot, is entered at exactly one stage.",
    )
    def entered(i: int) -> Any:
        return total(step for k in range(1, n + 1) for step in arriving[k, i]) == min(
            1, data.arc_count
        )

    @model.rows(maths=r"z^1(\delta^+(0)) = 1", meaning="The first step leaves the depot.")
    def start() -> Any:
        return total(leaving[1, depot]) == min(1, data.arc_count)

    @model.rows(
        model.index("stage", range(1, n)),
        model.others,
        maths=r"z^k(\delta^-(i)) = z^{k+1}(\delta^+(i)) \quad (i \ne 0,\ k < n)",
        meaning="A stop is left at the stage after it is entered.",
    )
    def onward(k: int, i: int) -> Any:
        return total(arriving[k, i]) == total(leaving[k + 1, i])


def _assignment(model: Model) -> Any:
    x = model.variable(
        "x",
        model.arcs,
        whole=True,
        bounds=(0, 1),
        maths=r"x_{ij} \in \{0,1\} \quad (i \ne j)",
        meaning="Whether stop j comes straight after stop i, by the cheapest path.",
    )
    model.driving = [[x[a]] for a in model.arcs]
    model.values_on = lambda route: {"x": Counter(route.arcs)}
    minimise_cost(model)
    _keep_states(model)
    # The depot alone may have nowhere to go.
    once = min(1, model.data.arc_count)

    @model.rows(
        model.nodes, maths=r"x(\delta^+(i)) = 1", meaning="Each stop, and the depot, is left once."
    )
    def left(i: int) -> Any:
        return model.out_of(i, x) == once

    @model.rows(
        model.nodes,
        maths=r"x(\delta^-(i)) = 1",
        meaning="Each stop, and the depot, is entered once.",
    )
    def entered(i: int) -> Any:
        return model.into(i, x) == once

    return x


def _keep_states(model: Model) -> None:
    """With turns, two stops are joined by a path for each pair of their states."""
    if not (ends := model.data.states):
        return
    out: dict[int, list[Any]] = defaultdict(list)
    into: dict[int, list[Any]] = defaultdict(list)
    for (tail, head), variables in zip(ends, model.driving, strict=True):
        out[tail] += variables
        into[head] += variables

    @model.rows(
        model.index("state", sorted({*out, *into})),
        maths=r"x(\delta^+(s)) = x(\delta^-(s)) \quad (s \in S_i)",
        meaning="A stop is left in the turn state in which it was reached.",
    )
    def same_state(s: int) -> Any:
        return total(out[s]) == total(into[s])
