"""Starting, following and stopping the plan's solve."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from stsp.core.result import ASSIST_TITLES, Result
from stsp.formulations.registry import AUTO, FORMULATIONS, formulations_for
from stsp.maps.plan_scene import place_ids
from stsp.plan.case import Case
from stsp.solving.jobs import outcome, solve_job
from stsp.system.settings import settings
from stsp.system.workers.job import Job
from stsp.ui import layout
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
    job, kept = work().get("solve", case.question), session.answers.recall(case)
    follows = options.formulation == AUTO and options.follows_edits
    if job is None and follows and not (kept and kept.is_final):
        _start(session)
        job = work().get("solve", case.question)
    result = kept.result if kept else None
    if job is not None:
        name, done = session.choices["solving-with"], work().settle(job, patience)
        if found := outcome(job, case.problem, name) if done else job.progress:
            session.answers.keep(case, found, is_final=done)
        # A named model's own result is shown, even where an earlier route was better.
        result = session.answer() if name == AUTO else found
        job = None if done else job
    if result and result.as_shown().route:
        session.latest = case, result.as_shown()
    return Answer(result, job)


def show_solve_controls(session: Session, answer: Answer) -> None:
    options = session.options

    def option(name: str) -> dict[str, Any]:
        return bound(name, getattr(options, name), partial(setattr, options, name))

    with layout.row():
        st.selectbox(
            "Formulation",
            [AUTO, *formulations_for(session.case.problem.kind)],
            help="**auto** is the fastest. The others are the paper's models:\n\n"
            + "\n".join(
                f"- **{n}**: {FORMULATIONS[n].title}"
                for n in formulations_for(session.case.problem.kind)
            ),
            **option("formulation"),
        )
        most = settings().max_time_limit_seconds
        options.time_limit = min(options.time_limit, most)
        st.number_input(
            "Time limit (s)", 1.0, most, step=10.0, format="%g", width=125, **option("time_limit")
        )
        if answer.job:
            st.button(
                "Stop", on_click=answer.job.stop, width=80, help="Keep the best route so far."
            )
        else:
            st.button("Solve", on_click=_start, args=(session,), type="primary", width=80)
    if options.formulation == AUTO:
        st.toggle("Re-solve as I edit", **option("follows_edits"))
    else:
        st.segmented_control(
            "Help for the model",
            list(_LEVELS),
            format_func=_LEVELS.__getitem__,
            required=True,
            help=HELP_ON_HELP
            + "\n- **By size**: the paths if the model should finish on them in a "
            "few seconds, and otherwise the shortlist.",
            **option("assist"),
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
    session.choices["solving-with"] = options.formulation
    work().start("solve", case.question, lambda: solvers().enqueue(job))


def _hint(session: Session) -> list[int]:
    """The last route's stops in order, as the present problem numbers them."""
    if (own := session.answer()) and own.as_shown().served:
        return [visit.stop for visit in own.as_shown().served]
    # A plan that has just been opened or reloaded brings its own route.
    if session.latest is None or (session.scenario.order and session.editor.is_as_opened):
        return session.case.saved_order
    before, result = session.latest
    number = {identity: stop for stop, identity in enumerate(_active_ids(session.case))}
    earlier = _active_ids(before)
    return [number[earlier[visit.stop]] for visit in result.served if earlier[visit.stop] in number]


def _active_ids(case: Case) -> list[str]:
    ids = place_ids(case.scenario.stops, "stop")
    return [ids[index] for index in case.listed]
