"""The `rolling` strategy: plan over a horizon, act on the beginning of it, and plan again."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from plantsim.common.arrays import Bools, Floats
from plantsim.dispatch.inputs import DispatchInputs
from plantsim.dispatch.optimise.budget import Budget
from plantsim.dispatch.optimise.budget_search import BudgetSearch
from plantsim.dispatch.optimise.dynamic_programme import cost_to_go
from plantsim.dispatch.optimise.forecast import forecast
from plantsim.dispatch.optimise.milp import Boundary
from plantsim.dispatch.optimise.policies import valued_policy
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.optimise.rehearsal import Rehearser
from plantsim.dispatch.optimise.relaxation import relax
from plantsim.dispatch.optimise.resolution import Resolution
from plantsim.dispatch.optimise.timers import Timers
from plantsim.dispatch.policy.choice import NEVER, Policy
from plantsim.dispatch.policy.peak_meter import read_meter
from plantsim.dispatch.protocol import BY_POLICY, Controller, Moment, Orders, orders
from plantsim.dispatch.reasons import MAINTENANCE, NO_REASON
from plantsim.dispatch.settings import DispatchSettings

LONGEST_UNSAMPLED_STEPS = 200
OUTLOOK = (
    "rolling takes the run's own loads as the site's usual ones, to see in which tier or under "
    "which minimum, credit or ratchet each bill will end. A real controller would use past bills."
)


class Replanning(Controller):
    """A plan lasts `replan_hours`, or until a unit drops out or comes back, or a peak is broken."""

    def __init__(
        self,
        problem: Problem,
        resolution: Resolution,
        settings: DispatchSettings,
        budget: Budget | None,
    ) -> None:
        self._budget = budget
        self._problem, self._resolution, self._settings = problem, resolution, settings
        self._meter = problem.charges.meter(problem.step_hours)
        self._life_steps = problem.steps_in(settings.replan_hours)
        self._orders: Orders | None = None
        self._until, self._out = 0, np.zeros(0, bool)

    def steer(self, now: Moment) -> tuple[Orders, int]:
        # A unit that is back by the end of its minimum down time needs no new plan.
        free_from = np.where(self._out_of_use(now), now.state.units["resting_until_step"], NEVER)
        out = free_from <= now.step
        is_stale = now.step >= self._until or not np.array_equal(out, self._out)
        if not self._orders or is_stale or self._orders.policy.course["is_spent"][0]:
            self._out, self._until = out, now.step + self._life_steps
            self._orders = orders(BY_POLICY, self._new_policy(now))
        course, resolution = self._orders.policy.course[0], self._resolution
        if now.step == course["first_step"] or now.step != course["next_step"]:
            timers = self._timers(now, resolution.interval_steps)
            misfit = np.abs(resolution.commitments.counts - [each.on for each in timers])
            course["state"] = resolution.graph.state_of(int(misfit.sum(axis=1).argmin()), timers)
        return self._orders, int(free_from[~out].min(initial=self._until))

    def _new_policy(self, now: Moment) -> Policy:
        settings, resolution = self._settings, self._resolution
        self._keep_budget(now)
        ahead = slice(now.step, now.step + self._problem.steps_in(settings.horizon_hours))
        problem = forecast(
            self._as_now(now, ahead), settings.forecast_error, settings.seed, now.step
        )
        stored_value = problem.stored_value(-1) * (ahead.stop < self._problem.steps)
        if problem.charges or len(problem.stores) > 1:
            on = np.array([each.on for each in self._timers(now, 1)], dtype=np.intp)
            opening = Boundary.fixed(self._levels_kwh(now), on)
            problem = self._with_aims(now, problem, opening, stored_value)
        future = cost_to_go(problem, resolution, stored_value=float(stored_value[:1].sum()))
        policy = valued_policy(problem, resolution, self._meter, future)
        if self._out.any():  # the unit may be back before the higher peak that was planned for
            self._meter.peaks["aimed_kw"] = self._sunk_peaks_kw(now)
        # A load that climbs breaks its peak in every step, so look at most once an hour.
        policy.course["watched_from_step"] = now.step + problem.steps_in(1.0) - 1
        return policy

    def _keep_budget(self, now: Moment) -> None:
        """Share out the rest of the run anew, once the totals are an hour's output off course."""
        problem, budget = self._problem, self._budget
        if budget and budget.drift_kwh(now) > problem.fixed.inputs.network.capacity_kw.max():
            self._budget = Budget.of(budget.totals, budget.trials, budget.peak_kw, now)
            self._problem = problem.with_prices(self._budget.prices)

    def _with_aims(
        self, now: Moment, problem: Problem, opening: Boundary, stored_value: Floats
    ) -> Problem:
        """With the peaks and the further stores' levels of the relaxation.

        A peak must be held to the month's end, so the horizon gets its share of the rate. A budget
        has weighed that already.
        """
        problem = problem.with_peaks(self._sunk_peaks_kw(now))
        charges = problem.charges
        is_under = (problem.power_demand_kw[:, None] <= charges.step_caps_kw).all()
        if is_under and len(problem.stores) < 2:
            return problem
        share = charges.steps_in_force / np.maximum(self._meter.peaks["steps_to_come"], 1)
        shared = problem.with_rates(
            charges.rate_per_kw * (1.0 if self._budget else share.clip(max=1))
        )
        closing = Boundary.free(problem)._replace(stored_value=stored_value)
        found = relax(shared, opening, closing, LONGEST_UNSAMPLED_STEPS)
        return found.applied(problem, opening.least_kwh)

    def _sunk_peaks_kw(self, now: Moment) -> Floats:
        read_meter(self._meter, now.import_kw, now.step)
        return np.maximum(self._meter.peaks["billed_kw"], self._problem.charges.peak_kw)

    def _levels_kwh(self, now: Moment) -> Floats:
        return now.state.parts["level_kwh"][self._problem.store_parts]

    @staticmethod
    def _out_of_use(now: Moment) -> Bools:
        """The units that cannot run for a reason that no plan foresaw."""
        cause = now.state.units["out_for"]
        return np.asarray((cause != NO_REASON) & (cause != MAINTENANCE))

    def _as_now(self, now: Moment, steps: slice) -> Problem:
        """With the units as they are: at their mean wear, and out until they are back."""
        problem, network = self._problem.take(steps), self._problem.fixed.inputs.network
        units, available, wear = now.state.units, problem.available.copy(), list(problem.wear)
        for number, group in enumerate(problem.groups):
            own = units["group"] == number
            if self._out[own].any():
                available[:, number] = network.planned[number][~self._out[own], steps].sum(axis=0)
            if group.degrades and group.count:
                worn = (units["run_hours"] - units["overhauled_at_hours"])[own].mean() / 1000
                losses = group.power_loss_per_1000_hours, group.fuel_rise_per_1000_hours
                wear[number] = 1 - losses[0] * worn, 1 + losses[1] * worn
        return replace(problem, available=available, wear=tuple(wear))

    def _timers(self, now: Moment, interval_steps: int) -> list[Timers]:
        waits: list[tuple[list[int], list[int]]] = [([], []) for _ in self._problem.groups]
        fields = now.state.units[["group", "is_on", "held_until_step", "resting_until_step"]]
        for group, is_on, held_until, resting_until in fields.tolist():
            steps = (held_until if is_on else resting_until) - now.step
            waits[group][not is_on].append(-(-steps // interval_steps))
        return [
            Timers(len(on), *(tuple(sorted(n for n in each if n > 0)) for each in (on, off)))
            for on, off in waits
        ]


class Outlook(NamedTuple):
    """What `rolling` knows before the run."""

    problem: Problem
    resolution: Resolution
    budget: Budget | None

    @classmethod
    def of(cls, inputs: DispatchInputs, rehearser: Rehearser) -> Self:
        problem = Problem.of(inputs)
        resolution = Resolution.of(problem)
        if not inputs.tariff.prices_follow_totals:
            return cls(problem, resolution, None)
        search = BudgetSearch(problem, resolution, rehearser(inputs))
        return cls(search.problem, resolution, search.budget)


class Rolling(Replanning):
    def __init__(
        self, inputs: DispatchInputs, settings: DispatchSettings, outlook: Outlook
    ) -> None:
        problem, resolution, budget = outlook
        super().__init__(problem.in_year(inputs), resolution, settings, budget)
        self._progress, self.notes = inputs.progress, [OUTLOOK] if budget else []

    def _new_policy(self, now: Moment) -> Policy:
        if self._progress:
            self._progress(min(self._until, self._problem.steps), self._problem.steps)
        return super()._new_policy(now)
