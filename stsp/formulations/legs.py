"""Time windows: leg k is the driving done after exactly k services (Section 5.3)."""

from bisect import bisect_right
from collections import defaultdict
from typing import Any

from stsp.core.problems import Stop
from stsp.core.route import Route, terminals_along
from stsp.formulations.goals import minimise_cost
from stsp.formulations.instance import Instance
from stsp.formulations.model import Model, Values, total


def legs(model: Model) -> None:
    """One clock for each leg."""
    x, y, horizon = _route(model)
    data, stops, last = model.data, _stops(model.data), len(model.data.customers)
    begin = model.variable(
        "B",
        model.index("service_", range(last + 2)),
        bounds=(0, horizon),
        maths=f"B_0 = {'s_0' if data.problem.loading else 0},"
        + r"\quad 0 \le B_k \le T \quad (k = 1,\dots,m+1)",
        meaning="When the k-th service starts. The last B is the end of the route.",
    )
    begin[0].fix(data.problem.loading)

    @model.rows(
        model.pyomo.leg,
        maths=r"B_{k+1} \ge B_k + \sum_i s_i y^k_i + \sum_a t_a x^k_a",
        meaning="The next service waits for this one, and for the drive between them.",
    )
    def clock(k: int) -> Any:
        serving = total(stops[i].service * y[k, i] for i in range(len(stops)) if k)
        return begin[k + 1] >= begin[k] + serving + total(
            data.time[a] * x[k, a] for a in model.arcs
        )

    @model.rows(
        model.pyomo.service,
        maths=r"B_k \ge \sum_i a_i y^k_i",
        meaning="Service starts no sooner than its window opens.",
    )
    def opens(k: int) -> Any:
        return begin[k] >= total(stops[i].earliest * y[k, i] for i in range(len(stops)))

    @model.rows(
        model.pyomo.service,
        maths=r"B_k \le \sum_i b_i y^k_i",
        meaning="Service starts no later than its window closes.",
    )
    def closes(k: int) -> Any:
        return begin[k] <= total(
            min(data.allowing(stops[i].latest), horizon) * y[k, i] for i in range(len(stops))
        )


def legs_arc_clocks(model: Model) -> None:
    """The clock travels along the arcs, as in the paper."""
    x, y, horizon = _route(model)
    data, stops, last = model.data, _stops(model.data), len(model.data.customers)
    each_service, here = (
        (model.pyomo.service, model.pyomo.option if data.has_states else model.customers),
        _options_at(data),
    )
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
        + r" + s_0\,[i = k = 0]" * bool(data.problem.loading)
        + rf" \le g^k(\delta^+(i)) + w^{{k+1}}_i + T\,[i = {data.end}, k = m]",
        meaning="The clock never runs backwards, whether a junction is passed or served.",
    )
    def clock(k: int, i: int) -> Any:
        arrival = model.into(i, g, k) + total(data.time[a] * x[k, a] for a in data.entering[i])
        ready = sum(w[k, s] + stops[s].service * y[k, s] for s in here[i] if k)
        ready += data.problem.loading * (i == data.depot and k == 0)
        next_start = total(w[k + 1, s] for s in here[i] if k < last)
        home = horizon if i == data.finish and k == last else 0
        return arrival + ready <= model.out_of(i, g, k) + next_start + home


def _route(model: Model) -> tuple[Any, Any, float]:
    """The variables x and y with the rows that make them a route, and the horizon T."""
    data, last = model.data, len(model.data.customers)
    each_leg, services = (
        model.index("leg", range(last + 1)),
        model.index("service", range(1, last + 1)),
    )
    count, here = len(data.problem.terminals) - 1, _options_at(data)
    options = model.index("option", range(count)) if data.has_states else model.customers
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
        options,
        whole=True,
        bounds=(0, 1),
        maths=r"y^k_i \in \{0,1\}",
        meaning="Whether stop i is the k-th to be served."
        + " A stop has one such i for each of its turn states." * data.has_states,
    )
    model.driving = [[x[k, a] for k in each_leg] for a in model.arcs]
    model.values_on = lambda route: _values_on(data, route)
    minimise_cost(model)

    @model.rows(model.customers, maths=r"\sum_k y^k_i = 1", meaning="Each stop is served once.")
    def served_once(i: int) -> Any:
        return total(y[k, t - 1] for k in services for t in data.problem.terminals_of[i + 1]) == 1

    @model.rows(services, maths=r"\sum_i y^k_i = 1", meaning="One stop is served at a time.")
    def one_at_a_time(k: int) -> Any:
        return total(y[k, i] for i in options) == 1

    def served_at(i: int, k: int) -> Any:
        if 0 < k <= last:
            return total(y[k, option] for option in here[i])
        return int(i == (data.finish if k else data.depot))

    @model.rows(
        each_leg,
        model.nodes,
        maths=r"x^k(\delta^+(i)) - x^k(\delta^-(i)) = y^k_i - y^{k+1}_i"
        rf" \quad (y^0_0 = y^{{m+1}}_{data.end} = 1)",
        meaning="Leg k is a path from the k-th stop to the next, "
        + ("from the depot to the end e." if data.is_open else "with the depot at both ends."),
    )
    def path(k: int, i: int) -> Any:
        return model.out_of(i, x, k) - model.into(i, x, k) == served_at(i, k) - served_at(i, k + 1)

    horizon = _horizon(model)
    model.say(
        rf"T = {horizon:.0f}" if horizon >= 1000 else f"T = {horizon:.4g}",
        (
            "The horizon."
            if horizon == data.limit("horizon")
            else "The horizon is lowered to a time that no route needs to pass."
        )
        + " A window that closes later is cut off there.",
    )
    return x, y, horizon


def _horizon(model: Model) -> float:
    """The given horizon, or a time that no route of simple legs can pass, if that is sooner."""
    data, problem = model.data, model.data.problem
    longest_leg = sum(max(data.time[a] for a in arcs) for arcs in data.leaving.values() if arcs)
    work = sum(stop.service + longest_leg for stop in problem.stops) + longest_leg + problem.loading
    last_opening = max((stop.earliest for stop in problem.stops), default=0)
    return min(data.limit("horizon"), data.allowing(last_opening + work))


def _stops(data: Instance) -> list[Stop]:
    """The stop of each option. An option is a stop in one of its states."""
    return [data.problem.stops[owner - 1] for owner in data.problem.owners[1:]]


def _options_at(data: Instance) -> dict[int, list[int]]:
    options = defaultdict(list)
    for option, node in enumerate(data.problem.terminals[1:].tolist()):
        options[node].append(option)
    return options


def _values_on(data: Instance, route: Route) -> Values:
    options = [terminal - 1 for terminal in terminals_along(data.problem, route)[1:]]
    ends = [visit.after for visit in route.visits]
    return {
        "x": {(bisect_right(ends, step), arc): 1 for step, arc in enumerate(route.arcs)},
        "y": dict.fromkeys(enumerate(options, 1), 1),
    }
