"""The candidates, one at a time: which is best, and whether a move is worth it."""

from functools import partial

import streamlit as st

from stsp.maps.overlay_scene import overlay_scene
from stsp.maps.plan_scene import place_ids
from stsp.maps.scene import GREY, Key, Marker, Scene, ramp
from stsp.plan import edits, figures
from stsp.plan.case import Case
from stsp.plan.scenario import Scenario
from stsp.plan.sites import advice, opening_costs, site_at, site_name
from stsp.studies.depots import compare_depots
from stsp.studies.ranking import CURRENT, Ranked, better_site, noise_in, ranking
from stsp.ui import layout
from stsp.ui.depots.study import Study
from stsp.ui.grid import Column, Row, show_grid
from stsp.ui.map import Event
from stsp.ui.plan.cells import amount_cell, cost_cell_unit, read_amount
from stsp.ui.session import current
from stsp.ui.text import literal

SITE_TABLE = "site-table"


def show_ranking(study: Study, scene: Scene, pins: list[Marker]) -> None:
    case = study.case
    batch = study.batch("depots", partial(compare_depots, case.problem, case.candidates))
    results, is_done = batch.results, batch.done()
    opening = opening_costs(case.scenario)
    if not (ranked := ranking(results, maximises=case.problem.maximises, opening=opening)):
        return
    is_complete, noise = len(results) == batch.total, noise_in(results)
    if is_complete:
        what, why = advice(case, ranked, noise)
        (st.warning if ranked[0].total is None else st.success)(
            f"**{literal(what)}** {literal(why)}"
        )
        _offer_a_fleet(study, ranked)
    _colour(case, ranked, pins, scene)
    _table(case, ranked)
    if is_complete:
        st.caption(_how_sure(case, ranked))
    if is_done and (solved := [row for row in ranked if row.result.route]):
        _overlay(study, solved, scene, better_site(ranked, noise))


def apply_site_event(event: Event) -> None:
    def edited(case: Case) -> Scenario:
        scenario, ids = case.scenario, _site_ids(case.scenario)
        if (key := next((key for key in ids if ids[key] == event["id"]), None)) is None:
            return scenario
        cost = read_amount(event["value"], cost_cell_unit(case)[1]) or 0
        place = site_at(scenario, key).changed(opening_cost=cost)
        if key == CURRENT:
            return scenario.changed(depot=place)
        sites = [place if n == key else one for n, one in enumerate(scenario.candidates)]
        return scenario.changed(candidates=sites)

    current().edit(edited)


def _site_ids(scenario: Scenario) -> dict[int, str]:
    return {CURRENT: "depot", **dict(enumerate(place_ids(scenario.candidates, "candidate")))}


def _offer_a_fleet(study: Study, ranked: list[Ranked]) -> None:
    problem = study.case.problem
    if problem.kind == "fleet" or problem.maximises or sum(r.place == 1 for r in ranked) < 2:
        return
    with layout.toolbar():
        st.caption(
            "Sites tie because one vehicle drives nearly the same loop wherever it starts. A depot "
            "matters when vehicles fill up and return.",
            width="stretch",
        )
        switch = partial(study.session.edit, lambda now: edits.with_problem(now, "fleet"))
        st.button("Try a fleet", on_click=switch)


def _colour(case: Case, ranked: list[Ranked], pins: list[Marker], scene: Scene) -> None:
    """Sites that count as equal look the same."""
    totals = [row.total for row in ranked if row.total is not None]
    for row in (row for row in ranked if row.candidate != CURRENT):
        pin = pins[row.candidate]
        pin.label, pin.colour = "–", GREY
        if row.total is not None:
            behind = round(totals[row.place - 1] - totals[0], 6)
            pin.label, pin.colour = str(row.place), ramp(behind / (totals[-1] - totals[0] or 1))
            pin.tip += f"\n{figures.objective(case, row.total)}"
    scene.legend += [Key("Best", ramp(0), kind="candidate")]
    scene.legend += [Key("Worst", ramp(1), kind="candidate")] * (ranked[-1].place > 1)


def _table(case: Case, ranked: list[Ranked]) -> None:
    unit, size = ("", 1) if case.problem.maximises else cost_cell_unit(case)
    opening = Column(
        "opening",
        f"Opening{unit}",
        "number",
        editable=True,
        empty="0",
        help="What it costs to have this depot, for each time that the plan is driven.",
    )
    columns = [
        Column("place", "#", "badge", help="Sites that count as equal share a place."),
        Column("name", "Depot"),
        Column("total", "Total", "number"),
        Column("change", "Change", "number", help="Against the current depot."),
        *[opening] * (not case.problem.maximises),
        Column("status", "Solve"),
    ]
    ids, rows = _site_ids(case.scenario), []
    for row in ranked:
        name, result = site_name(case.scenario, row.candidate), row.result
        cells: dict[str, str | bool] = {
            "place": "" if row.total is None else str(row.place),
            "name": name,
            "total": "" if row.total is None else figures.objective(case, row.total),
            "change": _change(case, row),
            "opening": amount_cell(
                site_at(case.scenario, row.candidate).opening_cost or None, size
            ),
            "status": figures.short_verdict(result),
        }
        rows.append(Row(ids[row.candidate], name, cells, tip=" ".join(result.notes)))
    height = "max(182px, 100vh - 460px)"
    show_grid(SITE_TABLE, "Depots", columns, rows, selects="on the map", height=height)


def _change(case: Case, row: Ranked) -> str:
    if row.difference is None or row.candidate == CURRENT:
        return ""
    if abs(row.difference) < 1e-6:
        return "same"
    return ("+" if row.difference > 0 else "−") + figures.objective(case, abs(row.difference))


def _how_sure(case: Case, ranked: list[Ranked]) -> str:
    if all(row.place_proved for row in ranked):
        return "This order is proved: no depot could do better than one above it."
    if case.problem.kind == "fleet":
        return "This order is not proved: each total is the best plan that a short search found."
    places = sorted({row.place for row in ranked if not row.place_proved})
    return (
        f"The order is not proved at place {', '.join(map(str, places[:12]))}: the bounds overlap. "
        "A longer time limit on the Plan page may settle it."
    )


def _overlay(study: Study, solved: list[Ranked], scene: Scene, move: Ranked | None) -> None:
    case, routes = study.case, {row.candidate: row.result.route for row in solved}
    options, name = list(routes), partial(site_name, case.scenario)
    best = next((key for key in options if key != CURRENT), CURRENT)
    with layout.row():
        key = hash((case.question, tuple(options)))
        first = st.selectbox("Draw from", options, options.index(best), name, key=f"first-{key}")
        against = options.index(CURRENT) if CURRENT in options else len(options) - 1
        second = st.selectbox("against", options, against, name, key=f"second-{key}")
    if (one := routes[first]) and (other := routes[second]):
        overlay, _ = overlay_scene((name(first), case, one), (name(second), case, other))
        scene.lines, scene.legend = overlay.lines, overlay.legend + scene.legend
    if first != CURRENT:
        st.button(
            f"Adopt {literal(name(first))} as the depot",
            on_click=study.session.edit,
            args=(lambda now: edits.with_depot_adopted(now.scenario, first),),
            type="primary" if move and move.candidate == first else "secondary",
        )
