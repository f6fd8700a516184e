"""The `economic` strategy: the cheapest way to run each step, with no thought for the next."""

from typing import NamedTuple, Self

import numpy as np

from plantsim.common.arrays import Floats
from plantsim.dispatch.inputs import DispatchInputs
from plantsim.dispatch.optimise.commitments import Commitments
from plantsim.dispatch.optimise.dynamic_programme import CostToGo, cost_to_go
from plantsim.dispatch.optimise.policies import base_policy, valued_policy
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.optimise.rehearsal import Rehearsal, Rehearser
from plantsim.dispatch.optimise.resolution import Resolution
from plantsim.dispatch.optimise.running_totals import RunningTotals
from plantsim.dispatch.policy.choice import NEVER
from plantsim.dispatch.protocol import (
    ALL_OFF,
    BY_POLICY,
    Controller,
    Moment,
    Orders,
    Unchanging,
    orders,
)
from plantsim.network.parts import POWER, Storage
from plantsim.network.state import NONE

# A share of the dearest price: just enough that a surplus is stored rather than dumped.
STORED_SHARE = 1e-7
# The cost to go is scaled down, so that little but unserved load counts, at this much.
LOOKAHEAD_OVER_PRICE, MOST_LOOKAHEAD_SHARE = 300, 0.2
CHEAP_PERCENT, HOURS_KEPT = 20, 12.0
ROUNDING = 1e-6


class Foresight(NamedTuple):
    """Two things that `economic` learns from rehearsals, lest it do harm."""

    rate_per_kw: Floats
    """Zero in the months in which holding a peak costs more than leaving the units off."""
    lookahead: tuple[Resolution, CostToGo] | None = None
    """If load is shed without it."""

    @classmethod
    def of(cls, inputs: DispatchInputs, rehearser: Rehearser) -> Self | None:
        network = inputs.network
        if not (inputs.prices.demand or network.needs_plant):
            return None
        problem, rehearse = Problem.of(inputs), rehearser(inputs)
        found, tried = cls(problem.charges.rate_per_kw), rehearse(Economic(inputs, None))
        if network.needs_plant and (lost := _lost(problem, tried)):
            resolution = Resolution.of(problem)
            free = problem.with_rates(0 * found.rate_per_kw)
            ahead = found._replace(lookahead=(resolution, cost_to_go(free, resolution)))
            other = rehearse(Economic(inputs, ahead))
            if _lost(problem, other) < (1 - ROUNDING) * lost:
                found, tried = ahead, other
        if not problem.charges:
            return found
        ours, idle = (
            network.timeline.sum_by_month(each.running_cost + problem.penalty(each.unserved_kw))
            + each.bill
            for each in (tried, rehearse(Unchanging(orders(ALL_OFF))))
        )
        loss = np.full(len(ours), sum(ours - idle)) if inputs.tariff.links_months else ours - idle
        loses = [loss[charge.month] > ROUNDING for charge in inputs.prices.demand]
        return found._replace(rate_per_kw=np.where([*loses, False], 0.0, found.rate_per_kw))


class Economic(Controller):
    """A step pays in full for a new peak, and for a share of a start.

    A start's cost is spread over the minimum up time, or over an hour if that is longer.
    """

    def __init__(self, inputs: DispatchInputs, foresight: Foresight | None) -> None:
        problem = Problem.of(inputs)
        problem = problem.with_rates(foresight.rate_per_kw) if foresight else problem
        meter = problem.charges.meter(problem.step_hours)
        spread = [problem.steps_in(max(group.hold_hours, 1.0)) for group in problem.groups]
        start_cost = problem.full_start_cost / spread
        if foresight and foresight.lookahead:
            resolution, future = foresight.lookahead
            worth = LOOKAHEAD_OVER_PRICE * problem.fixed.dearest_price
            share = min(worth / problem.fixed.unserved_price.min(), MOST_LOOKAHEAD_SHARE)
            future = future._replace(
                values=np.float32(share) * future.values,
                start_cost=start_cost[:: resolution.interval_steps].copy(),
                start_up_loss=share * future.start_up_loss,
            )
            policy = valued_policy(problem, resolution, meter, future)
        else:
            policy = base_policy(problem, Commitments.of(problem), meter)._replace(
                start_cost=start_cost
            )
        full_kwh = np.array([[store.capacity_kwh for store in problem.stores]], dtype=float)
        for number, block in enumerate(policy.model.blocks):
            if block["store"] != NONE and number != policy.course["swept"][0]:
                block["level_price"] = _stored_value(problem, problem.stores[block["store"]])
        self._totals = RunningTotals(problem) if inputs.tariff.prices_follow_totals else None
        prices = self._totals.prices if self._totals else problem.prices
        self._orders = orders(BY_POLICY, policy._replace(prices=prices, level_kwh=full_kwh))

    def steer(self, now: Moment) -> tuple[Orders, int]:
        return self._orders, self._totals.update(now) if self._totals else NEVER


def _lost(problem: Problem, rehearsal: Rehearsal) -> float:
    """What goes unserved, and any reserve that is lacking, at the planner's prices."""
    prices = np.append(problem.fixed.unserved_price, problem.fixed.reserve_price)
    return float(prices @ rehearsal.unserved_kw.sum(axis=1))


def _stored_value(problem: Problem, store: Storage) -> float:
    """A kWh in a store. Where the meter's prices pay for shifting, it lies between cheap and dear.

    Otherwise a battery's lies between export and import, so that it takes a surplus only.
    """
    least = STORED_SHARE * problem.fixed.dearest_price
    if problem.fixed.inputs.network.bus(store.bus).spills:
        return least
    cheap, dear = np.percentile(problem.price_on(store.bus), [CHEAP_PERCENT, 100 - CHEAP_PERCENT])
    kept = store.charge_efficiency * store.discharge_efficiency * store.retention(HOURS_KEPT)
    if kept * (dear - store.om_per_kwh) > cheap > 0:
        return float(np.sqrt(cheap * (dear - store.om_per_kwh)))
    sell = np.median(problem.prices[:, 1]) if store.bus == POWER else -cheap
    return float(max(min((cheap + sell) / 2, kept * (cheap - store.om_per_kwh) - least), least))
