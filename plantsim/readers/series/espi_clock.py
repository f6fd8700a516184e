"""The time zone that keeps the rules of a Green Button feed's LocalTimeParameters."""

import calendar
from collections.abc import Iterator
from datetime import date, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from plantsim.common.arrays import Ints
from plantsim.readers.series.espi import Fields, whole
from plantsim.readers.series.record import DAY, counted, moment, option
from plantsim.readers.series.zones import ZoneRules, daylight_zone, fixed_zone

_DISABLED = "FFFFFFFF"


def local_zone(clock: Fields, hours: Ints, source: str, notes: list[str]) -> tzinfo | None:
    """A zone that shows the stated clock at these instants, in minutes since 1970."""
    if not clock.get("tzOffset"):
        return None
    standard = whole(clock["tzOffset"], source, least=-14 * 3600, most=14 * 3600) // 60
    saving = whole(clock.get("dstOffset") or "0", source, least=-7200, most=7200) // 60
    rules = [
        clock.get(name, "").upper().removeprefix("0X") for name in ("dstStartRule", "dstEndRule")
    ]
    if not saving or _DISABLED in rules:
        return fixed_zone(standard)
    fix = f"If that is wrong, set {option('timezone')}."
    try:
        stated = _offsets(standard, saving, [int(rule, 16) for rule in rules], hours)
    except ValueError:
        usual = daylight_zone(standard, hours)
        notes.append(f"it has no usable rules for daylight saving, so {usual} is taken. {fix}")
        return usual
    wrong_hours: dict[tzinfo, int] = {}
    for zone in _candidates(standard, stated, hours):
        wrong_hours[zone] = int((ZoneRules(zone, hours).offset_at(hours) != stated).sum())
        if not wrong_hours[zone]:
            return zone
    nearest = min(wrong_hours, key=wrong_hours.__getitem__)
    notes.append(
        f"no time zone keeps its rules for daylight saving. {nearest} is taken, which differs in "
        f"{counted(wrong_hours[nearest], 'hour')}. {fix}"
    )
    return nearest


def _candidates(standard: int, stated: Ints, hours: Ints) -> Iterator[tzinfo]:
    yield daylight_zone(standard, hours)
    yield from map(fixed_zone, np.unique(stated).tolist())
    for name in sorted(available_timezones()):
        if "/" in name and ZoneRules(ZoneInfo(name), hours[:1]).standard_offset == standard:
            yield ZoneInfo(name)


def _offsets(standard: int, saving: int, rules: list[int], hours: Ints) -> Ints:
    """Each rule gives a time on the clock that holds before it."""
    offsets = np.full(len(hours), standard)
    for year in range(moment(hours[0]).year - 1, moment(hours[-1]).year + 1):
        start, end = (_wall_time(rule, year) for rule in rules)
        if end < start:  # South of the equator, summer runs into the next year.
            end = _wall_time(rules[1], year + 1)
        first, last = np.searchsorted(hours, [start - standard, end - standard - saving])
        offsets[first:last] += saving
    return offsets


def _wall_time(rule: int, year: int) -> int:
    """A DstRuleType, as minutes since 1970 on the local clock.

    From the lowest bit: seconds (12), hour (5), weekday from Monday = 1 (3), day (5), operator (3)
    and month (4). Operator 0 is that day; 1, the weekday on or after it; 2 to 6, the first to
    fifth such weekday; and 7, the last.

    >>> str(moment(_wall_time(0x360E2000, 2025)))  # 02:00 on the second Sunday of March
    '2025-03-09 02:00:00'
    """
    seconds, hour, weekday = rule & 0xFFF, rule >> 12 & 31, rule >> 17 & 7
    day, operator, month = rule >> 20 & 31, rule >> 25 & 7, rule >> 28
    if not 1 <= month <= 12 or hour > 23 or (operator and not weekday):
        raise ValueError("not a rule")
    last_week = calendar.monthrange(year, month)[1] - 6
    earliest = date(year, month, day if operator < 2 else min(7 * operator - 13, last_week))
    days = (earliest - date(1970, 1, 1)).days
    days += (weekday - earliest.isoweekday()) % 7 if operator else 0
    return days * DAY + hour * 60 + seconds // 60
