"""Tells which published format a weather file has, and reads those of the data services."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from plantsim.common.errors import InputError
from plantsim.readers.series.pvgis import with_pvgis_conventions
from plantsim.readers.series.sources import OpenFile
from plantsim.readers.tables.cells import Cells, split_text
from plantsim.readers.tables.numbers import is_number
from plantsim.readers.tables.table import Table, as_table, words
from plantsim.readers.tables.workbook import cell_text
from plantsim.readers.weather import noaa
from plantsim.readers.weather.simulation_files import (
    EPW_COLUMNS,
    TMY2_RECORD,
    read_dwd,
    read_epw,
    read_tmy2,
    read_tmy3,
)
from plantsim.readers.weather.table import (
    NUMBER,
    WeatherTable,
    elevation_in,
    place_in,
    row_at,
    rows_from,
    site_figure,
    utc_hours_in,
)
from plantsim.readers.weather.unread_formats import refuse_unread_format


def published_format(file: OpenFile) -> WeatherTable | None:
    """The file as one of the formats that have a name, or None for a plain table."""
    head = file.text[:6000]
    if head.lstrip().startswith("{"):
        return _from_json(file)
    if file.is_xml:
        return None
    by_line: dict[str, Callable[[OpenFile], WeatherTable]] = {
        r"\s*(?:RW\s+HW|RG\s+IS)\s+MM\s+DD\s+HH\s": read_dwd,
        TMY2_RECORD: read_tmy2,
        noaa.ISD_RECORD: noaa.read_isd_records,
        noaa.ISD_LITE_RECORD: noaa.read_isd_lite,
    }
    for pattern, read_lines in by_line.items():
        if re.search(f"^{pattern}", head, re.MULTILINE):
            return read_lines(file)
    if head.startswith("LOCATION,"):  # Only the first of an EPW's 35 columns are needed.
        cells = split_text(file.text, file.source, ".", most_columns=EPW_COLUMNS + 1)
        return read_epw(cells, head, None)
    refuse_unread_format(head, file.source, has_column=bool(file.options.column))
    cells = file.cells
    head = "\n".join(" ".join(row) for row in cells.rows[:40])[:20_000].lower()
    readers: dict[str, Callable[[Cells, str, str | None], WeatherTable | None]] = {
        r"(?s)^location .*^data periods": read_epw,
        r"date\W+mm\W+dd\W+yyyy\W+time\W+hh\W+mm\W+etr": read_tmy3,
        r"^source .*latitude .*time zone": _nsrdb,
        r"latitude \(decimal degrees\)|^time\(utc\) +t2m|^time .*\bh_sun +t2m": _pvgis,
        r"nasa/power|^year +mo +dy +hr ": _nasa_power,
        r"latitude +longitude +elevation +utc_offset_seconds": _open_meteo,
        r"hourly[ _]?dry[ _]?bulb[ _]?temp": noaa.read_lcd,
        r"(?s)\A(?=.*\btmp\b).*[+-]\d{4},\w\b|\bwnd +cig +vis +tmp\b": noaa.read_isd,
    }
    for pattern, reader in readers.items():
        if re.search(pattern, head, re.MULTILINE):
            return reader(cells, head, file.options.decimal)
    return None


def _after(label: str, head: str) -> str:
    found = re.search(label + NUMBER, head)
    return found[1] if found else ""


def _site_fields(cells: Cells, names: int) -> dict[str, str]:
    values = cells.rows[names + 1] if names + 1 < len(cells.rows) else ()
    return dict(zip(map(words, cells.rows[names]), values, strict=False))


def _nsrdb(cells: Cells, head: str, decimal: str | None) -> WeatherTable:
    names = row_at(cells, "source")
    site = _site_fields(cells, names)
    table = as_table(rows_from(cells, names + 2), decimal)
    units = [site.get(f"{words(name)} units", "").strip() for name in table.header]
    header = [
        f"{name} [{unit}]" if unit else name for name, unit in zip(table.header, units, strict=True)
    ]
    offset = utc_hours_in(site.get("time zone", ""), cells.source)
    local = site_figure(site.get("local time zone"), -14, 14)
    return WeatherTable(
        "NSRDB",
        replace(table, header=header),
        "start",
        offset,
        (offset or None) if local is None else local,
        elevation_m=elevation_in(site.get("elevation")),
        # As SAM reads it: a row with a minute is a reading at that instant.
        sun_after_stamp_minutes=0 if "minute" in map(words, table.header) else None,
        **place_in(site.get("latitude"), site.get("longitude")),
    )


def _pvgis(cells: Cells, head: str, decimal: str | None) -> WeatherTable:
    first = next((n for n, row in enumerate(cells.rows) if row[0].lower().startswith("time")), 0)
    labels = {
        "latitude": r"latitude \(decimal degrees\):",
        "longitude": r"longitude \(decimal degrees\):",
        "elevation": r"elevation \(m\):",
        "irradiance_time_offset": r"irradiance time offset \(h\):",
    }
    site = {name: _after(label, head) for name, label in labels.items()}
    return _pvgis_site(as_table(rows_from(cells, first), decimal), site)


def _pvgis_site(table: Table, site: dict[str, Any]) -> WeatherTable:
    late_hours = site_figure(site.get("irradiance_time_offset"), -1, 1)
    return WeatherTable(
        "PVGIS",
        with_pvgis_conventions(table),
        "start",
        0.0,
        elevation_m=elevation_in(site["elevation"]),
        sun_after_stamp_minutes=None if late_hours is None else 60 * late_hours,
        **place_in(site.get("latitude"), site["longitude"]),
    )


def _nasa_power(cells: Cells, head: str, decimal: str | None) -> WeatherTable:
    first = next((n for n, row in enumerate(cells.rows) if words(row[0]) == "year"), 0)
    place = place_in(_after("latitude", head), _after("longitude", head))
    elevation = elevation_in(_after(r"elevation[^\n]*=", head))
    table = as_table(rows_from(cells, first), decimal)
    units = dict(re.findall(r"^(allsky\w+) .*\((.*)\)", head, re.MULTILINE))
    return _nasa_site(table, " in utc" in head, place, elevation, units)


def _nasa_site(
    table: Table,
    in_utc: bool,
    place: dict[str, Any],
    elevation_m: float | None,
    units: dict[str, str],
) -> WeatherTable:
    """`units` are by the parameter's name in lower case. MJ/hr stands for MJ/m2 in the hour."""
    in_mj = {name for name, unit in units.items() if "mj" in unit.lower()}
    header = [name + " [MJ/m2]" * (name.lower() in in_mj) for name in table.header]
    table, longitude = replace(table, header=header), place["longitude"]
    # Its local solar time is that of the nearest 15 degrees of longitude.
    solar = None if in_utc or longitude is None else round(longitude / 15)
    offset = 0.0 if in_utc else solar
    return WeatherTable(
        "NASA POWER", table, "start", offset, solar, elevation_m=elevation_m, **place
    )


def _open_meteo(cells: Cells, head: str, decimal: str | None) -> WeatherTable:
    names = next(n for n, row in enumerate(cells.rows) if "utc_offset" in "".join(row).lower())
    site = _site_fields(cells, names)
    if "location id" in site and is_number("".join(cells.rows[names + 2 : names + 3][0][:1])):
        raise InputError(f"{cells.source} holds several places. Download one place to a file.")
    # Current, hourly and daily values each have a block; the longest is the one wanted.
    starts = [n for n, row in enumerate(cells.rows) if "time" in map(str.lower, row[:2])]
    blocks = [rows_from(cells, *ends) for ends in zip(starts, [*starts[1:], None], strict=False)]
    block = max(blocks, key=lambda block: len(block.rows), default=rows_from(cells, names + 2))
    return _open_meteo_site(as_table(block, decimal), site)


def _open_meteo_site(table: Table, site: dict[str, Any]) -> WeatherTable:
    # The stamps keep one offset all year, whatever the zone.
    offset = utc_hours_in(site.get("utc offset seconds", ""), table.source, 3600)
    is_local = offset or "/" in str(site.get("timezone"))
    return WeatherTable(
        "Open-Meteo",
        table,
        "start",
        offset,
        offset if is_local else None,
        elevation_m=elevation_in(site.get("elevation")),
        sun_is_of_step_before=True,
        **place_in(site.get("latitude"), site.get("longitude")),
    )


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
            return _pvgis_site(table, data["inputs"]["location"])
        series = data["properties"]["parameter"]
        times = list(next(iter(series.values())))
        columns = {"time": times} | {name: [by[t] for t in times] for name, by in series.items()}
        longitude, latitude, elevation = data["geometry"]["coordinates"]
        in_utc = data["header"].get("time_standard") == "UTC"
        table = _table_of(columns, file.source)
        about = data.get("parameters", {})
        units = {name.lower(): str(each.get("units")) for name, each in about.items()}
        place = place_in(latitude, longitude)
        return _nasa_site(table, in_utc, place, elevation_in(elevation), units)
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
