"""Published weather formats as a table, with what each says of its clock and site."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from plantsim.common.errors import InputError
from plantsim.readers.series.sources import OpenFile
from plantsim.readers.tables.cells import Cells, Row, split_text
from plantsim.readers.tables.numbers import is_number, proven_mark, to_number
from plantsim.readers.tables.table import Table, as_table, words
from plantsim.readers.tables.workbook import cell_text

_EPW_HEADER = [
    *("year", "month", "day", "hour", "minute", "source flags"),
    *("dry bulb [C]", "dew point [C]", "relative humidity [%]", "pressure"),
]
_DWD_NAMES = {"t": "temperature [C]", "p": "pressure [hPa]", "RF": "relative humidity [%]"}
_NUMBER = r"\s*(-?\d+(?:[.,]\d+)?)"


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
    in_celsius: bool = True


def published_format(file: OpenFile) -> WeatherTable | None:
    """The file as one of the formats that have a name, or None for a plain table."""
    head = file.text[:6000]
    if head.lstrip().startswith("{"):
        return _from_json(file)
    if file.is_xml:
        return None
    if re.search(r"(?m)^\s*(?:RW\s+HW|RG\s+IS)\s+MM\s+DD\s+HH\s", head):
        return _dwd(file)
    if head.startswith("LOCATION,"):  # Only the first of an EPW's 35 columns are needed.
        return _epw(split_text(file.text, file.source, ".", most_columns=14), head, None)
    cells = file.cells
    head = "\n".join(" ".join(row) for row in cells.rows[:40])[:20_000].lower()
    readers: dict[str, Callable[[Cells, str, str | None], WeatherTable]] = {
        r"(?s)^location .*^data periods": _epw,
        r"date\W+mm\W+dd\W+yyyy\W+time\W+hh\W+mm\W+etr": _tmy3,
        r"^source .*latitude .*time zone": _nsrdb,
        r"latitude \(decimal degrees\)|^time\(utc\) +t2m": _pvgis,
        r"nasa/power|^year +mo +dy +hr ": _nasa_power,
        r"latitude +longitude +elevation +utc_offset_seconds": _open_meteo,
    }
    for pattern, reader in readers.items():
        if re.search(pattern, head, re.MULTILINE):
            return reader(cells, head, file.options.decimal)
    return None


def _number(text: Any, least: float, most: float) -> float | None:
    """A figure about the site, or None if it is absent or a code for a missing one."""
    text = str(text).strip()
    number = to_number(text, proven_mark([text]) or ("," if "," in text else "."))
    return number if least <= number <= most else None


def _elevation(text: Any) -> float | None:
    return _number(text, -500, 9000)


def stated_elevation(table: Table) -> float | None:
    """The site's elevation from a column such as elevation_m, if that keeps one value."""
    for column, name in enumerate(table.header):
        if re.fullmatch(r"(?:elevation|elev|altitude)(?: m)?", words(name)):
            cells = set(table.sample(column))
            return _elevation(cells.pop()) if len(cells) == 1 else None
    return None


def _offset(text: Any, source: str, per_hour: int = 1) -> float:
    offset = _number(text, -14 * per_hour, 14 * per_hour)
    if offset is None:
        raise InputError(
            f"{source}: the header gives the time zone as '{str(text)[:30]}'. "
            "Correct it to the offset from UTC."
        )
    return offset / per_hour


def _after(label: str, head: str) -> str:
    found = re.search(label + _NUMBER, head)
    return found[1] if found else ""


def _row_at(cells: Cells, first_cell: str) -> int:
    starts = (words(" ".join(row[:12])) for row in cells.rows[:40])
    found = next((n for n, text in enumerate(starts) if text.startswith(first_cell)), None)
    if found is None:
        raise InputError(
            f"{cells.source}: its header has no line '{first_cell}'. Download it again."
        )
    return found


def _from(cells: Cells, first: int, last: int | None = None) -> Cells:
    return replace(cells, rows=cells.rows[first:last], lines=cells.lines[first:last])


def _filled(row: Row) -> list[str]:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1].strip(","):
        cells.pop()
    return cells


def _epw(cells: Cells, head: str, decimal: str | None) -> WeatherTable:
    location = _filled(cells.rows[_row_at(cells, "location")])
    body = _from(cells, _row_at(cells, "data periods") + 1)
    if not body.rows:
        raise InputError(f"{cells.source} has no rows of weather. Download it again.")
    decimal = decimal or ("." if cells.separator == "," else None)
    header = _EPW_HEADER
    if len({row[4:5] for row in body.rows[:48]}) == 1:
        header = [name.replace("minute", "") for name in header]  # Hourly files write 0 or 60.
    table = Table(cells.source, header, body.rows, np.array(body.lines), decimal=decimal)
    # Counted from the end, as a place name may hold a comma.
    offset = _offset(location[-2] if len(location) >= 10 else "", cells.source)
    return WeatherTable("EPW", table, "end", offset, offset, None, _elevation(location[-1]))


def _tmy3(cells: Cells, head: str, decimal: str | None) -> WeatherTable:
    first = next((n for n, row in enumerate(cells.rows[:40]) if "yyyy" in "".join(row).lower()), 0)
    table = as_table(_from(cells, first), decimal)
    above = [_filled(row) for row in cells.rows[:first]]
    station = next((row for row in above if len(row) >= 7 and all(map(is_number, row[-4:]))), None)
    if station is None:
        return WeatherTable("TMY3", table, "end")
    offset = _offset(station[-4], cells.source)
    return WeatherTable("TMY3", table, "end", offset, offset, None, _elevation(station[-1]))


def _site_fields(cells: Cells, names: int) -> dict[str, str]:
    values = cells.rows[names + 1] if names + 1 < len(cells.rows) else ()
    return dict(zip(map(words, cells.rows[names]), values, strict=False))


def _nsrdb(cells: Cells, head: str, decimal: str | None) -> WeatherTable:
    names = _row_at(cells, "source")
    site = _site_fields(cells, names)
    table = as_table(_from(cells, names + 2), decimal)
    units = [site.get(f"{words(name)} units", "").strip() for name in table.header]
    header = [
        f"{name} [{unit}]" if unit else name for name, unit in zip(table.header, units, strict=True)
    ]
    offset = _offset(site.get("time zone", ""), cells.source)
    local = _number(site.get("local time zone"), -14, 14)
    return WeatherTable(
        "NSRDB",
        replace(table, header=header),
        "start",
        offset,
        (offset or None) if local is None else local,
        _number(site.get("longitude"), -180, 180),
        _elevation(site.get("elevation")),
    )


def _pvgis(cells: Cells, head: str, decimal: str | None) -> WeatherTable:
    first = next((n for n, row in enumerate(cells.rows) if row[0].lower().startswith("time")), 0)
    return WeatherTable(
        "PVGIS",
        as_table(_from(cells, first), decimal),
        "start",
        0.0,
        longitude=_number(_after(r"longitude \(decimal degrees\):", head), -180, 180),
        elevation_m=_elevation(_after(r"elevation \(m\):", head)),
    )


def _nasa_power(cells: Cells, head: str, decimal: str | None) -> WeatherTable:
    first = next((n for n, row in enumerate(cells.rows) if words(row[0]) == "year"), 0)
    longitude = _number(_after("longitude", head), -180, 180)
    elevation = _elevation(_after(r"elevation[^\n]*=", head))
    table = as_table(_from(cells, first), decimal)
    return _nasa_site(table, " in utc" in head, longitude, elevation)


def _nasa_site(
    table: Table, in_utc: bool, longitude: float | None, elevation_m: float | None
) -> WeatherTable:
    # Its local solar time is that of the nearest 15 degrees of longitude.
    solar = None if in_utc or longitude is None else round(longitude / 15)
    offset = 0.0 if in_utc else solar
    return WeatherTable("NASA POWER", table, "start", offset, solar, longitude, elevation_m)


def _open_meteo(cells: Cells, head: str, decimal: str | None) -> WeatherTable:
    names = next(n for n, row in enumerate(cells.rows) if "utc_offset" in "".join(row).lower())
    site = _site_fields(cells, names)
    if "location id" in site and is_number("".join(cells.rows[names + 2 : names + 3][0][:1])):
        raise InputError(f"{cells.source} holds several places. Download one place to a file.")
    # Current, hourly and daily values each have a block; the longest is the one wanted.
    starts = [n for n, row in enumerate(cells.rows) if "time" in map(str.lower, row[:2])]
    blocks = [_from(cells, *ends) for ends in zip(starts, [*starts[1:], None], strict=False)]
    block = max(blocks, key=lambda block: len(block.rows), default=_from(cells, names + 2))
    return _open_meteo_site(as_table(block, decimal), site)


def _open_meteo_site(table: Table, site: dict[str, Any]) -> WeatherTable:
    # The stamps keep one offset all year, whatever the zone.
    offset = _offset(site.get("utc offset seconds", ""), table.source, 3600)
    is_local = offset or "/" in str(site.get("timezone"))
    return WeatherTable(
        "Open-Meteo",
        table,
        "start",
        offset,
        offset if is_local else None,
        _number(site.get("longitude"), -180, 180),
        _elevation(site.get("elevation")),
    )


def _dwd(file: OpenFile) -> WeatherTable:
    lines = file.text.split("\n")
    first = next(n for n, line in enumerate(lines) if line.split()[2:5] == ["MM", "DD", "HH"])
    numbers = [n for n in range(first + 1, len(lines)) if lines[n].strip(" \t*`")]
    header = [_DWD_NAMES.get(name, name) for name in lines[first].split()]
    rows = [tuple(lines[n].split()) for n in numbers]
    table = Table(file.source, header, rows, np.array(numbers) + 1, decimal=file.options.decimal)
    wrong = next((n for n, row in enumerate(rows) if len(row) != len(header)), None)
    if wrong is not None or not rows:
        place = table.place(wrong or 0) if rows else file.source
        raise InputError(f"{place}: expected {len(header)} values in a row. Download it again.")
    elevation = re.search(_NUMBER + r" Meter \S+ NN", "\n".join(lines[:first]))
    return WeatherTable("DWD TRY", table, "end", 1, 1, None, _elevation(elevation and elevation[1]))


def _from_json(file: OpenFile) -> WeatherTable:
    try:
        data = json.loads(file.text)
        if "hourly" in data or "minutely_15" in data:
            block = "hourly" if "hourly" in data else "minutely_15"
            units = data.get(f"{block}_units", {})
            columns = {f"{name} ({units.get(name, '')})": v for name, v in data[block].items()}
            site = {words(name): value for name, value in data.items()}
            return _open_meteo_site(_table_of(columns, file.source), site)
        if "outputs" in data:
            rows = data["outputs"].get("tmy_hourly") or data["outputs"]["hourly"]
            table = _table_of({name: [row[name] for row in rows] for name in rows[0]}, file.source)
            place = data["inputs"]["location"]
            longitude = _number(place["longitude"], -180, 180)
            return WeatherTable(
                "PVGIS", table, "start", 0.0, None, longitude, _elevation(place["elevation"])
            )
        series = data["properties"]["parameter"]
        times = list(next(iter(series.values())))
        columns = {"time": times} | {name: [by[t] for t in times] for name, by in series.items()}
        longitude, _, elevation = data["geometry"]["coordinates"]
        in_utc = data["header"].get("time_standard") == "UTC"
        table = _table_of(columns, file.source)
        return _nasa_site(table, in_utc, _number(longitude, -180, 180), _elevation(elevation))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, StopIteration):
        raise InputError(
            f"{file.source} is not the hourly JSON of Open-Meteo, PVGIS or NASA POWER. "
            "Give loads and prices as CSV or xlsx."
        ) from None


def _table_of(columns: dict[str, list[Any]], source: str) -> Table:
    rows = list(zip(*(map(cell_text, values) for values in columns.values()), strict=True))
    if not rows:
        raise ValueError("no rows")
    return Table(
        source, list(columns), rows, np.arange(1, len(rows) + 1), decimal=".", row_word="value"
    )
