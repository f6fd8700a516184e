"""Better peaks to aim for, where whole units make those of the relaxation dear to keep.

A fraction of a unit shaves a small peak at full-load efficiency; a real unit has to start, and run
at its minimum load. So each month is costed by the dynamic programme at peaks around those.
"""

from collections.abc import Callable, Iterator

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.dispatch.optimise.dynamic_programme import cost_to_go
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.optimise.relaxation import months
from plantsim.dispatch.optimise.resolution import Resolution

# For a year's run, in variables of the steps' programmes. A state to value counts as some.
WORK = 10_000_000
SHORT_RUN_SHARE = 0.3
STORE_FACTOR, VARIABLES_A_STATE = 2, 0.15
FEWEST_TRIALS, MOST_TRIALS = 5, 40
# The first trials move all peaks together, by these shares of the largest unit.
LOWEST_SHIFT, HIGHEST_SHIFT = -0.1, 0.5


def with_better_peaks(
    problem: Problem,
    resolution: Resolution,
    on_steps: Callable[[int], None],
    weights: Floats | None = None,
) -> Problem:
    """`weights` say for each month how much of its charges counts, as a minimum may hide them.

    With them, the peaks are searched however large the problem.
    """
    trials = _affordable_trials(problem, resolution) if problem.charges else 0
    if not problem.charges or (trials < FEWEST_TRIALS and weights is None):
        return problem
    trials = min(max(trials, FEWEST_TRIALS), MOST_TRIALS)
    tried = _Tried(problem, resolution, weights)
    for _, peak_kw in zip(range(trials + 2), _moves(problem, trials, tried), strict=False):
        tried.add(peak_kw)
        on_steps(problem.steps // trials)
    return problem.with_peaks(tried.best_kw)


def _affordable_trials(problem: Problem, resolution: Resolution) -> int:
    commitments = resolution.commitments
    work = len(commitments.options) * commitments.model.tableau.shape[1]
    states = len(resolution.graph.moves) / resolution.interval_steps * resolution.levels
    work *= STORE_FACTOR if problem.stores else 1
    budget = WORK * problem.effort_share(SHORT_RUN_SHARE)
    return int(budget / problem.steps_a_year / (work + VARIABLES_A_STATE * states))


class _Tried:
    """Each month takes the peaks of one trial."""

    def __init__(self, problem: Problem, resolution: Resolution, weights: Floats | None) -> None:
        self._charges, self._resolution = problem.charges, resolution
        self._months = [problem.take(part) for part in months(problem.timeline.month_of_step)]
        demand = problem.fixed.inputs.prices.demand
        self._month_of_charge = np.array([each.month for each in demand] + [0])
        self._blocks = [each.blocks for each in demand]
        self._weights = np.ones(len(self._months)) if weights is None else weights
        self._peak_kw = np.zeros((0, len(demand) + 1))
        self._costs = np.zeros((0, len(self._months)))
        self._best = np.zeros(len(self._months), np.intp)

    @property
    def best_kw(self) -> Floats:
        return self._billed_kw(self._best[None])[0]

    def add(self, peak_kw: Floats) -> None:
        """Ratchets tie months together, so all may have to take the new trial at once."""
        peak_kw = self._charges.billed_kw(peak_kw.clip(min=0.0))
        costs = [
            cost_to_go(each.with_peaks(peak_kw), self._resolution).estimate for each in self._months
        ]
        self._peak_kw = np.vstack([self._peak_kw, peak_kw])
        self._costs = np.vstack([self._costs, costs])
        starts = self._best, np.full(len(costs), len(self._costs) - 1)
        found = np.array([self._improved(each) for each in starts])
        self._best = found[self._cost(found).argmin()]

    def _improved(self, choice: Ints) -> Ints:
        trials = np.arange(len(self._costs))
        for month in np.tile(np.arange(len(choice)), 1 + self._charges.ratchets.any()):
            choices = np.tile(choice, (len(trials), 1))
            choices[:, month] = trials
            choice = choices[self._cost(choices).argmin()]
        return choice

    def _billed_kw(self, choices: Ints) -> Floats:
        peak_kw = np.take_along_axis(self._peak_kw, choices[:, self._month_of_charge], axis=0)
        return self._charges.billed_kw(peak_kw)

    def _cost(self, choices: Ints) -> Floats:
        """For each row of choices."""
        cost = np.take_along_axis(self._costs, choices, axis=0).sum(axis=1)
        weights, billed_kw = self._weights[self._month_of_charge], self._billed_kw(choices).T
        for blocks, weight, kw in zip(self._blocks, weights, billed_kw, strict=False):
            cost += weight * blocks.cost(kw)
        return np.asarray(cost)


def _moves(problem: Problem, trials: int, tried: _Tried) -> Iterator[Floats]:
    """The relaxation's peaks, the site's own, a scan, and ever smaller steps from the best."""
    charges = problem.charges
    yield charges.peak_kw
    yield charges.metered_kw(problem.power_demand_kw)
    # A peak that a ratchet sets moves by the ratchet's fraction.
    is_carried = charges.ratchets * charges.peak_kw >= charges.peak_kw[:, None] - 1e-6
    share = np.where(is_carried & (charges.ratchets > 0), charges.ratchets, 1.0).min(axis=1)
    unit_kw = max((group.machine.rated_kw for group in problem.groups if group.count), default=0.0)
    shifts_kw, step_kw = np.linspace(
        LOWEST_SHIFT * unit_kw, HIGHEST_SHIFT * unit_kw, trials // 2 + 1, retstep=True
    )
    for shift_kw in shifts_kw:
        yield charges.peak_kw + shift_kw * share
    # All charges together, and then the nth of each month.
    month = np.array([each.month for each in problem.fixed.inputs.prices.demand] + [-1])
    place = np.tril(month[:, None] == month, -1).sum(axis=1)
    directions = [share, *(share * (place == n) for n in range(place.max() + 1) if place.any())]
    while True:
        step_kw /= 2
        for direction in directions:
            yield tried.best_kw + step_kw * direction
            yield tried.best_kw - step_kw * direction
