"""The dashboard's map, whole, in one file."""

from typing import Any

from stsp.core.result import Result
from stsp.files.exports import wording
from stsp.files.exports.trips import trips_of
from stsp.plan import figures
from stsp.plan.case import Case


def html_map(case: Case, result: Result, vehicle: int | None = None) -> bytes:
    # Folium is slow to import.
    from stsp.maps.page import map_page
    from stsp.maps.plan_scene import plan_scene

    trips = trips_of(case, result, vehicle)
    shown = [f"{name} {value}" for name, value in figures.headline(case, result).items()]
    chosen: dict[str, Any] = {}
    if vehicle is not None and trips[0].name:
        shown, chosen = [trips[0].name, *wording.summary(case, trips[0])], {"vehicle": vehicle}
    scene = plan_scene(case, result, **chosen)
    scene.caption = " · ".join([*shown, "the fleet's plan: " * bool(chosen) + result.verdict()])
    return map_page(case.network, scene).encode()
