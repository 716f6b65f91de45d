"""`stsp solve`."""

import json
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from stsp.cli import terminal
from stsp.core.errors import InputError
from stsp.core.fleet import FleetPlan
from stsp.core.problems import Fleet
from stsp.core.result import Assist, Result
from stsp.core.route import Visit
from stsp.files.exports import EXPORTS, export_for
from stsp.files.scenario_file import write_scenario
from stsp.formulations.registry import AUTO
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.solving.jobs import CORES, solve_here
from stsp.solving.model_file import MODEL_SUFFIXES, built_model

_SUFFIXES = (*EXPORTS, ".json", *MODEL_SUFFIXES)
_PROGRESS_SECONDS = 0.5


@dataclass(frozen=True)
class Request:
    formulation: str
    time_limit: float
    assist: Assist | None
    relax: bool


def check_exports(
    paths: Sequence[Path], formulation: str, inputs: Sequence[Path], vehicle: int | None = None
) -> None:
    """Refuse before solving, so that no solve is wasted."""
    if vehicle is not None and not any(export_for(path.name) for path in paths):
        raise InputError(f"--vehicle needs an --export that ends in {', '.join(EXPORTS)}.")
    for path in paths:
        if not export_for(path.name) and path.suffix.lower() not in _SUFFIXES:
            raise InputError(f"Cannot export “{path.name}”. End it in {', '.join(_SUFFIXES)}.")
        if path.suffix.lower() in MODEL_SUFFIXES and formulation == AUTO:
            raise InputError(f"“{path.name}” needs --formulation: auto has no single model.")
        if not path.parent.is_dir():
            raise InputError(f"There is no folder “{path.parent}” to export to.")
        if any(path.resolve() == source.resolve() for source in inputs):
            raise InputError(
                f"Exporting to “{path}” would overwrite the input. Choose another name."
            )


def solve_case(
    case: Case,
    request: Request,
    exports: Sequence[Path],
    as_json: bool,
    load_seconds: float,
    vehicle: int | None = None,
) -> bool:
    """Returns whether there is a route or a relaxation."""
    terminal.warn(case.warnings)
    for export in filter(None, (export_for(path.name) for path in exports)):
        export.require_possible(case)
    is_fleet = isinstance(case.problem, Fleet)
    most = sum(one.count for one in case.scenario.vehicles) if is_fleet else 1
    if vehicle is not None and vehicle >= most:
        raise InputError(f"There is no vehicle {vehicle + 1}: this case has {most}.")
    with terminal.progress(quiet=as_json) as show:
        shown = 0.0

        def on_progress(result: Result) -> None:
            nonlocal shown
            if result.objective is not None and time.monotonic() > shown + _PROGRESS_SECONDS:
                shown, best = time.monotonic(), figures.objective(case, result.objective)
                show(f"{result.seconds['solve']:6.1f} s  best {best}, {result.verdict()}")

        result = solve_here(
            case.problem,
            **asdict(request),
            hint=case.saved_order,
            threads=CORES,
            report=on_progress,
        )
    result = replace(result, seconds={"load": load_seconds, **result.seconds})
    if as_json:
        print(json.dumps(case.as_listed(result)))
    else:
        _summarise(case, result)
    for path in exports:
        _export(case, result, request, path, vehicle)
    return result.route is not None or result.status == "relaxed"


def _export(case: Case, result: Result, request: Request, path: Path, vehicle: int | None) -> None:
    suffix = path.suffix.lower()
    if export := export_for(path.name):
        if result.as_shown().route is None:
            terminal.warn([f"There is no route, so “{path}” was not written."])
            return
        if result.partial:
            terminal.warn([f"“{path}” holds the partial route, which leaves stops over."])
        data = export(case, result, vehicle)
    elif suffix == ".json":
        data = write_scenario(case.with_order(result), case.streets)
    else:
        # The model that was solved, whichever help it got by default.
        solved = replace(request, assist=result.model.assist) if result.model else request
        data = built_model(case.problem, **asdict(solved)).text(suffix)
    terminal.write(path, data)


def _summarise(case: Case, result: Result) -> None:
    result = result.as_shown()
    title, seconds = case.problem.title, result.seconds["solve"]
    terminal.say(f"{title} by {result.formulation}: {result.verdict()} ({seconds:.2f} s)")
    shown = figures.headline(case, result)
    if result.bound is not None and result.status != "optimal":
        shown["Bound"] = figures.objective(case, result.bound)
    if shown:
        terminal.say("   ".join(f"{name}: {value}" for name, value in shown.items()))
    if isinstance(result.route, FleetPlan):
        for name, route in zip(case.vehicle_names(result.route), result.routes, strict=True):
            proved = ", proved best for its stops" * route.proved
            load, cost = figures.number(route.load), figures.cost(case, route.cost)
            day = figures.span(case, route.duration)
            terminal.say(f"{name}: load {load}, driving {cost}, day {day}{proved}")
            _list_stops(case, route.visits)
    elif result.served:
        _list_stops(case, result.served)
    for skip in result.skipped:
        terminal.say(f"Left out: {case.name_of(skip.stop)}. {skip.detail}")
    if result.partial:
        terminal.say(figures.partial_in_words(case, result.partial))
    for note in filter(None, (result.work(), *result.notes)):
        terminal.say(note)


def _list_stops(case: Case, visits: Sequence[Visit]) -> None:
    times = ("arrival", "start", "departure")[: 3 if case.problem.timed else 1]
    rows = [
        (
            str(order),
            case.name_of(visit.stop),
            *(figures.moment(case, getattr(visit, t)) for t in times),
        )
        for order, visit in enumerate(visits, 1)
    ]
    terminal.table(["#", "Stop", *map(str.capitalize, times)], rows)
