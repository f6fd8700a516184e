"""A weather file as a table, with what its format says of the clock, the site and the columns."""

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

from plantsim.common.errors import InputError
from plantsim.readers.series.units import CELSIUS, Unit
from plantsim.readers.tables.cells import Cells
from plantsim.readers.tables.numbers import proven_mark, to_number
from plantsim.readers.tables.table import Table, words

NUMBER = r"\s*(-?\d+(?:[.,]\d+)?)"


@dataclass(frozen=True)
class WeatherTable:
    """`utc_hours` is the offset of the stamps, and `local_hours` that of the site."""

    format: str
    table: Table
    stamps: Literal["start", "end"] | None = None
    utc_hours: float | None = None
    local_hours: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    unit: Unit | None = CELSIUS
    """That of a temperature whose header names none."""
    is_unit_fixed: bool = False
    fields: dict[str, int] | None = None
    """The column of each field, where the format fixes them. Otherwise their names tell."""
    in_standard_time: bool = False
    """The stamps keep the site's standard time, whose offset the file does not give."""
    has_reports: bool = False
    """The rows are a station's reports, at any minute."""
    latitude: float | None = None
    sun_after_stamp_minutes: float | None = None
    """When the irradiance was taken, if it is a reading at an instant and no mean."""
    sun_is_of_step_before: bool = False
    """Whether irradiance is the mean up to the stamp, though the other columns are at it."""


def site_figure(text: Any, least: float, most: float) -> float | None:
    """A figure about the site, or None if it is absent or a code for a missing one."""
    text = str(text).strip()
    number = to_number(text, proven_mark([text]) or ("," if "," in text else "."))
    return number if least <= number <= most else None


def elevation_in(text: Any) -> float | None:
    return site_figure(text, -500, 9000)


def stated_elevation(table: Table) -> float | None:
    """The site's elevation from a column such as elevation_m, if that keeps one value."""
    for column, name in enumerate(table.header):
        if re.fullmatch(r"(?:elevation|elev|altitude)(?: m)?", words(name)):
            cells = set(table.sample(column))
            return elevation_in(cells.pop()) if len(cells) == 1 else None
    return None


def place_in(latitude: Any, longitude: Any) -> dict[str, Any]:
    """As keywords of a WeatherTable."""
    return {
        "latitude": site_figure(latitude, -90, 90),
        "longitude": site_figure(longitude, -180, 180),
    }


def stated_place(table: Table) -> dict[str, Any]:
    """From columns such as latitude and longitude, if each keeps one value."""

    def cell(pattern: str) -> str:
        named = (n for n, name in enumerate(table.header) if re.fullmatch(pattern, words(name)))
        cells = next((set(table.sample(column)) for column in named), set())
        return cells.pop() if len(cells) == 1 else ""

    return place_in(cell(r"lat(?:itude)?(?: deg)?"), cell(r"lon(?:g|gitude)?(?: deg)?"))


def utc_hours_in(text: Any, source: str, per_hour: int = 1) -> float:
    offset = site_figure(text, -14 * per_hour, 14 * per_hour)
    if offset is None:
        raise InputError(
            f"{source}: the header gives the time zone as '{str(text)[:30]}'. "
            "Correct it to the offset from UTC."
        )
    return offset / per_hour


def row_at(cells: Cells, first_cell: str) -> int:
    starts = (words(" ".join(row[:12])) for row in cells.rows[:40])
    found = next((n for n, text in enumerate(starts) if text.startswith(first_cell)), None)
    if found is None:
        raise InputError(
            f"{cells.source}: its header has no line '{first_cell}'. Download it again."
        )
    return found


def rows_from(cells: Cells, first: int, last: int | None = None) -> Cells:
    return replace(cells, rows=cells.rows[first:last], lines=cells.lines[first:last])


def tenths(cell: str) -> str:
    """A whole number of tenths as a number. Nines, and no digits, stand for a missing value."""
    digits = cell.strip().lstrip("+-")
    return "" if not digits or digits in ("9999", "99999") else f"{cell.strip()}e-1"
