"""Charges on the highest import of each month."""

from dataclasses import dataclass

import numpy as np

from plantsim.accounting.tariffs.rates import (
    NO_PERIOD,
    Schedule,
    Tiers,
    marginal_price,
    tiered_cost,
)
from plantsim.common.arrays import Floats, Ints
from plantsim.common.timeline import Timeline


@dataclass(frozen=True)
class Ratchet:
    """A month is billed on at least a fraction of the highest peak of earlier months.

    `fractions` has one entry for each calendar month billed. Peaks count if they lie at most
    `lookback_months` back and in one of `from_months` (1 to 12). A run has no peaks before its
    start unless it `wraps`: then its first twelve months stand for the year before it too.
    """

    fractions: tuple[float, ...]
    lookback_months: int = 11
    from_months: tuple[int, ...] = tuple(range(1, 13))
    wraps: bool = False

    def weights(self, timeline: Timeline) -> Floats:
        """[month billed, month of the peak]: the fraction of that peak that is carried."""
        month = timeline.calendar_months
        position = np.arange(len(month))
        age = position[:, None] - position
        carried = (age > 0) & (age <= self.lookback_months)
        if self.wraps:
            carried |= (position < 12) & (age + 12 <= self.lookback_months) & (age != 0)
        carried &= np.isin(month + 1, self.from_months)
        return carried * np.array(self.fractions)[month, None]

    def floor_kw(self, timeline: Timeline, peak_kw: Floats) -> Floats:
        return np.asarray((self.weights(timeline) * peak_kw).max(axis=1))


@dataclass(frozen=True, eq=False)
class DemandCharge:
    """One month's charge on the highest import among `steps`, as dispatch sees it.

    `month` is a position in the timeline's months, and `rate_per_kw` is prorated for a part month.
    Import is first averaged over windows of `window_steps`, counted from midnight. Each entry of
    `ratchet` is (position of another charge in `Prices.demand`, fraction): this charge is billed
    on at least that fraction of the other's metered peak.
    """

    steps: Ints
    month: int
    rate_per_kw: float
    window_steps: int = 1
    ratchet: tuple[tuple[int, float], ...] = ()


@dataclass(frozen=True)
class DemandRate:
    """Tiers of price per kW a month (or a day, if `per_day`) for each period of a schedule."""

    schedule: Schedule
    tiers: tuple[Tiers, ...]
    ratchet: Ratchet | None = None
    per_day: bool = False

    @property
    def is_linear(self) -> bool:
        plain = all(len(tiers) == 1 and tiers[0].price >= 0 for tiers in self.tiers)
        return plain and self.ratchet is None

    def cost(self, timeline: Timeline, demand_kw: Floats) -> Floats:
        """The charge for each month."""
        billed_kw = self._billed_kw(timeline, self.schedule.periods(timeline), demand_kw)
        costs = [
            tiered_cost(tiers, _limits(tiers), np.maximum(period_kw, 0.0))
            for tiers, period_kw in zip(self.tiers, billed_kw.T, strict=True)
        ]
        return np.asarray(np.sum(costs, axis=0) * self._share(timeline))

    def charges(
        self, timeline: Timeline, demand_kw: Floats, window_steps: int, first: int
    ) -> list[DemandCharge]:
        """The linear view around `demand_kw`, to be placed at position `first` of all charges."""
        period = self.schedule.periods(timeline)
        billed_kw = self._billed_kw(timeline, period, demand_kw)
        prices = [
            marginal_price(tiers, _limits(tiers), period_kw)
            for tiers, period_kw in zip(self.tiers, billed_kw.T, strict=True)
        ]
        rates = np.maximum(np.transpose(prices), 0.0) * self._share(timeline)[:, None]
        cells = np.argwhere((billed_kw >= 0) & ((rates > 0) | (self.ratchet is not None))).tolist()
        weights = self.ratchet.weights(timeline) if self.ratchet else None
        starts = np.searchsorted(timeline.month_of_step, np.arange(len(rates) + 1))
        return [
            DemandCharge(
                starts[month] + np.flatnonzero(period[starts[month] : starts[month + 1]] == number),
                month,
                float(rates[month, number]),
                window_steps,
                tuple(
                    (position, float(weights[month, source]))
                    for position, (source, _) in enumerate(cells, first)
                    if weights is not None and weights[month, source]
                ),
            )
            for month, number in cells
        ]

    def _billed_kw(self, timeline: Timeline, period: Ints, demand_kw: Floats) -> Floats:
        """[month, period]: the demand that is charged; -1 where the period is not in force."""
        peak_kw = np.full((len(timeline.months), len(self.tiers)), -1.0)
        months = timeline.month_of_step
        firsts, spell_kw = _spells(months * (len(self.tiers) + 1) + period, demand_kw)
        charged = period[firsts] != NO_PERIOD
        np.maximum.at(
            peak_kw, (months[firsts[charged]], period[firsts[charged]]), spell_kw[charged]
        )
        if self.ratchet is None:
            return peak_kw
        floor_kw = self.ratchet.floor_kw(timeline, peak_kw.max(axis=1))
        return np.where(peak_kw >= 0, np.maximum(peak_kw, floor_kw[:, None]), peak_kw)

    def _share(self, timeline: Timeline) -> Floats:
        return timeline.days_by_month if self.per_day else timeline.month_coverage


def _limits(tiers: Tiers) -> Floats:
    return np.array([tier.up_to for tier in tiers[:-1]]).reshape(-1, 1)


def monthly_peak_kw(timeline: Timeline, demand_kw: Floats) -> Floats:
    peak_kw = np.zeros(len(timeline.months))
    firsts, spell_kw = _spells(timeline.month_of_step, demand_kw)
    np.maximum.at(peak_kw, timeline.month_of_step[firsts], spell_kw)
    return peak_kw


def _spells(labels: Ints, demand_kw: Floats) -> tuple[Ints, Floats]:
    """The first step and the peak of each unbroken run of one label."""
    firsts = np.append(0, np.flatnonzero(labels[1:] != labels[:-1]) + 1)
    return firsts, np.maximum.reduceat(demand_kw, firsts)
