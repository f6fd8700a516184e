"""The hourly table of PVGIS, whose header leaves its clock and its unit of power unsaid."""

import re
from dataclasses import replace

from plantsim.readers.tables.table import Table

_NAMES = {"time": "time (UTC)", "P": "P [W]"}
_MINUTES = re.compile(r"(?<=^\d{8}:\d\d)\d\d$")


def with_pvgis_conventions(table: Table) -> Table:
    """P is a PV system's output, and a row stands for its hour. Other tables stay as they are."""
    if table.header[0] != "time" or not {"H_sun", "T2m"} <= set(table.header):
        return table
    rows = [(_MINUTES.sub("00", row[0].strip()), *row[1:]) for row in table.rows]
    notes = list(table.notes)
    if rows[0][0] != table.rows[0][0].strip():
        notes.append("each row of PVGIS stands for the whole hour, in UTC, that it lies in.")
    header = [_NAMES.get(name, name) for name in table.header]
    return replace(table, header=header, rows=rows, notes=notes)
