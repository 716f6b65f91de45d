"""`stsp compare`."""

import json
from collections.abc import Sequence
from pathlib import Path

from stsp.cli import terminal
from stsp.cli.following import follow, shown
from stsp.core.result import ASSIST_TITLES, Assist
from stsp.files.loading import load_case
from stsp.formulations.registry import AUTO, formulations_for, require_formulation
from stsp.solving.solve import check_request
from stsp.studies.batch import batch_workers
from stsp.system.settings import settings
from stsp.teaching.comparison import FLEET_SHORTLIST, common_graph, compare_formulations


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
        follow(batch, as_json)
    rows = [batch.results[name] for name in chosen if name in batch.results]
    if as_json:
        print(json.dumps([row.to_dict() for row in rows]))
    else:
        given, (junctions, arcs) = "a routing block for each vehicle", graph.network_size
        if not graph.is_fleet:
            last = graph.steps[-1]
            given = f"{len(last.nodes):,} of {junctions:,} junctions"
            given += f" and {last.arc_count:,} of {arcs:,} arcs"
        terminal.say(f"Help: {ASSIST_TITLES[assist].lower()}. Each model gets {given}.")
        if graph.is_one_route:
            terminal.say("The shortlist left one route, so the models only confirm it.")
        elif graph.is_fleet and assist == "shortlist":
            terminal.say(FLEET_SHORTLIST)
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
                    *(shown(case, value) for value in (row.lp_bound, row.objective)),
                    f"{row.seconds:.2f}",
                    row.note or row.status,
                )
                for row in rows
            ),
        )
    answered = any(row.objective is not None or row.lp_bound is not None for row in rows)
    return answered and not batch.error
