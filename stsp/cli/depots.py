"""`stsp depots`."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from stsp.cli import terminal
from stsp.cli.following import follow, shown
from stsp.core.errors import InputError
from stsp.core.problems import Fleet
from stsp.core.result import Result
from stsp.files.loading import load_case, streets_of
from stsp.files.stops.choices import Choices
from stsp.files.stops.into_scenario import places_of
from stsp.files.stops.opening_costs import with_opening_costs
from stsp.files.stops.stop_list import load_stops
from stsp.formulations.registry import AUTO
from stsp.plan.case import Case
from stsp.plan.sites import advice, opening_costs, set_name, site_name, site_nodes
from stsp.solving.solve import DEFAULT_TIME_LIMIT, check_request
from stsp.studies.batch import Workers, batch_workers
from stsp.studies.depot_sets import choose_depots, require_movable
from stsp.studies.depots import compare_depots
from stsp.studies.ranking import CURRENT, Sites, best_sets, noise_in, ranking
from stsp.studies.sharing import spread
from stsp.studies.variants import seconds_for_each
from stsp.system.settings import settings


def study_depots(
    path: Path,
    places: Path,
    size: int,
    time_limit: float | None,
    scheduler: str,
    as_json: bool,
    crs: str,
) -> bool:
    """Returns whether any candidate has a route."""
    choices = Choices(needed=(), streets=streets_of(path), are_candidates=True, crs=crs)
    listed = load_stops(places, choices)
    case = load_case(path, candidates=places_of(listed))
    sites, notes = with_opening_costs(case.scenario.candidates, case)
    case = replace(case, scenario=case.scenario.changed(candidates=sites))
    seconds = (
        seconds_for_each(case.problem, DEFAULT_TIME_LIMIT) if time_limit is None else time_limit
    )
    check_request(case.problem, AUTO, seconds)
    if isinstance(case.problem, Fleet):
        require_movable(case.problem)
    elif size > 1:
        raise InputError("Choosing several depots needs a fleet. This case has one vehicle.")
    terminal.warn([*listed.warnings, *notes, *case.warnings])
    with batch_workers(scheduler or settings().scheduler) as workers:
        if isinstance(case.problem, Fleet) and size > 1:
            return _choose(case, case.problem, size, workers, seconds, as_json)
        return _rank(case, workers, seconds, as_json)


def _rank(case: Case, workers: Workers, seconds: float, as_json: bool) -> bool:
    batch = compare_depots(case.problem, case.candidates, workers, seconds, case.saved_order)
    follow(batch, as_json)
    opening = opening_costs(case.scenario)
    ranked = ranking(batch.results, maximises=case.problem.maximises, opening=opening)
    if as_json:
        rows = [
            {
                "name": case.scenario.candidates[row.candidate].name,
                "node": case.candidates[row.candidate],
            }
            | {field: getattr(row.result, field) for field in ("status", "objective", "bound")}
            | {
                field: getattr(row, field)
                for field in ("total", "difference", "place", "place_proved")
            }
            for row in ranked
            if row.candidate != CURRENT
        ]
        print(json.dumps(rows))
    elif ranked:
        terminal.table(
            ["#", "Depot", "Total", "Difference", "Status"],
            (
                (
                    str(row.place),
                    "(current depot)"
                    if row.candidate == CURRENT
                    else site_name(case.scenario, row.candidate),
                    shown(case, row.total),
                    shown(case, row.difference),
                    row.result.verdict(),
                )
                for row in ranked
            ),
        )
        terminal.say(" ".join(advice(case, ranked, noise_in(batch.results))))
        if not all(row.place_proved for row in ranked):
            terminal.say("Some bounds overlap, so this order is not proved.")
    return not batch.error and any(row.result.route for row in ranked if row.candidate != CURRENT)


def _choose(
    case: Case, fleet: Fleet, size: int, workers: Workers, seconds: float, as_json: bool
) -> bool:
    nodes, opening = site_nodes(case), opening_costs(case.scenario)
    batch = choose_depots(
        fleet, nodes, opening, size, workers, seconds, case.saved_order, charted=False
    )
    follow(batch, as_json)
    rows, lines = [], []
    for sites, total in best_sets(batch.results, opening, size):
        result, origins = batch.results[sites], spread(fleet, [nodes[key] for key in sites]).origins
        served = [
            [
                case.listed[stop]
                for route in result.routes
                if origins[route.vehicle][1] == site
                for stop in route.order
            ]
            for site in range(size)
        ]
        depots = [
            {"name": site_name(case.scenario, key), "node": nodes[key], "stops": sorted(stops)}
            for key, stops in zip(sites, served, strict=True)
        ]
        rows.append(
            {"depots": depots, "total": total}
            | {field: getattr(result, field) for field in ("status", "objective", "bound")}
        )
        counts = " + ".join(str(len(stops)) for stops in served)
        lines.append((set_name(case.scenario, sites), counts, shown(case, total), result.verdict()))
    terminal.warn(_without_plans(case, batch.results, seconds))
    if as_json:
        print(json.dumps(rows))
    elif rows:
        terminal.table(["Depots", "Stops", "Total", "Status"], lines)
        if batch.total < (sets := math.comb(len(nodes), size)):
            terminal.say(
                f"Only the {batch.total} most promising of {sets:,} sets were solved, "
                "so the best is not proved."
            )
    return not batch.error and bool(rows)


def _without_plans(case: Case, results: Mapping[Sites, Result], seconds: float) -> list[str]:
    """Why each set that was solved is not listed."""
    lines = []
    for sites, result in results.items():
        if result.route is None:
            names = set_name(case.scenario, sites)
            why = (
                "no plan serves every stop."
                if result.status == "infeasible"
                else f"no plan for every stop was found in {seconds:g} s (--time-limit)."
            )
            lines.append(" ".join([f"{names} is left out: {why}", *result.notes]))
    return lines
