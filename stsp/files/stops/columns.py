"""What each column of a stop list means."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches

# A role's spellings, in order of preference, with units and punctuation taken off.
_SPELLINGS = {
    "name": "name stopname customername customer clientname client company companyname label "
    "title sitename site storename locationname placename recipient location stop nom nome nombre "
    "naam nimi kunde description id",
    "lat": "latitude lat y ycoord ycoordinate stoplat gpslat pointy breite breitengrad latitud "
    "latitudine northing hochwert",
    "lon": "longitude lon lng long x xcoord xcoordinate stoplon gpslon pointx lange langengrad "
    "longitud longitudine easting rechtswert",
    "lat, lon": "latlon latlng latlong latitudelongitude coordinates coordinate coords position "
    "gps point geopoint geolocation geometry wkt geom thegeom",
    "lon, lat": "lonlat lnglat longlat longitudelatitude xy",
    "node": "node nodeid osmid osmnode junction",
    "address": "address fulladdress deliveryaddress shippingaddress streetaddress customeraddress "
    "address1 addressline1 addr adresse anschrift lieferadresse adres adress osoite katuosoite "
    "direccion endereco morada indirizzo",
    "street": "street streetname addrstreet road roadname strasse strae str rue calle rua straat "
    "katu gata",
    "house number": "housenumber addrhousenumber houseno housenr streetnumber streetno hausnummer "
    "hausnr huisnummer talonumero",
    "postcode": "postcode postalcode addrpostcode zip zipcode plz postleitzahl codepostal cep "
    "postinumero postnummer",
    "town": "town city addrcity municipality ort stadt ville ciudad cidade plaats kaupunki "
    "postitoimipaikka",
    "depot": "depot isdepot type stoptype locationtype role kind",
    "prize": "prize profit revenue reward score value ordervalue",
    "demand": "demand load quantity qty weight neededamount amount cases pallets parcels packages "
    "boxes crates units menge gewicht",
    "service": "service servicetime serviceduration duration dwell dwelltime stoptime "
    "stopduration unloadingtime",
    "earliest": "earliest earliesttime earliestarrival openfrom opens open opentime openingtime "
    "from timefrom twstart twmin mintime windowstart windowfrom timewindowstart timewindowfrom "
    "start starttime readytime ready notbefore von",
    "latest": "latest latesttime latestarrival opento openuntil closes close closetime closingtime "
    "until to timeto twend twmax maxtime windowend windowto timewindowend timewindowto end endtime "
    "duetime duedate due deadline deliverby notafter bis",
    "window": "window timewindow tw deliverywindow timeslot slot zeitfenster",
    "active": "active enabled include",
}
ROLES = tuple(_SPELLINGS)
ADDRESS_ROLES = ("address", "street", "house number", "postcode", "town")
COORDINATE_ROLES = ("lat", "lon", "lat, lon", "lon, lat")
TIME_ROLES = ("earliest", "latest", "window")
_ROLE_OF = {word: role for role, words in _SPELLINGS.items() for word in words.split()}
_RANK = {word: rank for rank, word in enumerate(_ROLE_OF)}
# One of these within a longer heading, such as pickup_latitude, is enough.
_AXIS_WORDS = {"lat": {"lat", "latitude"}, "lon": {"lon", "lng", "long", "longitude"}}
# Beside a street these are its house number, and elsewhere they count the rows.
_NUMBER_WORDS = {"number", "no", "nr", "num", "numero", "nummer", "house"}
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
    """The first row that names coordinates or a node, or else the fullest that names an address."""
    best, most = None, 0
    for index, cells in enumerate(rows[:_MOST_TITLE_ROWS]):
        if has_point(columns := guess_columns(cells)):
            return index
        if has_position(columns) and len(columns) > most:
            best, most = index, len(columns)
    return best


def has_point(columns: Columns) -> bool:
    roles = columns.keys()
    return {"lat", "lon"} <= roles or bool({"lat, lon", "lon, lat", "node"} & roles)


def has_position(columns: Columns) -> bool:
    return has_point(columns) or "address" in columns or "street" in columns


def guess_columns(header: Sequence[object]) -> Columns:
    keys = [_key(cell) for cell in header]
    columns: Columns = {}
    for column in sorted(range(len(keys)), key=lambda column: _RANK.get(keys[column], 0)):
        if keys[column] in _ROLE_OF:
            columns.setdefault(_ROLE_OF[keys[column]], column)
    free = [column for column in range(len(keys)) if column not in columns.values()]
    for column in free:
        axes = [role for role, words in _AXIS_WORDS.items() if words & set(_words(header[column]))]
        if len(axes) == 1 and not has_point({r: at for r, at in columns.items() if r != "node"}):
            columns.setdefault(axes[0], column)
        if keys[column] in _NUMBER_WORDS and abs(column - columns.get("street", -9)) == 1:
            columns.setdefault("house number", column)
    if {"lat", "lon"} <= columns.keys():
        columns = {role: at for role, at in columns.items() if "," not in role}
    elif has_position(columns):
        columns = {role: at for role, at in columns.items() if role not in _AXIS_WORDS}
    return columns


def likely_role(heading: object) -> str | None:
    """The role of a heading that may be misspelt, or numbered as in `latest2`."""
    close = get_close_matches(re.sub(r"\d|second", "", _key(heading)), _ROLE_OF, n=1, cutoff=0.8)
    return _ROLE_OF[close[0]] if close else None


def seconds_in_unit(text: object) -> int | None:
    """The unit that a heading or a cell names, as in `service (min)` but not `tw_min`."""
    if "".join(words := _words(text)) in _ROLE_OF:
        return None
    return next((_SECONDS_IN[word] for word in words if word in _SECONDS_IN), None)


def _words(heading: object) -> list[str]:
    text = unicodedata.normalize("NFKD", str(heading)[:80]).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z]+|[0-9]+", re.sub(r"([a-z])([A-Z])", r"\1 \2", text).lower())


def _key(heading: object) -> str:
    words = _words(heading)
    for whole in ("".join(words), "".join(word for word in words if word not in _QUALIFIERS)):
        if whole in _ROLE_OF:
            return whole
    return "".join(_words(re.sub(r"[(\[].*", "", str(heading)[:80]))) if words else ""
