"""The plant as one run leaves it to the next, on a clock that starts again from step 0."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from plantsim.common.arrays import Floats
from plantsim.common.compiled import Records
from plantsim.network.state import State

_STEP_TIMERS = ("held_until_step", "resting_until_step")
_SECOND_TIMERS = ("ready_second", "cool_second")
_UNIT_MEMORY = (
    *("is_on", "least_used", "run_hours", "overhauled_at_hours"),
    *_STEP_TIMERS,
    *_SECOND_TIMERS,
)


class UnitWork(NamedTuple):
    due_at_hours: tuple[float, ...] = ()
    """The run hours at which each of the unit's services falls due."""
    under_way: tuple[tuple[int, int], ...] = ()
    """The reason and the end step of each service or maintenance that has begun."""


class QueuedWork(NamedTuple):
    jobs: tuple[tuple[int, int, str], ...] = ()
    """The unit, the steps of calendar maintenance, and what the job waits for."""
    busy_until_step: int = 0
    outage_step: int | None = None


@dataclass(frozen=True, eq=False)
class Handover:
    """It has no failures or outages: those are drawn from `elapsed_steps` on."""

    units: Records
    levels_kwh: Floats
    """Of each part."""
    work: tuple[UnitWork, ...]
    queue: QueuedWork
    elapsed_steps: int

    @classmethod
    def new(cls, state: State) -> Self:
        """Of a plant that has not run yet."""
        work = (UnitWork(),) * len(state.units)
        return cls(state.units, state.parts["level_kwh"], work, QueuedWork(), 0)

    @classmethod
    def after(
        cls, state: State, work: tuple[UnitWork, ...], queue: QueuedWork, earlier_steps: int
    ) -> Self:
        steps, units = int(state.site["steps"][0]), state.units.copy()
        has_run = units["held_until_step"] != 0
        for timers, passed in (
            (_STEP_TIMERS, steps),
            (_SECOND_TIMERS, steps * state.site["step_seconds"]),
        ):
            for name in timers:
                units[name] = np.maximum(units[name] - passed, 0)
        # The kernel takes 0 to mean that a unit has never started.
        units["held_until_step"][has_run & (units["held_until_step"] == 0)] = -1
        return cls(units, state.parts["level_kwh"].copy(), work, queue, earlier_steps + steps)

    def restore(self, state: State) -> None:
        for name in _UNIT_MEMORY:
            state.units[name] = self.units[name]
        # What a faded store can no longer hold is lost.
        state.parts["level_kwh"] = np.minimum(self.levels_kwh, state.parts["capacity_kwh"])
