"""Why a fleet cannot serve everyone, and why its partial plan leaves each stop over."""

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.fleet import FleetPlan
from stsp.core.result import Skipped
from stsp.solving.fleet.legs import Legs


def plainly_impossible(legs: Legs) -> tuple[str, list[int]] | None:
    """A reason that needs no search, with the stops that it is about."""
    fleet = legs.fleet
    if fleet.stops and not legs.count.any():
        return "The fleet has no vehicles.", []
    servable = set(legs.stop_of[legs.alone.any(axis=0)].tolist())
    if lost := [stop for stop in range(len(fleet.stops)) if stop not in servable]:
        return f"No vehicle can serve {fleet.describe_all(lost)}, even with no other stop.", lost
    demand, room = fleet.values("demand").sum(), legs.capacity @ legs.count
    if demand > room:
        return f"The stops need {demand:,g} in all, and the vehicles carry {room:,g}.", []
    if fleet.values("service").sum() > np.maximum(legs.horizon - fleet.loading, 0) @ legs.count:
        return (
            "Serving the stops takes longer than all the shifts together, before any driving.",
            [],
        )
    return None


def why_left_over(legs: Legs, plan: FleetPlan) -> list[Skipped]:
    left = sorted(set(range(len(legs.fleet.stops))) - set(plan.order))
    used = np.bincount([route.vehicle for route in plan.routes], minlength=legs.types)
    room = np.where(used < legs.count, legs.capacity, -np.inf)
    for route in plan.routes:
        room[route.vehicle] = max(room[route.vehicle], legs.capacity[route.vehicle] - route.load)
    return [_why(legs, stop, room) for stop in left]


def _why(legs: Legs, stop: int, room: Floats) -> Skipped:
    """`room` is the most that a vehicle of each type could still take."""
    if stop not in legs.points_of:
        return Skipped(stop, "unreachable", "No vehicle can get there, and on to its end.")
    points, own = legs.points_of[stop], legs.fleet.stops[stop]
    if own.demand > (largest := legs.capacity[legs.count > 0].max()):
        words = f"It needs {own.demand:g}, and the largest vehicle carries {largest:g}."
        return Skipped(stop, "over_capacity", words)
    if not (able := legs.alone[:, points].any(axis=1)).any():
        soonest = legs.fleet.loading + legs.quickest[: legs.types][legs.count > 0][:, points].min()
        if soonest > legs.latest[points[0]]:
            return Skipped(stop, "window", "Its window closes before any vehicle can get there.")
        return Skipped(stop, "window", "Even on its own, it fits no vehicle's shift.")
    if own.demand > room[able].max():
        return Skipped(stop, "no_room", f"No vehicle has room left for its {own.demand:g}.")
    within = "its window and the shift" if legs.has_windows else "the shift"
    return Skipped(stop, "no_time", f"No vehicle with room for it has the time, within {within}.")
