"""The rules that a scenario chooses, as they apply to its streets."""

from typing import Any

import numpy as np

from stsp.core.graph import Graph
from stsp.plan.scenario import Closure, Scenario
from stsp.streets.geometry import turned_by
from stsp.streets.nearest import every_street
from stsp.streets.network import Network
from stsp.streets.traffic import Rules
from stsp.streets.u_turns import UTurns

# What a scenario of format 1 takes for granted, and what a new plan on streets starts with.
FORMAT_1_RULES: dict[str, Any] = {"u_turns": "anywhere", "delays": False, "format_1_rules": True}
REAL_RULES: dict[str, Any] = {"u_turns": None, "delays": True, "format_1_rules": False}
# All that the plan says of its vehicle and its streets, which a new list of stops keeps.
RULE_FIELDS = (*REAL_RULES, "traffic", "drives_on", "kerb_side", "banned_turns", "closed")

_CLOSURE_METRES = 40.0


def u_turns_of(scenario: Scenario, streets: Network | Graph) -> UTurns:
    by_car = isinstance(streets, Network) and not streets.is_diagram and streets.mode == "drive"
    return scenario.u_turns or ("side-streets" if by_car else "anywhere")


def has_delays(scenario: Scenario, streets: Network) -> bool:
    from_osm = streets.signs is not None and streets.signs.knows_bans
    return from_osm if scenario.delays is None else scenario.delays and not streets.is_diagram


def rules_of(scenario: Scenario, streets: Network) -> Rules:
    return Rules(
        u_turns=u_turns_of(scenario, streets),
        delays=has_delays(scenario, streets),
        traffic=scenario.traffic,
        keeps_right=scenario.drives_on == "right",
        bans=scenario.banned_turns,
        closed=frozenset(arc for one in scenario.closed for arc in closed_arcs(one, streets)),
        doors_anywhere=scenario.format_1_rules,
    )


def street_at(lon: float, lat: float, streets: Network) -> tuple[int, list[float], float] | None:
    """The arc at a point, the spot on it, and its bearing there."""
    hit = every_street(streets).streets(np.array([[lon, lat]]))
    if hit.metres[0] > _CLOSURE_METRES:
        return None
    arc = int(hit.arc[0])
    return arc, hit.point[0].tolist(), every_street(streets).heading(arc, float(hit.share[0]))


def closed_arcs(closure: Closure, streets: Network) -> list[int]:
    if (found := street_at(closure.lon, closure.lat, streets)) is None:
        return []
    arc, _, heading = found
    arcs = [arc, int(streets.twin[arc])]
    if closure.heading is not None:
        arcs = [arcs[int(abs(turned_by(np.array(heading), np.array(closure.heading))) > 90)]]
    return [one for one in arcs if one >= 0]


def unused_rules(scenario: Scenario, streets: Network | Graph) -> list[str]:
    """A warning for each choice that these streets give no hold to."""
    graph, warnings = streets.graph if isinstance(streets, Network) else streets, []
    if idle := [ban for ban in scenario.banned_turns if not graph.arc_runs([ban])]:
        warnings.append(
            f"Banned turns that follow no arcs of this graph are not used: {len(idle):,}, such as "
            f"{list(idle[0])}."
        )
    by_car = u_turns_of(scenario.model_copy(update={"u_turns": None}), streets) != "anywhere"
    if by_car and scenario.problem == "fleet" and scenario.u_turns == "anywhere":
        warnings.append("These routes may turn round anywhere, even on a main road.")
    if isinstance(streets, Graph):
        names = ("delays", "kerb_side", "closed", *["traffic"] * (scenario.traffic != 1))
        given = [name for name in names if getattr(scenario, name)]
        warnings += [f"“{name}” needs real streets, and is not used." for name in given]
    elif lost := sum(not closed_arcs(one, streets) for one in scenario.closed):
        warnings.append(f"Closures that lie on none of these streets are not used: {lost:,}.")
    return warnings
