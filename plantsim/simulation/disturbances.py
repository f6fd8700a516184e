"""Maintenance, failures and grid outages, as processes on the clock.

Random ones are drawn in calendar time, from a stream for each unit. They are thus the same under
every strategy and at every step length, and adding a unit leaves those of the others as they were.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from simpy.events import ProcessGenerator

from plantsim.common.timeline import Span, Timeline
from plantsim.dispatch.reasons import FAILURE, GRID_OUTAGE, MAINTENANCE
from plantsim.equipment.grid import Grid
from plantsim.network.state import State
from plantsim.simulation.clock import Clock
from plantsim.simulation.service_queue import ServiceQueue
from plantsim.simulation.unit_use import UnitUse

_UNIT_STREAM, _GRID_STREAM = 0, 1


def schedule_unit_outages(
    clock: Clock, queue: ServiceQueue, unit: UnitUse, kind: int, number: int, seed: int
) -> None:
    """`kind` is the place of the unit's group in the plant, and `number` its own in the group."""
    group = unit.group
    if group.maintenance:
        spans = _merged(group.maintenance[number])
        if group.maintenance_waits_for_grid:
            clock.env.process(_request_maintenance(clock, queue, unit, spans))
        else:
            clock.env.process(_unit_out(clock, unit, spans, MAINTENANCE, "by calendar"))
    if group.mean_hours_between_failures:
        hours = group.mean_hours_between_failures, group.mean_repair_hours
        spans = _merged(_drawn(clock.timeline, (seed, _UNIT_STREAM, kind, number), *hours))
        clock.env.process(_unit_out(clock, unit, spans, FAILURE, "random"))


def grid_process(
    clock: Clock, spans: Sequence[Span], state: State, units: Sequence[UnitUse], queue: ServiceQueue
) -> ProcessGenerator:
    dependent = [unit for unit in units if not unit.group.can_island]
    for first, end in spans:
        yield clock.at_step(first)
        clock.log("grid", "grid outage start")
        state.site["grid_up"] = False
        queue.note_grid(is_up=False)
        for unit in dependent:
            unit.take_out(GRID_OUTAGE)
        yield clock.at_step(end)
        clock.log("grid", "grid outage end")
        state.site["grid_up"] = True
        queue.note_grid(is_up=True)
        for unit in dependent:
            unit.bring_back(GRID_OUTAGE)


def grid_outages(timeline: Timeline, grid: Grid, seed: int) -> list[Span]:
    spans = [span for outage in grid.outages for span in outage.spans(timeline)]
    if grid.mean_hours_between_outages and grid.mean_outage_hours:
        hours = grid.mean_hours_between_outages, grid.mean_outage_hours
        spans += _drawn(timeline, (seed, _GRID_STREAM), *hours)
    return _merged(spans)


def _unit_out(
    clock: Clock, unit: UnitUse, spans: Sequence[Span], cause: int, detail: str
) -> ProcessGenerator:
    for first, end in spans:
        yield clock.at_step(first)
        yield from unit.stay_out(cause, end, detail)


def _request_maintenance(
    clock: Clock, queue: ServiceQueue, unit: UnitUse, spans: Sequence[Span]
) -> ProcessGenerator:
    for first, end in spans:
        yield clock.at_step(first)
        queue.request_maintenance(unit, end - first)


def _drawn(
    timeline: Timeline, stream: tuple[int, ...], mean_up_hours: float, mean_down_hours: float
) -> Iterator[Span]:
    """Exponential up and down times, rounded to the nearest step and at least one step long."""
    random = np.random.default_rng(stream)
    steps_per_hour = 60 / timeline.step_minutes
    hour = random.exponential(mean_up_hours)
    while (first := round(hour * steps_per_hour)) < timeline.steps:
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
