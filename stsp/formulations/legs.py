"""Time windows: leg k is the driving done after exactly k services (Section 5.3)."""

from bisect import bisect_right
from typing import Any

from stsp.core.route import Route
from stsp.formulations.goals import minimise_cost
from stsp.formulations.model import Model, Values, total


def legs(model: Model) -> None:
    """One clock for each leg."""
    x, y, horizon = _route(model)
    data, stops, last = model.data, model.data.problem.stops, len(model.data.customers)
    begin = model.variable(
        "B",
        model.index("service_", range(last + 2)),
        bounds=(0, horizon),
        maths=r"B_0 = 0,\quad 0 \le B_k \le T \quad (k = 1,\dots,m+1)",
        meaning="When the k-th service starts. The last B is the return to the depot.",
    )
    begin[0].fix(0)

    @model.rows(
        model.pyomo.leg,
        maths=r"B_{k+1} \ge B_k + \sum_i s_i y^k_i + \sum_a t_a x^k_a",
        meaning="The next service waits for this one, and for the drive between them.",
    )
    def clock(k: int) -> Any:
        serving = total(stops[i].service * y[k, i] for i in model.customers if k)
        return begin[k + 1] >= begin[k] + serving + total(
            data.time[a] * x[k, a] for a in model.arcs
        )

    @model.rows(
        model.pyomo.service,
        maths=r"B_k \ge \sum_i a_i y^k_i",
        meaning="Service starts no sooner than its window opens.",
    )
    def opens(k: int) -> Any:
        return begin[k] >= total(stops[i].earliest * y[k, i] for i in model.customers)

    @model.rows(
        model.pyomo.service,
        maths=r"B_k \le \sum_i b_i y^k_i",
        meaning="Service starts no later than its window closes.",
    )
    def closes(k: int) -> Any:
        return begin[k] <= total(
            min(data.allowing(stops[i].latest), horizon) * y[k, i] for i in model.customers
        )


def legs_arc_clocks(model: Model) -> None:
    """The clock travels along the arcs, as in the paper."""
    x, y, horizon = _route(model)
    data, stops, last = model.data, model.data.problem.stops, len(model.data.customers)
    each_service = (model.pyomo.service, model.customers)
    g = model.variable(
        "g",
        model.pyomo.leg,
        model.arcs,
        maths=r"g^k_a \ge 0",
        meaning="The time of setting out along arc a in leg k.",
    )
    w = model.variable(
        "w",
        *each_service,
        maths=r"w^k_i \ge 0",
        meaning="When service starts at i, if i is served k-th; otherwise 0.",
    )

    @model.rows(*each_service, maths=r"w^k_i \ge a_i y^k_i", meaning="The window has opened.")
    def opens(k: int, i: int) -> Any:
        return w[k, i] >= stops[i].earliest * y[k, i]

    @model.rows(*each_service, maths=r"w^k_i \le b_i y^k_i", meaning="The window has not closed.")
    def closes(k: int, i: int) -> Any:
        return w[k, i] <= min(data.allowing(stops[i].latest), horizon) * y[k, i]

    @model.rows(
        model.pyomo.leg,
        model.arcs,
        maths=r"g^k_a \le (T - t_a)\,x^k_a",
        meaning="Only driven arcs carry a clock, and they end within the horizon.",
    )
    def in_time(k: int, a: int) -> Any:
        return g[k, a] <= (horizon - data.time[a]) * x[k, a]

    @model.rows(
        model.pyomo.leg,
        model.nodes,
        maths=r"\sum_{a \in \delta^-(i)} (g^k_a + t_a x^k_a) + w^k_i + s_i y^k_i"
        r" \le g^k(\delta^+(i)) + w^{k+1}_i + T\,[i = 0, k = m]",
        meaning="The clock never runs backwards, whether a junction is passed or served.",
    )
    def clock(k: int, i: int) -> Any:
        arrival = model.into(i, g, k) + total(data.time[a] * x[k, a] for a in data.entering[i])
        ready = sum(w[k, s] + stops[s].service * y[k, s] for s in data.at[i] if k)
        next_start = total(w[k + 1, s] for s in data.at[i] if k < last)
        home = horizon if i == data.depot and k == last else 0
        return arrival + ready <= model.out_of(i, g, k) + next_start + home


def _route(model: Model) -> tuple[Any, Any, float]:
    """The variables x and y with the rows that make them a route, and the horizon T."""
    data, last = model.data, len(model.data.customers)
    each_leg, services = (
        model.index("leg", range(last + 1)),
        model.index("service", range(1, last + 1)),
    )
    x = model.variable(
        "x",
        each_leg,
        model.arcs,
        whole=True,
        bounds=(0, 1),
        maths=r"x^k_a \in \{0,1\},\quad x_a = \sum_{k=0}^{m} x^k_a",
        meaning="Whether arc a is driven in leg k, that is, after exactly k services.",
    )
    y = model.variable(
        "y",
        services,
        model.customers,
        whole=True,
        bounds=(0, 1),
        maths=r"y^k_i \in \{0,1\}",
        meaning="Whether stop i is the k-th to be served.",
    )
    model.driving = [[x[k, a] for k in each_leg] for a in model.arcs]
    model.values_on = _values_on
    minimise_cost(model)

    @model.rows(model.customers, maths=r"\sum_k y^k_i = 1", meaning="Each stop is served once.")
    def served_once(i: int) -> Any:
        return total(y[k, i] for k in services) == 1

    @model.rows(services, maths=r"\sum_i y^k_i = 1", meaning="One stop is served at a time.")
    def one_at_a_time(k: int) -> Any:
        return total(y[k, i] for i in model.customers) == 1

    def served_at(i: int, k: int) -> Any:
        return total(y[k, stop] for stop in data.at[i]) if 0 < k <= last else int(i == data.depot)

    @model.rows(
        each_leg,
        model.nodes,
        maths=r"x^k(\delta^+(i)) - x^k(\delta^-(i)) = y^k_i - y^{k+1}_i"
        r" \quad (y^0_0 = y^{m+1}_0 = 1)",
        meaning="Leg k is a path from the k-th stop to the next, with the depot at both ends.",
    )
    def path(k: int, i: int) -> Any:
        return model.out_of(i, x, k) - model.into(i, x, k) == served_at(i, k) - served_at(i, k + 1)

    return x, y, _horizon(model)


def _horizon(model: Model) -> float:
    """The given horizon, or a time that no route of simple legs can pass, if that is sooner."""
    data, problem = model.data, model.data.problem
    longest_leg = sum(max(data.time[a] for a in arcs) for arcs in data.leaving.values() if arcs)
    work = sum(stop.service + longest_leg for stop in problem.stops) + longest_leg
    last_opening = max((stop.earliest for stop in problem.stops), default=0)
    return min(data.limit("horizon"), data.allowing(last_opening + work))


def _values_on(route: Route) -> Values:
    ends = [visit.after for visit in route.visits]
    return {
        "x": {(bisect_right(ends, step), arc): 1 for step, arc in enumerate(route.arcs)},
        "y": dict.fromkeys(enumerate(route.order, 1), 1),
    }
