"""Work on the units that may have to wait: for the grid, or for the work on another unit."""

from collections.abc import Sequence
from dataclasses import dataclass

from simpy.events import ProcessGenerator

from plantsim.dispatch.handover import QueuedWork
from plantsim.dispatch.reasons import MAINTENANCE, REASONS
from plantsim.simulation.clock import Clock
from plantsim.simulation.unit_use import UnitUse

# After this much of an outage the island is the site's normal life, and services go on.
LONGEST_WAIT_FOR_GRID_HOURS = 168
_FOR_GRID, _FOR_ANOTHER = "for the grid", "for the work on another unit"


@dataclass(eq=False)
class _Job:
    unit: UnitUse
    maintenance_steps: int = 0
    """Of calendar maintenance. With none, the job is the unit's services by run hours."""
    waits: str = ""


class ServiceQueue:
    """First come, first served, and one unit of the plant at a time. One that waits may run."""

    def __init__(self, clock: Clock, units: Sequence[UnitUse]) -> None:
        self._clock, self._units = clock, units
        self._serviced = [unit for unit in units if unit.group.services]
        self._jobs: list[_Job] = []
        self._busy_until_step = 0
        self._outage_step: int | None = None

    def take_over(self, work: QueuedWork, *, is_grid_up: bool) -> None:
        self._jobs = [_Job(self._units[unit], steps, waits) for unit, steps, waits in work.jobs]
        for job in self._jobs:
            if job.waits and not job.maintenance_steps:
                job.unit.postpone_services()
        self._busy_until_step = work.busy_until_step
        self._outage_step = None if is_grid_up else work.outage_step

    def work_left(self) -> QueuedWork:
        """At the run's end."""
        timeline, outage_step = self._clock.timeline, None
        if self._serviced and self._outage_step is not None:
            longest = timeline.steps_in(LONGEST_WAIT_FOR_GRID_HOURS)
            outage_step = max(self._outage_step - timeline.steps, -longest)
        jobs = ((self._units.index(j.unit), j.maintenance_steps, j.waits) for j in self._jobs)
        return QueuedWork(tuple(jobs), max(self._busy_until_step - timeline.steps, 0), outage_step)

    def note_grid(self, *, is_up: bool) -> None:
        if is_up or self._outage_step is None:
            self._outage_step = None if is_up else self._clock.step

    def request_maintenance(self, unit: UnitUse, steps: int) -> None:
        """Calendar maintenance that is to begin now, unless the grid is down."""
        self._jobs.append(_Job(unit, steps))

    def begin_due(self) -> bool:
        """Call it once a step's events have fired. Says whether any work began."""
        for unit in self._serviced:
            if unit.is_due and not any(
                j.unit is unit for j in self._jobs if not j.maintenance_steps
            ):
                self._jobs.append(_Job(unit))
        count = len(self._jobs)
        self._jobs = [job for job in self._jobs if not self._begins(job)]
        return len(self._jobs) < count

    def _begins(self, job: _Job) -> bool:
        clock, unit = self._clock, job.unit
        is_on_time = job.maintenance_steps and not job.waits
        if self._needs_grid(job):
            return self._wait(job, _FOR_GRID)
        if is_on_time:  # the calendar's own overlaps are the user's choice
            clock.env.process(self._maintain(job, "by calendar"))
            return True
        if clock.step < self._busy_until_step and (job.maintenance_steps or unit.service_steps):
            return self._wait(job, _FOR_ANOTHER)
        if clock.step < unit.free_step:
            clock.at_step(unit.free_step)  # an event, so that the kernel hands back then
            return False
        steps = job.maintenance_steps or unit.service_steps
        self._busy_until_step = max(self._busy_until_step, clock.step + steps)
        if job.maintenance_steps:
            clock.env.process(self._maintain(job, "by calendar, after waiting"))
        else:
            unit.begin_services()
        return True

    def _needs_grid(self, job: _Job) -> bool:
        if self._outage_step is None or not job.unit.group.can_island:
            return False
        if job.maintenance_steps:
            return True
        last_step = self._outage_step + self._clock.timeline.steps_in(LONGEST_WAIT_FOR_GRID_HOURS)
        if self._clock.step >= last_step or not job.unit.service_steps:
            return False
        self._clock.at_step(last_step)
        return True

    def _wait(self, job: _Job, why: str) -> bool:
        if job.waits != why:
            job.waits = why
            work = REASONS[MAINTENANCE] if job.maintenance_steps else job.unit.postpone_services()
            self._clock.log(job.unit.name, f"{work} waits", why)
        return False

    def _maintain(self, job: _Job, detail: str) -> ProcessGenerator:
        return job.unit.stay_out(MAINTENANCE, self._clock.step + job.maintenance_steps, detail)
