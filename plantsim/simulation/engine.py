"""One run: SimPy jumps from event to event, and the kernel runs the steps between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from simpy.events import ProcessGenerator

from plantsim.common.arrays import Bools, Floats
from plantsim.common.timeline import Span
from plantsim.dispatch.handover import Handover
from plantsim.dispatch.inputs import DispatchInputs
from plantsim.dispatch.protocol import ASK_FIRST, ISLAND, Controller, Moment, orders
from plantsim.network.columns import IMPORT_ROW, blank_rows, export_row, named_flows
from plantsim.network.network import Network
from plantsim.simulation.clock import Clock, LoggedEvent
from plantsim.simulation.disturbances import grid_process, schedule_unit_outages
from plantsim.simulation.service_queue import ServiceQueue
from plantsim.simulation.stepping import (
    IS_RUNNING,
    IS_STARTING,
    STATE_COUNT,
    STATUS,
    Recording,
    advance,
)
from plantsim.simulation.unit_use import UnitUse

_ISLAND, _ASK_FIRST = orders(ISLAND, export_limit_kw=0.0), orders(ASK_FIRST)


@dataclass(frozen=True, eq=False)
class Trace:
    """What happened in a run, before any accounts."""

    network: Network
    recording: Recording
    reasons: Sequence[str]
    clock_events: Sequence[LoggedEvent]
    """The starts and stops that the kernel made are in the recording."""
    outages: Sequence[Span]
    notes: Sequence[str]
    end: Handover

    @cached_property
    def flows(self) -> dict[str, Floats]:
        """All but the fuel of the units."""
        return named_flows(self.network, self.recording.flows)

    @property
    def is_on(self) -> Bools:
        """(units, steps)"""
        states = self.recording.unit_codes[STATUS] % STATE_COUNT
        return np.asarray((states == IS_STARTING) | (states == IS_RUNNING))


def play(
    inputs: DispatchInputs, controller: Controller, outages: Sequence[Span], seed: int
) -> Trace:
    """`seed` draws the units' failures."""
    engine = _Engine(inputs, controller, outages, seed)
    engine.clock.run()
    events, notes = engine.clock.events, controller.notes
    end = engine.handover()
    return Trace(inputs.network, engine.recording, controller.reasons, events, outages, notes, end)


class _Engine:
    def __init__(
        self, inputs: DispatchInputs, controller: Controller, outages: Sequence[Span], seed: int
    ) -> None:
        network, self._state, self._controller = inputs.network, inputs.first_state(), controller
        self.clock = clock = Clock(network.timeline, inputs.elapsed_steps)
        self._export_row = export_row(network)
        self.recording = Recording.blank(blank_rows(network), len(self._state.units))
        kinds = list(enumerate(network.groups))
        places = [(kind, number) for kind, group in kinds for number in range(group.count)]
        self._units = units = [
            UnitUse(clock, self._state, position, network.groups[kind])
            for position, (kind, _) in enumerate(places)
        ]
        self._queue = ServiceQueue(clock, units)
        if start := inputs.handover:
            for unit, work in zip(units, start.work, strict=True):
                unit.take_over(work)
            self._queue.take_over(start.queue, is_grid_up=not outages or outages[0][0] > 0)
        for unit, (kind, number) in zip(units, places, strict=True):
            schedule_unit_outages(clock, self._queue, unit, kind, number, seed)
        clock.env.process(grid_process(clock, outages, self._state, units, self._queue))
        clock.env.process(self._switch_controller())
        clock.env.process(self._operate())

    def handover(self) -> Handover:
        work = tuple(unit.work_left() for unit in self._units)
        return Handover.after(self._state, work, self._queue.work_left(), self.clock.earlier_steps)

    def _switch_controller(self) -> ProcessGenerator:
        for switch in self._controller.switches():
            yield self.clock.at_step(switch.step)
            self.clock.log("plant", "schedule", switch.description)
            switch.action()

    def _operate(self) -> ProcessGenerator:
        clock, state, recording, step = self.clock, self._state, self.recording, 0
        grid_up, import_kw = state.site["grid_up"], recording.flows[IMPORT_ROW]
        export_kw = recording.flows[self._export_row]
        while True:
            yield clock.settled_at_step(step)
            if self._queue.begin_due():
                continue  # a service that takes no time ends before the step is decided
            given, end = _ISLAND, clock.next_event_step
            if grid_up[0]:
                if self._controller.needs_fresh_units:
                    advance(state, _ASK_FIRST, recording, step, end)
                given, until = self._controller.steer(Moment(step, state, import_kw, export_kw))
                end = min(end, until)
            step = advance(state, given, recording, step, end)
