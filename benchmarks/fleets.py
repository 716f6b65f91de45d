"""A very large fleet, and a fleet's depots: `python -m benchmarks.fleets`."""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.doors import door_case
from benchmarks.measure import ours
from stsp.files.loading import load_case
from stsp.files.scenario_file import write_scenario
from stsp.plan.edits import with_proposed_candidates
from stsp.plan.scenario import Vehicles


def large(data: Path, folder: Path) -> None:
    """A thousand doors in Porto, under its turn rules, a third of them with a window."""
    case, draw = door_case(data / "osm/porto.osm.pbf", 1000, 1, folder), random.Random(1)
    stops = []
    for stop in case.scenario.stops:
        opens = 3600 * draw.randrange(5)
        window = {"earliest": opens, "latest": opens + 3 * 3600} if draw.random() < 1 / 3 else {}
        stops.append(stop.changed(demand=draw.randint(1, 10), service=180, **window))
    vans = [Vehicles(count=32, capacity=220, horizon=10 * 3600)]
    scenario = case.scenario.changed(problem="fleet", stops=stops, vehicles=vans)
    (path := folder / "porto.json").write_bytes(write_scenario(scenario, case.streets))
    run = ours(path, 60)
    gap = f"{1 - run.bound / run.value:.1%}" if run.bound and run.value else "unknown"
    print(f"1,000 doors: {run.status}, gap {gap}, {run.seconds:.1f} s, {run.megabytes:.0f} MB")


def depots(data: Path, folder: Path) -> None:
    path = data / "cases/fleet/baltimore-fleet-100.json"
    sites = with_proposed_candidates(load_case(path), 20).candidates
    rows = ["name,node", *(f"{site.name},{site.node}" for site in sites)]
    (listed := folder / "sites.csv").write_text("\n".join(rows))
    command = [
        sys.executable,
        "-m",
        "stsp",
        "depots",
        str(path),
        f"--candidates={listed}",
        "--json",
    ]
    for size in (1, 2):
        began = time.perf_counter()
        done = subprocess.run([*command, f"--choose={size}"], capture_output=True, check=True)
        seconds, best = time.perf_counter() - began, json.loads(done.stdout)[0]["total"]
        print(f"The best {size} of 20 depots for 100 stops: {best:.0f}, in {seconds:.1f} s")


def main() -> None:
    parts = {part.__name__: part for part in (large, depots)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--data", type=Path, default=Path("../shared"), help="cases/ and osm/")
    options = parser.parse_args()
    if not (options.data / "cases").is_dir():
        print(f"Skipped: the benchmark's cases are not in {options.data}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        for name in options.parts or parts:
            parts[name](options.data.resolve(), Path(folder))


if __name__ == "__main__":
    main()
