"""The SimPy clock, in whole steps from the start of the run, and its log of events."""

from typing import NamedTuple

import simpy
from simpy.events import NORMAL, EventPriority

from plantsim.common.timeline import Timeline

_LAST = EventPriority(NORMAL + 1)


class LoggedEvent(NamedTuple):
    second: int
    unit: str
    event: str
    detail: str


class _Settled(simpy.Event):
    """A timeout that comes after all else that happens in its instant."""

    def __init__(self, env: simpy.Environment, delay: float) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, _LAST, delay)


class Clock:
    def __init__(self, timeline: Timeline, earlier_steps: int) -> None:
        """`earlier_steps` of the project's life lie before step 0."""
        self.earlier_steps = earlier_steps
        self.env, self.timeline = simpy.Environment(), timeline
        self.step_seconds = timeline.step_minutes * 60
        self.events: list[LoggedEvent] = []

    @property
    def step(self) -> int:
        return int(self.env.now)

    @property
    def next_event_step(self) -> int:
        """Or the end of the run."""
        return int(min(self.env.peek(), self.timeline.steps))

    def run(self) -> None:
        """To the timeline's end. The processes that still wait are then let go.

        Each is in a circle of references with its event, and would hold the run's arrays until
        the garbage collector came by, many years of a life later.
        """
        self.env.run(until=self.timeline.steps)
        for *_, event in self.env._queue:
            event.callbacks = []

    def at_step(self, step: int) -> simpy.Timeout:
        return self.env.timeout(max(step - self.step, 0))

    def settled_at_step(self, step: int) -> simpy.Event:
        """The moment to decide: the step has begun, and its events have fired."""
        return _Settled(self.env, step - self.step)

    def log(self, unit: str, event: str, detail: str = "") -> None:
        self.events.append(LoggedEvent(self.step * self.step_seconds, unit, event, detail))
