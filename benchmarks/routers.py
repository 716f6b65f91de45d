"""Runs in the routers' own environment: `python routers.py STREETS TOURS.json`.

Each tour is a list of (lon, lat) stops. Prints each router's seconds along each, or null.
"""

import json
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

Tour = list[list[float]]
Router = Callable[[Tour], float]


def osrm_router(streets: Path) -> Router:
    import osrm

    home = Path(osrm.__file__).parent
    base = str(streets).removesuffix(".osm.pbf") + ".osrm"
    profile = home / "share" / "profiles" / "car.lua"
    for command in (["osrm-extract", "-p", profile, streets], ["osrm-contract", base]):
        subprocess.run([home / "bin" / command[0], *command[1:]], check=True, capture_output=True)  # type: ignore[operator]
    engine = osrm.OSRM(base)

    def seconds(tour: Tour) -> float:
        asked = osrm.RouteParameters(coordinates=[tuple(stop) for stop in tour])
        return float(engine.Route(asked)["routes"][0]["duration"])

    return seconds


def valhalla_router(streets: Path) -> Router:
    import valhalla

    (tiles := streets.with_name("tiles")).mkdir()
    config = valhalla.get_config(tile_extract="", tile_dir=tiles, verbose=False)
    config["service_limits"]["auto"]["max_locations"] = 100
    (settings := streets.with_name("valhalla.json")).write_text(json.dumps(config))
    builder = Path(valhalla.__file__).parent / "bin" / "valhalla_build_tiles"
    subprocess.run([builder, "-c", settings, streets], check=True, capture_output=True)
    actor = valhalla.Actor(config)

    def seconds(tour: Tour) -> float:
        stops = [{"lon": lon, "lat": lat, "type": "break_through"} for lon, lat in tour]
        return float(
            actor.route({"locations": stops, "costing": "auto"})["trip"]["summary"]["time"]
        )

    return seconds


def _times(make: Callable[[Path], Router], streets: Path, tours: list[Tour]) -> list[float | None]:
    found: list[float | None] = [None] * len(tours)
    try:
        router = make(streets)
    except subprocess.CalledProcessError:
        return found
    for number, tour in enumerate(tours):
        try:
            found[number] = router(tour)
        except RuntimeError as error:
            print(error, file=sys.stderr)
    return found


if __name__ == "__main__":
    source, given = Path(sys.argv[1]), json.loads(Path(sys.argv[2]).read_text())
    makers = {"OSRM": osrm_router, "Valhalla": valhalla_router}
    print(json.dumps({name: _times(make, source, given) for name, make in makers.items()}))
