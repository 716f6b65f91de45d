"""A Pyomo model, handed to HiGHS as matrices.

Pyomo's own HiGHS interface replaces the process's standard output while it solves, and offers no
public way to watch or stop a solve.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.core import maximize
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy.sparse import csr_array

from stsp.core.arrays import Bools, Floats
from stsp.core.errors import InputError
from stsp.formulations.model import Model, Values
from stsp.solving.named.model_text import model_text, name_of
from stsp.solving.proof import highs
from stsp.solving.proof.min_cut import violated_group_sets

_FORMAT = StandardFormFormat.MIXED_STANDARD_FORM
# What the largest cost is scaled to: as a rule, and for a proof that needs every digit.
_SCALED_COST, _FINEST_COST = 1e5, 1e9


class Compiled:
    """`solver` holds the LP relaxation until `require_whole_numbers` is called."""

    def __init__(self, model: Model) -> None:
        self.model, self.solver = model, highs.new_solver()
        self.cuts: list[tuple[Bools, int]] = []
        self.contradictory = False
        self._columns: list[Any] = []
        self._rows: list[Any] = []
        self._place: dict[int, int] = {}
        self._cost, self._offset, self.scale = np.zeros(0), 0.0, 1.0
        try:
            self._pass(
                LinearStandardFormCompiler().write(model.pyomo, format=_FORMAT, set_sense=None)
            )
        except InfeasibleConstraintException:
            self.contradictory = True
        self.size = highs.size_of(self.solver)
        self._whole = np.flatnonzero([column.is_integer() for column in self._columns])
        entries = [
            (arc, self._place[id(variable)])
            for arc, variables in enumerate(model.driving)
            for variable in variables
            if id(variable) in self._place
        ]
        shares = np.full(len(entries), 0.5 if model.undirected else 1.0)
        where = np.array(entries, dtype=np.int64).reshape(-1, 2).T
        self._driving = csr_array((shares, where), (model.data.arc_count, len(self._columns)))

    def _pass(self, form: Any) -> None:
        self._columns, self._rows = list(form.columns), [row.constraint for row in form.rows]
        self._place = {id(variable): column for column, variable in enumerate(self._columns)}
        self._cost, self._offset = form.c.toarray().ravel(), float(form.c_offset[0])
        lower = np.array([-math.inf if v.lb is None else v.lb for v in self._columns], float)
        upper = np.array([math.inf if v.ub is None else v.ub for v in self._columns], float)
        self.solver.addVars(len(lower), lower, upper)
        self.scale_objective(finest=False)
        sides, rhs = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, float)
        limits = np.where(sides <= 0, rhs, -math.inf), np.where(sides >= 0, rhs, math.inf)
        rows = form.A.tocsr()
        entries = (rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        if self.solver.addRows(len(rhs), *limits, *entries) == highs.REFUSED:
            raise InputError("The numbers in this model are too large for HiGHS. Use auto.")
        if not self._columns:
            self.contradictory = bool(np.any((limits[0] > 0) | (limits[1] < 0)))
        if self.model.pyomo.objective.sense == maximize:
            self.solver.setMaximize()

    def scale_objective(self, *, finest: bool) -> None:
        """HiGHS's tolerances are absolute, and a cost in money can be tiny."""
        if largest := np.abs(self._cost).max(initial=0):
            wanted = min((_FINEST_COST if finest else _SCALED_COST) / largest, 1e300)
            self.scale = 2.0 ** math.floor(math.log2(wanted))
        self._set_objective(self.scale)

    def rule_out_dearer_than(self, cost: float) -> None:
        """Fix at 0 what alone costs more than a known route. It then no longer sets the scale."""
        dear = self._whole[self._cost[self._whole] > cost].astype(np.int32)
        self.solver.changeColsBounds(len(dear), dear, np.zeros(len(dear)), np.zeros(len(dear)))
        self._cost[dear] = 0

    @property
    def error(self) -> float:
        """How far HiGHS's tolerances and rounding could move a bound."""
        largest = float(np.abs(self._cost).max(initial=0))
        return 1e-6 / self.scale + 1e-12 * largest if largest else 0.0

    def _set_objective(self, scale: float) -> None:
        columns = np.arange(len(self._cost), dtype=np.int32)
        self.solver.changeColsCost(len(columns), columns, self._cost * scale)
        self.solver.changeObjectiveOffset(self._offset * scale)

    def require_whole_numbers(self) -> bool:
        """Returns whether there is any integer variable."""
        count = len(self._whole)
        self.solver.changeColsIntegrality(
            count, self._whole.astype(np.int32), np.ones(count, np.uint8)
        )
        return count > 0

    def solution(self) -> Floats:
        return np.array(self.solver.getSolution().col_value)

    def objective(self, solution: Floats) -> float:
        return float(self._cost @ solution) + self._offset

    def driven(self, solution: Floats) -> Floats:
        """How often each arc is driven."""
        return np.asarray(self._driving @ solution)

    def values(self, name: str, solution: Floats) -> dict[Any, float]:
        """One variable's values by index; nothing if the model has no such variable."""
        variable = self.model.pyomo.find_component(name)
        return {
            index: solution[self._place[id(one)]] if id(one) in self._place else one.value or 0.0
            for index, one in (() if variable is None else variable.items())
        }

    def served(self, solution: Floats) -> dict[int, float]:
        """How far each customer is served."""
        if self.model.data.problem.maximises:
            return self.values("y", solution)
        return dict.fromkeys(self.model.data.customers, 1.0)

    def start_from(self, given: Values) -> None:
        """Give the integer variables. HiGHS works out the rest."""
        values = np.zeros(len(self._columns))
        for name, chosen in given.items():
            variable = self.model.pyomo.find_component(name)
            for index, value in chosen.items():
                if index in variable and id(variable[index]) in self._place:
                    values[self._place[id(variable[index])]] = value
        self.solver.setSolution(len(self._whole), self._whole.astype(np.int32), values[self._whole])

    def with_flow(self, solution: Floats, name: str, flow: Mapping[int, float]) -> Floats:
        """The solution with other values for one arc variable, if the model allows them."""
        changed = solution.copy()
        for arc, variable in self.model.pyomo.component(name).items():
            if id(variable) in self._place:
                changed[self._place[id(variable)]] = flow.get(arc, 0)
        self.solver.changeColsBounds(len(changed), np.arange(len(changed)), changed, changed)
        self.solver.clearSolver()
        allowed = highs.run_for(self.solver, 10) == highs.Status.kOptimal
        return changed if allowed else solution

    def violated_cuts(
        self, solution: Floats, expired: Callable[[], bool] = lambda: False
    ) -> list[tuple[Bools, int]]:
        """Sets of nodes that are entered less than the most served stop in them needs."""
        data, served = self.model.data, self.served(solution)
        graph, driven = data.graph, self.driven(solution)
        need = np.array([served[stop] for stop in data.away]) - 1e-6
        groups = [data.nodes[stop] for stop in data.away]
        found = violated_group_sets(
            data.n, graph.tail, graph.head, driven, data.depot, groups, need, expired=expired
        )
        return [(inside, data.away[group]) for inside, group in found]

    def add_cuts(self, cuts: list[tuple[Bools, int]]) -> None:
        graph, optional = self.model.data.graph, self.model.data.problem.maximises
        for inside, stop in cuts:
            row = (inside[graph.head] & ~inside[graph.tail]).astype(np.float64) @ self._driving
            if optional:
                row[self._place[id(self.model.pyomo.y[stop])]] = -1
            highs.add_rows(self.solver, row[None], 0 if optional else 1, highs.INFINITY)
        self.cuts += cuts

    def text(self, suffix: str) -> bytes:
        """The model as an `.lp` or `.mps` file, with names such as x(tail_head_key)."""
        self._set_objective(1.0)
        columns = [name_of(self.model, variable) for variable in self._columns]
        rows = [name_of(self.model, constraint) for constraint in self._rows]
        rows += [f"cut({number})" for number, _ in enumerate(self.cuts, 1)]
        lp = self.solver.getLp()
        return model_text(lp, columns, rows, suffix, contradictory=self.contradictory)
