"""The one warm LP that serves every node of the branch-and-cut tree."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from stsp.core.arrays import Bools, Floats
from stsp.core.errors import TimeUpError
from stsp.solving.proof import highs
from stsp.solving.proof.cut_pool import CutPool
from stsp.solving.proof.links import Links, base_bounds, new_lp, price_scale

# A branch limits the sum of some links: from one group to another, between the two, into a set
# of groups, or into one point.
Branch = tuple[str, int, int]
Limits = Mapping[Branch, tuple[float, float]]

_FREE = (-highs.INFINITY, highs.INFINITY)
_IDLE_SOLVES, _TRIAL_COLUMNS_A_POINT = 4, 8


class NodeLP:
    def __init__(self, links: Links, clusters: Bools) -> None:
        self._closure = closure = links.closure
        self._scale, self._solver = price_scale(closure), new_lp(closure)
        self._base = len(base_bounds(closure)[0])
        self.clusters = clusters
        self.pool = CutPool(links)
        # After the base rows, each row is a cut's number or a branch.
        self._rows: list[Hashable] = []
        self._idle = np.zeros(0, dtype=np.int64)
        # Every row's lower and upper side.
        self._sides = np.array(base_bounds(closure))
        self._limits: Limits = {}
        self._open = np.ones(len(links), dtype=bool)
        self.value = -math.inf
        self.x: Floats = np.zeros(0)
        self.reduced_cost: Floats = np.zeros(0)
        price = closure.price[links.tail, links.head] * self._scale
        highs.add_columns(self._solver, links.base_rows().T, price, 1.0)

    @property
    def links(self) -> Links:
        return self.pool.links

    @property
    def size(self) -> tuple[int, int, int]:
        return highs.size_of(self._solver)

    def solve(self) -> float:
        """The LP's value, infinite if it has no solution."""
        status = highs.run_for(self._solver, self._closure.search.seconds_left())
        if status == highs.Status.kInfeasible or not len(self.links):
            self.value = math.inf
        elif status == highs.Status.kOptimal:
            solution = self._solver.getSolution()
            self.x = np.array(solution.col_value)
            self.reduced_cost = np.array(solution.col_dual) / self._scale
            duals = np.array(solution.row_dual)
            self.value = self._dual_bound(duals / self._scale)
            self._idle = (self._idle + 1) * (np.abs(duals[self._base :]) < 1e-9)
        else:
            raise TimeUpError
        return self.value

    def _dual_bound(self, duals: Floats) -> float:
        """Unlike the objective, this is a bound even where HiGHS stopped a tolerance short."""
        sides = np.where(duals > 0, self._sides[0], self._sides[1])
        # A dual of the wrong sign is tiny, and no row's sum is beyond the reach of its links.
        reach = 50.0 * self._closure.size
        rows = duals @ np.nan_to_num(sides, posinf=reach, neginf=-reach)
        return float(rows + np.minimum(self.reduced_cost[self._open], 0).sum())

    def add_cuts(self, cuts: Iterable[int]) -> bool:
        present = set(self._rows)
        if new := [cut for cut in dict.fromkeys(cuts) if cut not in present]:
            rows, rhs = self.pool.thinned(self.pool.rows[new], self.pool.rhs[new])
            highs.add_rows(self._solver, rows / 2, -highs.INFINITY, rhs / 2)
            self._append(new, rhs / 2)
        return bool(new)

    def drop_idle_rows(self) -> None:
        """Only rows with slack in the basis go, which keeps the warm start."""
        idle = np.flatnonzero(self._idle >= _IDLE_SOLVES).tolist()
        if len(idle) < 10:
            return
        basic = set((-1 - self._base - self._solver.getBasicVariables()[1]).tolist())
        gone = [row for row in idle if row in basic and self._rows[row] not in self._limits]
        self._solver.deleteRows(len(gone), np.array(gone, dtype=np.int32) + self._base)
        self._idle = np.delete(self._idle, gone)
        self._sides = np.delete(self._sides, np.array(gone, dtype=np.int64) + self._base, axis=1)
        dropped = set(gone)
        self._rows = [key for row, key in enumerate(self._rows) if row not in dropped]

    def keep_columns(self, kept: Bools) -> None:
        """Delete the other columns for good, and the older cuts that are not in the LP."""
        gone = np.flatnonzero(~kept).astype(np.int32)
        self._solver.deleteCols(len(gone), gone)
        present = [key for key in self._rows if isinstance(key, int)]
        absent = sorted(set(range(self.pool.count)) - set(present))[-1000:]
        self.pool.keep(kept, present + absent)
        number = {cut: place for place, cut in enumerate(present)}
        self._rows = [number[key] if isinstance(key, int) else key for key in self._rows]
        self._open = self._open[kept]
        self.x, self.reduced_cost = self.x[kept], self.reduced_cost[kept]

    def open_only(self, columns: Bools) -> None:
        changed = np.flatnonzero(columns != self._open).astype(np.int32)
        upper = columns[changed].astype(np.float64)
        self._solver.changeColsBounds(len(changed), changed, 0 * upper, upper)
        self._open = columns

    def members(self, branch: Branch) -> Bools:
        kind, one, other = branch
        tail, head = self.links.ends
        if kind == "state":
            return np.asarray((self.links.head == one) & (tail != head))
        if kind == "cluster":
            inside = self.clusters[one]
            crossing = inside[tail] ^ inside[head]
            return np.asarray(crossing if self._closure.symmetric else crossing & inside[head])
        forward = (tail == one) & (head == other)
        return np.asarray(forward | (tail == other) & (head == one) if kind == "pair" else forward)

    def impose(self, limits: Limits) -> None:
        self._ensure_rows(limits)
        for branch in {*self._limits, *limits}:
            if self._limits.get(branch) != limits.get(branch):
                self._bound(branch, limits.get(branch, _FREE))
        self._limits = limits

    def strong_branch(
        self, trials: list[tuple[Branch, tuple[float, float]]], steps: int
    ) -> list[float]:
        """Roughly, the LP's value under each further limit: a few dual simplex steps each."""
        self._ensure_rows(branch for branch, _ in trials)
        solver, values = self._thinned_copy(), []
        basis = solver.getBasis()
        solver.setOptionValue("simplex_iteration_limit", steps)
        for branch, limit in trials:
            solver.changeRowBounds(row := self._base + self._rows.index(branch), *limit)
            solver.run()
            infeasible = solver.getModelStatus() == highs.Status.kInfeasible
            values.append(math.inf if infeasible else solver.getObjectiveValue() / self._scale)
            solver.changeRowBounds(row, *self._limits.get(branch, _FREE))
            solver.setBasis(basis)
        return values

    def _thinned_copy(self) -> Any:
        """Without the columns of high reduced cost, which a few steps would never bring in."""
        copy, basis = new_lp(self._closure), self._solver.getBasis()
        copy.passModel(self._solver.getLp())
        copy.setBasis(basis)
        dearness = np.where(self._open, self.reduced_cost, np.inf)
        basic = self._solver.getBasicVariables()[1]
        dearness[basic[basic >= 0]] = dearness[self.x > 0] = -np.inf
        gone = np.sort(np.argsort(dearness)[_TRIAL_COLUMNS_A_POINT * self._closure.size :])
        gone = gone[dearness[gone] > 0].astype(np.int32)
        copy.deleteCols(len(gone), gone)
        return copy

    def twin(self) -> "NodeLP":
        """The same columns and cuts, for another thread."""
        other = NodeLP(self.links, self.clusters)
        other.pool = self.pool.copy()
        other.add_cuts(key for key in self._rows if isinstance(key, int))
        return other

    def _ensure_rows(self, branches: Iterable[Branch]) -> None:
        present = set(self._rows)
        if new := [branch for branch in dict.fromkeys(branches) if branch not in present]:
            highs.add_rows(self._solver, np.array([self.members(one) for one in new]), *_FREE)
            self._append(new, np.full(len(new), np.inf))

    def _bound(self, branch: Branch, limit: tuple[float, float]) -> None:
        self._solver.changeRowBounds(row := self._base + self._rows.index(branch), *limit)
        self._sides[:, row] = limit

    def _append(self, keys: Iterable[Hashable], upper: Floats) -> None:
        self._sides = np.hstack((self._sides, [np.full(len(upper), -np.inf), upper]))
        self._rows += keys
        self._idle = np.append(self._idle, np.zeros(len(self._rows) - len(self._idle), np.int64))
