"""The commands and their options. Each imports its work when it runs, so that help is instant."""

import time
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from stsp.core.errors import InputError
from stsp.core.problems import Kind
from stsp.core.result import Assist
from stsp.formulations.registry import AUTO, FORMULATIONS
from stsp.streets.network import Cost, Mode
from stsp.streets.u_turns import UTurns

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

_CASE_HELP = "A scenario .json, or a TSPLIB, OPLib, CVRPLIB, Solomon, Dumas or .sttsp file."
Json = Annotated[bool, Option("--json", help="Print JSON alone on standard output.")]
Plain = Annotated[bool, Option("--plain", help="The same as --assist none.")]
Help = Annotated[
    Assist | None,
    Option(help="A named model's help: none, the paths between stops, or a shortlist."),
]
Crs = Annotated[str | None, Option(metavar="CODE", help="The system of X and Y, as EPSG:3067.")]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="The most that each solve may take.")]
Scheduler = Annotated[str, Option(metavar="ADDRESS", help="Run batches on this Dask cluster.")]


@app.callback(invoke_without_command=True)
def dashboard(
    context: typer.Context,
    port: Annotated[
        int | None, Option(min=1, max=65535, help="The first free one from 8501.")
    ] = None,
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    scheduler: Scheduler = "",
    show_version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Optimal tours on real streets. With no command, opens the dashboard."""
    context.obj = scheduler
    if show_version:
        print(version("stsp"))
    elif context.invoked_subcommand is None:
        from stsp.ui.server import serve

        serve(host, port, scheduler)


@app.command()
def solve(
    case: Annotated[Path | None, Argument(help=_CASE_HELP)] = None,
    network: Annotated[str | None, Option(metavar="NET", help="A street file or a sample.")] = None,
    stops: Annotated[Path | None, Option(metavar="FILE", help="A stop list, depot first.")] = None,
    formulation: Annotated[
        str, Option(metavar="NAME", help=", ".join([AUTO, *FORMULATIONS]))
    ] = AUTO,
    time_limit: TimeLimit = 60,
    assist: Help = None,
    plain: Plain = False,
    relax: Annotated[bool, Option("--relax", help="Solve the LP relaxation.")] = False,
    as_json: Json = False,
    export: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help=".sheet.html, .sheets.zip, .xlsx, .gpx, .csv, .geojson, .html, .json, .lp or "
            ".mps; may repeat.",
        ),
    ] = None,
    vehicle: Annotated[
        int | None, Option(metavar="N", min=1, help="Export only this vehicle of a fleet, from 1.")
    ] = None,
    problem: Annotated[Kind | None, Option(help="With --network, as are all below.")] = None,
    cost: Cost | None = None,
    mode: Mode | None = None,
    snap: Literal["street", "junction"] | None = None,
    budget: Annotated[str | None, Option(help="Metres or seconds, or as 5km or 30min.")] = None,
    capacity: float | None = None,
    start: Annotated[str | None, Option(metavar="TIME", help="The departure, as 8:00.")] = None,
    return_by: Annotated[str | None, Option(metavar="TIME", help="The latest return.")] = None,
    u_turns: Annotated[UTurns | None, Option(help="side-streets for a car, by default.")] = None,
    delays: Annotated[
        bool | None, Option(help="At signals, junctions and turns. On by default.")
    ] = None,
    traffic: Annotated[
        float | None, Option(metavar="FACTOR", help="Multiplies all driving times.")
    ] = None,
    kerb_side: Annotated[
        bool | None, Option("--kerb-side", help="Never serve across a street.")
    ] = None,
    drives_on: Literal["right", "left"] | None = None,
    end: Annotated[
        str | None, Option(metavar="PLACE", help="LAT,LON, a node id, or anywhere.")
    ] = None,
    vehicles: Annotated[
        int | None, Option(min=1, metavar="N", help="Plan a fleet, each with the --capacity.")
    ] = None,
    crs: Crs = None,
    times: Annotated[
        str | None,
        Option(
            metavar="READING",
            help="What bare numbers in windows are: clock; or minutes, seconds or hours after "
            "midnight; or the same with -from-start.",
        ),
    ] = None,
) -> None:
    """Solve one case. Exits with 0 for a route or a relaxation, 1 for none, 2 for bad input."""
    source = case or network
    if source is None or (case and network) or (network is None) != (stops is None):
        raise InputError("Give either a case file, or both --network and --stops.")
    from stsp.cli.solve import Request, check_exports, solve_case
    from stsp.files.loading import StopOptions, load_case
    from stsp.solving.solve import level_of_help

    chosen = None if vehicle is None else vehicle - 1
    check_exports(export or [], formulation, [path for path in (case, stops) if path], chosen)
    if formulation in FORMULATIONS:
        # Importing Pyomo is part of starting up, and should not count against the time limit.
        import stsp.solving.named.solve  # noqa: F401
    began = time.perf_counter()
    rest = u_turns, delays, traffic, kerb_side, drives_on, end, vehicles, crs, times
    options = StopOptions(problem, cost, mode, snap, budget, capacity, start, return_by, *rest)
    loaded = load_case(source, stops, options)
    request = Request(formulation, time_limit, level_of_help(assist, plain), relax)
    found = solve_case(loaded, request, export or [], as_json, time.perf_counter() - began, chosen)
    raise typer.Exit(0 if found else 1)


@app.command()
def streets(
    export: Annotated[Path, Option(metavar="FILE.zip", help="For solve's --network.")],
    place: Annotated[str | None, Option(metavar="NAME", help="A district or a town.")] = None,
    match: Annotated[
        int | None, Option(metavar="N", min=1, help="Which of the name's matches; the first.")
    ] = None,
    centre: Annotated[str | None, Option(metavar="LAT,LON", help="In place of a name.")] = None,
    radius: Annotated[float | None, Option(metavar="METRES", help="Round the centre.")] = None,
    mode: Mode = "drive",
) -> None:
    """Download an area's streets, with their turn bans, signs and addresses."""
    from stsp.cli.streets import circle_at, save_streets

    if place is not None and centre is None and radius is None:
        save_streets(place, match, mode, export)
    elif place is None and match is None and centre is not None and radius is not None:
        save_streets(circle_at(centre, radius), None, mode, export)
    else:
        raise InputError(
            "Give either --place, perhaps with --match, or both --centre and --radius."
        )


@app.command()
def depots(
    context: typer.Context,
    case: Annotated[Path, Argument(help=_CASE_HELP)],
    candidates: Annotated[Path, Option(metavar="FILE", help="A list of places, like a stop list.")],
    crs: Crs = None,
    choose: Annotated[
        int, Option(min=1, metavar="K", help="For a fleet: the best K together.")
    ] = 1,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For each solve: 60, or by size for a fleet.")
    ] = None,
    scheduler: Scheduler = "",
    as_json: Json = False,
) -> None:
    """Rank candidate depots for a case, best first."""
    from stsp.cli.depots import study_depots

    found = study_depots(
        case, candidates, choose, time_limit, scheduler or context.obj, as_json, crs or ""
    )
    raise typer.Exit(0 if found else 1)


@app.command()
def compare(
    context: typer.Context,
    case: Annotated[Path, Argument(help=_CASE_HELP)],
    formulation: Annotated[
        list[str] | None, Option(metavar="NAME", help="May repeat. All that apply by default.")
    ] = None,
    assist: Help = None,
    plain: Plain = False,
    time_limit: TimeLimit = 60,
    scheduler: Scheduler = "",
    as_json: Json = False,
) -> None:
    """Run the formulations side by side on one graph."""
    from stsp.cli.batches import compare_case
    from stsp.solving.solve import level_of_help

    level = level_of_help(assist, plain) or "paths"
    address = scheduler or context.obj
    found = compare_case(case, formulation or [], level, time_limit, address, as_json)
    raise typer.Exit(0 if found else 1)
