"""Maintenance, failures and grid outages, as processes on the clock.

Random ones are drawn in calendar time, from a stream for each unit. They are thus the same under
every strategy and at every step length, and adding a unit leaves those of the others as they were.
A stream runs on through the project's life, and each year takes its own stretch of it.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from simpy.events import ProcessGenerator

from plantsim.common.timeline import Span, Timeline
from plantsim.dispatch.reasons import FAILURE, GRID_OUTAGE, KEPT_FOR_OUTAGES, MAINTENANCE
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
        stream = seed, _UNIT_STREAM, kind, number
        spans = _merged(_drawn(clock.timeline, clock.earlier_steps, stream, *hours))
        clock.env.process(_unit_out(clock, unit, spans, FAILURE, "random"))


def grid_process(
    clock: Clock, spans: Sequence[Span], state: State, units: Sequence[UnitUse], queue: ServiceQueue
) -> ProcessGenerator:
    dependent = [unit for unit in units if not unit.group.can_island]
    reserved = [unit for unit in units if unit.group.emergency_only]
    is_down_at_first = bool(spans) and spans[0][0] <= 0
    for unit in () if is_down_at_first else reserved:
        unit.take_out(KEPT_FOR_OUTAGES)
    for first, end in spans:
        yield clock.at_step(first)
        for unit in reserved if first > 0 else ():
            unit.bring_back(KEPT_FOR_OUTAGES)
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
        for unit in reserved:
            unit.take_out(KEPT_FOR_OUTAGES)


def grid_outages(timeline: Timeline, grid: Grid, seed: int, earlier_steps: int = 0) -> list[Span]:
    spans = [span for outage in grid.outages for span in outage.spans(timeline)]
    if grid.mean_hours_between_outages and grid.mean_outage_hours:
        hours = grid.mean_hours_between_outages, grid.mean_outage_hours
        drawn = _drawn(timeline, earlier_steps, (seed, _GRID_STREAM), *hours)
        spans += [(max(first, 0), end) for first, end in drawn]
    return _merged(spans)


def _unit_out(
    clock: Clock, unit: UnitUse, spans: Sequence[Span], cause: int, detail: str
) -> ProcessGenerator:
    for first, end in spans:
        yield clock.at_step(first)
        yield from unit.remain_out(cause, end) if first < 0 else unit.stay_out(cause, end, detail)


def _request_maintenance(
    clock: Clock, queue: ServiceQueue, unit: UnitUse, spans: Sequence[Span]
) -> ProcessGenerator:
    for first, end in spans:
        yield clock.at_step(first)
        queue.request_maintenance(unit, end - first)


def _drawn(
    timeline: Timeline,
    earlier_steps: int,
    stream: tuple[int, ...],
    mean_up_hours: float,
    mean_down_hours: float,
) -> list[Span]:
    """Exponential up and down times, rounded to the nearest step and at least one step long.

    One that began in the year before has a negative first step.
    """
    random, means = np.random.default_rng(stream), (mean_up_hours, mean_down_hours)
    steps_per_hour, hours = 60 / timeline.step_minutes, np.zeros(1)
    last_hour = (earlier_steps + timeline.steps) / steps_per_hour
    while hours[-1] < last_hour:
        lengths = random.exponential(means, (int(last_hour / sum(means)) + 8, 2))
        hours = np.append(hours[:-1], np.cumsum(np.append(hours[-1], lengths)))
    firsts, ends = np.round(hours[1:].reshape(-1, 2).T * steps_per_hour) - earlier_steps
    ends = np.maximum(ends, firsts + 1)
    inside = (ends > 0) & (firsts < timeline.steps)
    return [(int(first), int(end)) for first, end in zip(firsts[inside], ends[inside], strict=True)]


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for first, end in sorted(spans):
        if merged and first <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((first, end))
    return merged
