"""Peaks that are not worth aiming for, as a single failure would break them."""

from dataclasses import replace

import numpy as np

from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.optimise.relaxation import relax_run

# Fewer failures than this, while a charge's peak is at stake, are not planned for.
FEW_FAILURES = 0.1


def hedged(problem: Problem) -> Problem:
    """With a floor under each peak whose last unit's worth is not expected to pay.

    With x failures expected while no unit is spare, that part of the peak is held with the chance
    exp(-x), and running for it ends after the share (1 - exp(-x)) / x of the time. So its rate
    counts for the ratio of the two, x / (exp(x) - 1).
    """
    charges, network = problem.charges, problem.fixed.inputs.network
    failing = [each for each in problem.groups if each.count and each.mean_hours_between_failures]
    if not (charges and failing):
        return problem
    unit_kw = max(group.machine.rated_kw for group in failing)
    beyond_kw = problem.power_demand_kw - charges.swing_kw - network.capacity_kw
    lowest_kw = charges.billed_kw(charges.metered_kw(beyond_kw.clip(min=0.0)))
    failures = np.zeros(len(lowest_kw))
    for number, charge in enumerate(problem.fixed.inputs.prices.demand):
        # Taken halfway up that part: a failure at a lesser load breaks only some of it.
        at_stake = charge.steps[beyond_kw[charge.steps] + unit_kw / 2 > lowest_kw[number]]
        gap_hours = np.diff(at_stake, prepend=-1) * problem.step_hours
        for group in failing:
            hours = np.minimum(gap_hours, group.mean_repair_hours + problem.step_hours).sum()
            failures[number] += group.count * hours / (group.mean_hours_between_failures or np.inf)
    is_at_risk = failures > FEW_FAILURES
    if not is_at_risk.any():
        return problem
    failures = failures.clip(1e-9, 50.0)
    rates = charges.rate_per_kw + charges.rate_per_kw @ charges.ratchets
    peak_kw = relax_run(problem.with_rates(rates * failures / np.expm1(failures))).peak_kw
    is_raised = is_at_risk & (peak_kw > lowest_kw + 1e-6)
    floor_kw = np.where(is_raised, np.minimum(peak_kw, lowest_kw + unit_kw), charges.floor_kw)
    return replace(problem, charges=replace(charges, floor_kw=floor_kw, peak_kw=floor_kw))
