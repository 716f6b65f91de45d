"""A Pyomo model that also records, for each part, its maths and its meaning."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import LinearExpression

from stsp.core.route import Route
from stsp.formulations.instance import Instance

# Values for variables, by the variable's name and then by index. What is left out is 0.
Values = dict[str, Mapping[Any, float]]
Rule = Callable[..., Any]


@dataclass(frozen=True)
class Statement:
    maths: str
    meaning: str


class Model:
    def __init__(self, data: Instance, block: Any = None) -> None:
        """With a `block` of a larger Pyomo model, it is built there."""
        self.data = data
        self.pyomo = pyo.ConcreteModel() if block is None else block
        self.statements: list[Statement] = []
        # Each variable's meaning, by its name.
        self.meanings: dict[str, str] = {}
        self.arcs = self.index("arc", range(data.arc_count))
        self.nodes = self.index("node", range(data.n))
        self.others = self.index("node_", (i for i in range(data.n) if i != data.depot))
        self.customers = self.index("stop", data.customers)
        self.away = self.index("stop_", data.away)
        # For each arc, the variables whose sum says how often it is driven.
        self.driving: list[list[Any]] = []
        # With Fleischmann's edge variables, each direction gets half of its edge.
        self.undirected = False
        # Whether a stop is served at a node: its y, or one of several that add up to its y.
        self.served_at: Callable[[int, int], Any] = lambda stop, node: self.pyomo.y[stop]
        # Whether connectivity cuts belong to the model, to be added as they are violated.
        self.has_cuts = False
        # The integer variables' values on a given route.
        self.values_on: Callable[[Route], Values] = lambda route: {}

    def owner_of(self, component: Any) -> "Model":
        """The model whose graph the indexes of this Pyomo component refer to."""
        return self

    def index(self, name: str, members: Iterable[Any]) -> Any:
        """A set. Exports label an index by its set's name: an arc, a node, a stop or a count."""
        self.pyomo.add_component(name, pyo.Set(initialize=list(members)))
        return self.pyomo.component(name)

    def variable(
        self,
        name: str,
        *over: Any,
        whole: bool = False,
        bounds: tuple[float, float | None] = (0, None),
        maths: str,
        meaning: str,
    ) -> Any:
        domain = pyo.Integers if whole else pyo.Reals
        self.pyomo.add_component(name, pyo.Var(*over, domain=domain, bounds=bounds))
        self.say(maths, meaning)
        self.meanings[name] = meaning
        return self.pyomo.component(name)

    def rows(self, *over: Any, maths: str, meaning: str) -> Callable[[Rule], None]:
        """Decorates a rule: one constraint for each index, named after the rule."""

        def add(rule: Rule) -> None:
            rows = pyo.Constraint(*over, rule=lambda _, *index: rule(*index) if over else rule())
            self.pyomo.add_component(rule.__name__, rows)
            self.say(maths, meaning)

        return add

    def objective(self, value: Any, *, maths: str, meaning: str) -> None:
        sense = pyo.maximize if self.data.problem.maximises else pyo.minimize
        self.pyomo.objective = pyo.Objective(expr=value, sense=sense)
        self.statements.insert(0, Statement(maths, meaning))

    def say(self, maths: str, meaning: str) -> None:
        self.statements.append(Statement(maths, meaning))

    def out_of(self, node: int, variable: Any, *index: int) -> Any:
        return total(variable[*index, arc] for arc in self.data.leaving[node])

    def into(self, node: int, variable: Any, *index: int) -> Any:
        return total(variable[*index, arc] for arc in self.data.entering[node])

    def weighted(self, weights: Sequence[float]) -> Any:
        """The sum over arcs of a weight times how often the arc is driven."""
        share = 0.5 if self.undirected else 1
        return total(share * w * x for w, xs in zip(weights, self.driving, strict=True) for x in xs)


def total(terms: Iterable[Any]) -> Any:
    """A sum of variables or their multiples. Unlike `sum`, an expression even when empty."""
    return LinearExpression(list(terms))
