"""A record on the run's timeline: shifted between clocks and years, and resampled."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from plantsim.common.arrays import Bools, Floats, Ints
from plantsim.common.errors import InputError
from plantsim.common.timeline import Timeline
from plantsim.readers.series.dates import date_parts, days_from_parts
from plantsim.readers.series.record import DAY, Record, duration, minutes_of, spell
from plantsim.readers.series.zones import ZoneRules

_WEEK = 7 * DAY


@dataclass(frozen=True)
class Reach:
    """How a record may cover times outside its own period."""

    hold_minutes: int = 0
    other_years: bool = False
    keep_weekdays: bool = False


def end_of(timeline: Timeline) -> pd.Timestamp:
    return timeline.start + pd.Timedelta(minutes=timeline.steps * timeline.step_minutes)


def period_of(timeline: Timeline, *, dated: bool = True) -> str:
    ends = (timeline.start, end_of(timeline))
    return " to ".join(spell(minutes_of(end.tz_localize(None)), dated=dated) for end in ends)


def in_zone(timeline: Timeline, zone: tzinfo | None) -> Timeline:
    """The same instants on another clock. A plain clock keeps its readings."""
    start = timeline.start
    if zone is None or start.tz is not None:
        return timeline if zone is None else replace(timeline, start=start.tz_convert(zone))
    end = end_of(timeline)
    start, end = (localised(stamp, zone) for stamp in (start, end))
    step = min(timeline.step_minutes, 60)
    return Timeline(start, (minutes_of(end) - minutes_of(start)) // step, step)


def localised(stamp: pd.Timestamp, zone: tzinfo) -> pd.Timestamp:
    return stamp.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")


def in_year(timeline: Timeline, year: int) -> Timeline:
    """The same dates and times, starting in another year."""
    shift = pd.DateOffset(years=year - timeline.start.year)
    zone = timeline.start.tz
    start, end = (stamp.tz_localize(None) for stamp in (timeline.start, end_of(timeline)))
    last = pd.Timedelta(minutes=1)  # The end of 28 February must not become that of the 29th.
    start, end = start + shift, max(end - last + shift + last, start + shift + last)
    if zone is not None:
        start, end = localised(start, zone), localised(end, zone)
    steps = -((minutes_of(start) - minutes_of(end)) // timeline.step_minutes)
    return Timeline(start, steps, timeline.step_minutes)


def minutes_in_day(timeline: Timeline) -> Ints | int:
    """The length of each step's day, which a clock change makes an hour more or less."""
    if timeline.start.tz is None:
        return DAY
    starts = minutes_of(timeline.start) + np.arange(timeline.steps) * timeline.step_minutes
    rules = ZoneRules(timeline.start.tz, starts)
    midnights = (starts + rules.offset_at(starts)) // DAY * DAY
    return rules.to_utc(midnights + DAY) - rules.to_utc(midnights)


def align(record: Record, target: Timeline, reach: Reach, source: str) -> Record:
    """The record as means over the target's steps, which conserves energy."""
    own = record.timeline
    if (own.start.tz is None) == (target.start.tz is None) and own == target:
        columns = {name: values.copy() for name, values in record.columns.items()}
        return replace(record, timeline=target, columns=columns)
    mapping = _Mapping(record, target, reach, source)
    steps = mapping.steps()
    columns = {name: _mean(values, steps) for name, values in record.columns.items()}
    if own.step_minutes < target.step_minutes:
        mapping.notes.append(
            f"steps of {duration(own.step_minutes)} are averaged to the run's "
            f"{duration(target.step_minutes)}."
        )
    return replace(record, timeline=target, columns=columns, notes=(*record.notes, *mapping.notes))


def steps_under(record: Record, target: Timeline, reach: Reach, source: str) -> Ints:
    """(the target's steps, slices): the record's steps of which `align` takes the mean."""
    return _Mapping(record, target, reach, source).steps()


def _mean(values: Floats, steps: Ints) -> Floats:
    return values[steps[:, 0]] if steps.shape[1] == 1 else np.asarray(values[steps].mean(axis=1))


class _Mapping:
    """Cuts the target's steps into slices that each lie in one step of the record."""

    def __init__(self, record: Record, target: Timeline, reach: Reach, source: str) -> None:
        self.record, self.target, self.reach, self.source = record, target, reach, source
        self.notes: list[str] = []
        self.first = minutes_of(record.timeline.start)
        self.length = record.timeline.steps * record.timeline.step_minutes

    def steps(self) -> Ints:
        """For each target step, the record's step under each of its slices."""
        step, own_step = self.target.step_minutes, self.record.timeline.step_minutes
        starts = self._on_own_axis()
        size = int(np.gcd.reduce(np.append(starts - self.first, (step, own_step))))
        times = (starts[:, None] + np.arange(0, step, size)).ravel()
        outside = ~self._covers(times)
        if not self.record.dated and self.reach.other_years:
            times = self._from_other_years(times, outside) if outside.any() else times
        elif outside.any():
            times = self._stretched(times, outside, size)
        positions = np.clip(times - self.first, 0, self.length - 1)
        return (positions // own_step).reshape(self.target.steps, -1)

    def _covers(self, times: Ints) -> Bools:
        return (times >= self.first) & (times < self.first + self.length)

    def _on_own_axis(self) -> Ints:
        """The target's starts in UTC, or on the wall clock if that is all the record has."""
        target, own_zone = self.target, self.record.timeline.start.tz
        starts = minutes_of(target.start) + np.arange(target.steps) * target.step_minutes
        if target.start.tz is not None:
            if own_zone is None:
                return starts + ZoneRules(target.start.tz, starts).offset_at(starts)
            return starts
        if own_zone is None:
            return starts
        if self.record.local_zone is None:
            raise InputError(
                f"{self.source} is in UTC, but the run is in plain local time. "
                'Set [site] timezone, as in timezone = "Europe/Berlin".'
            )
        rules = ZoneRules(self.record.local_zone, starts)
        if np.ptp(rules.offset_at(starts)):
            self.notes.append(
                f"it is matched to the run by the clock time in {self.record.local_zone}, as "
                "the run has no clock changes. For an exact match, set [site] timezone."
            )
        return rules.to_utc(starts)

    def _stretched(self, times: Ints, outside: Bools, size: int) -> Ints:
        overhang = max(self.first - times.min(), times.max() + size - self.first - self.length)
        if overhang <= self.reach.hold_minutes:
            self.notes.append(
                f"it falls {duration(outside.sum() * size)} short of the run, which the nearest "
                "value fills."
            )
            return times
        if not self.reach.other_years:
            raise self._uncovered()
        moved = self._from_other_years(times, outside)
        part = "the run" if outside.all() else f"{duration(outside.sum() * size)} of the run"
        how = "the nearest same weekday" if self.reach.keep_weekdays else "the same date"
        self.notes.append(
            f"it covers {period_of(self.record.timeline)}, so {part} takes its values from "
            f"{how} of another year."
        )
        return moved

    def _from_other_years(self, times: Ints, outside: Bools) -> Ints:
        zone = self.record.timeline.start.tz
        own_ends = np.array([self.first, self.first + self.length])
        rules = zone and ZoneRules(zone, np.append(own_ends, (times.min(), times.max())))
        wanted = times[outside]
        wall = wanted + rules.offset_at(wanted) if rules else wanted
        days, minutes = np.divmod(wall, DAY)
        years, months, dates = date_parts(days)
        found, distance = np.zeros_like(wanted), np.full(len(wanted), np.inf)
        leap_day, lost_leap_day = (months == 2) & (dates == 29), False
        first_year, last_year = date_parts(own_ends // DAY + (-8, 8))[0]
        for year in range(first_year, last_year + 1):
            is_short = days_from_parts(year, np.array([3]), 1) == days_from_parts(
                year, np.array([2]), 29
            )
            same_date = days_from_parts(year, months, dates - (leap_day & is_short)) * DAY + minutes
            for rank, moved in enumerate(self._near(same_date, wall)):
                moved = rules.to_utc(moved) if rules else moved
                cost = np.abs(years - year) + 1000 * rank
                better = self._covers(moved) & (cost < distance)
                found[better], distance[better] = moved[better], cost[better]
                lost_leap_day |= bool((better & leap_day & is_short).any())
        if np.isinf(distance).any():
            raise self._uncovered()
        times = times.copy()
        times[outside] = found
        if not self.reach.keep_weekdays:
            self._note_leap_days(lost_leap_day, bool(leap_day.any()), found)
        return times

    def _near(self, same_date: Ints, wall: Ints) -> list[Ints]:
        if not self.reach.keep_weekdays:
            return [same_date]
        same_weekday = wall + (same_date - wall + _WEEK // 2) // _WEEK * _WEEK
        if self.length < 4 * _WEEK:
            return [same_weekday]
        other_side = np.where(same_date > same_weekday, _WEEK, -_WEEK)
        return [same_weekday, same_weekday + other_side]

    def _note_leap_days(self, lost: bool, wanted: bool, found: Ints) -> None:
        if lost:
            self.notes.append("it has no 29 February, so the run repeats 28 February.")
        days = np.unique(found // DAY)
        _, months, dates = date_parts(days[:-1][np.diff(days) <= 2] + 1)
        if not wanted and ((months == 2) & (dates == 29)).any():
            self.notes.append("its 29 February is left out, as the run has none.")

    def _uncovered(self) -> InputError:
        own = in_zone(self.record.timeline, self.record.local_zone)
        own = own if self.record.dated else in_year(own, self.target.start.year)
        start, end = period_of(own).split(" to ")
        return InputError(
            f"{self.source} covers {period_of(own, dated=self.record.dated)}, but the run is "
            f"{period_of(self.target)}. Give values for the whole run, or shorten the run with "
            f'[site] start and end: it fits start = "{start}" and end = "{end}".'
        )
