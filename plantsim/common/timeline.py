"""The time axis of a run."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from plantsim.common.arrays import Floats, Ints

Span = tuple[int, int]
"""The first step of a period, and the first step after it."""


@dataclass(frozen=True)
class Timeline:
    """Equal steps of elapsed time. `start` carries the time zone, if the run has one.

    Equal timelines are one object, so that the cases of a study work out the calendar once.
    """

    start: pd.Timestamp
    steps: int
    step_minutes: int

    def __new__(cls, start: pd.Timestamp, steps: int, step_minutes: int) -> "Timeline":
        return _shared(repr(start), start.unit, repr(steps), repr(step_minutes))

    def __reduce__(self) -> tuple[object, ...]:
        return Timeline, (self.start, self.steps, self.step_minutes)

    @property
    def step_hours(self) -> float:
        return self.step_minutes / 60

    @property
    def hours(self) -> float:
        return self.steps * self.step_minutes / 60

    @cached_property
    def index(self) -> pd.DatetimeIndex:
        """The start of each step."""
        return pd.date_range(
            self.start, periods=self.steps, freq=f"{self.step_minutes}min", name="time"
        )

    @cached_property
    def wall_clock(self) -> pd.DatetimeIndex:
        """The start of each step as a clock on site shows it, for tariffs and schedules."""
        return self.index.tz_localize(None)

    @cached_property
    def month_of_step(self) -> Ints:
        """Each step's position in `months`."""
        count = np.asarray(self.wall_clock.year * 12 + self.wall_clock.month, dtype=np.intp)
        return count - count[0]

    @cached_property
    def months(self) -> pd.PeriodIndex:
        """The calendar months that the run touches."""
        count = int(self.month_of_step[-1]) + 1
        return pd.period_range(self.wall_clock[0], periods=count, freq="M", name="month")

    @cached_property
    def month_coverage(self) -> Floats:
        """The share of each month that lies in the run: 1 for all but the first and last."""
        end = (self.index[-1] + pd.Timedelta(minutes=self.step_minutes)).tz_localize(None)
        firsts, nexts = self.months.to_timestamp(), (self.months + 1).to_timestamp()
        inside = nexts.where(nexts < end, end) - firsts.where(
            firsts > self.wall_clock[0], self.wall_clock[0]
        )
        return np.asarray(inside / (nexts - firsts), dtype=float)

    @cached_property
    def ends_with_month(self) -> bool:
        end = self.index[-1] + pd.Timedelta(minutes=self.step_minutes)
        return bool(end.month != self.index[-1].month)

    @cached_property
    def calendar_months(self) -> Ints:
        """0 for January to 11 for December, for each month of the run."""
        return np.asarray(self.months.month, dtype=np.intp) - 1

    @cached_property
    def days_by_month(self) -> Floats:
        """The days of each month that lie in the run."""
        return np.asarray(self.months.days_in_month) * self.month_coverage

    @cached_property
    def weekday(self) -> NDArray[np.int8]:
        """Of each step, with 0 for Monday."""
        return np.asarray(self.wall_clock.day_of_week, dtype=np.int8)

    @cached_property
    def minute_of_day(self) -> NDArray[np.int16]:
        return np.asarray(self.wall_clock.hour * 60 + self.wall_clock.minute, dtype=np.int16)

    @cached_property
    def _month_changes(self) -> Ints:
        return np.flatnonzero(np.diff(self.month_of_step, prepend=-1))

    def sum_by_month(self, values: Floats) -> Floats:
        # A clock that goes back at midnight can return to a month.
        spells = np.add.reduceat(values, self._month_changes, dtype=float)
        totals = np.bincount(self.month_of_step[self._month_changes], spells, len(self.months))
        return np.asarray(totals, dtype=float)

    def steps_in(self, hours: float) -> int:
        """The number of whole steps that cover a duration."""
        return int(np.ceil(hours / self.step_hours - 1e-9))


@lru_cache(maxsize=12)
def _shared(*identity: str) -> Timeline:
    return object.__new__(Timeline)


def seconds(hours: float) -> int:
    return round(hours * 3600)
