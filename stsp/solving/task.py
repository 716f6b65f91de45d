"""One solve for a single vehicle, from its problem to its result."""

from collections.abc import Sequence
from dataclasses import replace

from stsp.core.problems import Problem
from stsp.core.result import Assist, Result
from stsp.formulations.registry import AUTO
from stsp.solving.auto import solve_auto
from stsp.solving.reachable import Reachable
from stsp.solving.reasons import Explanation, explain
from stsp.solving.search import Search


class RouteTask:
    """`problem` is what the search is of."""

    def __init__(self, whole: Problem) -> None:
        self._part, self._explanation = Reachable(whole), Explanation()
        self.problem = self._part.problem

    def settled(self, formulation: str) -> Result | None:
        """The result, if it needs no search."""
        return self._part.impossible(formulation) if self._part.is_impossible else None

    def hint(self, hint: Sequence[int]) -> Sequence[int]:
        return self._part.kept(hint)

    def solve(
        self, search: Search, formulation: str, assist: Assist | None, *, relax: bool, reduce: bool
    ) -> None:
        if formulation == AUTO:
            solve_auto(search)
        else:
            # Pyomo is slow to import, and `auto` does without it.
            from stsp.solving.named.solve import solve_named

            solve_named(search, formulation, assist, relax=relax, reduce=reduce)

    def result(self, search: Search, formulation: str) -> Result:
        return self._part.result(search, formulation)

    def explain(self, search: Search) -> None:
        self._explanation = explain(search)

    def final(self, search: Search, formulation: str) -> Result:
        result, explanation = self.result(search, formulation), self._explanation
        explained = replace(
            result,
            skipped=tuple(explanation.skipped),
            conflict=tuple(explanation.conflict),
            notes=(*result.notes, *explanation.notes),
        )
        return self._part.renumbered(explained)
