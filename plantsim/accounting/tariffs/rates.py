"""What energy and demand charges share: when a rate applies, and how it steps with use."""

from dataclasses import dataclass
from datetime import date
from math import inf
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from plantsim.common.arrays import Floats, Ints
from plantsim.common.errors import InputError
from plantsim.common.timeline import Timeline

NO_PERIOD = -1


class Schedule(Protocol):
    def periods(self, timeline: Timeline) -> Ints:
        """The period in force at the start of each step, or NO_PERIOD."""

    @property
    def grid_minutes(self) -> int:
        """Periods change only at multiples of this many minutes after midnight."""


class PriceSeries(Protocol):
    def on(self, timeline: Timeline) -> Floats:
        """The price per kWh in each step."""


@dataclass(frozen=True)
class Always:
    """The schedule with one period."""

    grid_minutes: int = 1440

    def periods(self, timeline: Timeline) -> Ints:
        return np.zeros(timeline.steps, dtype=np.intp)


@dataclass(frozen=True)
class Holidays:
    """Single dates, and (month, day) pairs that return every year."""

    dates: tuple[date, ...] = ()
    yearly: tuple[tuple[int, int], ...] = ()

    def during(self, timeline: Timeline) -> list[date]:
        months = timeline.months
        returning = [
            date(month.year, number, day)
            for month in (months if self.yearly else ())
            for number, day in self.yearly
            if number == month.month and day <= month.days_in_month
        ]
        return [*self.dates, *returning]


@dataclass(frozen=True, eq=False)
class HourTable:
    """Periods by [weekday or weekend, month, hour]. A holiday counts with the weekends."""

    table: Ints
    holidays: Holidays = Holidays()

    @property
    def grid_minutes(self) -> int:
        return 1440 if (self.table == self.table[..., :1]).all() else 60

    def periods(self, timeline: Timeline) -> Ints:
        hours = timeline.wall_clock.to_numpy().astype("datetime64[h]")
        working = np.is_busday(hours.astype("datetime64[D]"), holidays=self._days_off(timeline))
        month = timeline.calendar_months[timeline.month_of_step]
        return self.table[(~working).astype(np.intp), month, hours.astype(np.intp) % 24]

    def _days_off(self, timeline: Timeline) -> np.ndarray:
        return np.array(self.holidays.during(timeline), dtype="datetime64[D]")


@dataclass(frozen=True, eq=False)
class StepPrices:
    """Prices that are known for the steps of one timeline, or any stretch of it."""

    timeline: Timeline
    values: Floats

    def on(self, timeline: Timeline) -> Floats:
        own = self.timeline
        first, rest = divmod((timeline.start - own.start).total_seconds(), 60 * own.step_minutes)
        inside = 0 <= first <= own.steps - timeline.steps
        if rest or not inside or timeline.step_minutes != own.step_minutes:
            raise InputError(
                f"The tariff's price series has {own.steps} steps of {own.step_minutes} minutes "
                f"from {own.start}. Bill a load on those steps."
            )
        return self.values[int(first) : int(first) + timeline.steps]


@dataclass(frozen=True)
class Tier:
    """A price for use up to a limit, counted from zero. The lowest of its limits holds.

    `up_to` is kWh a month for energy and kW for demand. The others serve energy alone.
    """

    price: float
    up_to: float = inf
    up_to_per_day: float = inf
    up_to_per_kw: float = inf
    up_to_per_kw_day: float = inf


Tiers = tuple[Tier, ...]


class Blocks(NamedTuple):
    """Tiers as they stand in one month: where each but the last ends, and their prices."""

    limits: Floats
    prices: Floats

    @classmethod
    def of(cls, limits: Floats, prices: Floats) -> "Blocks":
        """Without those that no use falls in, or whose price is that of the next."""
        is_used = np.diff(np.minimum([0.0, *limits, inf], 1e300)) > 0
        ends, prices = np.append(limits, inf)[is_used], prices[is_used]
        differs = np.append(np.abs(np.diff(prices)) > 1e-12, True)
        return cls(ends[differs][:-1], prices[differs])

    def cost(self, use: ArrayLike) -> Floats:
        beyond = np.maximum(np.subtract.outer(use, self.limits), 0.0)
        return np.asarray(self.prices[0] * np.asarray(use) + beyond @ np.diff(self.prices))


def tiered_cost(tiers: Tiers, limits: Floats, use: Floats) -> Floats:
    """Sum of price x use within each tier. `limits` is [tier, month], for all tiers but the last.

    >>> tiered_cost((Tier(0.2, 100), Tier(0.1)), np.array([[100.0]]), np.array([150.0]))
    array([25.])
    """
    prices = np.array([tier.price for tier in tiers])
    return prices[0] * use + np.diff(prices) @ np.maximum(use - limits, 0.0)


def marginal_price(tiers: Tiers, limits: Floats, use: Floats) -> Floats:
    """The price of the tier that each month's use ends in."""
    return np.array([tier.price for tier in tiers])[(use > limits).sum(axis=0)]


def billing_years(timeline: Timeline, last_month: int | None = None) -> list[slice]:
    """Twelve months at a time, or up to each `last_month` (1 to 12).

    A year that starts in mid-month touches thirteen.
    """
    count, first_length = len(timeline.months), 12 if timeline.month_coverage[0] == 1 else 13
    if last_month:
        first_length = (last_month - 1 - int(timeline.calendar_months[0])) % 12 + 1
    starts = [0, *range(first_length, count, 12)]
    return [slice(*ends) for ends in zip(starts, [*starts[1:], count], strict=True)]


def minutes_after_midnight(timeline: Timeline) -> int:
    return timeline.start.hour * 60 + timeline.start.minute


def step_averages(timeline: Timeline, values: Floats, window_steps: int) -> Floats:
    """Each step's value replaced by the mean of its window. Windows count from midnight."""
    if window_steps == 1:
        return values
    missed = minutes_after_midnight(timeline) // timeline.step_minutes % window_steps
    window = (np.arange(timeline.steps) + missed) // window_steps
    return (np.bincount(window, weights=values) / np.bincount(window))[window]
