"""Australian interval data in NEM12, as a table with a row for each interval.

The layout is that of AEMO's Meter Data File Format Specification NEM12 & NEM13: a 200 record
opens a data stream, a 300 record holds one day of it, and 400 records give the quality of parts
of that day.
"""

import re
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache

import numpy as np

from plantsim.common.errors import InputError
from plantsim.readers.series.record import DAY, counted
from plantsim.readers.tables.cells import Cells, Row, check_size
from plantsim.readers.tables.numbers import is_number
from plantsim.readers.tables.table import Table

_HEADER = ["start", "duration (min)", "value", "unit", "NMI", "suffix", "quality"]
_MARKET_TIME = "+10:00"  # In every state, all year.
_STREAM = re.compile(r"200\|\w{10}\|(?:[^|]*\|){5}[a-z]+\|\d\d?(?:\||$)", re.IGNORECASE)


@dataclass
class _Day:
    line: int
    date: str
    minutes: int
    stream: Row
    values: Row
    quality: list[str] = field(default_factory=list)


def is_nem12(cells: Cells) -> bool:
    """Some portals leave out the 100 record that names the format."""
    first = "|".join(map(str.strip, cells.rows[0][:10])) if cells.rows else ""
    return first.upper().startswith("100|NEM12") or bool(_STREAM.match(first))


def read_nem12(cells: Cells, decimal: str | None) -> Table:
    """Unless `where` names a suffix, the series is the energy imported: E1, E2 and so on."""
    days = _days(cells)
    if not days:
        raise InputError(f"{cells.source} is NEM12 with no 300 record. Download it again.")
    check_size(cells.source, rows=sum(len(day.values) for day in days))
    rows: list[Row] = [
        (day.date + time, str(day.minutes), "" if quality == "N" else value, *day.stream, quality)
        for day in days
        for time, value, quality in zip(_times(day.minutes), day.values, day.quality, strict=True)
    ]
    lines = np.repeat([day.line for day in days], [len(day.values) for day in days])
    suffixes = list(dict.fromkeys(day.stream[2] for day in days))
    imports = [suffix for suffix in suffixes if suffix.upper().startswith("E")]
    notes = [] if imports else ["it has no suffix for imported energy, such as E1."]
    if estimated := sum(flag in ("E", "F", "S") for day in days for flag in day.quality):
        notes.append(f"it has {counted(estimated, 'estimated or substituted value')}.")
    is_choice = imports and len(suffixes) > 1
    return Table(
        cells.source,
        _HEADER,
        rows,
        lines,
        separator=cells.separator,
        decimal=decimal or ("." if cells.separator == "," else None),
        notes=notes,
        default_where=f"suffix={'+'.join(imports)}" if is_choice else None,
    )


@cache
def _times(minutes: int) -> list[str]:
    return [f" {start // 60:02}:{start % 60:02}{_MARKET_TIME}" for start in range(0, DAY, minutes)]


def _days(cells: Cells) -> list[_Day]:
    days: list[_Day] = []
    stream: Row = ()
    minutes = 0
    for line, padded in zip(cells.lines, cells.rows, strict=True):
        row = tuple(map(str.strip, padded))
        try:
            if row[0] == "200":
                stream, minutes = (row[7], row[1], row[4]), int(row[8])
                if minutes < 1 or DAY % minutes:
                    raise ValueError
            elif row[0] == "300":
                days.append(_day(row, line, minutes, stream))
            elif row[0] == "400":
                for interval in range(max(int(row[1]), 1) - 1, int(row[2])):
                    days[-1].quality[interval] = row[3][:1].upper()
        except (IndexError, ValueError, ZeroDivisionError):
            needs = {
                "200": "a unit and an interval length in minutes, in its 8th and 9th cells",
                "300": "a 200 record above it, a date, and a value for each interval of the day",
                "400": "a 300 record above it, two of that day's intervals, and a quality flag",
            }
            raise InputError(
                f"{cells.source}, line {line}: in NEM12, a {row[0]} record needs {needs[row[0]]}. "
                "Download the file again."
            ) from None
    return days


def _day(row: Row, line: int, minutes: int, stream: Row) -> _Day:
    count = DAY // minutes
    values, method = row[2 : 2 + count], "".join(row[2 + count : 3 + count])
    if len(values) < count or is_number(method) or values[-1][:1].isalpha():
        raise ValueError
    date = f"{datetime.strptime(row[1], '%Y%m%d'):%Y-%m-%d}"
    return _Day(line, date, minutes, stream, values, [method[:1].upper()] * count)
