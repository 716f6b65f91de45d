"""Starting, following and stopping the plan's solve."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from stsp.core.fleet import renumbered
from stsp.core.result import ASSIST_TITLES, Result
from stsp.formulations.registry import AUTO, FORMULATIONS, formulations_for
from stsp.maps.plan_scene import place_ids
from stsp.plan.case import Case
from stsp.solving.jobs import outcome, solve_job
from stsp.system.settings import settings
from stsp.system.workers.job import Job
from stsp.ui.help_levels import HELP_ON_HELP
from stsp.ui.session import Session, bound
from stsp.ui.work import solvers, work

_LEVELS = dict[str, str]([("", "By size"), *ASSIST_TITLES.items()])


@dataclass(frozen=True)
class Answer:
    """What is known about the plan as it is now. `job` is set while more may come."""

    result: Result | None = None
    job: Job[Result] | None = None


def current_answer(session: Session, patience: float = 0.04) -> Answer:
    case, options = session.case, session.options
    if options.formulation not in (AUTO, *formulations_for(case.problem.kind)):
        options.formulation = AUTO
    # A job belongs to the method chosen, so that its error goes when another is.
    job, kept = work().get("solve", _asked(session)), session.answers.recall(case)
    name = options.formulation
    if job is None and name == AUTO and options.follows_edits and not (kept and kept.is_final):
        _start(session)
        job = work().get("solve", _asked(session))
    result = kept.result if kept else None
    if job is not None:
        done = work().settle(job, patience)
        found = outcome(job, case.problem, name) if done else job.progress
        if found and (name == AUTO or found.route):
            session.answers.keep(
                case, found, is_final=done and (name == AUTO or found.status == "optimal")
            )
        # A named model's own result is shown, even where an earlier route was better.
        result = session.answer() if name == AUTO else found
        job = None if done else job
    if result and result.as_shown().route:
        session.latest = case, result.as_shown()
    return Answer(result, job)


def _asked(session: Session) -> Hashable:
    options = session.options
    return (
        session.case.question,
        options.formulation,
        options.formulation != AUTO and options.assist,
    )


def _option(session: Session, name: str) -> dict[str, Any]:
    return bound(name, getattr(session.options, name), partial(setattr, session.options, name))


def show_method(session: Session, answer: Answer) -> None:
    st.selectbox(
        "Formulation",
        [AUTO, *formulations_for(session.case.problem.kind)],
        format_func=lambda name: (
            f"{FORMULATIONS[name].title if name != AUTO else 'Fastest method'} ({name})"
        ),
        help="**auto** is our own method. The others are the paper's models, built and solved "
        "when you press **Solve**.",
        **_option(session, "formulation"),
    )
    if answer.job:
        st.button("Stop", on_click=answer.job.stop, width=68, help="Keep the best route so far.")
    else:
        is_due = answer.result is None or answer.result.formulation != session.options.formulation
        st.button(
            "Solve",
            on_click=_start,
            args=(session,),
            type="primary" if is_due else "secondary",
            width=68,
        )


def show_solver_settings(session: Session) -> None:
    options, most = session.options, settings().max_time_limit_seconds
    options.time_limit = min(options.time_limit, most)
    with st.popover("Solver", key="solver-panel"):
        st.number_input(
            "Time limit (s)",
            1.0,
            most,
            step=10.0,
            format="%g",
            width=150,
            **_option(session, "time_limit"),
        )
        if options.formulation == AUTO:
            st.toggle("Re-solve as I edit", **_option(session, "follows_edits"))


def show_help_level(session: Session) -> None:
    if session.options.formulation != AUTO:
        st.segmented_control(
            "Help for the model",
            list(_LEVELS),
            format_func=_LEVELS.__getitem__,
            required=True,
            help=HELP_ON_HELP
            + "\n- **By size**: the paths if the model should finish on them in a "
            "few seconds, and otherwise the shortlist.",
            **_option(session, "assist"),
        )


def _start(session: Session) -> None:
    case, options = session.case, session.options
    job = solve_job(
        case.problem,
        formulation=options.formulation,
        time_limit=options.time_limit,
        assist=None if options.formulation == AUTO else options.assist or None,
        hint=_hint(session),
        threads=2,
    )
    work().start("solve", _asked(session), lambda: solvers().enqueue(job))


def _hint(session: Session) -> list[int]:
    """The last route's stops in order, as the present problem numbers them."""
    if (own := session.answer()) and (route := own.as_shown().route):
        return route.hint
    # A plan that has just been opened, reloaded or given new depots brings its own route.
    order, latest = session.scenario.order, session.latest
    if latest is None or (
        order and (session.editor.is_as_opened or order != latest[0].scenario.order)
    ):
        return session.case.saved_order
    before, result = latest
    number = {identity: stop for stop, identity in enumerate(_active_ids(session.case))}
    earlier = enumerate(_active_ids(before))
    kept = {stop: number[identity] for stop, identity in earlier if identity in number}
    return renumbered(result.route.hint if result.route else (), kept)


def _active_ids(case: Case) -> list[str]:
    ids = place_ids(case.scenario.stops, "stop")
    return [ids[index] for index in case.listed]
