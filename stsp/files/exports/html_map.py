"""The dashboard's map, whole, in one file."""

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
    vehicle = vehicle if trips[0].name else None
    if vehicle is not None:
        shown = [trips[0].name, *wording.summary(case, trips[0])]
    scene = plan_scene(case, result, vehicle=vehicle)
    for marker, stop in zip(scene.markers[1:], case.scenario.stops, strict=False):
        marker.tip += "".join(f"\n{heading}: {text}" for heading, text in stop.details.items())
    verdict = "the fleet's plan: " * (vehicle is not None) + result.verdict()
    scene.caption = " · ".join([*shown, verdict])
    return map_page(case.network, scene).encode()
