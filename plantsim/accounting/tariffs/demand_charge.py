"""Charges on the highest import of each month or year."""

from dataclasses import dataclass, replace

import numpy as np

from plantsim.accounting.tariffs.rates import (
    NO_PERIOD,
    Blocks,
    Schedule,
    Tiers,
    billing_years,
    marginal_price,
    tiered_cost,
)
from plantsim.common.arrays import Floats, Ints
from plantsim.common.timeline import Timeline


@dataclass(frozen=True)
class Ratchet:
    """A month is billed on at least a fraction of the highest peak of earlier months.

    `fractions` has one entry for each calendar month billed. Peaks count if they lie at most
    `lookback_months` back and in one of `from_months` (1 to 12). `earlier_kw[n]` is the peak from
    before the run, n months before its first. If it `wraps`, the run's first twelve months stand
    for the year before it too.
    """

    fractions: tuple[float, ...]
    lookback_months: int = 11
    from_months: tuple[int, ...] = tuple(range(1, 13))
    wraps: bool = False
    earlier_kw: tuple[float, ...] = ()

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

    def inherited_kw(self, timeline: Timeline) -> Floats:
        """Each month's floor from the peaks before the run."""
        month, back = timeline.calendar_months, np.arange(len(self.earlier_kw))
        if not self.earlier_kw:
            return np.zeros(len(month))
        age = np.arange(len(month))[:, None] + back
        carried = (age > 0) & (age <= self.lookback_months)
        carried &= np.isin((month[0] - back) % 12 + 1, self.from_months)
        return np.asarray((carried * self.earlier_kw).max(axis=1) * np.array(self.fractions)[month])

    def floor_kw(self, timeline: Timeline, peak_kw: Floats) -> Floats:
        own_kw = (self.weights(timeline) * peak_kw).max(axis=1)
        return np.asarray(np.maximum(own_kw, self.inherited_kw(timeline)))

    def after(self, timeline: Timeline, peak_kw: Floats) -> "Ratchet":
        """For a run that begins where this one, with these monthly peaks, ends."""
        own_kw = [0.0] * timeline.ends_with_month + np.maximum(peak_kw[::-1], 0.0).tolist()
        own_kw[-1] = max([own_kw[-1], *self.earlier_kw[:1]])
        earlier_kw = (*own_kw, *self.earlier_kw[1:])[: self.lookback_months + 1]
        return replace(self, wraps=False, earlier_kw=earlier_kw)


@dataclass(frozen=True, eq=False)
class DemandCharge:
    """One month's charge on the highest import among `steps`, as dispatch sees it.

    `month` is a position in the timeline's months. `rate_per_kw` is the price of the block that
    the site's own peak ends in. Prices are prorated for a part month. Import is first averaged over
    windows of `window_steps`, counted from midnight. Each entry of `ratchet` is (position of
    another charge in `Prices.demand`, fraction): this charge is billed on at least that fraction of
    the other's metered peak, and on at least `floor_kw`.
    """

    steps: Ints
    month: int
    rate_per_kw: float
    blocks: Blocks
    window_steps: int
    ratchet: tuple[tuple[int, float], ...]
    floor_kw: float


@dataclass(frozen=True)
class DemandRate:
    """Tiers of price per kW a month (or a day, if `per_day`) for each period of a schedule.

    If `per_year`, the price is for a year, and each month pays its share on the year's peak.
    """

    schedule: Schedule
    tiers: tuple[Tiers, ...]
    ratchet: Ratchet | None = None
    per_day: bool = False
    per_year: bool = False

    @property
    def is_linear(self) -> bool:
        is_flat = all(len(tiers) == 1 for tiers in self.tiers)
        return is_flat and self.ratchet is None and not self.per_year

    @property
    def is_never_negative(self) -> bool:
        """Dispatch takes a negative price as zero."""
        return all(tier.price >= 0 for tiers in self.tiers for tier in tiers)

    def cost(self, timeline: Timeline, demand_kw: Floats) -> Floats:
        """The charge for each month."""
        billed_kw = self._billed_kw(timeline, self.schedule.periods(timeline), demand_kw)
        costs = [
            tiered_cost(tiers, _limits(tiers), np.maximum(period_kw, 0.0))
            for tiers, period_kw in zip(self.tiers, billed_kw.T, strict=True)
        ]
        return np.asarray(np.sum(costs, axis=0) * self._share(timeline))

    def charges(
        self, timeline: Timeline, demand_kw: Floats, window_steps: int, first: int, factor: float
    ) -> list[DemandCharge]:
        """Around `demand_kw`, at prices times `factor`, and from position `first` of all."""
        period = self.schedule.periods(timeline)
        billed_kw = self._billed_kw(timeline, period, demand_kw)
        prices = [
            marginal_price(tiers, _limits(tiers), period_kw)
            for tiers, period_kw in zip(self.tiers, billed_kw.T, strict=True)
        ]
        share = factor * self._share(timeline)
        rates = np.maximum(np.transpose(prices), 0.0) * share[:, None]
        blocks = [
            Blocks.of(_limits(tiers).ravel(), np.array([max(tier.price, 0.0) for tier in tiers]))
            for tiers in self.tiers
        ]
        counts = np.array([each.prices.any() or self.ratchet is not None for each in blocks])
        cells = np.argwhere((billed_kw >= 0) & counts).tolist()
        floor_kw = self.ratchet.inherited_kw(timeline) if self.ratchet else 0 * share
        weights = self._weights(timeline)
        starts = np.searchsorted(timeline.month_of_step, np.arange(len(rates) + 1))
        return [
            DemandCharge(
                starts[month] + np.flatnonzero(period[starts[month] : starts[month + 1]] == number),
                month,
                float(rates[month, number]),
                Blocks(blocks[number].limits, share[month] * blocks[number].prices),
                window_steps,
                tuple(
                    (position, float(weights[month, source]))
                    for position, (source, _) in enumerate(cells, first)
                    if weights is not None and weights[month, source]
                ),
                float(floor_kw[month]),
            )
            for month, number in cells
        ]

    def after(self, timeline: Timeline, demand_kw: Floats) -> "DemandRate":
        """With the peaks that its ratchet carries into the run that follows."""
        if self.ratchet is None:
            return self
        peak_kw = self._peak_kw(timeline, self.schedule.periods(timeline), demand_kw)
        return replace(self, ratchet=self.ratchet.after(timeline, peak_kw.max(axis=1)))

    def _weights(self, timeline: Timeline) -> Floats | None:
        """[month billed, month of the peak]: the fraction of that peak that is billed at least."""
        if not self.per_year:
            return self.ratchet.weights(timeline) if self.ratchet else None
        weights = np.zeros((len(timeline.months),) * 2)
        for year in billing_years(timeline):
            weights[year, year] = 1.0
        np.fill_diagonal(weights, 0.0)
        return weights

    def _billed_kw(self, timeline: Timeline, period: Ints, demand_kw: Floats) -> Floats:
        """[month, period]: the demand that is charged; -1 where nothing is."""
        peak_kw, weights = self._peak_kw(timeline, period, demand_kw), self._weights(timeline)
        if weights is None:
            return peak_kw
        floor_kw = (weights * peak_kw.max(axis=1)).max(axis=1)
        if self.ratchet:
            floor_kw = np.maximum(floor_kw, self.ratchet.inherited_kw(timeline))
        return np.where(peak_kw >= 0, np.maximum(peak_kw, floor_kw[:, None]), peak_kw)

    def _peak_kw(self, timeline: Timeline, period: Ints, demand_kw: Floats) -> Floats:
        """[month, period]; -1 where the period is not in force."""
        peak_kw = np.full((len(timeline.months), len(self.tiers)), -1.0)
        months = timeline.month_of_step
        firsts, spell_kw = _spells(months * (len(self.tiers) + 1) + period, demand_kw)
        charged = period[firsts] != NO_PERIOD
        np.maximum.at(
            peak_kw, (months[firsts[charged]], period[firsts[charged]]), spell_kw[charged]
        )
        return peak_kw

    def _share(self, timeline: Timeline) -> Floats:
        if self.per_day:
            return timeline.days_by_month
        return timeline.month_coverage / (12 if self.per_year else 1)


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
