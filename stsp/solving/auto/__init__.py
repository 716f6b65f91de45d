"""`auto`: the quickest way that we know to a proved optimum, for each of the four problems."""

from stsp.solving.auto.circuits import solve_circuit
from stsp.solving.auto.windows import WindowSolver
from stsp.solving.closure import Closure
from stsp.solving.search import Search


def solve_auto(search: Search) -> None:
    if not search.measure_paths():
        return
    if search.problem.timed:
        WindowSolver(search).solve()
    else:
        solve_circuit(Closure(search), prove=True)
