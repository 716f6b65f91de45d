"""Numbers and times as a table's cells show them, and as they are read back."""

from stsp.files.stops.cells import parse_amount
from stsp.plan.case import Case
from stsp.plan.clock import format_clock, parse_clock


def amount_cell(value: float | None, unit: float = 1) -> str:
    return "" if value is None else f"{value / unit:.10g}"


def read_amount(text: str, unit: float = 1) -> float | None:
    return unit * parse_amount(text.strip(), None) if text.strip() else None


def cost_cell_unit(case: Case) -> tuple[str, float]:
    """What a fixed or an opening cost is typed in."""
    if not case.is_on_streets or case.scenario.counts_money:
        return "", 1
    return (" (km)", 1000) if case.scenario.cost == "distance" else (" (min)", 60)


def time_cell(case: Case, seconds: float | None) -> str:
    if seconds is None or not case.is_on_streets:
        return amount_cell(seconds)
    return format_clock((case.scenario.start or 0) + seconds)


def read_time(case: Case, text: str) -> float | None:
    """Seconds since the departure."""
    if not text.strip() or not case.is_on_streets:
        return read_amount(text)
    return parse_clock(text.strip()) - (case.scenario.start or 0)
