"""How finely the dynamic programme can look at a problem, in a time that goes with its length."""

from dataclasses import dataclass
from itertools import chain, count
from typing import Self

from plantsim.dispatch.optimise.commitments import Commitments
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.optimise.timers import EveryTimer, Graph, MinimumTimes, SharedTimer, graph_of

STORE_LEVELS, FINER_LEVELS = 33, (65, 129)
# A small problem gets more levels, up to this many states in all its intervals.
SMALL_PROBLEM_STATES = 4_000_000
# For a year's run, the states to value in all intervals.
INTERVAL_STATES = 24_000_000
SHORT_RUN_SHARE = 0.08
# The moves of a graph, whatever the run's length.
MOVES = 60_000


@dataclass(frozen=True, eq=False)
class Resolution:
    """Units start and stop only at the beginning of a commitment interval."""

    commitments: Commitments
    graph: Graph
    interval_steps: int
    levels: int

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """The finest that fits. Intervals grow to an hour before timers are shared, then beyond."""
        commitments = Commitments.of(problem)
        counts, hour = commitments.as_tuples, problem.steps_in(1.0)
        fine = [steps for steps in range(1, hour + 1) if hour % steps == 0]
        trials = chain(
            ((EveryTimer, steps) for steps in fine if commitments.is_complete),
            ((SharedTimer, steps) for steps in chain(fine, count(2 * hour, hour))),
        )
        levels = STORE_LEVELS if problem.stores else 1
        budget = INTERVAL_STATES * problem.effort_share(SHORT_RUN_SHARE)
        for kind, interval_steps in trials:
            times = _minimum_times(problem, interval_steps)
            states, intervals = kind.size(times, len(counts)), problem.steps_a_year / interval_steps
            # Intervals of more than an hour cost much, so they are put off for longer.
            allowed = 2 * budget if kind is SharedTimer and interval_steps >= hour else budget
            if states * len(counts) <= MOVES and states * levels * intervals <= allowed:
                break
        if problem.stores and not problem.fixed.needs_margin:
            fitting = (n for n in FINER_LEVELS if n * states * intervals < SMALL_PROBLEM_STATES)
            levels = max(fitting, default=levels)
        # A start-up is costed as if the other units ran on through it. Where load may depend on
        # that, they must.
        start_ups = tuple(
            -(-problem.steps_in(group.start_hours) // interval_steps)
            for group in problem.groups
            if problem.fixed.inputs.network.needs_plant
        )
        return cls(commitments, graph_of(kind, times, counts, start_ups), interval_steps, levels)

    @classmethod
    def without_timers(cls, commitments: Commitments, interval_steps: int, levels: int) -> Self:
        sizes = tuple(commitments.counts[-1].tolist())
        free = MinimumTimes(sizes, (1,) * len(sizes), (1,) * len(sizes))
        kind = EveryTimer if commitments.is_complete else SharedTimer
        return cls(commitments, graph_of(kind, free, commitments.as_tuples), interval_steps, levels)

    @property
    def knows_every_timer(self) -> bool:
        return isinstance(self.graph, EveryTimer)


def _minimum_times(problem: Problem, interval_steps: int) -> MinimumTimes:
    def intervals(hours: float) -> int:
        return -(-min(problem.steps_in(hours), problem.steps) // interval_steps)

    return MinimumTimes(
        tuple(group.count for group in problem.groups),
        tuple(intervals(group.hold_hours) for group in problem.groups),
        tuple(intervals(group.rest_hours) for group in problem.groups),
    )
