"""What the plant could do if units came in fractions: peaks to aim for, and a lower bound."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.dispatch.optimise.highs import Effort
from plantsim.dispatch.optimise.milp import Billing, Boundary, Programme
from plantsim.dispatch.optimise.problem import Problem
from plantsim.network.parts import POWER

# The time that HiGHS takes grows faster than the steps, so longer stretches are cut or sampled.
LONGEST_STRETCH = 3000
STRETCH_STEPS = 750
_NO_BOUND = np.array([-math.inf])


class Relaxed(NamedTuple):
    peak_kw: Floats
    level_kwh: Floats
    """(steps, stores)"""
    bounds: Floats
    """They add up to a bound on the cost. Minus infinity where none is known."""
    shadow_prices: Floats | None = None
    """Of the bill's totals, if they were in the programme."""

    def applied(self, problem: Problem, first_kwh: Floats) -> Problem:
        """The problem for the dynamic programme, with these peaks and levels as given."""
        problem = problem.with_peaks(self.peak_kw)
        return problem.with_levels(first_kwh, self.level_kwh) if problem.stores else problem


def months(month_of_step: Ints) -> list[slice]:
    firsts = np.searchsorted(month_of_step, np.arange(month_of_step[-1] + 2)).tolist()
    return [slice(*ends) for ends in pairwise(firsts)]


def stretches(problem: Problem, *, by_month: bool = False) -> list[slice]:
    """A short run whole; else its months, or equal parts of them."""
    if problem.steps <= STRETCH_STEPS and not by_month:
        return [slice(0, problem.steps)]
    cuts, longest = [0], LONGEST_STRETCH if problem.charges else STRETCH_STEPS
    for month in months(problem.timeline.month_of_step):
        steps = month.stop - month.start
        parts = 1 if steps <= longest else math.ceil(steps / STRETCH_STEPS)
        cuts += np.linspace(month.start, month.stop, parts + 1)[1:].round().astype(int).tolist()
    return [slice(*ends) for ends in pairwise(cuts)]


def relax_run(
    problem: Problem, on_steps: Callable[[int], None] = lambda _: None, *, by_month: bool = False
) -> Relaxed:
    """Stretch by stretch. Each may begin as it likes, but pays what the one before was paid.

    The payments cancel for any real schedule, so the sum of the costs is a bound on the run. With
    `by_month`, no stretch spans two months, and each month has its own part of the bound.
    """
    month_of_step = problem.timeline.month_of_step
    parts = months(month_of_step) if problem.charges else stretches(problem, by_month=by_month)
    opening, charges = Boundary.at_start(problem), problem.charges
    peak_kw, level_kwh = np.zeros_like(charges.peak_kw), problem.level_kwh.copy()
    bounds = np.zeros(month_of_step[-1] + 1)
    for part in parts:
        closing = Boundary.free(problem)
        if part.stop < problem.steps:
            closing = closing._replace(
                stored_value=problem.stored_value(part.stop),
                unit_values=problem.start_cost[part.stop] / 2,
            )
        found = relax(problem.take(part).with_peaks(charges.billed_kw(peak_kw)), opening, closing)
        peak_kw = np.where(charges[part].steps_in_force, found.peak_kw, peak_kw)
        opening, level_kwh[part] = closing, found.level_kwh
        bounds[month_of_step[part.start]] += found.bounds.sum()
        on_steps(part.stop - part.start)
    return Relaxed(charges.billed_kw(peak_kw), level_kwh, bounds)


def relax(
    problem: Problem,
    opening: Boundary,
    closing: Boundary,
    longest: int = LONGEST_STRETCH,
    billing: Billing | None = None,
) -> Relaxed:
    """A problem of more than `longest` steps is sampled by the hour."""
    each = problem.steps_in(1.0) if problem.steps > longest else 1
    sample = _hourly_peaks(problem) if each > 1 else problem
    programme = Programme(sample, opening, closing, billing=billing)
    solution = programme.solve(Effort())
    if solution.values is None:
        return Relaxed(problem.charges.peak_kw, problem.level_kwh, _NO_BOUND)
    plan, charges = programme.plan(solution.values), sample.charges
    peak_kw = np.maximum(charges.metered_kw(plan.import_kw), charges.peak_kw)
    level_kwh = np.empty_like(problem.level_kwh)
    for store, ends_kwh in enumerate(np.vstack([opening.least_kwh, plan.level_kwh]).T):
        times = np.arange(1, problem.steps + 1) / each
        level_kwh[:, store] = np.interp(times, np.arange(len(ends_kwh)), ends_kwh)
    bounds = _NO_BOUND if each > 1 else np.array([solution.bound])
    if billing:
        return Relaxed(
            charges.billed_kw(peak_kw), level_kwh, bounds, solution.duals[programme.links]
        )
    return Relaxed(peak_kw, level_kwh, bounds)


def _hourly_peaks(problem: Problem) -> Problem:
    """Each hour as its step of highest metered demand."""
    hour = problem.steps_in(1.0)
    metered_kw = problem.power_demand_kw - problem.charges.swing_kw
    by_hour = np.pad(metered_kw, (0, -problem.steps % hour), constant_values=-np.inf)
    sample = problem.take(
        by_hour.reshape(-1, hour).argmax(axis=1) + np.arange(0, problem.steps, hour)
    )
    power_kw = sample.demand_kw[:, problem.fixed.inputs.network.bus_number[POWER]]
    power_kw[:] = np.maximum(power_kw - sample.charges.swing_kw, 0.0)
    charges = replace(sample.charges, window=np.arange(sample.steps))
    return replace(sample, step_hours=problem.step_hours * hour, charges=charges)
