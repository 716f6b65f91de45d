"""Two routes on one map."""

from stsp.core.route import Route
from stsp.maps.scene import BLUE, ORANGE, Key, Line, Scene, lat_lon
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.difference import Piece, pieces_of
from stsp.streets.diagram import drawable
from stsp.streets.split import split_streets

Named = tuple[str, Case, Route]

_ALIKE = "#6B7785"


def overlay_scene(first: Named, second: Named) -> tuple[Scene, list[Piece]]:
    """The scene, and the pieces of street that differ. Both cases must share their streets."""
    network = drawable(first[1].streets)
    routes = [
        (case.placement.split if case.placement else split_streets(network, []), route)
        for _, case, route in (first, second)
    ]
    pieces, lines = list(pieces_of(network, routes)), []
    for piece in sorted(pieces, key=lambda piece: piece.counts[0] != piece.counts[1]):
        one, other = piece.counts
        colour, width = (_ALIKE, 3.5) if one == other else (BLUE if one > other else ORANGE, 5.5)
        tip = f"{piece.name or 'Unnamed street'}\n{first[0]}: {one}×\n{second[0]}: {other}×"
        lines.append(Line(lat_lon(piece.points), colour, width, tip))
    legend = [Key("Both alike", _ALIKE, 3.5)]
    for (name, case, route), colour in ((first, BLUE), (second, ORANGE)):
        legend.append(
            Key(f"More in {name} ({figures.objective(case, route.objective)})", colour, 5.5)
        )
    legend = [key for key in legend if any(line.colour == key.colour for line in lines)]
    return Scene(lines, legend=legend), [p for p in pieces if p.counts[0] != p.counts[1]]
