"""What the lessons share."""

from functools import partial

from stsp.core.result import Result
from stsp.maps.scene import Scene
from stsp.plan.case import Case
from stsp.solving.jobs import solve_in_worker
from stsp.streets.diagram import drawable
from stsp.ui.map import show_map
from stsp.ui.work import computed

SECONDS = 20.0
MAP_KEY = "lesson-map"


def solved(case: Case, slot: str = "lesson") -> Result | None:
    task = partial(solve_in_worker, case.problem, time_limit=SECONDS)
    return computed(slot, case.question, task, "Solving", SECONDS)


def picture(case: Case, scene: Scene, view: str, key: str = MAP_KEY, less: int = 0) -> None:
    show_map(key, drawable(case.streets), scene, view=view, height=f"calc(var(--stage) - {less}px)")
