"""The weather files of building simulation: EPW, TMY2, TMY3 and the DWD's test reference year."""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby

import numpy as np

from plantsim.common.errors import InputError
from plantsim.readers.series.sources import OpenFile
from plantsim.readers.tables.cells import Cells, Row
from plantsim.readers.tables.numbers import is_number
from plantsim.readers.tables.table import Table, as_table
from plantsim.readers.weather.table import (
    NUMBER,
    WeatherTable,
    elevation_in,
    place_in,
    row_at,
    rows_from,
    site_figure,
    tenths,
    utc_hours_in,
)

_EPW_HEADER = [
    *("year", "month", "day", "hour", "minute", "source flags"),
    *("dry bulb [C]", "dew point [C]", "relative humidity [%]", "pressure"),
    *("extraterrestrial", "extraterrestrial normal", "infrared", "GHI", "DNI", "DHI"),
    *("illuminance", "direct illuminance", "diffuse illuminance", "zenith luminance"),
    *("wind direction", "wind speed"),
]
EPW_COLUMNS = len(_EPW_HEADER)
_DWD_NAMES = {"t": "temperature [C]", "p": "pressure [hPa]", "RF": "relative humidity [%]"}
_DWD_NAMES |= {"WG": "wind speed", "B": "direct horizontal", "D": "diffuse horizontal"}
_TMY2_HEADER = [*_EPW_HEADER[:4], *_EPW_HEADER[6:9], "pressure [hPa]"]
_TMY2_HEADER += ["GHI", "DNI", "DHI", "wind speed"]
# The date and hour, and from column 68 four values, each with flags for its source and quality.
TMY2_RECORD = r' ?"? ?' + r"([ \d]\d)" * 4 + r"[ \d]{12}[A-I?].{45}"
TMY2_RECORD += r"([- \d]{4})\D.([- \d]{4})\D.([ \d]{3})\D.([ \d]{4})"
_TMY2_SITE = r"(-?\d+)\s+([NS])\s*(\d+)\s+(\d+)\s+([EW])\s*(\d+)\s+(\d+)\s+(-?\d+)"


def _filled(row: Row) -> list[str]:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1].strip(","):
        cells.pop()
    return cells


def read_epw(cells: Cells, head: str, decimal: str | None) -> WeatherTable:
    location = _filled(cells.rows[row_at(cells, "location")])
    periods = row_at(cells, "data periods")
    body = rows_from(cells, periods + 1)
    if not body.rows:
        raise InputError(f"{cells.source} has no rows of weather. Download it again.")
    decimal = decimal or ("." if cells.separator == "," else None)
    table = Table(cells.source, _EPW_HEADER, body.rows, np.array(body.lines), decimal=decimal)
    table = _timed_by_order(table, int(site_figure("".join(cells.rows[periods][2:3]), 1, 60) or 1))
    # Counted from the end, as a place name may hold a comma.
    offset = utc_hours_in(location[-2] if len(location) >= 10 else "", cells.source)
    place, elevation_m = place_in(*location[-4:-2]), elevation_in(location[-1])
    return WeatherTable("EPW", table, "end", offset, offset, elevation_m=elevation_m, **place)


def _timed_by_order(table: Table, stated: int) -> Table:
    """EnergyPlus takes an hour's records in turn, so many as DATA PERIODS states, and does not
    time them by their minute field. Here that field only places those of an hour that lacks some.
    """
    hours = [list(rows) for _, rows in groupby(table.rows, lambda row: row[1:4])]
    count = Counter(map(len, hours)).most_common(1)[0][0]
    minutes = next([row[4:5] for row in rows] for rows in hours if len(rows) == count)
    are_distinct = len(set(minutes)) == count
    if stated not in (1, count):
        table.notes.append(
            f"DATA PERIODS states {stated} records an hour, but it has {count}, which are read."
        )
    if count == 1 or (stated == 1 and not are_distinct):
        return replace(table, header=[name.replace("minute", "") for name in table.header])
    timed: list[Row] = []
    for rows in hours:
        is_whole = len(rows) == count
        if 60 % count or not (is_whole or (are_distinct and all(r[4:5] in minutes for r in rows))):
            raise InputError(
                f"{table.place(len(timed))}: this hour has {len(rows)} records. Give each hour "
                "the number that DATA PERIODS states, which must divide 60."
            )
        for place, row in enumerate(rows):
            end = ((place if is_whole else minutes.index(row[4:5])) + 1) * 60 // count
            hour = str(int(row[3]) - 1) if "".join(row[3:4]).strip().isdecimal() else ""
            timed.append((*row[:3], hour, str(end), *row[5:]))
    return replace(table, rows=timed)


def read_tmy2(file: OpenFile) -> WeatherTable:
    """Marion and Urban, User's Manual for TMY2s, NREL 1995: fixed columns, tenths of a degree."""
    record = re.compile(TMY2_RECORD)
    rows: list[Row] = []
    lines, site = [], None
    for number, line in enumerate(file.text.split("\n"), 1):
        if found := record.match(line):
            year, month, day, hour, dry, dew, humidity, pressure = found.groups()
            year = f"{19 if int(year) >= 50 else 20}{int(year):02}"
            air, rest = (tenths(dry), tenths(dew), humidity, pressure), line[found.end(4) :]
            sun_and_wind = rest[8:12], rest[14:18], rest[20:24], tenths(rest[86:89])
            rows.append((year, month, day, hour, *air, *sun_and_wind))
            lines.append(number)
        elif not rows:
            site = site or re.search(_TMY2_SITE, line[:200])
        elif line.strip()[:2].isdecimal():
            raise InputError(
                f"{file.source}, line {number} is not a TMY2 record, whose values have fixed "
                "columns. Download it again."
            )
    table = Table(file.source, _TMY2_HEADER, rows, np.array(lines), decimal=".")
    if site is None:
        table.notes.append("it has no line about the station, so no time zone or elevation.")
        return WeatherTable("TMY2", table, "end", in_standard_time=True)
    offset = utc_hours_in(site[1], file.source)
    place = place_in(_degrees(*site.group(2, 3, 4)), _degrees(*site.group(5, 6, 7)))
    elevation_m = elevation_in(site[8])
    return WeatherTable("TMY2", table, "end", offset, offset, elevation_m=elevation_m, **place)


def _degrees(side: str, degrees: str, minutes: str) -> float:
    return (-1 if side in "SW" else 1) * (int(degrees) + int(minutes) / 60)


def read_tmy3(cells: Cells, head: str, decimal: str | None) -> WeatherTable:
    first = next((n for n, row in enumerate(cells.rows[:40]) if "yyyy" in "".join(row).lower()), 0)
    table = as_table(rows_from(cells, first), decimal)
    above = [_filled(row) for row in cells.rows[:first]]
    station = next((row for row in above if len(row) >= 7 and all(map(is_number, row[-4:]))), None)
    if station is None:
        return WeatherTable("TMY3", table, "end")
    offset = utc_hours_in(station[-4], cells.source)
    place, elevation_m = place_in(*station[-3:-1]), elevation_in(station[-1])
    return WeatherTable("TMY3", table, "end", offset, offset, elevation_m=elevation_m, **place)


def read_dwd(file: OpenFile) -> WeatherTable:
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
    elevation = re.search(NUMBER + r" Meter \S+ NN", "\n".join(lines[:first]))
    return WeatherTable(
        "DWD TRY", table, "end", 1, 1, None, elevation_in(elevation and elevation[1])
    )
