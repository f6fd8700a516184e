"""Better peaks to aim for, where whole units make those of the relaxation dear to keep.

A fraction of a unit shaves a small peak at full-load efficiency; a real unit has to start, and run
at its minimum load. So each month is costed by the dynamic programme at peaks around those.
"""

from collections.abc import Callable, Iterator

import numpy as np

from plantsim.common.arrays import Floats
from plantsim.dispatch.optimise.dynamic_programme import cost_to_go
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.optimise.resolution import Resolution

# For a year's run, in variables of the steps' programmes. A state to value counts as some.
WORK = 10_000_000
SHORT_RUN_SHARE = 0.3
STORE_FACTOR, VARIABLES_A_STATE = 2, 0.15
FEWEST_TRIALS, MOST_TRIALS = 5, 40
# The first trials move all peaks together, by these shares of the largest unit.
LOWEST_SHIFT, HIGHEST_SHIFT = -0.1, 0.5


def affordable_trials(problem: Problem, resolution: Resolution) -> int:
    """For each month; 0 if too few to be of use."""
    commitments = resolution.commitments
    work = len(commitments.options) * commitments.model.tableau.shape[1]
    states = len(resolution.graph.moves) / resolution.interval_steps * resolution.levels
    work *= STORE_FACTOR if problem.stores else 1
    budget = WORK * problem.effort_share(SHORT_RUN_SHARE)
    trials = int(budget / problem.steps_a_year / (work + VARIABLES_A_STATE * states))
    return min(trials, MOST_TRIALS) if trials >= FEWEST_TRIALS else 0


def better_peaks(month: Problem, resolution: Resolution, trials: int) -> Floats:
    """The month's own peaks are the first guess."""

    def cost(peak_kw: Floats) -> float:
        estimate = cost_to_go(month.with_peaks(peak_kw), resolution).estimate
        return estimate + float(month.charges.rate_per_kw @ peak_kw)

    best_kw = month.charges.peak_kw
    least = cost(best_kw)
    moves = _moves(month, trials, lambda: best_kw)
    for _, moved_kw in zip(range(trials), moves, strict=False):
        peak_kw = np.maximum(moved_kw, 0.0)
        if (trial := cost(peak_kw)) < least:
            best_kw, least = peak_kw, trial
    return best_kw


def _moves(month: Problem, trials: int, best_kw: Callable[[], Floats]) -> Iterator[Floats]:
    """A scan, and then ever smaller steps from the best so far, for all charges and for each."""
    in_force = month.charges.steps_in_force > 0
    unit_kw = max((group.machine.rated_kw for group in month.groups if group.count), default=0.0)
    shifts_kw, step_kw = np.linspace(
        LOWEST_SHIFT * unit_kw, HIGHEST_SHIFT * unit_kw, trials // 2 + 1, retstep=True
    )
    for shift_kw in shifts_kw:
        yield month.charges.peak_kw + shift_kw * in_force
    directions = [in_force, *np.eye(len(in_force))[in_force]] if in_force.sum() > 1 else [in_force]
    while True:
        step_kw /= 2
        for direction in directions:
            yield best_kw() + step_kw * direction
            yield best_kw() - step_kw * direction
