"""What every question on the Depots page starts from."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import streamlit as st

from stsp.core.result import Result
from stsp.maps.plan_scene import REMOVE, place_ids, plan_scene
from stsp.maps.scene import Key, Marker, Scene
from stsp.plan.case import Case, build_case, position_of
from stsp.plan.sites import site_name
from stsp.studies.batch import Batch, Workers
from stsp.studies.variants import seconds_for_each
from stsp.ui.session import Session
from stsp.ui.work import batch_pool, batch_progress, work

K = TypeVar("K")


@dataclass(frozen=True)
class Study:
    session: Session
    # The plan, with its candidates on the streets.
    case: Case

    @classmethod
    def of(cls, session: Session) -> "Study":
        return cls(session, build_case(session.scenario, session.case.streets, candidates=True))

    def batch(
        self,
        slot: str,
        begin: Callable[[Workers, float, Sequence[int]], Batch[K, Result]],
        about: Hashable = None,
    ) -> Batch[K, Result]:
        """Start or follow some solves. `begin` gets workers, seconds and the plan's own route."""
        session, sites = self.session, place_ids(self.case.scenario.candidates, "candidate")
        route = (known := session.answer()) and known.as_shown().route
        order = route.hint if route else session.case.saved_order
        seconds = seconds_for_each(self.case.problem, session.options.time_limit)
        key = session.case.question, tuple(sites), about
        batch = work().ensure(slot, key, lambda: begin(batch_pool(), seconds, order))
        work().settle(batch, 0.1)
        batch_progress(batch, slot)
        if batch.done() and len(batch.results) < batch.total:
            st.button("Compare again", on_click=work().drop, args=(slot,))
        return batch


def sites_scene(case: Case) -> tuple[Scene, list[Marker]]:
    """The stops as dots, and the candidates, whose pins are returned too."""
    scene, scenario = plan_scene(case, None), case.scenario
    for marker in scene.markers:
        if marker.kind == "stop":
            marker.kind, marker.tag = "dot", ""
    scene.legend += [Key("Stop", kind="dot")] * bool(case.problem.stops)
    pins = [
        Marker(
            position_of(scenario.candidates[key], case.network),
            "candidate",
            tip=site_name(scenario, key),
            id=identity,
            movable=True,
            card=list(scenario.candidates[key].details.items()),
            actions=[REMOVE],
        )
        for key, identity in enumerate(place_ids(scenario.candidates, "candidate"))
    ]
    scene.markers += pins
    return scene, pins
