"""The `optimal` strategy: play a plan for the whole run, and plan again where it cannot be kept."""

from dataclasses import replace

import numpy as np

from plantsim.common.arrays import Floats
from plantsim.dispatch.optimise.budget import Budget
from plantsim.dispatch.optimise.commitments import Commitments
from plantsim.dispatch.optimise.plan import Plan
from plantsim.dispatch.optimise.policies import base_policy
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.optimise.resolution import Resolution
from plantsim.dispatch.optimise.rolling import Replanning
from plantsim.dispatch.policy.choice import BROKEN_PEAK
from plantsim.dispatch.policy.peak_meter import PeakMeter, read_meter
from plantsim.dispatch.protocol import BY_POLICY, Moment, Orders, orders
from plantsim.dispatch.settings import DispatchSettings

LEAST_HORIZON_HOURS, REPLAN_HOURS = 72.0, 48.0
# How far, as a share of its capacity, a store may be from the plan.
STORE_TOLERANCE = 0.05
HOLD_OVER_PRICE = 5


class Optimal(Replanning):
    """Failures, outages, services and wear are in no plan.

    While they keep the plant from its plan, it is run as `rolling` would run it, with perfect
    forecasts and the plan's peaks.
    """

    def __init__(
        self,
        problem: Problem,
        resolution: Resolution,
        settings: DispatchSettings,
        budget: Budget | None,
        plan: Plan,
        peak_kw: Floats,
    ) -> None:
        """`peak_kw` is what the plan has each charge billed on."""
        hours = max(LEAST_HORIZON_HOURS, settings.horizon_hours)
        perfect = replace(
            settings, forecast_error=0.0, horizon_hours=hours, replan_hours=REPLAN_HOURS
        )
        budget = budget and replace(budget, net_import_kw=plan.net_import_kw)
        super().__init__(problem, resolution, perfect, budget)
        self._planned_prices = problem.prices
        charges, import_kw = problem.charges, plan.import_kw
        self._plan, self._peak_kw = plan, peak_kw
        counts, planned = np.unique(plan.counts, axis=0, return_inverse=True)
        is_complete = resolution.commitments.is_complete
        if budget:
            problem, meter = _held_to(problem, plan)
        else:  # within a window, the import is to rise and fall as the plan's does
            meter = self._meter._replace(swing_kw=import_kw - charges.window_means_kw(import_kw))
        commitments = Commitments.among(problem, counts.tolist(), is_complete=is_complete)
        policy = base_policy(problem, commitments, meter)
        policy = policy._replace(planned=planned.ravel(), level_kwh=plan.level_kwh)
        if budget:
            policy = policy._replace(export_kw=import_kw - plan.net_import_kw)
        self._as_planned = orders(BY_POLICY, policy)
        self._wears = any(group.degrades for group in problem.groups)

    def steer(self, now: Moment) -> tuple[Orders, int]:
        course = self._as_planned.policy.course[0]
        has_failed, course["is_spent"] = course["is_spent"], False
        if self._wears or self._out_of_use(now).any():
            return super().steer(now)
        is_on_course = course["next_step"] == now.step and (now.step or self._keeps_peaks(now))
        if not has_failed and (is_on_course or self._can_rejoin(now)):
            self._meter.peaks["aimed_kw"] = self._peak_kw
            return self._as_planned, self._problem.steps
        return super().steer(now)[0], now.step + 1

    def _sunk_peaks_kw(self, now: Moment) -> Floats:
        return np.maximum(super()._sunk_peaks_kw(now), self._peak_kw)

    def _can_rejoin(self, now: Moment) -> bool:
        """The plant must be where the plan would have it, as free, and within its budget."""
        plan, before = self._plan, now.step - 1
        if self._timers(now, 1) != [(on, (), ()) for on in plan.counts[before].tolist()]:
            return False
        self._keep_budget(now)
        slack_kwh = [STORE_TOLERANCE * store.capacity_kwh for store in self._problem.stores]
        return (
            np.array_equal(self._problem.prices[now.step :], self._planned_prices[now.step :])
            and bool(np.all(np.abs(self._levels_kwh(now) - plan.level_kwh[before]) <= slack_kwh))
            and self._keeps_peaks(now)
        )

    def _keeps_peaks(self, now: Moment) -> bool:
        """Whether no charge that is still to come is billed on more than the plan's peak."""
        read_meter(self._meter, now.import_kw, now.step)
        peaks = self._meter.peaks
        is_broken = peaks["billed_kw"] > BROKEN_PEAK * self._peak_kw + 1e-6
        return not np.any(is_broken & (peaks["steps_to_come"] > 0) & (peaks["surcharge"] > 0))


def _held_to(problem: Problem, plan: Plan) -> tuple[Problem, PeakMeter]:
    """Prices that pull the meter to the plan. At the shadow prices, many powers cost the same.

    Import is paid for up to the plan's, and dear beyond it, as if that were the peak of a charge.
    """
    pull, one = HOLD_OVER_PRICE * problem.fixed.dearest_price, np.zeros(1)
    charges = replace(
        problem.charges,
        rate_per_kw=one + 2 * pull * problem.step_hours,
        peak_kw=one,
        floor_kw=one,
        window_steps=1,
        of_step=np.zeros((problem.steps, 1), np.intp),
        swing_kw=plan.import_kw,
    )
    meter = charges.meter(problem.step_hours)._replace(window=np.zeros(0, np.intp))
    prices = np.tile([-pull, pull], (problem.steps, 1))
    return replace(problem, charges=charges, prices=prices), meter
