"""Minimum up and down times as a graph: states of the units' timers, and the moves between them.

Time passes in commitment intervals of one or more steps. A timer counts those still to wait.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, product
from typing import Any, NamedTuple

import numpy as np

from plantsim.common.arrays import Ints
from plantsim.network.state import NONE

Counts = tuple[int, ...]


class Timers(NamedTuple):
    """One group. Timers that have run out are left out, and the others are sorted."""

    on: int
    held: Counts = ()
    resting: Counts = ()


class MinimumTimes(NamedTuple):
    """For each group: its units, and the intervals that a start and a stop commit one for."""

    sizes: Counts
    holds: Counts
    rests: Counts

    @property
    def longest(self) -> tuple[int, int]:
        """The longest hold and the longest rest."""
        return max(self.holds, default=1), max(self.rests, default=1)


class Graph:
    """State n is commitment n with no timer running. State 0 thus has all units off."""

    def __init__(
        self, times: MinimumTimes, commitments: tuple[Counts, ...], start_ups: Counts = ()
    ) -> None:
        """`start_ups` are each group's intervals after a start in which no unit may stop."""
        self.times, self._commitments, self._start_ups = times, commitments, start_ups
        found = list(self._states())
        settled = {commitment: state for state, commitment in reversed(found)}
        found.sort(key=lambda each: settled[each[1]] != each[0])
        self._index = {state: position for position, (state, _) in enumerate(found)}
        self.commitment_of_state: Ints = np.array([commitment for _, commitment in found])
        self.moves: Ints = np.full((len(found), len(commitments)), NONE)
        """[state, commitment]: the state that follows, if the timers allow it."""
        for row, state in zip(self.moves, self._index, strict=True):
            following = [self._index[after] for after in self._successors(state)]
            row[self.commitment_of_state[following]] = following

    @staticmethod
    def size(times: MinimumTimes, commitments: int) -> int:
        """The number of states, without building them."""
        raise NotImplementedError

    def state_of(self, commitment: int, timers: Sequence[Timers]) -> int:
        """The state that comes nearest to the real timers."""
        raise NotImplementedError

    def _states(self) -> Iterable[tuple[Hashable, int]]:
        """Each state with its commitment. A commitment's first state has no timer running."""
        raise NotImplementedError

    def _successors(self, state: Any) -> Iterable[Hashable]:
        raise NotImplementedError


class EveryTimer(Graph):
    """Knows each unit's timer, so it allows every schedule that the plant does."""

    @staticmethod
    def size(times: MinimumTimes, commitments: int) -> int:
        return math.prod(
            math.comb(n + up + down - 1, n) for n, up, down in zip(*times, strict=True)
        )

    def state_of(self, commitment: int, timers: Sequence[Timers]) -> int:
        state = tuple(
            Timers(on, _at_most(held, hold - 1), _at_most(resting, rest - 1))
            for (on, held, resting), _, hold, rest in zip(timers, *self.times, strict=True)
        )
        return self._index[state]

    def _states(self) -> Iterable[tuple[Hashable, int]]:
        for commitment, counts in enumerate(self._commitments):
            groups = [
                [
                    Timers(on, _at_most(held, hold), _at_most(resting, rest))
                    for held in combinations_with_replacement(range(hold), on)
                    for resting in combinations_with_replacement(range(rest), size - on)
                ]
                for on, size, hold, rest in zip(counts, *self.times, strict=True)
            ]
            yield from ((state, commitment) for state in product(*groups))

    def _successors(self, state: tuple[Timers, ...]) -> Iterable[Hashable]:
        following = list(map(_following, state, *self.times))
        waits = zip(state, self.times.holds, self._start_ups, strict=False)
        if any(timer > hold - start_up for own, hold, start_up in waits for timer in own.held):
            following = [
                [after for after in each if after.on >= own.on]
                for own, each in zip(state, following, strict=True)
            ]
        return product(*following)


class SharedTimer(Graph):
    """One timer for the plant: after a start no unit stops, and after a stop none starts.

    It allows fewer schedules, all of them feasible, with far fewer states. A state is a commitment
    and a timer, which is positive after a start and negative after a stop.
    """

    @staticmethod
    def size(times: MinimumTimes, commitments: int) -> int:
        return commitments * (sum(times.longest) - 1)

    def state_of(self, commitment: int, timers: Sequence[Timers]) -> int:
        held = max((timer for each in timers for timer in each.held), default=0)
        resting = max((timer for each in timers for timer in each.resting), default=0)
        longest_hold, longest_rest = self.times.longest
        return self._index[
            commitment, min(held, longest_hold - 1) or -min(resting, longest_rest - 1)
        ]

    def _states(self) -> Iterable[tuple[Hashable, int]]:
        longest_hold, longest_rest = self.times.longest
        timers = sorted(range(1 - longest_rest, longest_hold), key=abs)
        return (
            ((commitment, timer), commitment)
            for commitment in range(len(self._commitments))
            for timer in timers
        )

    def _successors(self, state: tuple[int, int]) -> Iterable[Hashable]:
        commitment, timer = state
        for target, counts in enumerate(self._commitments):
            changes = list(zip(self._commitments[commitment], counts, *self.times[1:], strict=True))
            hold = max([timer, *(hold for old, new, hold, _ in changes if new > old)])
            rest = max([-timer, *(rest for old, new, _, rest in changes if new < old)])
            if hold <= 0 or rest <= 0 or (timer == 0 and min(hold, rest) == 1):
                yield target, max(hold - 1, 0) - max(rest - 1, 0)


@lru_cache(maxsize=8)
def graph_of(
    kind: type[Graph], times: MinimumTimes, commitments: tuple[Counts, ...], start_ups: Counts = ()
) -> Graph:
    return kind(times, commitments, start_ups)


@lru_cache(maxsize=10_000)
def _following(timers: Timers, size: int, hold: int, rest: int) -> list[Timers]:
    on, held, resting = timers
    return [
        Timers(
            count, _ticked(held + (hold,) * (count - on)), _ticked(resting + (rest,) * (on - count))
        )
        for count in range(len(held), size - len(resting) + 1)
    ]


def _ticked(timers: Counts) -> Counts:
    return tuple(timer - 1 for timer in timers if timer > 1)


def _at_most(timers: Counts, longest: int) -> Counts:
    return tuple(min(timer, longest) for timer in timers if timer and longest)
