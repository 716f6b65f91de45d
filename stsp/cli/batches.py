"""`stsp depots` and `stsp compare`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from stsp.cli import terminal
from stsp.core.errors import InputError
from stsp.core.result import ASSIST_TITLES, Assist
from stsp.files.loading import load_case, streets_of
from stsp.files.stops.choices import Choices
from stsp.files.stops.into_scenario import places_of
from stsp.files.stops.stop_list import load_stops
from stsp.formulations.registry import AUTO, formulations_for, require_formulation
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.solving.solve import check_request
from stsp.studies.batch import Batch, batch_workers
from stsp.studies.depots import CURRENT, compare_depots, ranking
from stsp.system.settings import settings
from stsp.teaching.comparison import common_graph, compare_formulations


def rank_depots(
    path: Path, places: Path, time_limit: float, scheduler: str, as_json: bool, crs: str = ""
) -> bool:
    listed = load_stops(places, Choices(needed=(), streets=streets_of(path), crs=crs))
    case = load_case(path, candidates=places_of(listed))
    check_request(case.problem, AUTO, time_limit)
    terminal.warn([*listed.warnings, *case.warnings])
    with batch_workers(scheduler or settings().scheduler) as workers:
        batch = compare_depots(case.problem, case.candidates, workers, time_limit, case.saved_order)
        _follow(batch, as_json)
    ranked = ranking(batch.results, maximises=case.problem.maximises)
    names = {CURRENT: "(current depot)"} | dict(enumerate(c.name for c in case.scenario.candidates))
    if as_json:
        rows = [
            {"name": names[row.candidate], "node": case.candidates[row.candidate]}
            | {field: getattr(row.result, field) for field in ("status", "objective", "bound")}
            | {"difference": row.difference, "place_proved": row.place_proved}
            for row in ranked
            if row.candidate != CURRENT
        ]
        print(json.dumps(rows))
    else:
        terminal.table(
            ["Depot", "Objective", "Difference", "Status"],
            (
                (
                    names[r.candidate],
                    _shown(case, r.result.objective),
                    _shown(case, r.difference),
                    r.result.verdict(),
                )
                for r in ranked
            ),
        )
        if not all(row.place_proved for row in ranked):
            terminal.say("Some bounds overlap, so this order is not proved.")
    return any(row.result.route for row in ranked if row.candidate != CURRENT)


def compare_case(
    path: Path,
    names: Sequence[str],
    assist: Assist,
    time_limit: float,
    scheduler: str,
    as_json: bool,
) -> bool:
    case = load_case(path)
    check_request(case.problem, AUTO, time_limit)
    chosen = list(dict.fromkeys(names)) or formulations_for(case.problem.kind)
    for name in chosen:
        require_formulation(name, case.problem.kind)
    terminal.warn(case.warnings)
    graph = common_graph(case.problem, assist, time_limit)
    with batch_workers(scheduler or settings().scheduler) as workers:
        batch = compare_formulations(graph, chosen, workers, time_limit)
        _follow(batch, as_json)
    rows = [batch.results[name] for name in chosen if name in batch.results]
    if as_json:
        print(json.dumps([row.to_dict() for row in rows]))
    else:
        last = graph.steps[-1]
        whole = case.problem.graph
        terminal.say(
            f"Help: {ASSIST_TITLES[assist].lower()}. Each model gets {len(last.nodes):,} of "
            f"{whole.node_count:,} junctions and {last.arc_count:,} of {whole.arc_count:,} arcs."
        )
        if graph.is_one_route:
            terminal.say("The shortlist left one route, so the models only confirm it.")
        terminal.table(
            [
                "Formulation",
                "Variables",
                "Constraints",
                "LP bound",
                "Objective",
                "Seconds",
                "Status",
            ],
            (
                (
                    row.formulation,
                    *(
                        (f"{row.model.variables:,}", f"{row.model.constraints:,}")
                        if row.model
                        else "--"
                    ),
                    *(_shown(case, value) for value in (row.lp_bound, row.objective)),
                    f"{row.seconds:.2f}",
                    row.note or row.status,
                )
                for row in rows
            ),
        )
    return any(row.objective is not None or row.lp_bound is not None for row in rows)


def _shown(case: Case, value: float | None) -> str:
    return "-" if value is None else figures.objective(case, value)


def _follow(batch: Batch[Any, Any], quiet: bool) -> None:
    """Wait for a batch. Ctrl-C stops it and keeps what it has."""
    with terminal.progress(quiet=quiet) as show:
        shown = -1
        try:
            while not batch.wait(0.2):
                if shown != (shown := len(batch.results)):
                    show(f"{shown} of {batch.total} solved")
        except KeyboardInterrupt:
            batch.stop()
            batch.wait()
    if batch.error:
        raise InputError(batch.error)
