"""What each candidate depot costs to open, from a column of its list."""

import re
from collections.abc import Iterable, Sequence

from stsp.core.errors import InputError
from stsp.files.stops.cells import decimal_mark, parse_amount
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.scenario import Place

_HEADING = re.compile(r"(?:opening|fixed)[\W_]*costs?[\W_]*(.*?)[)\]]?", re.IGNORECASE)
COST_UNITS = {"distance": {"m": 1, "km": 1000}, "time": {"s": 1, "min": 60, "h": 3600}}


def opening_cost_heading(headings: Iterable[str]) -> re.Match[str] | None:
    """The first that names an opening cost. Its group is the unit."""
    return next(filter(None, map(_HEADING.fullmatch, headings)), None)


def with_opening_costs(places: Sequence[Place], case: Case) -> tuple[list[Place], list[str]]:
    """The places, and how the column was read."""
    headings = dict.fromkeys(heading for place in places for heading in place.details)
    if not (found := opening_cost_heading(headings)):
        return list(places), []
    heading, unit, (title, size) = found[0], found[1].lower(), figures.cost_unit(case)
    units = COST_UNITS[case.scenario.cost] if size > 1 else {}
    if case.problem.maximises or (unit and units and unit not in units):
        why = f"a plan's cost here is {title.lower()}"
        why = "this problem has no opening costs" if case.problem.maximises else why
        return list(places), [f"The column “{heading}” is not used: {why}."]
    texts = [place.details.get(heading, "").strip() for place in places]
    size, mark, priced = units.get(unit, size), decimal_mark(texts), []
    for place, text in zip(places, texts, strict=True):
        try:
            priced.append(place.changed(opening_cost=size * parse_amount(text or "0", mark)))
        except InputError as error:
            raise InputError(f"The opening cost of “{place.name}”: {error}") from None
    return priced, [f"The column “{heading}” is read as {title.lower()}."] * (unit not in units)
