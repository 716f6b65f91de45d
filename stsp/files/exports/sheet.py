"""The driver's sheet: one file that reads on a phone, works offline and prints."""

import io
import re
import zipfile
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from stsp.core.result import Result
from stsp.files.exports import wording
from stsp.files.exports.drawing import draw
from stsp.files.exports.trips import CREDIT, Call, Trip, left_over, trips_of
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.itinerary import steps

if TYPE_CHECKING:
    import jinja2

_PHONE_HEADING = re.compile(
    r"phone|mobil|cell|handy|\btel\b|tel[eé]f|puh|tlf|gsm|whatsapp|тел", re.I
)
_ANY_NUMBER = re.compile(r"(?<![\w+])\+?\(?[0-9](?:[ ()./-]{0,2}[0-9]){5,14}(?![0-9])")
# In other columns, digits may be an account or a date.
_PLAINLY_A_PHONE = re.compile(
    r"(?<![\w+-])(?:\+[0-9](?:[ ()-]{0,2}[0-9]){7,14}"
    r"|(?:\([0-9]{3}\) ?|[0-9]{3}-)[0-9]{3}-[0-9]{4})"
    r"(?![\w-])"
)
_TURNS = {"": "Head {heading} on", "straight": "Straight on to", "U-turn": "Turn round on"}


class Leg(NamedTuple):
    to: Call
    # Each is an instruction, and how far to follow it.
    turns: list[tuple[str, str]]


def driver_sheet(case: Case, result: Result, vehicle: int | None = None) -> bytes:
    """For a whole fleet, each vehicle begins a page."""
    return _page(case, result, trips_of(case, result, vehicle))


def driver_sheets(case: Case, result: Result, vehicle: int | None = None) -> bytes:
    """A zip with a sheet for each vehicle."""
    trips, packed = trips_of(case, result, vehicle), io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, trip in enumerate(trips, (vehicle or 0) + 1):
            name = "-".join(re.findall(r"\w+", trip.name))[-50:] or "route"
            archive.writestr(f"{number:02}-{name}.sheet.html", _page(case, result, [trip]))
    return packed.getvalue()


def phone_links(heading: str, text: str) -> list[tuple[str, str]]:
    """The text in pieces, each with the number to dial, or with nothing."""
    pieces, done = [], 0
    for found in (_ANY_NUMBER if _PHONE_HEADING.search(heading) else _PLAINLY_A_PHONE).finditer(
        text
    ):
        # The 0 of +44 (0)20 is not dialled.
        written = found[0].replace("(0)", "") if found[0].startswith("+") else found[0]
        pieces += [(text[done : found.start()], ""), (found[0], re.sub(r"[^0-9+]", "", written))]
        done = found.end()
    return [piece for piece in (*pieces, (text[done:], "")) if piece[0]]


def _page(case: Case, result: Result, trips: Sequence[Trip]) -> bytes:
    page = (
        _templates()
        .get_template("sheet.html")
        .render(
            case=case,
            result=result,
            trips=trips,
            left_over=left_over(case, result),
            credit=CREDIT,
            wording=wording,
            number=figures.number,
            draw=draw,
            legs=_legs,
            phone_links=phone_links,
        )
    )
    return page.encode()


@cache
def _templates() -> "jinja2.Environment":
    import jinja2

    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _legs(case: Case, trip: Trip) -> list[Leg]:
    legs, turns, calls = [], [], iter(trip.calls[1:])
    for step in steps(case.network, trip.route):
        if step.arcs:
            how = _TURNS.get(step.turn, f"{step.turn.capitalize()} on to").format(
                heading=step.heading
            )
            turns.append(
                (f"{how} {step.street or 'an unnamed street'}", figures.distance(step.metres))
            )
        for _ in step.visits:
            legs.append(Leg(next(calls), turns))
            turns = []
    return legs + [Leg(end, turns) for end in calls]
