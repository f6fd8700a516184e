"""Maintenance, failures and grid outages, as processes on the clock.

Random ones are drawn in calendar time, from a stream for each unit. They are thus the same under
every strategy and at every step length, and adding a unit leaves those of the others as they were.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from simpy.events import ProcessGenerator

from plantsim.common.timeline import Span
from plantsim.dispatch.protocol import Situation
from plantsim.plant.equipment import GridConnection
from plantsim.simulation.clock import Clock
from plantsim.simulation.life_cycle import GRID_OUTAGE, UnitProcess

MAINTENANCE, FAILURE = "maintenance", "failure"
_UNIT_STREAM, _GRID_STREAM = 0, 1


def schedule_unit_outages(clock: Clock, process: UnitProcess, number: int, seed: int) -> None:
    """`number` is the unit's place in its group."""
    group = process.group
    if group.maintenance:
        spans = _merged(group.maintenance[number])
        clock.env.process(_unit_out(clock, process, spans, MAINTENANCE, "by calendar"))
    if group.mean_hours_between_failures:
        stream = (seed, _UNIT_STREAM, process.unit.group, number)
        drawn = _drawn(clock, stream, group.mean_hours_between_failures, group.mean_repair_hours)
        clock.env.process(_unit_out(clock, process, _merged(drawn), FAILURE, "random"))


def schedule_grid_outages(
    clock: Clock, spans: Sequence[Span], situation: Situation, processes: Sequence[UnitProcess]
) -> None:
    def outages() -> ProcessGenerator:
        dependent = [process for process in processes if not process.group.can_island]
        for first, end in spans:
            yield clock.at_step(first)
            clock.log("grid", f"{GRID_OUTAGE} start")
            situation.grid_up = False
            for process in dependent:
                process.take_out(GRID_OUTAGE)
            yield clock.at_step(end)
            clock.log("grid", f"{GRID_OUTAGE} end")
            situation.grid_up = True
            for process in dependent:
                process.bring_back(GRID_OUTAGE)

    clock.env.process(outages())


def grid_outages(clock: Clock, grid: GridConnection, seed: int) -> list[Span]:
    spans = list(grid.outages)
    if grid.mean_hours_between_outages:
        stream = (seed, _GRID_STREAM)
        spans += _drawn(clock, stream, grid.mean_hours_between_outages, grid.mean_outage_hours)
    return _merged(spans)


def _unit_out(
    clock: Clock, process: UnitProcess, spans: Sequence[Span], cause: str, detail: str
) -> ProcessGenerator:
    name = process.unit.name
    for first, end in spans:
        yield clock.at_step(first)
        clock.log(name, f"{cause} start", detail)
        process.take_out(cause)
        yield clock.at_step(end)
        clock.log(name, f"{cause} end")
        process.bring_back(cause)


def _drawn(
    clock: Clock, stream: tuple[int, ...], mean_up_hours: float, mean_down_hours: float
) -> Iterator[Span]:
    """Exponential up and down times, rounded to the nearest step and at least one step long."""
    random = np.random.default_rng(stream)
    steps_per_hour = 3600 / clock.step_seconds
    hour = random.exponential(mean_up_hours)
    while (first := round(hour * steps_per_hour)) < clock.steps:
        hour += random.exponential(mean_down_hours)
        yield first, max(round(hour * steps_per_hour), first + 1)
        hour += random.exponential(mean_up_hours)


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for first, end in sorted(spans):
        if merged and first <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((first, end))
    return merged
