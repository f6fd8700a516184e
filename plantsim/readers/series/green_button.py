"""Green Button (NAESB ESPI) XML as a table of readings."""

import io
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

import numpy as np

from plantsim.common.errors import InputError
from plantsim.readers.series.zones import daylight_zone, fixed_zone
from plantsim.readers.tables.cells import Row, check_size
from plantsim.readers.tables.table import Table

_UNITS = {
    **{"38": "W", "72": "Wh", "31": "J", "132": "Btu", "133": "Btu/h", "169": "therm"},
    **{"61": "VA", "63": "var", "71": "kVAh", "73": "varh", "42": "m3", "119": "ft3", "128": "gal"},
}
_FLOWS = {"1": "delivered", "4": "net", "19": "received"}
_HEADER = ["start time", "value", "unit", "flow", "meter"]


@dataclass
class _Entry:
    """An Atom entry: its links, its own fields, and any readings as (start, value)."""

    own_link: str = ""
    links: list[str] = field(default_factory=list)
    kind: str = ""
    fields: dict[str, str] = field(default_factory=dict)
    readings: list[tuple[str, str]] = field(default_factory=list)


def read_green_button(text: str, source: str) -> tuple[Table, tzinfo | None]:
    """The readings, numbered from 1 in place of lines, and the local zone if it is given."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError

    try:
        entries = list(_entries(text.strip(), source))
    except DefusedXmlException:
        raise InputError(
            f"{source} declares XML entities, which are not read. Download it again, unedited."
        ) from None
    except ParseError as error:
        raise InputError(f"{source} is not valid XML: {error}. Download it again.") from None
    rows = _rows(entries, source)
    if not rows:
        raise InputError(
            f"{source} is XML or HTML with no Green Button IntervalReading. "
            "Download interval data, as Green Button XML or CSV."
        )
    table = Table(
        source, _HEADER, rows, np.arange(1, len(rows) + 1), decimal=".", row_word="reading"
    )
    return table, _local_zone(entries, rows[0][0], source)


def _entries(text: str, source: str) -> Iterator[_Entry]:
    from defusedxml.ElementTree import iterparse

    entry, count = _Entry(), 0
    for _, element in iterparse(io.StringIO(text), forbid_dtd=True):
        tag = _name(element)
        if tag == "link":
            entry.links.append(element.get("href", ""))
            entry.own_link = entry.links[-1] if element.get("rel") == "self" else entry.own_link
        elif tag == "IntervalReading":
            fields = _fields(element)
            entry.readings.append((fields.get("start", ""), fields.get("value", "")))
            count += 1
            check_size(source, rows=count)
            element.clear()
        elif tag in ("ReadingType", "MeterReading", "LocalTimeParameters"):
            entry.kind, entry.fields = tag, _fields(element)
        elif tag == "entry":
            yield entry
            entry = _Entry()
            element.clear()
    yield entry


def _name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def _fields(element: Any) -> dict[str, str]:
    return {_name(inner): (inner.text or "").strip() for inner in element.iter()}


def _rows(entries: list[_Entry], source: str) -> list[Row]:
    types = [entry for entry in entries if entry.kind == "ReadingType"]
    meters = [entry for entry in entries if entry.kind == "MeterReading"]
    latest_type, latest_meter = types[0] if types else _Entry(), 0
    rows: list[Row] = []
    for entry in entries:
        latest_type = entry if entry.kind == "ReadingType" else latest_type
        latest_meter += entry.kind == "MeterReading"
        if not entry.readings:
            continue
        # Links say which meter and type a block has; without them, the order of the file does.
        owners = (
            (number, meter)
            for number, meter in enumerate(meters, 1)
            if any(link.startswith(f"{meter.own_link}/") for link in entry.links) and meter.own_link
        )
        number, meter = next(owners, (max(latest_meter, 1), _Entry()))
        fields = next((t for t in types if t.own_link in meter.links), latest_type).fields
        power = _whole(fields.get("powerOfTenMultiplier") or "0", source, most=12)
        code = fields.get("uom", "")
        unit = _UNITS.get(code, f"code {code}" if code else "")
        flow = _FLOWS.get(fields.get("flowDirection", "1"), "other")
        rows += [
            (start, f"{value}e{power}" if value and power else value, unit, flow, str(number))
            for start, value in entry.readings
        ]
    return rows


def _local_zone(entries: list[_Entry], first_start: str, source: str) -> tzinfo | None:
    fields = next((e.fields for e in entries if e.kind == "LocalTimeParameters"), {})
    if not fields.get("tzOffset"):
        return None
    offset = _whole(fields["tzOffset"], source, most=14 * 3600) // 60
    if fields.get("dstOffset", "0") == "0" or not first_start.isdecimal() or len(first_start) > 10:
        return fixed_zone(offset)
    return daylight_zone(offset, np.array([int(first_start) // 60]))


def _whole(text: str, source: str, *, most: int) -> int:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not abs(number) <= most:
        raise InputError(f"{source}: '{text[:30]}' is not a usable number. Download it again.")
    return int(number)
