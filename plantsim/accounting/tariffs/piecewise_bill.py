"""The bill as a piecewise-linear function of the meter's totals, which is how dispatch plans it.

    charges[month] = sum of step price x import + sum over periods of price x kWh owed
                     + blocks(kWh owed in all periods) + demand charges + fixed charges

The kWh owed are those imported, less any that net metering offsets.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from plantsim.accounting.tariffs.demand_charge import DemandCharge
from plantsim.accounting.tariffs.energy_charge import EnergyMeter, ratio
from plantsim.accounting.tariffs.rates import Blocks
from plantsim.accounting.tariffs.tariff import Tariff
from plantsim.common.arrays import Bools, Floats, Ints
from plantsim.common.timeline import Timeline


class CreditYear(NamedTuple):
    """The months from one true-up of net metering to the next."""

    months: slice
    payout_per_kwh: float


@dataclass(frozen=True, eq=False)
class PiecewiseBill:
    """Where the tariff has no such form, this touches it at the flows that it was made around."""

    cell_of_step: Ints
    """Its month x periods + its period."""
    in_force: Bools
    """[month, period]"""
    step_price: Floats
    period_price: Floats
    """[month, period]"""
    blocks: list[Blocks]
    """For each month."""
    least_blocks: list[Blocks] | None
    """With these the form is nowhere above the bill. None if there are no such."""
    export_price: Floats
    """For each step. It is paid after the minimums."""
    credit_years: list[CreditYear]
    """Empty without net metering."""
    credit_kwh: Floats
    """For each period, from before the run."""
    demand: tuple[DemandCharge, ...]
    fixed: Floats
    """For each month, with the standby charge."""
    minimum: Floats
    """For each month; minus infinity for none."""
    yearly_minimums: list[tuple[slice, float]]

    @classmethod
    def around(
        cls, tariff: Tariff, timeline: Timeline, net_import_kw: Floats, installed_kw: float
    ) -> Self:
        imports, exports = tariff.meters(timeline, net_import_kw)
        factor, owed_kwh, export_price = tariff.price_factor, imports.kwh, exports.marginal_prices()
        step_price, period_price = imports.series_price, np.zeros_like(owed_kwh) + imports.adder
        is_exact = tariff.export.is_linear and tariff.netting_steps(timeline) == 1
        credit_years = []
        if tariff.metering == "net-metering":
            owed_kwh = tariff.netting.settle(timeline, imports, exports)[0]
            for months, is_settled in tariff.netting.years(timeline):
                price = is_settled * factor * tariff.netting.payout_price(exports, months)
                credit_years.append(CreditYear(months, price))
            mean = imports.mean_series_price
            is_exact &= np.ptp(export_price) == 0
            is_exact &= np.allclose(step_price, mean.ravel()[imports.cell])
            # The kWh that are owed cost the mean price of all that were imported.
            step_price = step_price - mean.ravel()[imports.cell]
            step_price *= ratio(owed_kwh, imports.kwh).ravel()[imports.cell]
            period_price, export_price = period_price + mean, 0 * export_price
        tier_price, blocks, least_blocks = _tiers(imports, owed_kwh, factor)
        is_exact &= not tariff.energy.follows_peak
        is_exact &= all(rate.is_never_negative for rate in tariff.demand)
        return cls(
            cell_of_step=imports.cell,
            in_force=imports.in_force,
            step_price=factor * step_price,
            period_price=factor * (period_price + tier_price),
            blocks=blocks,
            least_blocks=least_blocks if is_exact else None,
            export_price=factor * export_price,
            credit_years=credit_years,
            credit_kwh=np.array(tariff.netting.credit_kwh or np.zeros(owed_kwh.shape[1])),
            demand=tariff.demand_charges(timeline, net_import_kw.clip(min=0.0)),
            fixed=factor * tariff.standing_charges(timeline, installed_kw).sum(axis=0),
            minimum=factor * tariff.monthly_minimums(timeline),
            yearly_minimums=[(a, factor * least) for a, least in tariff.yearly_minimums(timeline)],
        )

    @cached_property
    def is_exact(self) -> bool:
        """Whether the form is the bill at all flows."""
        return self.least_blocks is not None and all(
            len(a.prices) == len(b.prices) and np.allclose(a.prices, b.prices, atol=1e-12)
            for a, b in zip(self.blocks, self.least_blocks, strict=True)
        )

    @property
    def has_minimum(self) -> bool:
        return bool(np.isfinite([*self.minimum, *(a for _, a in self.yearly_minimums)]).any())

    @property
    def least_import_price(self) -> Floats:
        """For each step: the least that a further kWh can cost."""
        cheapest = np.array([each.prices.min() for each in self.blocks])
        price = (self.period_price + cheapest[:, None]).ravel()[self.cell_of_step] + self.step_price
        return np.asarray(np.minimum(price, 0.0) if self.has_minimum else price)

    @property
    def block_count(self) -> int:
        tiers = [*self.blocks, *(charge.blocks for charge in self.demand)]
        return max(len(each.prices) for each in tiers)


def _tiers(
    imports: EnergyMeter, owed_kwh: Floats, factor: float
) -> tuple[Floats, list[Blocks], list[Blocks]]:
    """Each period's mean price at the kWh owed, and what other totals add to that.

    Periods share every tier, so where their tiers differ, what is added depends on their shares.
    The blocks hold for the given shares. The least blocks take the cheapest period at each total.
    """
    price, blocks, least_blocks = np.zeros_like(owed_kwh), [], []
    for month, is_in_force in enumerate(imports.in_force):
        periods, total_kwh = np.flatnonzero(is_in_force), max(owed_kwh[month].sum(), 1.0)
        tiers = [imports.blocks(month, period) for period in periods.tolist()]
        mean = price[month, periods] = (
            np.array([each.cost(total_kwh) for each in tiers]) / total_kwh
        )
        limits = np.unique(np.concatenate([each.limits for each in tiers]))
        limits = np.union1d(limits, total_kwh) if len(limits) and len(tiers) > 1 else limits
        kwh = np.concatenate([[0.0], limits, [2 * limits.max(initial=1.0)]])
        added = factor * (np.array([each.cost(kwh) for each in tiers]) - mean[:, None] * kwh)
        slopes, shares = np.diff(added) / np.diff(kwh), owed_kwh[month, periods] + 1e-9
        blocks.append(Blocks.of(limits, shares @ slopes / shares.sum()))
        least = np.diff(added.min(axis=0)) / np.diff(kwh)
        least_blocks.append(Blocks.of(limits, np.append(least[:-1], slopes[:, -1].min())))
    return price, blocks, least_blocks
