"""Our driving times beside OSRM's and Valhalla's: `python -m benchmarks.travel_times`."""

import argparse
import json
import statistics
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

import osmium

from benchmarks.doors import door_case
from stsp import solve

_TOURS, _DOORS = 3, 25


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared"), help="holds osm/")
    parser.add_argument("--routers", type=Path, default=Path(".venv-routers/bin/python"))
    options = parser.parse_args()
    if not (extracts := sorted((options.data / "osm").glob("*.osm.*"))):
        print(f"Skipped: the extracts are not in {options.data}.")
        return
    ratios: dict[str, list[float]] = defaultdict(list)
    for extract in extracts:
        if extract.stat().st_size > 100_000:
            found = _ratios(extract, options.routers)
            print(f"{extract.name:24}", *(_shown(*pair) for pair in found.items()), flush=True)
            for router, some in found.items():
                ratios[router] += some
    print(f"{'All':24}", *(_shown(*pair) for pair in ratios.items()))


def _ratios(extract: Path, python: Path) -> dict[str, list[float]]:
    """Our time over each router's, along the same stops in the same order."""
    with tempfile.TemporaryDirectory() as name:
        folder, ours, tours = Path(name), [], []
        for seed in range(_TOURS):
            case = door_case(extract, _DOORS, seed, folder)
            route = solve(case.problem).route
            assert route is not None
            nodes = case.problem.terminals[[0, *(stop + 1 for stop in route.order), 0]]
            ours.append(route.duration)
            tours.append(case.network.position[nodes].tolist())
        # The routers want sorted PBF.
        (merged := osmium.MergeInputReader()).add_file(str(extract))
        with osmium.SimpleWriter(streets := folder / "streets.osm.pbf") as writer:
            merged.apply(writer)
        (listed := folder / "tours.json").write_text(json.dumps(tours))
        command = [python, "-P", Path(__file__).with_name("routers.py"), streets, listed]
        output = subprocess.run(command, capture_output=True, check=True).stdout  # type: ignore[arg-type]
    return {
        router: [own / theirs for own, theirs in zip(ours, times, strict=True) if theirs]
        for router, times in json.loads(output.splitlines()[-1]).items()
    }


def _shown(router: str, ratios: list[float]) -> str:
    median = f"{statistics.median(ratios):.2f}" if ratios else "none"
    return f"{router} {median} ({len(ratios)} tours)".ljust(28)


if __name__ == "__main__":
    main()
