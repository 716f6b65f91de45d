"""`stsp streets`."""

from collections.abc import Sequence
from pathlib import Path

from stsp.cli import terminal
from stsp.core.errors import InputError
from stsp.streets.network import Mode, Network
from stsp.streets.osm.area import Area, circle
from stsp.streets.osm.fetch import fetch_places, fetch_streets
from stsp.streets.packed import pack
from stsp.system.reading.text import excerpt
from stsp.system.workers import channel


def save_streets(where: str | Area, match: int | None, mode: Mode, export: Path) -> None:
    """`where` is an area, or the name of a place. `match` counts that name's matches from 1."""
    _check_export(export)
    with terminal.progress(quiet=False) as show:
        channel.listeners.append(show)
        try:
            area = where if isinstance(where, Area) else _chosen(fetch_places(where), match)
            network = fetch_streets(area, mode)
        finally:
            channel.listeners.remove(show)
    terminal.write(export, pack(network))
    terminal.warn(filter(None, [network.address_fault]))
    terminal.say(f"{_described(area)}\nWrote “{export}”: {_contents(network)}.")
    terminal.say("Street data © OpenStreetMap contributors, under the ODbL.")


def circle_at(centre: str, metres: float) -> Area:
    try:
        lat, lon = map(float, centre.split(","))
    except ValueError:
        raise InputError(f"The centre “{excerpt(centre)}” must be LAT,LON: 60.17,24.94.") from None
    return circle(lon, lat, metres)


def _check_export(path: Path) -> None:
    """Refuse before downloading, so that no download is wasted."""
    if path.suffix.lower() != ".zip" or path.is_dir():
        raise InputError(f"Cannot export “{path.name}”. Name a file that ends in .zip.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder “{path.parent}” to export to.")


def _chosen(places: Sequence[Area], match: int | None) -> Area:
    listed = "".join(f"\n  {n}. {_described(one)}" for n, one in enumerate(places, 1))
    if (number := match or 1) > len(places):
        raise InputError(terminal.clean(f"There is no match {number}. The matches are:{listed}"))
    others = f" Choose another with --match N:{listed}" * (len(places) > 1)
    try:
        places[number - 1].require_within_limit()
    except InputError as error:
        raise InputError(terminal.clean(f"{error}{others}")) from None
    if others and match is None:
        terminal.warn([f"The first match is taken.{others}"])
    return places[number - 1]


def _described(area: Area) -> str:
    return f"{area.name}{f' ({area.kind})' * bool(area.kind)}: {area.km2:,.1f} km²"


def _contents(network: Network) -> str:
    bans = len(network.signs.bans) if network.signs else 0
    return (
        f"mode {network.mode}, junctions {network.graph.node_count:,}, banned turns {bans:,}, "
        f"addresses {len(network.addresses or ()):,}"
    )
