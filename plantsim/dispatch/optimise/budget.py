"""How much to buy from the grid in each month, and at which prices the plant will do just that.

At the bend of a bill, one price has the units run too much and the next too little. So the run is
tried at several prices, and each month is shared out among those trials, on the true bill.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.dispatch.optimise.bill_rows import BillRows, Totals
from plantsim.dispatch.optimise.highs import Model
from plantsim.dispatch.optimise.plan import Plan
from plantsim.dispatch.optimise.relaxation import months
from plantsim.dispatch.protocol import Moment

NO_SHARE = 1e-6
# Of trials that are as good, the first is taken: its prices are furthest from a tie.
LATER_TRIAL_COST = 1e-5


class Trial(NamedTuple):
    prices: Floats
    """(steps, 2): of import and of export."""
    plan: Plan
    cost: Floats
    """In each step, without the electricity bill."""


@dataclass(frozen=True, eq=False)
class Budget:
    totals: Totals
    trials: Sequence[Trial]
    peak_kw: Floats
    """The least that any trial's peaks count as: trials taken in turn do not average theirs."""
    shadow_prices: Floats
    sides: Floats
    worth: Floats
    """Each month's cost at the shadow prices."""
    trial_of_step: Ints
    net_import_kw: Floats

    @classmethod
    def of(
        cls, totals: Totals, trials: Sequence[Trial], peak_kw: Floats, now: Moment | None = None
    ) -> Self:
        """The cheapest shares of the trials, from `now` on if the run is under way."""
        budget, charges = cls._shared_out(totals, trials, peak_kw, now), totals.problem.charges
        if charges and totals.bill.has_minimum:  # the true peaks say how far the bill may fall
            peak_kw = charges.metered_kw(budget.net_import_kw.clip(min=0.0))
            return cls._shared_out(totals, trials, peak_kw, now)
        return budget

    @classmethod
    def _shared_out(
        cls, totals: Totals, trials: Sequence[Trial], peak_kw: Floats, now: Moment | None
    ) -> Self:
        timeline, first = totals.problem.timeline, now.step if now else 0
        flows_kw = np.array([each.plan.net_import_kw for each in trials])
        if now:
            flows_kw[:, :first] = now.net_import_kw
        columns = [
            _by_month(totals, trial, kw, peak_kw, first)
            for trial, kw in zip(trials, flows_kw, strict=True)
        ]
        metered, cost = (np.array(each) for each in zip(*columns, strict=True))
        model, extra = Model(), cost - cost.min(axis=0)
        rows = BillRows(model, totals)
        extra += LATER_TRIAL_COST * np.arange(len(trials))[:, None]
        shares = model.variables(cost.shape, cost=extra)
        model.add(model.rows(cost.shape[1], 1.0, 1.0), shares.T)
        model.add(rows.links, shares.T[totals.month], -metered.T)
        solution = rows.solve()
        assert solution.values is not None
        share, prices = solution.values[shares], solution.duals[rows.links]
        mixed = (share[:, totals.month] * metered).sum(axis=0)
        worth = (share * cost).sum(axis=0) + np.bincount(totals.month, prices * mixed)
        chosen = np.zeros(timeline.steps, np.intp)
        for month, own in zip(months(timeline.month_of_step), share.T, strict=True):
            chosen[month] = _in_turn(flows_kw[:, month], own, totals.bill.cell_of_step[month])
        sides, net_kw = np.rint(solution.values[rows.sides]), _picked(flows_kw, chosen)
        return cls(totals, trials, peak_kw, prices, sides, worth, chosen, net_kw)

    @cached_property
    def cost(self) -> float:
        """Of the trials as they are shared out, on the true bill but for its fixed charges."""
        problem, import_kw = self.totals.problem, self.net_import_kw.clip(min=0.0)
        flows_kw = import_kw, import_kw - self.net_import_kw
        tariff, installed_kw = problem.fixed.inputs.tariff, problem.installed_kw
        bill = tariff.bill(problem.timeline, *flows_kw, installed_kw=installed_kw)
        cost = _picked([each.cost for each in self.trials], self.trial_of_step).sum()
        return float(cost + bill.total - self.totals.bill.fixed.sum())

    def gain_from(self, trial: Trial) -> float:
        """The most that a share of another trial can save."""
        totals = self.totals
        metered, cost = _by_month(totals, trial, trial.plan.net_import_kw, self.peak_kw, 0)
        worth = cost + np.bincount(totals.month, self.shadow_prices * metered)
        return float((self.worth - worth).clip(min=0.0).sum())

    @property
    def prices(self) -> Floats:
        return _picked([each.prices for each in self.trials], self.trial_of_step)

    @property
    def plan(self) -> Plan:
        tables = ([getattr(each.plan, key.name) for each in self.trials] for key in fields(Plan))
        return Plan(*(_picked(each, self.trial_of_step) for each in tables))

    def drift_kwh(self, now: Moment) -> float:
        """How far the meter's running totals are from those of the budget."""
        excess_kw = now.net_import_kw - self.net_import_kw[: now.step]
        by_cell = np.bincount(self.totals.bill.cell_of_step[: now.step], excess_kw, 1)
        return float(np.abs(by_cell).sum() * self.totals.problem.step_hours)


def _by_month(
    totals: Totals, trial: Trial, net_import_kw: Floats, peak_kw: Floats, first: int
) -> tuple[Floats, Floats]:
    """The totals, and each month's cost from step `first` on, less what exports are paid."""
    timeline = totals.problem.timeline
    cost = trial.cost + timeline.step_hours * totals.bill.export_price * net_import_kw.clip(max=0.0)
    cost[:first] = 0.0
    return totals.of(net_import_kw, peak_kw), timeline.sum_by_month(cost)


def _in_turn(net_import_kw: Floats, shares: Floats, cell: Ints) -> Ints:
    """A trial for each step of a month. In every period, each has its share of the kWh that differ.

    Those that generate most go first, which leaves time to make up for a failure.
    """
    used = np.flatnonzero(shares > NO_SHARE)
    used = used[np.argsort(net_import_kw[used].sum(axis=1), kind="stable")]
    chosen, differences = np.empty_like(cell), np.ptp(net_import_kw[used], axis=0)
    for steps in cell == np.unique(cell)[:, None]:
        own = differences[steps]
        ends = (np.cumsum(shares[used[:-1]]) - NO_SHARE) * own.sum()
        chosen[steps] = used[np.searchsorted(ends, np.cumsum(own) - own)]
    return chosen


def _picked(tables: Sequence[np.ndarray] | np.ndarray, chosen: Ints) -> np.ndarray:
    picked = np.array(tables[0])
    for number, table in enumerate(tables):
        picked[chosen == number] = table[chosen == number]
    return picked
