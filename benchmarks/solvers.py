"""stsp and its peers, one after another on the same cases: `python -m benchmarks.solvers`."""

import argparse
import csv
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.fresh import fresh_case
from benchmarks.measure import Run, ours, peer

_CITIES = ("baltimore", "harrisburg", "porto_alegre")
_HEURISTICS = ("LKH", "PyVRP", "VROOM")
_BALTIMORE_25 = ("roads/baltimore-tour-25.*",)
_ON_PATHS = ("roads/helsinki-tour-25.*", "tour:15", *_BALTIMORE_25)


@dataclass(frozen=True)
class Group:
    # Patterns under `cases/`, or the kind and size of fresh cases.
    cases: tuple[str, ...]
    seconds: float = 60
    peers: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()


GROUPS = {
    "small": Group(
        ("roads/*-tour-8.*", "roads/*-tour-10.*", "roads/*-tour-25*"), peers=("CP-SAT",)
    ),
    "medium": Group(
        ("roads/[bh]a*-tour-50.*", "roads/porto_*-tour-50.*", "roads/*-tour-100.*"),
        peers=("CP-SAT",),
    ),
    "large-network": Group(("roads/porto-tour-50.*",)),
    "200-at-10s": Group(("roads/*-tour-200.*",), 10, _HEURISTICS),
    "200-at-60s": Group(("roads/*-tour-200.*",)),
    "1000-at-10s": Group(("roads/*-tour-1000.*",), 10),
    "1000-at-30s": Group(("roads/*-tour-1000.*",), 30, _HEURISTICS),
    "steiner": Group(("steiner/STSP_*",)),
    "road-steiner": Group(("steiner/euroroad_*", "steiner/rome99_*")),
    "prizes": Group(("roads/*-orienteering-*", "roads/*-profitable-*"), peers=("CP-SAT",)),
    "windows": Group(("roads/*-time_windows-*",)),
    "public": Group(("public/*.json",)),
    **{
        f"{name}-on-paths": Group(_ON_PATHS, 20, flags=(f"--formulation={name}", "--assist=paths"))
        for name in ("classical", "scf", "mcf")
    },
    "mcf-on-shortlist": Group(
        ("roads/baltimore-tour-50.*",), flags=("--formulation=mcf", "--assist=shortlist")
    ),
    "turns-25": Group(("turns/*-25*",), peers=("CP-SAT",)),
    "turns-windows": Group(("turns/*-time_windows-*",)),
    "turns-50": Group(("turns/*-50.*",), peers=("CP-SAT",)),
    "turns-100": Group(("turns/*-100.*",), peers=("LKH",)),
    "turns-300": Group(("turns/*-300.*",), 10, ("LKH",)),
    "days": Group(("large/*-few-*", "large/*-mixed-*", "large/*-slots-*"), 10, ("PyVRP",)),
    "mixed-at-60s": Group(("large/*-mixed-60.*",)),
    "500-prizes": Group(("large/*-500.*",), 10),
    "fleets": Group(("fleet/*.json",), 10, ("PyVRP",)),
    "fleet-100-at-30s": Group(("fleet/*-fleet-100.json",), 30),
    "fresh-tours": Group(("tour:50", "tour:100"), peers=("CP-SAT",)),
    "fresh-150": Group(("tour:150",)),
    "fresh-prizes": Group(("orienteering:50", "profitable:50"), peers=("CP-SAT",)),
    "fresh-windows": Group(("time_windows:40",)),
    # Time runs out among the shortest paths, while the model is built, and inside HiGHS.
    "limit-in-paths": Group(("roads/*-tour-1000.*",), 1),
    "limit-in-building": Group(_BALTIMORE_25, 3, flags=("--formulation=mcf", "--plain")),
    "limit-in-highs": Group(_BALTIMORE_25, 10, flags=("--formulation=scf", "--plain")),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    parser.add_argument("--data", type=Path, default=Path("../shared"), help="cases/ and networks/")
    parser.add_argument("--peers", type=Path, default=Path(".venv-peers/bin/python"))
    parser.add_argument("--seed", type=int, default=7, help="for the fresh cases")
    options = parser.parse_args()
    if not (options.data / "cases").is_dir():
        print(f"Skipped: the benchmark's cases are not in {options.data}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        for name in options.groups or GROUPS:
            cases = _cases(GROUPS[name], options.data.resolve(), options.seed, Path(folder))
            _run_group(name, list(cases), options.peers)


def _cases(group: Group, data: Path, seed: int, folder: Path) -> Iterator[Path]:
    for pattern in group.cases:
        kind, _, count = pattern.partition(":")
        for city in _CITIES if count else ():
            yield fresh_case(
                data / "networks" / f"{city}.graphml.gz", kind, int(count), seed, folder
            )
        yield from sorted((data / "cases").glob(pattern))


def _run_group(name: str, cases: list[Path], python: Path) -> None:
    group, totals = GROUPS[name], defaultdict[str, list[Run]](list)
    print(f"\n{name} (limit {group.seconds:g} s)")
    for case in cases:
        # Fills the caches, as a user's first command does.
        ours(case, 0.01)
        for solver in ("stsp", *group.peers):
            own = solver == "stsp"
            run = (
                ours(case, group.seconds, *group.flags)
                if own
                else peer(python, solver, case, group.seconds)
            )
            totals[solver].append(run)
            print(f"  {case.stem:36} {solver:7} {_described(run, _reference(case))}", flush=True)
    for solver, runs in totals.items():
        proved, seconds = (
            sum(run.status == "optimal" for run in runs),
            [run.seconds for run in runs],
        )
        times = f"{sum(seconds):.2f} s in all, slowest {max(seconds):.2f} s"
        print(f"  {solver}: {proved} of {len(runs)} proved, {times}")


def _reference(case: Path) -> float | None:
    if not (table := case.with_name("expected.csv")).exists():
        return None
    with table.open() as rows:
        return next(float(row["value"]) for row in csv.DictReader(rows) if row["file"] == case.name)


def _described(run: Run, reference: float | None) -> str:
    text = f"{run.status:9} {run.seconds:6.2f} s"
    if run.value is not None:
        text += f" {run.value:12.2f}" + (f" {run.value / reference - 1:+.2%}" if reference else "")
        if run.bound is not None and run.status != "optimal":
            text += f"  bound {run.bound / run.value - 1:+.2%}"
    if run.command_seconds:
        text += f"  command {run.command_seconds:.1f} s, {run.megabytes:.0f} MB"
    return text


if __name__ == "__main__":
    main()
