"""Several depots together: the best set, whom each serves, and what one more would save."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from stsp.core.fleet import FleetPlan
from stsp.core.problems import Fleet
from stsp.core.result import Result
from stsp.maps.plan_scene import coloured_lines
from stsp.maps.scene import GREY, Key, Marker, Scene, series
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.sites import (
    opening_costs,
    set_advice,
    set_name,
    site_name,
    site_nodes,
    with_depots_adopted,
)
from stsp.studies.depot_sets import choose_depots
from stsp.studies.depots import compare_depots
from stsp.studies.ranking import CURRENT, Ranked, Sites, best_sets, noise_in, ranking
from stsp.studies.sharing import Spread, spread
from stsp.ui import charts, layout
from stsp.ui.depots.study import Study
from stsp.ui.session import remembered
from stsp.ui.text import literal

_MOST_DEPOTS = 8


def show_depot_sets(study: Study, fleet: Fleet, scene: Scene, pins: list[Marker]) -> None:
    case, nodes = study.case, site_nodes(study.case)
    sizes, opening = range(2, min(len(nodes), _MOST_DEPOTS) + 1), opening_costs(case.scenario)
    head = layout.row()
    size = head.selectbox("Depots", sizes, width=80, **remembered("depot-count", 2, sizes))
    begin = partial(choose_depots, fleet, nodes, opening, size)
    batch = study.batch("depot-sets", begin, (size, tuple(opening.values())))
    results = batch.results
    if not (found := dict(best_sets(results, opening, size))):
        if batch.done():
            st.warning(f"No set of {size} was found from which the fleet serves every stop.")
        return

    def title(sites: Sites) -> str:
        return f"{figures.objective(case, found[sites])}: {set_name(case.scenario, sites)}"

    key = f"depot-set-{hash(tuple(found.items()))}"
    sites = head.selectbox("The best sets found", list(found), format_func=title, key=key)
    shared, plan = spread(fleet, [nodes[key] for key in sites]), results[sites].route
    assert isinstance(plan, FleetPlan)
    verdict = st.container()
    _show_shares(case, sites, shared, plan, scene, pins)
    st.button(
        "Adopt these depots",
        on_click=study.session.edit,
        args=(lambda now: with_depots_adopted(now, sites, shared, plan),),
    )
    if not batch.done():
        return
    singles = study.batch("depots", partial(compare_depots, fleet, case.candidates))
    if len(singles.results) == singles.total:
        ranked = ranking(singles.results, maximises=False, opening=opening)
        what, why = set_advice(case, size, min(found.values()), ranked, noise_in(singles.results))
        verdict.success(f"**{literal(what)}** {literal(why)}")
        _chart(case, ranked[0], results)
    st.caption(
        "Only the most promising sets are solved, so the best is not proved. The depots share "
        "your vehicles. Opening costs are typed under One depot."
    )


def _show_shares(
    case: Case, sites: Sites, shared: Spread, plan: FleetPlan, scene: Scene, pins: list[Marker]
) -> None:
    """Each depot has a colour, for its pin, its routes and its stops."""
    homes = [shared.origins[route.vehicle][1] for route in plan.routes]
    colours = [GREY if home is None else series(home) for home in homes]
    names = [
        "From its own depot" if home is None else f"From {site_name(case.scenario, sites[home])}"
        for home in homes
    ]
    scene.lines = coloured_lines(case.network, plan, names, colours)
    for route, colour, name in zip(plan.routes, colours, names, strict=True):
        for marker in (scene.markers[1 + case.listed[stop]] for stop in route.order):
            marker.colour, marker.tip = colour, f"{marker.tip}\n{name}"
    scene.markers[0].kind = "candidate"
    scene.legend = [key for key in scene.legend if key.kind != "depot" or key.width]
    for pin in (scene.markers[0], *pins):
        pin.colour = GREY
    rows = []
    for site, key in enumerate(sites):
        pin, name = scene.markers[0] if key == CURRENT else pins[key], site_name(case.scenario, key)
        pin.kind, pin.colour, pin.tag = "depot", series(site), name[:24]
        own = [route for route, home in zip(plan.routes, homes, strict=True) if home == site]
        scene.legend.append(Key(name, series(site), 3.5))
        stops, cost = sum(len(one.visits) for one in own), sum(one.objective for one in own)
        vehicles = f"{len(own)} vehicle{'s' * (len(own) != 1)}"
        share = f"{stops} stop{'s' * (stops != 1)}, {vehicles}, {figures.cost(case, cost)}"
        rows.append(f"- **{literal(name)}**: {share if own else 'not used'}")
    scene.legend += [Key("Not chosen", GREY, kind="candidate")] * (len(sites) <= len(pins))
    st.markdown("\n".join(rows))


def _chart(case: Case, single: Ranked, results: Mapping[Sites, Result]) -> None:
    opening, totals = opening_costs(case.scenario), {1: single.total}
    for size in sorted(set(map(len, results))):
        totals[size] = next((total for _, total in best_sets(results, opening, size)), None)
    charts.show_totals(case, totals, "Depots")
