"""A solved case as files for a driver, a GIS or a browser."""

from collections.abc import Callable
from dataclasses import dataclass

from stsp.core.errors import InputError
from stsp.core.result import Result
from stsp.files.exports.geojson import geojson
from stsp.files.exports.gpx import gpx
from stsp.files.exports.html_map import html_map
from stsp.files.exports.itinerary import as_csv, itinerary_csv, itinerary_rows
from stsp.files.exports.sheet import driver_sheet, driver_sheets
from stsp.files.exports.workbook import workbook
from stsp.plan.case import Case

__all__ = ["EXPORTS", "Export", "as_csv", "export_for", "itinerary_rows"]


@dataclass(frozen=True)
class Export:
    suffix: str
    label: str
    write: Callable[[Case, Result, int | None], bytes]
    needs_coordinates: bool = False
    # It holds a file for each vehicle, and so is worth offering only for a whole fleet.
    is_bundle: bool = False

    def __call__(self, case: Case, result: Result, vehicle: int | None = None) -> bytes:
        """`vehicle` indexes a fleet's routes. A partial route stands in for a missing one."""
        self.require_possible(case)
        return self.write(case, result, vehicle)

    def is_possible(self, case: Case) -> bool:
        return case.is_on_streets or not self.needs_coordinates

    def require_possible(self, case: Case) -> None:
        if not self.is_possible(case):
            raise InputError("This graph has no coordinates. Export it as .csv, .xlsx or .html.")


EXPORTS = {
    export.suffix: export
    for export in (
        Export(".sheet.html", "Driver's sheet (HTML)", driver_sheet, needs_coordinates=True),
        Export(
            ".sheets.zip",
            "A sheet for each driver (ZIP)",
            driver_sheets,
            needs_coordinates=True,
            is_bundle=True,
        ),
        Export(".xlsx", "Stops in order (Excel)", workbook),
        Export(".gpx", "Route for a GPS (GPX)", gpx, needs_coordinates=True),
        Export(".csv", "Itinerary (CSV)", itinerary_csv),
        Export(".geojson", "Streets and stops (GeoJSON)", geojson, needs_coordinates=True),
        Export(".html", "Map for a browser (HTML)", html_map),
    )
}


def export_for(filename: str) -> Export | None:
    """The one with the longest ending that fits."""
    fitting = [suffix for suffix in EXPORTS if f".{filename}".lower().endswith(suffix)]
    return EXPORTS[max(fitting, key=len)] if fitting else None
