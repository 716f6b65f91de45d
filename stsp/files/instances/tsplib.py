"""TSPLIB's format, and the families that extend it: OPLib and CVRPLIB."""

import re
from itertools import islice

import numpy as np

from stsp.core.arrays import Floats, Ints
from stsp.core.errors import InputError
from stsp.core.problems import Kind
from stsp.files.instances.instance import Instance, node_ids
from stsp.files.instances.numbers import read_amount, read_count, read_numbers, require_few_nodes
from stsp.files.instances.weights import METRICS, TENTHS, Metric, degrees, explicit_matrix
from stsp.system.reading.text import excerpt

_TYPES: dict[str, Kind] = {
    "TSP": "tour",
    "ATSP": "tour",
    "OP": "orienteering",
    "TSPTW": "time_windows",
    **dict.fromkeys(("CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW"), "fleet"),
}
_KEYWORD = re.compile(r"^[ \t]*+([A-Za-z]\w*+)[ \t]*+(:?)", re.MULTILINE)
_MOST_KEYWORDS = 200
# These only describe what the sections show.
_DESCRIPTIVE = ("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EDGE_WEIGHT_FORMAT")
# These sets say EUC_2D, but their published values are of unrounded distances.
_UNROUNDED = re.compile(r"(CMT|Golden_|Li_|tai)\d", re.IGNORECASE)
_TRUCKS = re.compile(r"no of trucks: *([1-9]\d{0,4})\b", re.IGNORECASE)


def read_tsplib(text: str) -> Instance:
    return _Reader(text).instance()


class _Reader:
    """Each keyword is taken out as it is used, so what is left can be reported."""

    def __init__(self, text: str) -> None:
        self.unused: list[str] = []
        self.has_end = False
        self.parts = self._split(text)
        self.name, self.comment = self.parts.pop("NAME", ""), self.parts.pop("COMMENT", "")
        self.problem = self._problem()
        self.size = read_count(self._take("DIMENSION"), "DIMENSION")
        require_few_nodes(self.size)
        self.ids: Ints | None = None

    def _split(self, text: str) -> dict[str, str]:
        found = list(islice(_KEYWORD.finditer(text), _MOST_KEYWORDS + 1))
        parts: dict[str, str] = {}
        for match, end in zip(found, [*(one.start() for one in found[1:]), len(text)], strict=True):
            keyword, value = match[1].upper(), text[match.end() : end].strip()
            if keyword == "EOF":
                self.has_end = True
                self.unused += ["What follows EOF is not used."] * bool(text[match.end() :].strip())
                break
            if not (match[2] or keyword.endswith("_SECTION")):
                line = text.count("\n", 0, match.start()) + 1
                raise InputError(
                    f"line {line} starts with “{excerpt(match[1])}”, which is neither a number, "
                    "a section nor a keyword with a colon. The file may be cut short."
                )
            if match is found[-1] and len(found) > _MOST_KEYWORDS:
                raise InputError(f"it has more than {_MOST_KEYWORDS} keywords.")
            if keyword in parts and keyword != "COMMENT":
                raise InputError(f"{excerpt(keyword)} is given twice.")
            parts[keyword] = f"{parts[keyword]} {value}" if keyword in parts else value
        return parts

    def _take(self, keyword: str) -> str:
        if keyword not in self.parts:
            raise InputError(f"it has no {keyword}." + " It may be cut short." * (not self.has_end))
        return self.parts.pop(keyword)

    def _problem(self) -> Kind:
        # One file of TSPLIB has its author's name after the type.
        kind = self._take("TYPE").upper().partition(" ")[0]
        if kind not in _TYPES:
            raise InputError(
                f"TYPE is “{excerpt(kind)}”. The types that open are {', '.join(_TYPES)} and STTSP."
            )
        self.timed = kind.endswith("TW")
        return _TYPES[kind]

    def instance(self) -> Instance:
        matrix, position, words = self._distances()
        if "DISPLAY_DATA_SECTION" in self.parts:
            position = self._table("DISPLAY_DATA_SECTION", 2)
        title = ": ".join(filter(None, (self.name[:100], self.comment[:500].strip('"'))))
        instance = Instance(
            title, self.problem, np.arange(1, self.size + 1), matrix, [f"Distances are {words}."]
        )
        if self.problem == "orienteering":
            instance.columns["prize"] = self._table("NODE_SCORE_SECTION", 1)[:, 0]
        elif self.problem == "fleet":
            instance.columns["demand"] = self._table("DEMAND_SECTION", 1)[:, 0]
        has_windows = self.timed or (self.problem == "fleet" and self._has_windows)
        windows = self._table("TIME_WINDOW_SECTION", 2) if has_windows else None
        instance.ids = instance.ids if self.ids is None else self.ids
        instance.position, instance.depot = position, self._depot(instance.ids)
        horizon = None if windows is None else instance.set_windows(*windows.T)
        if self.problem == "orienteering":
            self._read_budget(instance)
        elif self.problem == "fleet":
            self._read_service(instance)
            self._read_vehicles(instance, horizon)
        elif self.problem == "time_windows":
            self._read_service(instance)
            instance.limits["horizon"] = horizon
        if left := [excerpt(keyword) for keyword in self.parts if keyword not in _DESCRIPTIVE]:
            self.unused.append(
                f"The file's {', '.join(left)} {'is' if len(left) == 1 else 'are'} not used, so "
                "the answer may differ from the published one."
            )
        instance.unused = self.unused
        return instance

    @property
    def _has_windows(self) -> bool:
        return "TIME_WINDOW_SECTION" in self.parts

    def _distances(self) -> tuple[Floats, Floats | None, str]:
        kind = self._take("EDGE_WEIGHT_TYPE").upper()
        if kind == "EXPLICIT":
            layout = self._take("EDGE_WEIGHT_FORMAT").upper()
            matrix = explicit_matrix(self._take("EDGE_WEIGHT_SECTION"), self.size, layout)
            axes = 3 if self.parts.get("NODE_COORD_TYPE") == "THREED_COORDS" else 2
            placed = "NODE_COORD_SECTION" in self.parts
            position = self._table("NODE_COORD_SECTION", axes)[:, :2] if placed else None
            return matrix, position, "the file's own matrix, without its diagonal"
        metric = self._metric(kind)
        points = self._table("NODE_COORD_SECTION", metric.axes)
        position = _flattened(degrees(points)) if kind == "GEO" else points[:, :2]
        return metric.matrix(points), position, metric.words

    def _metric(self, kind: str) -> Metric:
        if kind not in METRICS:
            raise InputError(
                f"EDGE_WEIGHT_TYPE is “{excerpt(kind)}”. It must be one of EXPLICIT, "
                f"{', '.join(METRICS)}."
            )
        if kind == "EUC_2D" and self.problem == "fleet":
            if self._has_windows:
                return TENTHS
            if _UNROUNDED.match(self.name):
                return METRICS["EXACT_2D"]
        return METRICS[kind]

    def _table(self, section: str, width: int) -> Floats:
        """A row for each node, in the order of their ids, and without them."""
        where = f"{section}, for {self.size:,} nodes,"
        rows = read_numbers(self._take(section), self.size * (width + 1), where)
        rows = rows.reshape(self.size, width + 1)
        ids = node_ids(rows[:, 0], section)
        if self.ids is None:
            self.ids = np.sort(ids)
        elif (others := np.setdiff1d(ids, self.ids)).size:
            raise InputError(f"{section} lists node {others[0]}, which an earlier section lacks.")
        return rows[np.argsort(ids), 1:]

    def _depot(self, ids: Ints) -> int:
        if "DEPOT_SECTION" not in self.parts and (self.has_end or self.problem != "fleet"):
            return 0
        words = self._take("DEPOT_SECTION").split(maxsplit=3)
        if len(depots := words[: words.index("-1")] if "-1" in words else words) != 1:
            raise InputError("DEPOT_SECTION must name exactly one depot.")
        if not (rows := np.flatnonzero(ids == read_amount(depots[0], "DEPOT_SECTION"))).size:
            raise InputError(f"DEPOT_SECTION names “{excerpt(depots[0])}”, which is no node.")
        return int(rows[0])

    def _read_budget(self, instance: Instance) -> None:
        instance.limits["budget"] = read_amount(self._take("COST_LIMIT"), "COST_LIMIT")
        if score := instance.columns["prize"][instance.depot]:
            instance.conventions.append(
                f"The prize leaves out the depot's own score. Add {score:g} to compare it with "
                "OPLib's values."
            )

    def _read_service(self, instance: Instance) -> None:
        if "SERVICE_TIME_SECTION" in self.parts:
            instance.columns["service"] = self._table("SERVICE_TIME_SECTION", 1)[:, 0]
        elif "SERVICE_TIME" in self.parts:
            service = read_amount(self._take("SERVICE_TIME"), "SERVICE_TIME")
            instance.columns["service"] = service * (np.arange(self.size) != instance.depot)

    def _read_vehicles(self, instance: Instance, horizon: float | None) -> None:
        if "VEHICLES" in self.parts:
            count = read_count(self._take("VEHICLES"), "VEHICLES")
        elif trucks := _TRUCKS.search(self.comment):
            count = int(trucks[1])
            instance.conventions.append(f"The file's comment allows {count} vehicles.")
        else:
            count = max(1, self.size - 1)
            instance.conventions.append("The file sets no limit on the number of vehicles.")
        if horizon is None and "DISTANCE" in self.parts:
            # It limits driving and service together, as a shift does. Some files give 0 for none.
            horizon = read_amount(self._take("DISTANCE"), "DISTANCE") or None
        capacity = read_amount(self._take("CAPACITY"), "CAPACITY")
        instance.limits["vehicles"] = [{"count": count, "capacity": capacity, "horizon": horizon}]


def _flattened(points: Floats) -> Floats:
    """Latitudes and longitudes as x and y, true to scale at the middle latitude."""
    lat, lon = points.T
    return np.column_stack((lon * np.cos(np.radians(np.clip(lat.mean(), -80, 80))), lat))
