"""Solving with a named formulation."""

from stsp.core.result import Assist
from stsp.solving.named.given import Given, give, give_by_default
from stsp.solving.named.run import NamedRun
from stsp.solving.search import Search

# How long a model may stay on paths that it was given by default, and as a share of the limit.
_PATIENCE_SECONDS, _PATIENCE_SHARE = 15.0, 0.5


def solve_named(
    search: Search, name: str, assist: Assist | None, *, relax: bool, reduce: bool
) -> None:
    given = give(search, name, assist, reduce=reduce) if assist else give_by_default(search, name)
    if relax:
        _relax(search, name, given)
        return
    if assist is None and given.assist == "paths":
        seconds = min(_PATIENCE_SECONDS, _PATIENCE_SHARE * search.seconds_left())
        with search.for_at_most(seconds):
            NamedRun(search, name, given, rescale=True).solve()
        if search.status() in ("optimal", "infeasible") or search.failed or search.expired():
            return
        search.notes.append(
            f"On the paths between stops, {name} had no proof within {seconds:.2g} s, so it was "
            "given the shortlist."
        )
        given = give(search, name, "shortlist")
    NamedRun(search, name, given, rescale=True).solve()


def _relax(search: Search, name: str, given: Given) -> None:
    if (value := NamedRun(search, name, given, rescale=True).relax()) is not None:
        search.relaxed = True
        search.tighten(value)
        if given.assist != "none":
            search.notes.append(
                "This is the LP of the model on the reduced graph, without help from cuts."
            )
