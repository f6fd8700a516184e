"""Charges and credits on the kWh that cross the meter."""

from dataclasses import dataclass
from math import inf

import numpy as np

from plantsim.accounting.tariffs.demand_charge import Ratchet
from plantsim.accounting.tariffs.rates import (
    Blocks,
    PriceSeries,
    Schedule,
    Tiers,
    billing_years,
    marginal_price,
    tiered_cost,
)
from plantsim.common.arrays import Bools, Floats
from plantsim.common.timeline import Timeline


@dataclass(frozen=True)
class EnergyRate:
    """Tiers of price per kWh for each period of a schedule.

    A period whose tiers are None takes its price from `series`. `monthly_adder` is added to every
    price, by calendar month. `ratchet` raises the demand that sizes kWh/kW tiers.
    """

    schedule: Schedule
    tiers: tuple[Tiers | None, ...]
    series: PriceSeries | None = None
    monthly_adder: tuple[float, ...] = (0.0,) * 12
    ratchet: Ratchet | None = None

    @property
    def is_linear(self) -> bool:
        return all(tiers is None or len(tiers) == 1 for tiers in self.tiers)

    @property
    def follows_peak(self) -> bool:
        """Whether the size of a tier goes with the month's demand."""
        tiers = (tier for each in self.tiers for tier in each or ())
        return any(min(tier.up_to_per_kw, tier.up_to_per_kw_day) < inf for tier in tiers)


class EnergyMeter:
    """One direction of flow, summed by month and period, and priced by an EnergyRate.

    Tier limits apply to the month's kWh in all periods together, and each period takes its share
    of every tier: cost = sum over periods of (period kWh / month kWh) x tiered cost of month kWh.
    """

    def __init__(self, rate: EnergyRate, timeline: Timeline, power_kw: Floats, peak_kw: Floats):
        self._rate, self._timeline = rate, timeline
        period = rate.schedule.periods(timeline)
        self.cell = timeline.month_of_step * len(rate.tiers) + period
        self._step_kwh = power_kw * timeline.step_hours
        follows_series = np.array([tiers is None for tiers in rate.tiers])[period]
        self.series_price = follows_series * (rate.series.on(timeline) if rate.series else 0.0)
        self.adder = np.array(rate.monthly_adder)[timeline.calendar_months, None]
        if rate.ratchet:
            peak_kw = np.maximum(peak_kw, rate.ratchet.floor_kw(timeline, peak_kw))
        self._limits = [_limits(tiers or (), timeline, peak_kw) for tiers in rate.tiers]
        self.kwh = self._by_cell(self._step_kwh)

    @property
    def in_force(self) -> Bools:
        """[month, period]: whether the period has a step in the month."""
        return self._by_cell(np.ones(self._timeline.steps)) > 0

    @property
    def mean_series_price(self) -> Floats:
        """[month, period]: over the metered kWh or, where there are none, over the steps."""
        weights = np.where(self.kwh.ravel()[self.cell] > 0, self._step_kwh, 1.0)
        return ratio(self._by_cell(weights * self.series_price), self._by_cell(weights))

    def blocks(self, month: int, period: int) -> Blocks:
        prices = [tier.price for tier in self._rate.tiers[period] or ()] or [0.0]
        return Blocks.of(self._limits[period][:, month], np.array(prices))

    def by_period_of(self, other: "EnergyMeter") -> Floats:
        """Another meter's kWh, summed by this one's months and periods."""
        return self._by_cell(other._step_kwh)

    def cost(self, kwh: Floats | None = None) -> Floats:
        """Each month's cost of the metered kWh, or of other [month, period] kWh in their place."""
        kwh = self.kwh if kwh is None else kwh
        month_kwh = kwh.sum(axis=1)
        price = ratio(self._by_cell(self._step_kwh * self.series_price), self.kwh)
        for number, tiers in enumerate(self._rate.tiers):
            if tiers is not None:
                cost = tiered_cost(tiers, self._limits[number], month_kwh)
                price[:, number] = ratio(cost, month_kwh)
        return np.asarray((kwh * (price + self.adder)).sum(axis=1))

    def marginal_prices(self) -> Floats:
        """Each step's price, in the tier that the month's metered kWh end in."""
        price = np.zeros_like(self.kwh) + self.adder
        for number, tiers in enumerate(self._rate.tiers):
            if tiers is not None:
                price[:, number] += marginal_price(
                    tiers, self._limits[number], self.kwh.sum(axis=1)
                )
        return np.asarray(price.reshape(-1)[self.cell] + self.series_price)

    def _by_cell(self, values: Floats) -> Floats:
        shape = len(self._timeline.months), len(self._rate.tiers)
        totals = np.bincount(self.cell, weights=values, minlength=shape[0] * shape[1])
        return np.asarray(totals, dtype=float).reshape(shape)


@dataclass(frozen=True)
class Netting:
    """Exports offset imports of the same period, in the same month or later.

    Credits of a period whose season has ended serve all periods. What is left at a true-up is paid
    at the mean export price since the last. That is after `true_up_month` (1 to 12) or, without
    one, after each twelve months and at the end of the run.
    """

    true_up_month: int | None = None
    credit_kwh: tuple[float, ...] = ()
    """For each period, from before the run."""

    def years(self, timeline: Timeline) -> list[tuple[slice, bool]]:
        """The months between true-ups, and whether the run reaches the one that ends them."""
        *whole, last = billing_years(timeline, self.true_up_month)
        is_due = timeline.calendar_months[-1] + 1 == self.true_up_month and timeline.ends_with_month
        return [*((year, True) for year in whole), (last, is_due or not self.true_up_month)]

    @staticmethod
    def payout_price(exports: EnergyMeter, months: slice) -> float:
        kwh = exports.kwh[months].sum()
        return float(
            exports.cost()[months].sum() / kwh if kwh else exports.marginal_prices().mean()
        )

    def settle(
        self, timeline: Timeline, imports: EnergyMeter, exports: EnergyMeter
    ) -> tuple[Floats, Floats, "Netting"]:
        """The [month, period] kWh to pay for, each month's payout, and what is carried on."""
        exported = imports.by_period_of(exports)
        in_force = imports.in_force
        owed_kwh, payout = np.zeros_like(imports.kwh), np.zeros(len(timeline.months))
        bank = np.array(self.credit_kwh or np.zeros(imports.kwh.shape[1]))
        for year, is_settled in self.years(timeline):
            for month in range(year.start, year.stop):
                net = imports.kwh[month] - exported[month] - bank
                owed, bank = np.maximum(net, 0.0), np.maximum(-net, 0.0)
                idle = ~in_force[month]
                moved = min(bank[idle].sum(), owed.sum())
                if moved > 0:
                    owed *= 1 - moved / owed.sum()
                    bank[idle] *= 1 - moved / bank[idle].sum()
                owed_kwh[month] = owed
            if is_settled and bank.any():
                payout[year.stop - 1] = bank.sum() * self.payout_price(exports, year)
                bank = 0 * bank
        carried = tuple(bank.tolist()) if bank.any() else ()
        return owed_kwh, payout, Netting(self.true_up_month, carried)


def _limits(tiers: Tiers, timeline: Timeline, peak_kw: Floats) -> Floats:
    """[tier, month]: the kWh at which each tier but the last ends."""
    limits = np.full((max(len(tiers) - 1, 0), len(peak_kw)), inf)
    for limit, tier in zip(limits, tiers, strict=False):
        share, days = timeline.month_coverage, timeline.days_by_month
        for size, scale in (
            (tier.up_to, share),
            (tier.up_to_per_day, days),
            (tier.up_to_per_kw, share * peak_kw),
            (tier.up_to_per_kw_day, days * peak_kw),
        ):
            if size < inf:
                np.minimum(limit, size * scale, out=limit)
    return np.maximum.accumulate(limits, axis=0)


def ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)
