"""Plans for a whole run with perfect foresight, and a bound on what any plan can cost.

Relax, commit, re-solve: see docs/optimisation.md.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from plantsim.dispatch.inputs import DispatchInputs
from plantsim.dispatch.optimise.commitments import has_fine_curves
from plantsim.dispatch.optimise.dynamic_programme import cost_to_go
from plantsim.dispatch.optimise.highs import Effort, Solution
from plantsim.dispatch.optimise.milp import Boundary, Programme
from plantsim.dispatch.optimise.peak_search import affordable_trials, better_peaks
from plantsim.dispatch.optimise.plan import Plan
from plantsim.dispatch.optimise.policies import valued_policy
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.optimise.relaxation import months, relax_run, stretches
from plantsim.dispatch.optimise.resolution import Resolution
from plantsim.dispatch.policy.choice import Policy
from plantsim.dispatch.settings import DispatchSettings

DYNAMIC = "dynamic programme"
RESOLVED = "dynamic and linear programmes"
WINDOWS = "mixed-integer programmes on windows"
WHOLE = "mixed-integer programme"

WHOLE_RUN_STEPS = 200
WHOLE_RUN_EFFORT = Effort(gap=1e-9, nodes=500)
WINDOW_STEPS = 72
WINDOW_EFFORT = Effort(gap=5e-4, nodes=5)
PASSES = 5


class Proposal(NamedTuple):
    plan: Plan
    method: str


class Planner:
    def __init__(
        self, inputs: DispatchInputs, settings: DispatchSettings, *, wants_bound: bool
    ) -> None:
        self.problem = Problem.of(inputs)
        self.resolution = Resolution.of(self.problem)
        self.is_cut_short = False
        """Whether the time limit ended a search."""
        self._months, self._progress = inputs.network.timeline.month_of_step, inputs.progress
        self._seconds_left, self._done = settings.time_limit_seconds, 0
        self._wants_bound, self._bound = wants_bound, -math.inf

    @property
    def bound(self) -> float:
        """On the cost at the linear prices, penalties included. It may rise with each proposal."""
        return self._bound if self._wants_bound else -math.inf

    def proposals(self, rehearse: Callable[[Policy], Plan]) -> Iterator[Proposal]:
        """Plans to try, of which each is only made if the one before was not proven the best.

        `rehearse` gives what a policy does if nothing surprises it.
        """
        problem = self.problem
        is_relaxed = bool(problem.charges) or len(problem.stores) > 1
        aimed = self._relax() if is_relaxed else problem
        policy, is_cramped = self._commit(self._with_better_peaks(aimed))
        first = Proposal(rehearse(policy), DYNAMIC)
        del policy
        yield first
        if self._wants_bound and not is_relaxed and self._bound == -math.inf:
            self._relax()
        fits_whole = problem.steps <= WHOLE_RUN_STEPS and not has_fine_curves(problem)
        if is_cramped and not fits_whole:
            yield Proposal(self._resolved(self._improved_on_windows(first.plan)), WINDOWS)
        elif problem.stores or problem.charges:
            yield Proposal(self._resolved(first.plan), RESOLVED)
        if fits_whole:
            yield from self._whole_run()

    def finish(self) -> None:
        if self._progress:
            self._progress(PASSES * self.problem.steps, PASSES * self.problem.steps)

    def _relax(self) -> Problem:
        relaxed = relax_run(self.problem, self._months, self._advance)
        self._bound = relaxed.bound
        return relaxed.applied(self.problem, Boundary.at_start(self.problem).least_kwh)

    def _with_better_peaks(self, problem: Problem) -> Problem:
        trials = affordable_trials(problem, self.resolution) if problem.charges else 0
        for part in months(self._months) if trials and not problem.charges.ratchets.any() else ():
            problem = problem.with_peaks(better_peaks(problem.take(part), self.resolution, trials))
            self._advance(part.stop - part.start)
        return problem

    def _commit(self, problem: Problem) -> tuple[Policy, bool]:
        """The dynamic programme's policy, and whether its shortcuts may have cost much."""
        resolution = self.resolution
        future = cost_to_go(problem, resolution, on_steps=self._advance)
        least_cost, is_cramped = future.least_cost, not resolution.knows_every_timer
        is_only_coarse = resolution.interval_steps > 1 and not (problem.stores or problem.charges)
        if resolution.commitments.is_complete and (is_cramped or is_only_coarse):
            # With no minimum times at all, the plant can only be cheaper.
            each = min(resolution.interval_steps, problem.steps_in(1.0)) if problem.stores else 1
            free = Resolution.without_timers(resolution.commitments, each, resolution.levels)
            *_, estimate, least_cost = cost_to_go(problem, free)
            is_cramped &= future.estimate - estimate > WINDOW_EFFORT.gap * abs(estimate)
        if least_cost is not None:
            self._bound = least_cost
        # A meter that reads nothing: the commitment is to suit the peaks aimed for, even if the
        # first powers miss one.
        meter = problem.charges.meter(problem.step_hours)._replace(window=np.zeros(0, np.intp))
        return valued_policy(problem, resolution, meter, future), is_cramped

    def _resolved(self, plan: Plan) -> Plan:
        """The same starts and stops, with powers, stores and peaks solved exactly."""
        problem, charges, plan = self.problem, self.problem.charges, plan[:]
        is_free = ~charges.ratchets.any(axis=0) & ~charges.ratchets.any(axis=1)
        peak_kw = charges.peaks_paid_kw(plan.import_kw)
        for part in stretches(problem, self._months):
            # A peak is settled here only if nothing outside the stretch bears on it.
            is_own = is_free & (charges[part].steps_in_force == charges.steps_in_force)
            window = problem.take(part).with_peaks(np.where(is_own, 0.0, peak_kw))
            programme = Programme(window, *self._boundaries(plan, part), near=plan[part])
            if (values := programme.solve(Effort()).values) is not None:
                plan[part] = programme.plan(values)
            self._advance(part.stop - part.start)
        return plan

    def _whole_run(self) -> Iterator[Proposal]:
        problem = self.problem
        ends, counts = (Boundary.at_start(problem), Boundary.free(problem)), problem.available
        programme = Programme(problem, *ends, counts=(0 * counts, counts), exact=True)
        solution = self._searched(programme, WHOLE_RUN_EFFORT)
        self._bound = max(self._bound, solution.bound)
        if solution.values is not None:
            yield Proposal(programme.plan(solution.values), WHOLE)

    def _improved_on_windows(self, plan: Plan) -> Plan:
        """Free each window's units in turn, between margins in which they stay as they are."""
        charges, plan = self.problem.charges, plan[:]
        problem = self.problem.with_peaks(charges.peaks_paid_kw(plan.import_kw))
        margin = problem.steps_in(max(max(g.hold_hours, g.rest_hours) for g in problem.groups))
        length = max(WINDOW_STEPS, 3 * margin)
        for first in range(0, problem.steps, length):
            part = slice(max(first - margin, 0), min(first + length + margin, problem.steps))
            window, old, ends = problem.take(part), plan[part], self._boundaries(plan, part)
            free = slice(first - part.start, first + length - part.start)
            fewest, most = old.counts.copy(), old.counts.copy()
            fewest[free], most[free] = 0, window.available[free]
            if self._seconds_left > 0:
                programme = Programme(window, *ends, counts=(fewest, most))
                found = self._searched(programme, WINDOW_EFFORT)
                known = Programme(window, *ends, near=old).solve(Effort())
                if found.values is not None and found.cost < known.cost:
                    plan[part] = programme.plan(found.values)
            self._advance(length)
        return plan

    def _boundaries(self, plan: Plan, part: slice) -> tuple[Boundary, Boundary]:
        """A part begins as the plan does, and leaves no less in the stores."""
        opening, closing = Boundary.at_start(self.problem), Boundary.free(self.problem)
        if part.start:
            opening = Boundary.fixed(plan.level_kwh[part.start - 1], plan.counts[part.start - 1])
        if part.stop < self.problem.steps:
            least_kwh = np.minimum(plan.level_kwh[part.stop - 1], closing.most_kwh)
            closing = closing._replace(least_kwh=least_kwh)
        return opening, closing

    def _searched(self, programme: Programme, effort: Effort) -> Solution:
        """Branch and bound, within what is left of the time limit."""
        began = time.monotonic()
        solution = programme.solve(effort._replace(seconds=min(effort.seconds, self._seconds_left)))
        self._seconds_left -= time.monotonic() - began
        self.is_cut_short |= self._seconds_left <= 0
        return solution

    def _advance(self, steps: int) -> None:
        total = PASSES * self.problem.steps
        self._done = min(self._done + steps, total - 1)
        if self._progress:
            self._progress(self._done, total)
