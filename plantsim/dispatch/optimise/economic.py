"""The `economic` strategy: the cheapest way to run each step, with no thought for the next."""

import numpy as np

from plantsim.dispatch.inputs import DispatchInputs
from plantsim.dispatch.optimise.commitments import Commitments
from plantsim.dispatch.optimise.policies import base_policy
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.optimise.rehearsal import Rehearse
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

# A share of the dearest price: just enough that a surplus is stored rather than dumped.
STORED_SHARE = 1e-7
ROUNDING_COST = 1e-6


def economic(inputs: DispatchInputs, rehearse: Rehearse) -> Controller:
    """It leaves a month's peaks alone if holding them costs more than leaving the units off."""
    problem = Problem.of(inputs)
    commitments, charges = Commitments.of(problem), problem.charges
    if not charges:
        return Economic(problem, commitments)
    timeline, costs = inputs.network.timeline, []
    for controller in (Economic(problem, commitments), Unchanging(orders(ALL_OFF))):
        _, running_cost, bill, unserved_kw = rehearse(controller)
        costs.append(timeline.sum_by_month(running_cost + problem.penalty(unserved_kw)) + bill)
    loss = costs[0] - costs[1]
    if inputs.tariff.links_months:
        loss[:] = loss.sum()
    loses = [loss[charge.month] > ROUNDING_COST for charge in inputs.prices.demand]
    rate_per_kw = np.where([*loses, False], 0.0, charges.rate_per_kw)
    return Economic(problem.with_rates(rate_per_kw), commitments)


class Economic(Controller):
    """A step pays in full for a new peak, and for a share of a start.

    A start's cost is spread over the minimum up time, or over an hour if that is longer.
    """

    def __init__(self, problem: Problem, commitments: Commitments) -> None:
        follows_totals = problem.fixed.inputs.tariff.prices_follow_totals
        self._totals = RunningTotals(problem) if follows_totals else None
        spread = [problem.steps_in(max(group.hold_hours, 1.0)) for group in problem.groups]
        meter = problem.charges.meter(problem.step_hours)
        policy = base_policy(problem, commitments, meter)._replace(
            start_cost=problem.full_start_cost / spread,
            level_kwh=np.array([[store.capacity_kwh for store in problem.stores]], dtype=float),
            prices=self._totals.prices if self._totals else problem.prices,
        )
        policy.model.settings["level_price"] = STORED_SHARE * problem.fixed.dearest_price
        self._orders = orders(BY_POLICY, policy)

    def steer(self, now: Moment) -> tuple[Orders, int]:
        return self._orders, self._totals.update(now) if self._totals else NEVER
