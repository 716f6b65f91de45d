"""Where each row of a list lies: by its node, its coordinates or its address."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stsp.core.errors import InputError
from stsp.files.stops import cells
from stsp.files.stops.choices import Choices
from stsp.files.stops.columns import ADDRESS_ROLES, COORDINATE_ROLES, Columns
from stsp.files.stops.layout import Layout, cell_at
from stsp.files.stops.projection import Projection, projection
from stsp.streets.addresses.matching import Match, match_addresses
from stsp.streets.geometry import metres_between
from stsp.system.reading.text import excerpt
from stsp.system.settings import settings

Point = tuple[float, float]
Rows = Mapping[int, Sequence[object]]

_MOST_OFFERED = 3


@dataclass
class Position:
    node: int | None = None
    point: Point | None = None
    # Why the cells give neither.
    fault: str = ""
    match: Match | None = None

    @property
    def is_known(self) -> bool:
        return self.node is not None or self.point is not None


def address_of(row: Sequence[object], columns: Columns) -> str:
    given = {role: cell_at(row, columns.get(role)) for role in ADDRESS_ROLES}
    part = {role: "" if cells.is_blank(c) else cells.text_of(c) for role, c in given.items()}
    if part["postcode"].isdigit() and len(part["postcode"]) < 4:
        # A spreadsheet has dropped its zeros, and it would pass for a house number.
        part["postcode"] = ""
    in_parts = part["street"] and (part["house number"] or not part["address"])
    if not (street := part["street"] if in_parts else part["address"]):
        return ""
    if part["house number"] not in street.replace(",", " ").split():
        street = f"{street} {part['house number']}".strip()
    area = " ".join(part[role] for role in ("postcode", "town") if f" {part[role]}" not in street)
    return " ".join(f"{street}, {area}".split()).rstrip(",")


class Locator:
    def __init__(self, layout: Layout, columns: Columns, rows: Rows, choices: Choices) -> None:
        self._layout, self._columns, self._rows, self._choices = layout, columns, rows, choices
        self.warnings: list[str] = []
        self.nodes_are_labels = False
        self.projected_example = self._projected_example()
        self._system = self._named_system()

    def positions(self) -> dict[int, Position]:
        found = {index: self._from_cells(row) for index, row in self._rows.items()}
        self._project([one for one in found.values() if one.point])
        self._distrust_nodes(list(found.values()))
        self._look_up({index: one for index, one in found.items() if not one.is_known})
        for index in found.keys() & self._choices.placed.keys():
            found[index] = Position(point=self._choices.placed[index], match=found[index].match)
        return found

    def _projected_example(self) -> str:
        """A cell to show if most positions are not in degrees."""
        examples, count = [], 0
        for row in self._rows.values():
            try:
                count += self._point(row, projected=False) is not None
            except InputError as error:
                if isinstance(error.__cause__, cells.NotDegreesError):
                    examples.append(str(error.__cause__))
        return examples[0] if len(examples) > count else ""

    def _named_system(self) -> Projection | None:
        if not self._choices.crs.strip():
            return None
        system = projection(self._choices.crs)
        if self.projected_example or system.is_geographic:
            return system
        self.warnings.append(f"The positions need no converting, so {system.title} is not used.")
        return None

    def _from_cells(self, row: Sequence[object]) -> Position:
        found = Position()
        try:
            found.point = self._point(row, bool(self._system and not self._system.is_geographic))
        except InputError as error:
            found.fault = str(error)
        if not cells.is_blank(cell := cell_at(row, self._columns.get("node"))):
            try:
                found.node = cells.parse_node(cell)
            except InputError as error:
                self.nodes_are_labels |= found.point is not None
                found.fault = found.fault or f"under “{self._heading('node')}”, {error}"
        if found.point and (found.node or 0) < 0:
            # A door's node exists only in the plan that exported it.
            found.node = None
        return found

    def _point(self, row: Sequence[object], projected: bool) -> Point | None:
        axis, values = cells.parse_projected if projected else cells.parse_angle, {}
        for role in COORDINATE_ROLES:
            if cells.is_blank(cell := cell_at(row, self._columns.get(role))):
                continue
            try:
                if "," in role:
                    return cells.parse_point(cell, lat_first=role == "lat, lon", axis=axis)
                values[role] = axis(cell, "NS" if role == "lat" else "EW")
            except InputError as error:
                raise InputError(f"under “{self._heading(role)}”, {error}") from error
        return (values["lon"], values["lat"]) if len(values) == 2 else None

    def _project(self, located: list[Position]) -> None:
        points, system = [one.point or (0, 0) for one in located], self._system
        swapped = self._choices.swapped
        # Surveyors in several countries call the northing X.
        misfits = system and not any(system.covers(x, y) for x, y in points)
        if system and misfits and (swapped := any(system.covers(y, x) for x, y in points)):
            self.warnings.append(f"X and Y fit {system.title} only if swapped, so they were.")
        for one, point in zip(located, points, strict=True):
            one.point = point[::-1] if swapped else point
            try:
                one.point = system.to_degrees(*one.point) if system else one.point
            except InputError as error:
                one.point, one.fault = None, str(error)

    def _distrust_nodes(self, found: list[Position]) -> None:
        """Beside coordinates, a column of nodes may hold the user's own numbers."""
        streets = self._choices.streets
        both = [(one.node, one.point) for one in found if one.node is not None and one.point]
        if both and streets is not None and not streets.is_diagram:
            if all(node in streets.graph for node, _ in both):
                at = streets.position[[streets.graph.number(node) for node, _ in both]]
                gaps = metres_between(at, np.array([point for _, point in both]))
                self.nodes_are_labels |= bool(np.median(gaps) > settings().snap_warn_metres)
            else:
                self.nodes_are_labels = True
        if self.nodes_are_labels:
            self.warnings.append(
                f"The ids under “{self._heading('node')}” are not these streets' junctions, "
                "so the coordinates are used."
            )
            for one in found:
                one.node = None

    def _look_up(self, lost: dict[int, Position]) -> None:
        streets, known = self._choices.streets, self._choices.known
        texts = {i: address_of(self._rows[i], self._columns) for i in lost if not lost[i].fault}
        if streets is not None:
            new = sorted({t for t in texts.values() if t and (streets.digest, t) not in known})
            matches = match_addresses(streets, new) if new else []
            known.update(((streets.digest, t), m) for t, m in zip(new, matches, strict=True))
        for index, text in texts.items():
            one = lost[index]
            if text and streets is not None:
                one.match = known[streets.digest, text]
                if one.match.kind == "door":
                    one.point = one.match.candidates[0].lon, one.match.candidates[0].lat
                else:
                    empty = self._empty_axis(self._rows[index])
                    one.fault = f"{empty}, and " * bool(empty) + _short_of_a_door(text, one.match)
            else:
                empty = self._empty_axis(self._rows[index])
                one.fault = "it has no position" + f": {empty}" * bool(empty) + "."

    def _empty_axis(self, row: Sequence[object]) -> str:
        empty = [r for r in ("lat", "lon") if cells.is_blank(cell_at(row, self._columns.get(r)))]
        return f"“{self._heading(empty[0])}” is empty" if len(empty) == 1 else ""

    def _heading(self, role: str) -> str:
        return excerpt(cell_at(self._layout.labels, self._columns.get(role)))


def _short_of_a_door(text: str, match: Match) -> str:
    outcome = {"street": "matches only a street", "none": "was not found"}
    fault = f"“{excerpt(text)}” {outcome.get(match.kind, 'has no certain match')}. {match.why}"
    if match.kind == "several":
        fault += f" Perhaps: {'; '.join(one.label for one in match.candidates[:_MOST_OFFERED])}."
    return fault
