"""How long each row says that it lasts: by its end, or in a column of durations."""

import re

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.readers.series.dates import range_ends
from plantsim.readers.series.record import DAY, Stamps, gaps_between
from plantsim.readers.tables.table import Table, without_brackets, words

_DURATION_NAME = re.compile(r"(?:interval )?(?:duration|length)(?: \w+)?|interval|dauer")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?(?:[.,]\d+)?\s*(?:([ap])\.?\s?m\b)?", re.I)
_AMOUNT = re.compile(r"(?:PT)?(\d{1,6}(?:\.\d+)?)\s*([hms])?[a-z]*", re.IGNORECASE)
_MINUTES = {"h": 60, "m": 1, "s": 1 / 60}


def stated_lengths(table: Table, stamps: Stamps, ends: int | None) -> Ints | None:
    """Minutes, with 0 where a row does not say. None unless they fit the stamps."""
    gaps = gaps_between(stamps.wall)
    usual = float(np.median(gaps)) if gaps.size else DAY - 1
    if stamps.step_minutes or usual >= DAY:
        return None
    minutes = _durations(table, usual) if ends is None else _until(table.text(ends), stamps)
    if minutes is None:
        return None
    lengths = np.nan_to_num(np.rint(minutes)).astype(np.intp)
    lengths += (lengths % 5 == 4) & (stamps.minutes % 5 == 0)  # From 00:00 to 00:14.
    typical = np.median(lengths)
    # An end on another clock than the start's, or a duration of something else, fits nothing.
    fits = typical > 0 and (abs(typical - usual) <= 0.2 * usual or usual % typical == 0)
    return lengths if fits or (typical > 0 and not gaps.size) else None


def _until(cells: list[str], stamps: Stamps) -> Floats:
    times = [cell[max(cell.find(":") - 2, 0) :] for cell in range_ends(cells)]
    found = {time: _CLOCK.search(time) for time in set(times)}
    known = {time: _minutes_of(clock) if clock else np.nan for time, clock in found.items()}
    ends = np.array([known[time] for time in times])
    minutes = (np.rint(ends) - stamps.minutes) % DAY
    # When the clocks go back, a row may end before it starts.
    return np.where(minutes >= DAY - 60, np.nan, minutes)


def _minutes_of(clock: re.Match[str]) -> float:
    hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "p") if clock[4] else int(clock[1])
    return 60 * hour + int(clock[2]) + int(clock[3] or 0) / 60


def _durations(table: Table, usual: float) -> Floats | None:
    names = [words(without_brackets(name)) for name in table.header]
    columns = [n for n, name in enumerate(names) if _DURATION_NAME.fullmatch(name)]
    if len(columns) != 1:
        return None
    cells, header = table.text(columns[0]), words(table.header[columns[0]])
    is_period = names[columns[0]] == "interval"  # Bare numbers and times there tell the time.
    if is_period and not any(re.search("(?i)[hms]", cell) for cell in cells[:1]):
        return None
    named = re.search(r"\b(h|m|s)(?:ours?|in(?:utes?)?|ec(?:onds?)?)?$", header)
    known = {cell: _duration(cell, named[1] if named else "m") for cell in set(cells)}
    minutes = np.array([known[cell] for cell in cells])
    is_seconds = not named and np.mean(minutes >= 20 * usual) > 0.5
    return minutes / 60 if is_seconds else minutes


def _duration(cell: str, unit: str) -> float:
    if (clock := _CLOCK.fullmatch(cell)) and not clock[4]:
        return _minutes_of(clock)
    found = _AMOUNT.fullmatch(cell)
    return float(found[1]) * _MINUTES[(found[2] or unit).lower()] if found else np.nan
