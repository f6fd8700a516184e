"""A clock that a table states apart from its stamps: in a column of zones, or in its title."""

import re
from dataclasses import replace

import numpy as np

from plantsim.readers.series.dates import ZONE_HOURS
from plantsim.readers.series.record import Reading, Stamps
from plantsim.readers.series_spec import named_zone
from plantsim.readers.tables.table import Table, words

_ZONE_LABEL = r"time ?zone|tz|zeitzone|fuseau horaire"
# UTC with an offset is left out: "(UTC-06:00) Central Time" is a clock that changes.
_IN_TITLE = re.compile(
    rf"(?i:\b(?:{_ZONE_LABEL}|(?:times?|timestamps|dates) (?:are )?in))\W+"
    r"(UTC\b(?!\s*[-+\u2212]|\) \w)|[A-Z][a-z]+(?:/[A-Z][\w-]+)+)"
)


def with_clock_beside(stamps: Stamps, table: Table, reading: Reading) -> Stamps:
    if stamps.utc_offsets is not None or stamps.local_zone:
        return stamps
    for column, header in enumerate(table.header):
        if re.fullmatch(_ZONE_LABEL, words(header)):
            cells = table.text(column)
            hours = {cell: ZONE_HOURS.get(cell.lower()) for cell in set(cells)}
            if len(hours) == 1:  # A lone EST or CET often names a clock that changes.
                return _in_named(stamps, cells[0], f"column '{header}'", reading)
            if None not in hours.values():
                return replace(stamps, utc_offsets=60 * np.array([hours[cell] for cell in cells]))
    name = clock_in_title(table)
    return _in_named(stamps, name, "the title", reading) if name else stamps


def clock_in_title(table: Table) -> str | None:
    found = _IN_TITLE.search("\n".join(" ".join(row) for row in table.preamble[-40:]))
    return found[1] if found else None


def _in_named(stamps: Stamps, name: str, place: str, reading: Reading) -> Stamps:
    if name == "UTC":
        reading.notes.append(f"its times are in UTC, as {place} says.")
        return replace(stamps, utc_offsets=np.zeros_like(stamps.days))
    if "/" not in name or reading.options.timezone:
        return stamps
    try:
        zone = named_zone(name)
    except ValueError:
        return stamps
    reading.notes.append(f"its clock is that of {name}, as {place} says.")
    return replace(stamps, local_zone=zone)
