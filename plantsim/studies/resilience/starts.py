"""The plant as an outage would find it at the beginning of each step of a run."""

from typing import NamedTuple

import numpy as np

from plantsim.common.arrays import Bools, Floats, Ints
from plantsim.dispatch import reasons
from plantsim.machines.envelope import Envelope
from plantsim.network.parts import Storage
from plantsim.network.units import UnitGroup
from plantsim.simulation.stepping import STATE_COUNT, STATUS
from plantsim.simulation.summary import BilledRun

_WORK = [reasons.MAINTENANCE, reasons.SERVICE, reasons.OVERHAUL]


class Unit(NamedTuple):
    """One that can island. Each array has a value for each step, and times are in steps."""

    group: UnitGroup
    envelope: Envelope
    is_on: Bools
    ready_in: Floats
    """Until it gives power, if the outage begins with this step."""
    worn_hours: Floats
    running_share: Floats
    """Of the step, as far as weather and the calendar go."""


def islanding_units(run: BilledRun) -> list[Unit]:
    network = run.trace.network
    places = [(kind, n) for kind, group in enumerate(network.groups) for n in range(group.count)]
    return [
        _unit(run, place, kind, number)
        for place, (kind, number) in enumerate(places)
        if network.groups[kind].can_island
    ]


def levels_kwh(run: BilledRun, store: Storage) -> Floats:
    return np.append(store.initial_kwh, run.trace.flows[f"{store.name}_level_kwh"][:-1])


def _unit(run: BilledRun, place: int, kind: int, number: int) -> Unit:
    trace, timeline = run.trace, run.scenario.timeline
    group, envelope = trace.network.groups[kind], trace.network.envelopes[kind]
    start_steps, steps = group.start_hours / timeline.step_hours, np.arange(timeline.steps)
    is_on = np.append(False, trace.is_on[place, :-1])

    # Work that has begun is finished. A failure in the run is left out: failures are drawn anew.
    is_out = np.isin(trace.recording.unit_codes[STATUS, place] // STATE_COUNT, _WORK)
    back_in = _steps_since(~is_out[::-1])[::-1] * np.append(False, is_out[:-1])
    cool_in = timeline.steps_in(group.cooldown_hours) - _steps_since(is_on)
    standing = np.maximum(np.maximum(back_in, cool_in), 0) + start_steps
    ready_in = np.where(is_on, np.maximum(start_steps - _steps_since(~is_on), 0), standing)

    is_lost = ~envelope.can_run
    for first, end in group.maintenance[number] if group.maintenance else ():
        is_lost[max(first, 0) : end] |= not group.maintenance_waits_for_grid
    running_share = np.clip(_steps_since(is_lost) - start_steps, 0, 1)

    run_hours = np.append(0.0, run.tables.activity.run_hours[place, :-1].cumsum())
    overhauled = np.full(len(steps), -group.hours_since_overhaul)
    for second, name, event, _ in trace.clock_events:
        if (name, event) == (f"unit{place + 1}", "overhaul start"):
            step = second // (60 * timeline.step_minutes)
            overhauled[step:] = run_hours[step]
    return Unit(group, envelope, is_on, ready_in, run_hours - overhauled, running_share)


def _steps_since(is_true: Bools) -> Ints:
    """0 where it is true, and more than any run's length before it first is."""
    steps = np.arange(len(is_true))
    return steps - np.maximum.accumulate(np.where(is_true, steps, -(10**9)))
