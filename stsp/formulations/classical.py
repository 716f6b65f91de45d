"""Fleischmann's model, with its exponentially many connectivity cuts (Section 2.3)."""

from collections import Counter
from typing import Any

from stsp.core.route import Route
from stsp.formulations.arc_counts import count_arcs
from stsp.formulations.goals import choose_customers, set_goal
from stsp.formulations.model import Model, Values, total

_SETS = r"\quad (S \subseteq V \setminus \{0\},\ i \in S \cap C)"
_ADDED = "These rows are added as they are found violated."


def classical(model: Model) -> None:
    if model.data.two_way:
        _edges_and_parity(model)
        model.say(
            rf"x(\delta(S)) \ge 2y_i {_SETS}",
            "The route crosses the border of any set with a served stop at least twice. " + _ADDED,
        )
    else:
        count_arcs(model)
        model.say(
            rf"x(\delta^-(S)) \ge y_i {_SETS}",
            "The route enters any set that holds all the turn states of a served stop. " + _ADDED
            if model.data.has_states
            else f"The route enters any set of junctions that holds a served stop. {_ADDED}",
        )
    model.has_cuts = True
    set_goal(model)


def _edges_and_parity(model: Model) -> None:
    data, y = model.data, choose_customers(model)
    x = model.variable(
        "x",
        model.index("arc_", data.edges),
        whole=True,
        bounds=(0, 2),
        maths=r"x_e \in \{0,1,2\}",
        meaning="How often edge e is driven, in either direction.",
    )
    passes = model.variable(
        "w",
        model.nodes,
        whole=True,
        maths=r"w_i \in \mathbb{Z}_+",
        meaning="How often junction i is passed.",
    )
    edge = {arc: first for first, back in data.edges.items() for arc in (first, back)}
    model.driving = [[x[edge[a]]] if a in edge else [] for a in model.arcs]
    model.undirected = True

    def degree(i: int) -> Any:
        return total(x[edge[a]] for a in data.leaving[i] if a in edge)

    @model.rows(
        model.nodes,
        maths=r"x(\delta(i)) = 2w_i \quad (i \in V)",
        meaning="An even number of edge ends meet at each junction.",
    )
    def parity(i: int) -> Any:
        return degree(i) == 2 * passes[i]

    @model.rows(
        model.away,
        maths=r"x(\delta(i)) \ge 2y_i \quad (i \in C)",
        meaning="The route arrives at each served stop and leaves it.",
    )
    def visit(i: int) -> Any:
        return degree(data.nodes[i][0]) >= 2 * y[i]

    def values_on(route: Route) -> Values:
        arcs = [a for a in route.arcs if a in edge]
        return {
            "x": Counter(edge[a] for a in arcs),
            "w": Counter(data.tail[a] for a in arcs),
            "y": dict.fromkeys(route.order, 1),
        }

    model.values_on = values_on
