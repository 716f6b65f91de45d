"""The problem blocks: who must be served, and what counts (Sections 2.3, 5.1 and 5.2)."""

from collections.abc import Callable
from typing import Any

from stsp.core.route import Route
from stsp.formulations.instance import Instance
from stsp.formulations.model import Model, Values, total


def choose_customers(model: Model) -> Any:
    """The variables y. For a tour they are fixed, so every routing block can use them alike."""
    optional = model.data.problem.maximises
    y = model.variable(
        "y",
        model.customers,
        whole=True,
        bounds=(0, 1),
        maths=r"y_i \in \{0,1\} \quad (i \in C)" if optional else r"y_i = 1 \quad (i \in C)",
        meaning="Whether stop i is served." if optional else "Every stop is served.",
    )
    if not optional:
        y.fix(1)
    if model.data.has_states:
        _choose_states(model, y)
    return y


def _choose_states(model: Model, y: Any) -> None:
    data = model.data
    v = model.variable(
        "v",
        model.index("stop_node", ((i, node) for i in data.away for node in data.nodes[i])),
        whole=True,
        bounds=(0, 1),
        maths=r"y_{is} \in \{0,1\} \quad (s \in S_i)",
        meaning="Whether stop i is served in turn state s. A row for a stop's junction is written "
        "for each of its states, with this in place of y.",
    )
    model.served_at = lambda stop, node: v[stop, node]

    @model.rows(
        model.away,
        maths=r"\sum_{s \in S_i} y_{is} = y_i",
        meaning="A served stop is served in one of its states.",
    )
    def one_state(i: int) -> Any:
        return total(v[i, node] for node in data.nodes[i]) == y[i]


def visits(model: Model, leaving: Callable[[int], Any], meaning: str) -> None:
    """The rows that tie y to the route. `leaving` sums the arcs out of a node."""
    data = model.data

    @model.rows(
        model.pyomo.stop_node if data.has_states else model.away,
        maths=r"x(\delta^+(i)) \ge y_i \quad (i \in C)",
        meaning=meaning,
    )
    def visit(i: int, *state: int) -> Any:
        (node,) = state or data.nodes[i]
        return leaving(node) >= model.served_at(i, node)


def choices_on(data: Instance, route: Route) -> Values:
    """The y, and the y by state, of a route."""
    nodes = [data.depot, *(data.head[arc] for arc in route.arcs)]
    states = {(stop, nodes[after]): 1 for stop, after in route.served}
    return {"y": dict.fromkeys(route.order, 1)} | ({"v": states} if data.has_states else {})


def _driving(model: Model) -> str:
    return r"\sum_e c_e x_e" if model.undirected else r"\sum_a c_a x_a"


def minimise_cost(model: Model) -> None:
    model.objective(
        model.weighted(model.data.cost),
        maths=rf"\min {_driving(model)}",
        meaning="Drive at the least cost.",
    )


def set_goal(model: Model) -> None:
    """The objective, and the budget or capacity. The routing block must come first."""
    problem, y = model.data.problem, model.pyomo.y
    prize = total(problem.stops[i].prize * y[i] for i in model.customers)
    if problem.limit_name == "budget":
        model.objective(prize, maths=r"\max \sum_i p_i y_i", meaning="Collect the most prize.")

        @model.rows(
            maths=_driving(model)
            + r" + s_0 + \sum_i s_i y_i" * bool(problem.budget_for_service().any())
            + r" \le U",
            meaning="The route stays within the budget.",
        )
        def budget() -> Any:
            loading, *services = problem.budget_for_service().tolist()
            serving = sum(services[i] * y[i] for i in model.customers if services[i])
            return model.weighted(model.data.cost) + serving <= model.data.limit("budget") - loading

    elif problem.limit_name == "capacity":
        model.objective(
            prize - model.weighted(model.data.cost),
            maths=rf"\max \sum_i p_i y_i - {_driving(model)}",
            meaning="Earn the most, after the cost of driving.",
        )

        @model.rows(maths=r"\sum_i q_i y_i \le Q", meaning="The demand served fits the vehicle.")
        def capacity() -> Any:
            load = total(problem.stops[i].demand * y[i] for i in model.customers)
            return load <= model.data.limit("capacity")

    else:
        minimise_cost(model)
