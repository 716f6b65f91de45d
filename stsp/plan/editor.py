"""A plan that is being edited. A change that cannot be made leaves it as it was."""

from collections import deque
from collections.abc import MutableSequence

from stsp.core.graph import Graph
from stsp.plan.case import Case, build_case
from stsp.plan.made_up import with_examples_kept
from stsp.plan.scenario import Scenario
from stsp.streets.network import Network

_UNDO_STEPS = 50
# Each may be large, and an undo step keeps its streets alive.
_MOST_NETWORKS_KEPT = 3
_Step = tuple[Scenario, Network | Graph, int]


class Editor:
    def __init__(self, case: Case) -> None:
        self.case = case
        # Rises with every change.
        self.version = 0
        # Rises when the whole plan is replaced, and the map should show it afresh.
        self.generation = 0
        self._history: deque[_Step] = deque(maxlen=_UNDO_STEPS)
        self._undone: list[_Step] = []

    @property
    def scenario(self) -> Scenario:
        return self.case.scenario

    @property
    def is_as_opened(self) -> bool:
        return self.version == self.generation

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def change(self, scenario: Scenario, streets: Network | Graph | None = None) -> None:
        """Raises InputError. With `streets`, this is another plan and not an edit of this one."""
        if scenario == self.scenario and streets is None:
            return
        if streets is None:
            scenario = with_examples_kept(self.scenario, scenario)
        case = build_case(scenario, streets or self.case.streets)
        if scenario.candidates and scenario.candidates != self.scenario.candidates:
            build_case(scenario, case.streets, candidates=True)
        self.adopt(case, is_another=streets is not None)

    def adopt(self, case: Case, *, is_another: bool = True) -> None:
        self._history.append((self.scenario, self.case.streets, self.generation))
        self._undone.clear()
        while len({id(kept) for _, kept, _ in self._history}) > _MOST_NETWORKS_KEPT:
            self._history.popleft()
        self.case, self.version = case, self.version + 1
        if is_another:
            self.generation = self.version

    def undo(self) -> None:
        self._step(self._history, self._undone)

    def redo(self) -> None:
        self._step(self._undone, self._history)

    def _step(self, source: MutableSequence[_Step], target: MutableSequence[_Step]) -> None:
        if source:
            target.append((self.scenario, self.case.streets, self.generation))
            scenario, streets, self.generation = source.pop()
            self.case, self.version = build_case(scenario, streets), self.version + 1
