"""The problem blocks: who must be served, and what counts (Sections 2.3, 5.1 and 5.2)."""

from typing import Any

from stsp.formulations.model import Model, total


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
    return y


def minimise_cost(model: Model) -> None:
    model.objective(
        model.weighted(model.data.cost),
        maths=r"\min \sum_a c_a x_a",
        meaning="Drive at the least cost.",
    )


def set_goal(model: Model) -> None:
    """The objective, and the budget or capacity. The routing block must come first."""
    problem, y = model.data.problem, model.pyomo.y
    prize = total(problem.stops[i].prize * y[i] for i in model.customers)
    if problem.limit_name == "budget":
        model.objective(prize, maths=r"\max \sum_i p_i y_i", meaning="Collect the most prize.")

        @model.rows(maths=r"\sum_a c_a x_a \le U", meaning="The route stays within the budget.")
        def budget() -> Any:
            return model.weighted(model.data.cost) <= model.data.limit("budget")

    elif problem.limit_name == "capacity":
        model.objective(
            prize - model.weighted(model.data.cost),
            maths=r"\max \sum_i p_i y_i - \sum_a c_a x_a",
            meaning="Earn the most, after the cost of driving.",
        )

        @model.rows(maths=r"\sum_i q_i y_i \le Q", meaning="The demand served fits the vehicle.")
        def capacity() -> Any:
            load = total(problem.stops[i].demand * y[i] for i in model.customers)
            return load <= model.data.limit("capacity")

    else:
        minimise_cost(model)
