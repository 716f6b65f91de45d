"""One user's state. Only streets, which never change, are shared with another."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from stsp.core.errors import InputError
from stsp.core.graph import Graph
from stsp.core.result import Result
from stsp.files.examples import example
from stsp.files.recent_plans import Entry, recent_plans
from stsp.files.saved_plans import is_token, new_token, restore_plan
from stsp.formulations.registry import AUTO
from stsp.plan.answers import Answers
from stsp.plan.case import Case, build_case
from stsp.plan.editor import Editor
from stsp.plan.scenario import Scenario
from stsp.streets.network import Network
from stsp.streets.osm.area import Area
from stsp.ui.sharing import in_turn, shared

T = TypeVar("T")

COOKIE, SHELF_COOKIE = "stsp_plan", "stsp_shelf"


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
    why: str = ""


@dataclass
class Keeping:
    """Where the plan is kept on the server, and what was last put there."""

    # Of the browser's list of plans, and of this plan.
    shelf: str = field(default_factory=new_token)
    token: str = field(default_factory=new_token)
    scenario: Scenario | None = None
    generation: int = 0
    # The plan's earlier entry in the list, which its next one replaces.
    origin: Entry | None = None
    # An example is listed only once it has been changed.
    example: Scenario | None = None
    # Whether the browser's own storage has been heard from, and whether a failure has been told.
    is_heard: bool = False
    has_failed: bool = False


@dataclass
class Session:
    editor: Editor
    keeping: Keeping = field(default_factory=Keeping)
    options: SolveOptions = field(default_factory=SolveOptions)
    # The latest route and the case it answers, which may no longer be the plan.
    latest: tuple[Case, Result] | None = None
    answers: Answers = field(default_factory=Answers)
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
                self.editor.change(change(self.case), streets and shared(streets))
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

    def open_example(self, name: str) -> None:
        with in_turn():
            self.open(example(name))
        self.keeping.example = self.scenario

    def reopen(self, token: object) -> bool:
        """It is saved again under a new token, so that two tabs never share one."""
        with in_turn():
            if (case := restore_plan(token)) is None:
                return False
            if (streets := shared(case.streets)) is not case.streets:
                case = build_case(case.scenario, streets)
        self.editor.adopt(case)
        listed = recent_plans(self.keeping.shelf)
        self.keeping.origin = next((one for one in listed if one.token == token), None)
        return True

    def show_dialog(self, name: str = "") -> None:
        self.dialog = name


def current() -> Session:
    if "session" not in st.session_state:
        with in_turn():
            session, cookies = Session(Editor(example("tour"))), st.context.cookies
        session.keeping.example = session.scenario
        if is_token(shelf := cookies.get(SHELF_COOKIE)):
            session.keeping.shelf = str(shelf)
        if session.reopen(cookies.get(COOKIE)):
            session.editor = Editor(session.case)
            session.keeping.is_heard = True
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
