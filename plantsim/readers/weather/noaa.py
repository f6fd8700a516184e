"""NOAA's station records: Local Climatological Data, and the Integrated Surface Database."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from plantsim.common.errors import InputError
from plantsim.readers.series import units
from plantsim.readers.series.record import counted
from plantsim.readers.series.sources import OpenFile
from plantsim.readers.tables.cells import Cells, Row
from plantsim.readers.tables.layout import is_date_like
from plantsim.readers.tables.numbers import is_missing
from plantsim.readers.tables.table import Table, words
from plantsim.readers.weather.table import WeatherTable, site_figure, tenths

# Station, time, longitude, report type and elevation; from column 88, temperature and dew point.
ISD_RECORD = (
    r"\d{4}(\w{11})(\d{12}).[+-]\d{5}([+-]\d{6})(.{5})([+-]\d{4}).{36}"
    r"([+-]\d{4})(.)([+-]\d{4})(.)"
)
ISD_LITE_RECORD = r"((?:19|20)\d\d) (\d\d) (\d\d) (\d\d)" + r"([- \d]{5}\d)" * 8 + r"\s*$"

_ABOUT_THE_REPORT = "station|date|longitude|elevation|name|stationname|reportt[yp]{2}e|source"
_SUMMARIES = ("SOD", "SOM", "SUMMA")
# Before 2018, LCD gave each temperature in both units.
_LCD_FIELDS = {
    "temperature": "hourlydrybulbtemp(?:erature|c)",
    "dew point": "hourlydewpointtemp(?:erature|c)",
    "humidity": "hourlyrelativehumidity",
    "pressure": "hourlystationpressure",
}
_LCD_VALUES = r"hourly(?:\w+temp\w*|relativehumidity|(?:station|sealevel)pressure|altimeter\w*)"
_ISD_FIELDS = {"temperature": "tmp", "dew point": "dew", "pressure": "ma1"}
# The group MA1 has the altimeter setting first, and then the station's pressure.
_ISD_CELL = re.compile(r"(?:\d{5},\w,)?([+-]?\d{1,5}),(\w)")
_ISD_QUALITY = {"2": "suspect", "6": "suspect", "3": "erroneous", "7": "erroneous"}
_FATES = {"suspect": "kept", "erroneous": "left out"}


def read_lcd(cells: Cells, head: str, decimal: str | None) -> WeatherTable | None:
    """Local standard time. Version 1 is in F and inHg, and version 2 in C and hPa."""
    table = _reports(cells, _LCD_FIELDS["temperature"], _LCD_VALUES, decimal)
    if table is None:
        return None
    columns = [table.text(n) for n in range(len(table.header))]
    flags: Counter[str] = Counter()
    for n, name in enumerate(table.header):
        if re.fullmatch(_LCD_VALUES, _key(name)):
            if n in _positions(table, _LCD_FIELDS).values():
                flags["suspect"] += sum(cell.endswith("s") for cell in columns[n])
            columns[n] = ["" if cell in ("*", "M") else cell.rstrip("s") for cell in columns[n]]
    table = _with_columns(table, columns, flags)
    fields = _positions(table, _LCD_FIELDS)
    return WeatherTable(
        "NOAA LCD",
        table,
        unit=_lcd_unit(table, fields["temperature"]),
        fields=fields,
        in_standard_time=True,
        has_reports=True,
    )


def _lcd_unit(table: Table, temperature: int) -> units.Unit:
    """A pressure in inHg goes with Fahrenheit. With none, Celsius shows by its tenths."""
    if _key(table.header[temperature]).endswith("c"):
        return units.CELSIUS
    for column, name in enumerate(table.header):
        if re.search("pressure|altimeter", _key(name)):
            figures = (site_figure(cell, 10, 1200) for cell in table.text(column))
            if pressure := next(filter(None, figures), None):
                return units.FAHRENHEIT if pressure < 40 else units.CELSIUS
    has_tenths = any(re.search(r"[.,]\d*[1-9]", cell) for cell in table.text(temperature))
    return units.CELSIUS if has_tenths else units.FAHRENHEIT


def read_isd(cells: Cells, head: str, decimal: str | None) -> WeatherTable | None:
    """UTC. A cell holds tenths of a degree or of a hPa, a comma, and a code for its quality."""
    table = _reports(cells, "tmp", "tmp|dew|ma1", ".")
    if table is None:
        return None
    columns = [table.text(n) for n in range(len(table.header))]
    fields = _positions(table, _ISD_FIELDS)
    flags: Counter[str] = Counter()
    for column in fields.values():
        for row, cell in enumerate(columns[column]):
            if is_missing(cell):
                continue
            if not (found := _ISD_CELL.fullmatch(cell)):
                raise InputError(
                    f"{table.place(row)}: '{cell[:30]}' in column '{table.header[column]}' is not "
                    "as NOAA ISD writes it, such as +0058,1. Download it again, and do not save "
                    "it from a spreadsheet."
                )
            quality = _ISD_QUALITY.get(found[2], "")
            flags[quality] += 1
            columns[column][row] = "" if quality == "erroneous" else tenths(found[1])
    return _isd(_with_columns(table, columns, flags), fields)


def _isd(table: Table, fields: dict[str, int]) -> WeatherTable:
    return WeatherTable(
        "NOAA ISD", table, utc_hours=0.0, is_unit_fixed=True, fields=fields, has_reports=True
    )


def read_isd_records(file: OpenFile) -> WeatherTable:
    """The archive's own fixed columns, by way of the CSV form."""
    rows: list[Row] = [
        ("STATION", "DATE", "LONGITUDE", "ELEVATION", "REPORT_TYPE", "TMP", "DEW", "MA1")
    ]
    records, lines = _records(file, ISD_RECORD, "ISD")
    for found in records:
        station, time, longitude, kind, elevation, *values = found.groups()
        added = found.string[105:].partition("REM")[0]
        pressure = re.search(r"MA1\d{5}\w(\d{5})(\w)", added)
        rows.append(
            (
                station,
                f"{time[:4]}-{time[4:6]}-{time[6:8]} {time[8:10]}:{time[10:]}",
                *(f"{longitude}e-3", elevation, kind),
                *(",".join(values[:2]), ",".join(values[2:])),
                ",".join(pressure.groups()) if pressure else "",
            )
        )
    weather = read_isd(Cells(file.source, rows, [0, *lines]), "", None)
    if weather is None:
        raise InputError(f"{file.source} is NOAA ISD with no hourly reports. Choose a station.")
    return weather


def read_isd_lite(file: OpenFile) -> WeatherTable:
    records, lines = _records(file, ISD_LITE_RECORD, "ISD-Lite")
    rows: list[Row] = [
        (*found.groups()[:4], tenths(found[5]), tenths(found[6])) for found in records
    ]
    header = ["year", "month", "day", "hour", "temperature", "dew point"]
    table = Table(file.source, header, rows, np.array(lines), decimal=".")
    return replace(_isd(table, {"temperature": 4, "dew point": 5}), format="NOAA ISD-Lite")


def _records(file: OpenFile, pattern: str, name: str) -> tuple[list[re.Match[str]], list[int]]:
    record, records, lines = re.compile(pattern), [], []
    for number, line in enumerate(file.text.split("\n"), 1):
        if found := record.match(line):
            records.append(found)
            lines.append(number)
        elif records and line[:4].isdecimal():
            raise InputError(
                f"{file.source}, line {number} is not a record of NOAA {name}, whose values have "
                "fixed columns. Download it again."
            )
    return records, lines


def _key(name: str) -> str:
    return words(name).replace(" ", "")


def _positions(table: Table, patterns: dict[str, str]) -> dict[str, int]:
    keys = list(map(_key, table.header))
    return {
        field: position
        for field, pattern in patterns.items()
        for position, key in enumerate(keys)
        if re.fullmatch(pattern, key)
    }


def _reports(cells: Cells, temperature: str, values: str, decimal: str | None) -> Table | None:
    """The wanted columns, without the summaries of days and months. None if it is not NOAA's."""
    for top, header in enumerate(cells.rows[:40]):  # noqa: B007
        keys = list(map(_key, header))
        if "date" in keys and any(re.fullmatch(temperature, key) for key in keys):
            break
    else:
        return None
    wanted = re.compile(f"{_ABOUT_THE_REPORT}|time|{values}")
    kept = [keys.index(key) for key in dict.fromkeys(keys) if wanted.fullmatch(key)]
    date, padding = kept.index(keys.index("date")), ("",) * len(keys)
    rows, lines = [], []
    for whole, line in zip(cells.rows[top + 1 :], cells.lines[top + 1 :], strict=True):
        padded = whole + padding[len(whole) :]
        row = tuple(padded[n].strip() for n in kept)
        is_dated = row[date][:1].isdecimal() or is_date_like(row[date])
        if is_dated and not any(cell in _SUMMARIES for cell in row):
            rows.append(row)
            lines.append(line)
    names = [header[n].strip() for n in kept]
    table = Table(cells.source, names, rows, np.array(lines), decimal=decimal)
    return replace(table, separator=cells.separator) if rows else None


def _with_columns(table: Table, columns: list[list[str]], flags: Counter[str]) -> Table:
    notes = [
        f"{counted(flags[quality], 'value')} that NOAA marks as {quality}: {fate}."
        for quality, fate in _FATES.items()
        if flags[quality]
    ]
    return replace(table, rows=list(zip(*columns, strict=True)), notes=notes)
