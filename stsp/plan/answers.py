"""The routes that a user has had, so that going back to a plan brings its route back."""

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass

from stsp.core.fleet import driven_again
from stsp.core.result import Result, is_better
from stsp.plan.case import Case
from stsp.streets.network import Network

_MOST_ANSWERS = 60


@dataclass(frozen=True)
class Kept:
    result: Result
    # Whether its solve ran to the end, or to the user's Stop.
    is_final: bool


class Answers:
    def __init__(self) -> None:
        self._kept: OrderedDict[Hashable, Kept] = OrderedDict()

    def keep(self, case: Case, result: Result, *, is_final: bool) -> None:
        """A worse route never takes a better one's place."""
        old = self._kept.pop(key := _key(case), None)
        held, new = old and old.result.route, result.route
        if old and held and (not new or is_better(held, new, maximises=case.problem.maximises)):
            self._kept[key] = Kept(old.result, old.is_final or is_final)
        else:
            self._kept[key] = Kept(result, is_final)
        if len(self._kept) > _MOST_ANSWERS:
            self._kept.popitem(last=False)

    def recall(self, case: Case) -> Kept | None:
        kept = self._kept.get(_key(case))
        if kept and (route := kept.result.route):
            driven_again(case.problem, route)
        return kept


def _key(case: Case) -> Hashable:
    """Without the streets themselves, which an old answer should not keep in memory."""
    streets, question = case.question
    if isinstance(streets, Network):
        return streets.digest, question
    columns = streets.ids, streets.tail, streets.head, streets.cost, streets.time
    return hash(b"".join(column.tobytes() for column in columns)), question
