"""Green Button (NAESB ESPI) XML as a table, with each meter's readings on equal steps."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import NamedTuple

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.common.errors import InputError
from plantsim.readers.series.espi import MeterBlock, read_blocks, whole
from plantsim.readers.series.espi_clock import local_zone
from plantsim.readers.series.record import DAY, counted, duration, option
from plantsim.readers.tables.cells import Row, check_size
from plantsim.readers.tables.numbers import is_missing
from plantsim.readers.tables.table import Table

# Codes of ESPI's UnitSymbolKind, FlowDirectionKind and AccumulationKind.
_RATES = {"38": "W", "133": "Btu/h", "61": "VA", "63": "var"}
_UNITS = _RATES | {"72": "Wh", "31": "J", "132": "Btu", "169": "therm", "71": "kVAh", "73": "varh"}
_UNITS |= {"42": "m3", "119": "ft3", "128": "gal"}
_FLOWS = {"1": "delivered", "8": "delivered", "4": "net", "19": "received", "10": "received"}
_FLOWS |= {"20": "total", "21": "total"}
_REGISTERS = ("1", "2", "3", "9", "13", "14")

_NOT_USE = {
    "received": "export, which the utility received from the site",
    "total": "import and export added together",
}
_HEADER = ["start time", "value", "unit", "flow", "meter"]
_LAST_SECOND = 7_289_654_400  # The end of the year 2200.


class _Channel(NamedTuple):
    unit: str
    flow: str
    meter: str


@dataclass
class _Readings:
    """Times are in seconds. A length of 0 is not stated."""

    numbers: list[int] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    lengths: list[int] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    may_be_register: bool = False


def read_green_button(text: str, source: str) -> tuple[Table, tzinfo | None]:
    """The readings, numbered from 1 in place of lines, and the local zone if it is given."""
    blocks = read_blocks(text, source)
    if not blocks:
        raise InputError(
            f"{source} is XML or HTML with no Green Button IntervalReading. "
            "Download interval data, as Green Button XML or CSV."
        )
    channels = _channels(blocks, source)
    rows: list[Row] = []
    numbers, notes = [], list(_doubts(blocks, list(channels)))
    for channel, readings in channels.items():
        own: list[str] = []
        starts, values, sources = _on_equal_steps(readings, channel, source, len(rows), own)
        cells = ("" if value != value else repr(value) for value in values.tolist())
        rows += [(str(at), cell, *channel) for at, cell in zip(starts.tolist(), cells, strict=True)]
        numbers.append(sources)
        notes += [f"meter {channel.meter}: " * (len(channels) > 1) + note for note in own]
    zone = _zone(blocks, [at for each in channels.values() for at in each.starts], source, notes)
    lines = np.concatenate(numbers)
    return Table(source, _HEADER, rows, lines, decimal=".", row_word="reading", notes=notes), zone


def _channels(blocks: list[MeterBlock], source: str) -> dict[_Channel, _Readings]:
    channels: dict[_Channel, _Readings] = {}
    number = 0
    for tied in blocks:
        kind, interval = tied.reading_type, tied.block.interval
        code = kind.get("uom", "")
        unit = _UNITS.get(code, f"code {code}" if code else "")
        flow = _FLOWS.get(kind.get("flowDirection") or "1", "other")
        readings = channels.setdefault(_Channel(unit, flow, str(tied.meter)), _Readings())
        readings.may_be_register = kind.get("accumulationBehaviour") in _REGISTERS
        power = whole(kind.get("powerOfTenMultiplier") or "0", source, least=-12, most=12)
        # Without a timePeriod, readings follow one another from the start of their block.
        usual = _seconds(kind.get("intervalLength"), source)
        share = _seconds(interval.get("duration"), source) // len(tied.block.readings)
        following = None
        for start, length, value in tied.block.readings:
            number += 1
            place = f"{source}, reading {number}"
            seconds = _seconds(length, place) or usual or (0 if start else share)
            if start or following is None:
                following = _instant(start or interval.get("start", ""), place)
            if not (start or seconds):
                raise InputError(f"{place} has no timePeriod or intervalLength. Download it again.")
            readings.numbers.append(number)
            readings.starts.append(following)
            readings.lengths.append(seconds)
            readings.values.append(_value(value, power, place))
            following += seconds
    return channels


def _seconds(text: str | None, place: str) -> int:
    return whole(text, place, least=0, most=2**32) if text else 0


def _instant(text: str, place: str) -> int:
    """Seconds since 1970. Some exports write milliseconds, or ISO 8601."""
    if not text:
        raise InputError(f"{place} has no start, nor has its block. Download it again.")
    if text[4:5] == "-":
        with suppress(ValueError):
            if (stamp := datetime.fromisoformat(text)).tzinfo:
                text = str(stamp.timestamp())
    elif len(text) == 13 and text.isdecimal():
        text = text[:-3]
    return whole(text, place, least=10**8, most=_LAST_SECOND)


def _value(text: str, power: int, place: str) -> float:
    if is_missing(text):
        return np.nan
    whole(text, place, least=-1e18, most=1e18)
    return float(text) * 10**power if power >= 0 else float(text) / 10**-power


def _on_equal_steps(
    readings: _Readings, channel: _Channel, source: str, rows_before: int, notes: list[str]
) -> tuple[Ints, Floats, Ints]:
    """Starts, values and reading numbers. A long reading is shared out, and a gap is empty."""
    starts, values = np.array(readings.starts), np.array(readings.values)
    numbers, minutes = np.array(readings.numbers), (starts + 30) // 60
    order = np.argsort(starts, kind="stable")
    falls = np.diff(values[order]) < 0
    # Some utilities label interval data as a register, so the values must agree.
    is_register = readings.may_be_register and 10 * falls.sum() < len(falls)
    lengths = (np.array(readings.lengths) + 30) // 60
    if is_register or not lengths.any():
        return starts, values, numbers
    starts, values, numbers, minutes = starts[order], values[order], numbers[order], minutes[order]
    lengths = _until_the_next(minutes, lengths[order], numbers, notes)
    if lengths.min() >= DAY - 60:  # Whole days, which are 23 or 25 hours as the clocks change.
        if lengths.min() > DAY + 60:  # Billing periods. The end shows how long the last one is.
            ends = np.append(starts, starts[-1] + 60 * lengths[-1])
            return ends, np.append(values, np.nan), np.append(numbers, numbers[-1])
        step = DAY
    else:
        step = int(np.gcd.reduce(np.append(lengths, np.diff(minutes))))
    counts = np.rint(lengths / step).astype(np.intp)
    spans = np.maximum(counts, np.rint(np.diff(minutes, append=0) / step).astype(np.intp))
    check_size(source, rows=rows_before + int(spans.sum()))
    if counts.max() > 1:
        notes.append(
            f"readings last from {duration(lengths.min())} to {duration(lengths.max())}; "
            "each holds for its own duration."
        )
    if channel.unit not in _RATES.values():
        values = values / counts
    row = np.repeat(np.arange(len(spans)), spans)
    within = np.arange(len(row)) - (np.cumsum(spans) - spans)[row]
    filled = np.where(within < counts[row], values[row], np.nan)
    return starts[row] + 60 * step * within, filled, numbers[row]


def _until_the_next(minutes: Ints, lengths: Ints, numbers: Ints, notes: list[str]) -> Ints:
    """Lengths in minutes. One that is not stated is the usual one, and none overlaps the next."""
    distinct, counts = np.unique(lengths[lengths > 0], return_counts=True)
    later = np.append(minutes, np.iinfo(np.intp).max)[np.searchsorted(minutes, minutes, "right")]
    room = later - minutes
    if (overlaps := lengths > room).any():
        notes.append(
            f"the duration of {counted(overlaps.sum(), 'reading')} runs into the next, and is cut "
            f"short with the value kept (first at reading {numbers[overlaps][0]})."
        )
    lengths = np.minimum(np.where(lengths > 0, lengths, distinct[counts.argmax()]), room)
    if len(lengths) > 1 and overlaps[:-1].all():
        lengths[-1] = min(lengths[-2:])  # The stated duration is wrong throughout.
    return lengths


def _doubts(blocks: list[MeterBlock], channels: list[_Channel]) -> Iterator[str]:
    if any(tied.is_type_guessed for tied in blocks):
        yield (
            "no link says which ReadingType its readings have, so the one before them in the "
            "file is taken. Check the total."
        )
    for flow, meaning in _NOT_USE.items():
        meters = [channel.meter for channel in channels if channel.flow == flow]
        if len(meters) == len(channels):
            yield f"its readings are {meaning} (flow={flow}), and not what the site used."
        elif meters:
            yield f"flow={flow} (meter {', '.join(meters[:9])}) is {meaning}."


def _zone(
    blocks: list[MeterBlock], starts: list[int], source: str, notes: list[str]
) -> tzinfo | None:
    hours = np.arange(min(starts) // 3600, max(starts) // 3600 + 1) * 60
    clocks = {frozenset(tied.local_time.items()): tied.local_time for tied in blocks}
    zones = {local_zone(clock, hours, source, notes) for clock in list(clocks.values())[:20]}
    if len(zones) == 1:
        return zones.pop()
    notes.append(
        f"its meters keep different clocks ({', '.join(sorted(map(str, zones)))}), so times are "
        f"in UTC. Set {option('timezone')} to that of the meter that you read."
    )
    return None
