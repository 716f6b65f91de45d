"""What the classical and flow models share: how often each arc is driven (Section 3.2)."""

from collections import Counter
from typing import Any

from stsp.formulations.goals import choices_on, choose_customers, visits
from stsp.formulations.model import Model


def count_arcs(model: Model) -> tuple[Any, Any]:
    """The variables x and y. On their own they allow loops that never meet the depot."""
    data, y = model.data, choose_customers(model)
    x = model.variable(
        "x",
        model.arcs,
        whole=True,
        bounds=(0, data.most_traversals),
        maths=r"x_a \in \{0,1\}" if data.two_way else r"x_a \in \{0,1,\dots,m+1\}",
        meaning="How often arc a is driven. "
        + (
            "On two-way streets, once is enough."
            if data.two_way
            else "One-way streets, turn rules or an open end can call for it more than once."
        ),
    )
    model.driving = [[x[a]] for a in model.arcs]
    model.values_on = lambda route: {"x": Counter(route.arcs), **choices_on(data, route)}

    @model.rows(
        model.nodes,
        maths=r"x(\delta^+(i)) = x(\delta^-(i))"
        + r" + [i = 0] - [i = e]" * data.is_open
        + r" \quad (i \in V)",
        meaning="The vehicle leaves each junction as often as it arrives"
        + (", but for its start and its end e." if data.is_open else "."),
    )
    def conservation(i: int) -> Any:
        return model.out_of(i, x) == model.into(i, x) + data.surplus(i)

    visits(model, lambda node: model.out_of(node, x), "It leaves each served stop at least once.")
    return x, y
