"""What each column of a stop list means."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches

# A role's spellings, in order of preference, with units and punctuation taken off.
_SPELLINGS = {
    "name": "name stopname customername customer client label title site location stop nom nome "
    "nombre kunde description address id",
    "lat": "latitude lat y ycoord ycoordinate stoplat gpslat pointy breite breitengrad latitud",
    "lon": "longitude lon lng long x xcoord xcoordinate stoplon gpslon pointx lange langengrad "
    "longitud",
    "lat, lon": "latlon latlng latlong latitudelongitude coordinates coordinate coords position "
    "gps point geometry wkt geom thegeom",
    "lon, lat": "lonlat lnglat longlat longitudelatitude xy",
    "node": "node nodeid osmid osmnode junction",
    "depot": "depot isdepot type role kind",
    "prize": "prize profit revenue reward score value",
    "demand": "demand load quantity qty weight neededamount amount",
    "service": "service servicetime serviceduration duration dwell dwelltime",
    "earliest": "earliest earliesttime openfrom opens open from twstart windowstart "
    "timewindowstart start starttime readytime ready notbefore",
    "latest": "latest latesttime opento openuntil closes close until to twend windowend "
    "timewindowend end endtime duetime duedate due deadline notafter",
    "window": "window timewindow tw",
    "active": "active enabled include",
}
ROLES = tuple(_SPELLINGS)
_ROLE_OF = {word: role for role, words in _SPELLINGS.items() for word in words.split()}
_RANK = {word: rank for rank, word in enumerate(_ROLE_OF)}
_UNITS = {
    1: "s sec secs second seconds",
    60: "min mins minute minutes",
    3600: "h hr hrs hour hours",
}
_SECONDS_IN = {word: seconds for seconds, words in _UNITS.items() for word in words.split()}
_QUALIFIERS = {
    *_SECONDS_IN,
    "deg",
    "degrees",
    "decimal",
    "dd",
    "wgs84",
    "wgs",
    "84",
    "kg",
    "eur",
    "in",
}
_MOST_TITLE_ROWS = 30

# The column of each role that has one.
Columns = dict[str, int]


def find_header(rows: Sequence[Sequence[object]]) -> int | None:
    """The first row that names the columns of a position."""
    for index, cells in enumerate(rows[:_MOST_TITLE_ROWS]):
        if has_position(guess_columns(cells)):
            return index
    return None


def has_position(columns: Columns) -> bool:
    return {"lat", "lon"} <= columns.keys() or bool(
        {"lat, lon", "lon, lat", "node"} & columns.keys()
    )


def guess_columns(header: Sequence[object]) -> Columns:
    keys = [_key(cell) for cell in header]
    columns: Columns = {}
    for column in sorted(range(len(keys)), key=lambda column: _RANK.get(keys[column], 0)):
        if keys[column] in _ROLE_OF:
            columns.setdefault(_ROLE_OF[keys[column]], column)
    if {"lat", "lon"} <= columns.keys():
        columns = {role: at for role, at in columns.items() if "," not in role}
    return columns


def likely_role(heading: object) -> str | None:
    """The role of a heading that may be misspelt."""
    close = get_close_matches(_key(heading), _ROLE_OF, n=1, cutoff=0.8)
    return _ROLE_OF[close[0]] if close else None


def seconds_in_unit(text: object) -> int | None:
    """The unit that a heading or a cell names, as in `service (min)`."""
    return next((_SECONDS_IN[word] for word in _words(text) if word in _SECONDS_IN), None)


def _words(heading: object) -> list[str]:
    text = unicodedata.normalize("NFKD", str(heading)[:80]).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z]+|[0-9]+", re.sub(r"([a-z])([A-Z])", r"\1 \2", text).lower())


def _key(heading: object) -> str:
    words = _words(heading)
    whole = "".join(word for word in words if word not in _QUALIFIERS)
    if whole in _ROLE_OF:
        return whole
    return "".join(_words(re.sub(r"[(\[].*", "", str(heading)[:80]))) if words else ""
