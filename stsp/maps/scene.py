"""What a map shows, as plain data. All text in it is drawn as text, never as markup."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from stsp.core.arrays import Floats

# From Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, MAGENTA, GREEN, GREY = "#0072B2", "#E69F00", "#C0398A", "#009E73", "#8A94A0"
# Colour and width for once, twice, and three times or more.
MULTIPLICITY = ((BLUE, 3.5), (ORANGE, 6.5), (MAGENTA, 9.5))
# For vehicles and depots: that palette's darker hues, then others far from them.
_SERIES = (
    BLUE,
    "#D55E00",
    GREEN,
    MAGENTA,
    "#7A5195",
    "#B8860B",
    "#2AA6D6",
    "#6B8E23",
    "#8C4A2F",
    "#E0719E",
    "#3F51B5",
    "#00838F",
)

MarkerKind = Literal[
    "depot",
    "stop",
    "dot",
    # Another vehicle's stop: faint, and not fitted into view.
    "aside",
    "skipped",
    "off",
    "conflict",
    "late",
    "candidate",
    "junction",
    "shade",
    "end",
    "closure",
]
LatLon = list[float]


@dataclass
class Marker:
    at: LatLon
    kind: MarkerKind
    label: str = ""
    tip: str = ""
    # Set if the marker answers clicks; events name it.
    id: str = ""
    movable: bool = False
    colour: str = ""
    # Where it is served, if that is elsewhere.
    snap: LatLon | None = None
    # From 1. Where ranked markers would overlap, the later one shrinks to a dot.
    rank: int = 0
    # For a street that is closed one way: the bearing that is barred.
    heading: float | None = None
    # A few characters beside the pin, shown where there is room.
    tag: str = ""
    # With `actions`, a click opens a card: the tip, these lines, and a button for each event.
    card: Sequence[tuple[str, str]] = ()
    actions: Sequence[tuple[str, str]] = ()


@dataclass
class Line:
    points: list[LatLon]
    colour: str
    width: float
    tip: str = ""
    label: str = ""
    # 1 for arrows along the points, 2 for both ways.
    arrows: int = 0
    # How often the street is driven, on a tour.
    count: int = 0
    # One direction of a street: it keeps to the right, with its label beside it.
    lane: bool = False
    dashed: bool = False
    # Its label is placed before the others.
    urgent: bool = False


@dataclass
class Note:
    """A few words beside a place."""

    at: LatLon
    text: str


@dataclass
class Key:
    """A legend entry: a line if it has a width, otherwise a marker."""

    text: str
    colour: str = ""
    width: float = 0
    kind: MarkerKind = "stop"


@dataclass
class Playback:
    """`steps` are driven in order: piece n as n + 1, or against its points as -(n + 1)."""

    pieces: list[list[LatLon]]
    steps: list[int]
    styles: Sequence[tuple[str, float]] = MULTIPLICITY


@dataclass
class Scene:
    lines: list[Line] = field(default_factory=list)
    markers: list[Marker] = field(default_factory=list)
    legend: list[Key] = field(default_factory=list)
    playback: Playback | None = None
    caption: str = ""
    notes: list[Note] = field(default_factory=list)
    # Scales lines, markers and text.
    size: float = 1

    def to_json(self) -> dict[str, Any]:
        parts = {name: getattr(self, name) for name in ("lines", "markers", "legend", "notes")}
        return {
            **{name: [vars(item) for item in items] for name, items in parts.items()},
            "playback": self.playback and vars(self.playback),
            "caption": self.caption,
            "size": self.size,
        }


def lat_lon(points: Floats | Sequence[float]) -> Any:
    """Our (lon, lat) points in Leaflet's order."""
    return np.asarray(points)[..., ::-1].round(6).tolist()


def series(index: int) -> str:
    return _SERIES[index % len(_SERIES)]


def ramp(share: float) -> str:
    """From dark teal at 0 to pale sand at 1; lightness alone keeps the order."""
    stops = np.array([(0, 84, 92), (58, 160, 150), (190, 205, 150), (250, 228, 170)])
    colour = [np.interp(share, np.linspace(0, 1, len(stops)), channel) for channel in stops.T]
    return "#" + "".join(f"{round(channel):02x}" for channel in colour)
