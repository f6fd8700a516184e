"""The time axis of a run."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from plantsim.common.arrays import Floats, Ints

Span = tuple[int, int]
"""The first step of a period, and the first step after it."""


@dataclass(frozen=True)
class Timeline:
    """Equal steps of elapsed time. `start` carries the time zone, if the run has one."""

    start: pd.Timestamp
    steps: int
    step_minutes: int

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

    def sum_by_month(self, values: Floats) -> Floats:
        totals = np.bincount(self.month_of_step, weights=values, minlength=len(self.months))
        return np.asarray(totals, dtype=float)

    def steps_in(self, hours: float) -> int:
        """The number of whole steps that cover a duration."""
        return int(np.ceil(hours / self.step_hours - 1e-9))


def seconds(hours: float) -> int:
    return round(hours * 3600)
