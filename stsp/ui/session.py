"""One user's state. Nothing in it is shared with another."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from stsp.core.errors import InputError
from stsp.core.graph import Graph
from stsp.core.result import Result
from stsp.files.examples import example
from stsp.files.saved_plans import new_token, restore_plan
from stsp.formulations.registry import AUTO
from stsp.plan.answers import Answers
from stsp.plan.case import Case
from stsp.plan.editor import Editor
from stsp.plan.scenario import Scenario
from stsp.streets.network import Network
from stsp.streets.osm.area import Area

T = TypeVar("T")

COOKIE = "stsp_plan"


@dataclass
class SolveOptions:
    formulation: str = AUTO
    time_limit: float = 30.0
    # A level of help, or "" to choose by the size.
    assist: str = ""
    follows_edits: bool = True


@dataclass
class StreetRequest:
    """Streets that the user has asked for, and the plan to open on them if not the current one."""

    area: Area | None = None
    scenario: Scenario | None = None


@dataclass
class Session:
    editor: Editor
    token: str = field(default_factory=new_token)
    saved_version: int = 0
    options: SolveOptions = field(default_factory=SolveOptions)
    # The latest route and the case it answers, which may no longer be the plan.
    latest: tuple[Case, Result] | None = None
    answers: Answers = field(default_factory=Answers)
    # Whether the plan has been edited or restored, and the route that it was last saved with.
    is_own: bool = False
    saved_order: tuple[int, ...] = ()
    pinned: tuple[Case, Result] | None = None
    dialog: str = ""
    streets: StreetRequest = field(default_factory=StreetRequest)
    messages: list[str] = field(default_factory=list)
    # Choices that outlive their widgets, which Streamlit forgets when a page is left.
    choices: dict[str, Any] = field(default_factory=dict)
    # A new run may start while the last is still going.
    lock: threading.RLock = field(default_factory=threading.RLock)

    @property
    def case(self) -> Case:
        return self.editor.case

    @property
    def scenario(self) -> Scenario:
        return self.editor.scenario

    def edit(
        self, change: Callable[[Case], Scenario], streets: Network | Graph | None = None
    ) -> None:
        """Make a change, or say why it cannot be made."""
        with self.lock:
            try:
                self.editor.change(change(self.case), streets)
            except InputError as error:
                self.messages.append(str(error))
                # So that a table forgets the value that was refused.
                self.editor.version += 1

    def answer(self) -> Result | None:
        """The best known for the plan as it is."""
        kept = self.answers.recall(self.case)
        return kept.result if kept else None

    def open(self, case: Case) -> None:
        self.edit(lambda _: case.scenario, case.streets)

    def show_dialog(self, name: str = "") -> None:
        self.dialog = name


def current() -> Session:
    if "session" not in st.session_state:
        restored = restore_plan(st.context.cookies.get(COOKIE))
        # A restored plan is saved again under a new token, so that two tabs never share one.
        session = Session(Editor(restored or example("tour")), saved_version=-1 if restored else 0)
        st.session_state["session"] = session
    return st.session_state["session"]  # type: ignore[no-any-return]


def bound(key: str, value: T, on_change: Callable[[T], object]) -> dict[str, Any]:
    """Arguments for a widget that shows `value`, which lives elsewhere and may be undone."""
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: on_change(st.session_state[key])}


def editing(key: str, value: Any, change: Callable[[Case, Any], Scenario]) -> dict[str, Any]:
    """Arguments for a widget that shows a part of the plan, and edits it."""
    return bound(key, value, lambda new: current().edit(lambda case: change(case, new)))


def remembered(key: str, default: Any, among: Any = None) -> dict[str, Any]:
    """Arguments for a widget whose value is kept while other pages are open."""
    choices = current().choices
    if key not in choices or (among is not None and choices[key] not in among):
        choices[key] = default
    return bound(key, choices[key], lambda value: choices.update({key: value}))
