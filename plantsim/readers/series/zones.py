"""A time zone's clock changes, applied to whole arrays of minutes since 1970."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from plantsim.common.arrays import Bools, Ints
from plantsim.readers.series.record import DAY

WIDEST_ZONE_MINUTES = 14 * 60
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_YEAR = 365 * DAY
_USUAL_ZONES = (
    "America/New_York",
    "America/Chicago",
    "America/Denver",
    "America/Los_Angeles",
    "America/Anchorage",
    "America/Halifax",
    "America/St_Johns",
    "America/Santiago",
    "Europe/London",
    "Europe/Berlin",
    "Europe/Helsinki",
    "Asia/Jerusalem",
    "Australia/Sydney",
    "Australia/Adelaide",
    "Pacific/Auckland",
)


def fixed_zone(offset_minutes: float) -> tzinfo:
    return timezone(timedelta(minutes=round(offset_minutes)))


def is_utc(zone: tzinfo | None) -> bool:
    return str(zone).removeprefix("Etc/") in ("UTC", "GMT", "tzutc()")


class ZoneRules:
    """`offsets[n]` holds until the instant `changes[n]`, and the last from then on."""

    def __init__(self, zone: tzinfo, around: Ints) -> None:
        years = int(around.min() - 2 * DAY) // _YEAR, int(around.max() + 2 * DAY) // _YEAR + 1
        self.changes, self.offsets = _changes(zone, *years)
        self._before, self._after = self.offsets[:-1], self.offsets[1:]

    @property
    def standard_offset(self) -> int:
        return int(self.offsets.min())

    def offset_at(self, utc: Ints) -> Ints:
        return self.offsets[np.searchsorted(self.changes, utc, "right")]

    def readings(self, wall: Ints) -> tuple[Ints, Ints]:
        """The offsets before and after: they differ for a time that is skipped or comes twice."""
        ends = self.changes + np.maximum(self._before, self._after)
        starts = self.changes + np.minimum(self._before, self._after)
        return (
            self.offsets[np.searchsorted(ends, wall, "right")],
            self.offsets[np.searchsorted(starts, wall, "right")],
        )

    def to_utc(self, wall: Ints, second_time: Bools | bool = False) -> Ints:
        before, after = self.readings(wall)
        return wall - np.where(second_time & (after < before), after, before)

    def each_change(self) -> Iterator[tuple[int, int]]:
        """The wall time at which the clock jumps, and by how much."""
        for change, before, after in zip(self.changes, self._before, self._after, strict=True):
            yield int(change + before), int(after - before)


@lru_cache(maxsize=64)
def _changes(zone: tzinfo, first_year: int, last_year: int) -> tuple[Ints, Ints]:
    def offset(minutes: int) -> int:
        local = (_EPOCH + timedelta(minutes=minutes)).astimezone(zone)
        return round((local.utcoffset() or timedelta()).total_seconds() / 60)

    week = 7 * DAY
    changes, offsets = [], [offset(first_year * _YEAR)]
    for start in range(first_year * _YEAR, last_year * _YEAR, week):
        if offset(start + week) != offsets[-1]:
            minutes = range(start, start + week + 1)
            changes.append(
                start + bisect_left(minutes, True, key=lambda m: offset(m) != offsets[-1])
            )
            offsets.append(offset(start + week))
    return np.array(changes, dtype=np.intp), np.array(offsets, dtype=np.intp)


def zone_showing(utc: Ints, offsets: Ints) -> tzinfo:
    """A zone whose clock has these offsets at these instants; else the least of them, fixed."""
    if offsets.min() < offsets.max():
        for name in _USUAL_ZONES:
            # A stamp at the very instant of a change may carry either offset.
            rules = ZoneRules(ZoneInfo(name), utc)
            if ((rules.offset_at(utc) == offsets) | (rules.offset_at(utc - 1) == offsets)).all():
                return ZoneInfo(name)
    return fixed_zone(int(offsets.min()))


def zones_changing_at(wall: int, *, forward: bool) -> list[str]:
    """The usual zones whose clocks skip or repeat this time, or else a time next to it."""
    for tried in ([wall], [wall - 60, wall + 60]):
        times, found = np.array(tried), []
        for name in _USUAL_ZONES:
            before, after = ZoneRules(ZoneInfo(name), times).readings(times)
            found += [name] * bool((after > before if forward else after < before).any())
        if found:
            return found
    return []


def daylight_zone(standard_offset: int, utc: Ints) -> tzinfo:
    """The usual zone with daylight saving for a standard offset."""
    zones = (ZoneInfo(name) for name in _USUAL_ZONES)
    matches = (zone for zone in zones if ZoneRules(zone, utc).standard_offset == standard_offset)
    return next(matches, fixed_zone(standard_offset))
