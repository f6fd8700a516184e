"""What takes a unit out of use and brings it back, and its services by run hours."""

from simpy.events import ProcessGenerator

from plantsim.dispatch.handover import UnitWork
from plantsim.dispatch.reasons import FAILURE, GRID_OUTAGE, KEPT_FOR_OUTAGES, NO_REASON, REASONS
from plantsim.network.state import State
from plantsim.network.units import Service, UnitGroup
from plantsim.simulation.clock import Clock
from plantsim.simulation.unit_timers import DUE_HOURS, is_due_for_service, stop


class UnitUse:
    """The clock's hold on one unit. Between events, the kernel keeps its timers."""

    def __init__(self, clock: Clock, state: State, position: int, group: UnitGroup) -> None:
        self.name, self.group = f"unit{position + 1}", group
        self._clock, self._unit = clock, state.units[position]
        self._kind = state.groups[self._unit["group"]]
        self._out_for: list[int] = []
        self._work: list[tuple[int, int]] = []
        # The reading of the run-hour counter at which each service falls due.
        self._due_at = {
            each: each.every_run_hours - group.hours_since_overhaul * each.restores_performance
            for each in group.services
        }
        self._set_next_service()

    def take_over(self, work: UnitWork) -> None:
        self._due_at.update(zip(self.group.services, work.due_at_hours, strict=False))
        self._set_next_service()
        for cause, end_step in work.under_way:
            self._clock.env.process(self.remain_out(cause, end_step))

    def work_left(self) -> UnitWork:
        """At the run's end."""
        steps = self._clock.timeline.steps
        under_way = tuple((cause, end - steps) for cause, end in self._work if end > steps)
        return UnitWork(tuple(self._due_at.values()), under_way)

    def take_out(self, cause: int) -> None:
        self._out_for.append(cause)
        self._show_cause()
        if self._unit["is_on"]:
            stop(self._unit, self._kind, self._clock.step, self._clock.step_seconds)
            self._clock.log(self.name, "stop", REASONS[cause])

    def bring_back(self, cause: int) -> None:
        self._out_for.remove(cause)
        self._show_cause()

    def stay_out(self, cause: int, end_step: int, detail: str) -> ProcessGenerator:
        self._clock.log(self.name, f"{REASONS[cause]} start", detail)
        yield from self.remain_out(cause, end_step)

    def remain_out(self, cause: int, end_step: int) -> ProcessGenerator:
        self.take_out(cause)
        yield from self._come_back(cause, end_step)

    def _come_back(self, cause: int, end_step: int) -> ProcessGenerator:
        if cause != FAILURE:  # the next run draws a failure again, with its end
            self._work.append((cause, end_step))
        yield self._clock.at_step(end_step)
        self._clock.log(self.name, f"{REASONS[cause]} end")
        self.bring_back(cause)

    @property
    def is_due(self) -> bool:
        """For a service by run hours that has not been postponed."""
        unit = (
            self._unit
        )  # the kernel is slow when Python calls it, and this is asked at each event
        is_near = unit["service_at_hours"] - unit["run_hours"] < DUE_HOURS
        return bool(is_near and is_due_for_service(unit, self._clock.step))

    @property
    def free_step(self) -> int:
        """The first in which its minimum up time lets it stop."""
        return int(self._unit["held_until_step"]) if self._unit["is_on"] else 0

    @property
    def service_steps(self) -> int:
        """How long the services that are due would take. They are done side by side."""
        return self._clock.timeline.steps_in(max(each.hours for each in self._due()))

    def postpone_services(self) -> str:
        """Let the kernel run on until `begin_services`. Gives the name of the longest."""
        self._unit["service_at_hours"] = float("inf")
        return max(self._due(), key=lambda each: each.hours).name

    def begin_services(self) -> None:
        run_hours = float(self._unit["run_hours"])
        for service in self._due():
            self.take_out(REASONS.index(service.name))
            self._due_at[service] = run_hours + service.every_run_hours
            if service.restores_performance:
                self._unit["overhauled_at_hours"] = run_hours
            self._clock.env.process(self._undergo(service, run_hours))
        self._set_next_service()

    def _due(self) -> list[Service]:
        run_hours = self._unit["run_hours"]
        return [each for each, at in self._due_at.items() if at - run_hours < DUE_HOURS]

    def _undergo(self, service: Service, run_hours: float) -> ProcessGenerator:
        clock = self._clock
        clock.log(self.name, f"{service.name} start", f"after {run_hours:.0f} run hours")
        end_step = clock.step + clock.timeline.steps_in(service.hours)
        yield from self._come_back(REASONS.index(service.name), end_step)

    def _set_next_service(self) -> None:
        self._unit["service_at_hours"] = min(self._due_at.values(), default=float("inf"))

    def _show_cause(self) -> None:
        """The unit's own trouble comes before the grid's."""
        of_grid = GRID_OUTAGE, KEPT_FOR_OUTAGES
        self._unit["out_for"] = min(self._out_for, key=of_grid.__contains__, default=NO_REASON)
