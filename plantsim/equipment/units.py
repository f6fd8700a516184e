"""The scenario's [[units]] tables."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from plantsim.common.limits import MAX_UNITS
from plantsim.common.timeline import Timeline
from plantsim.equipment.fuel_keys import BoughtFuel
from plantsim.machines.base import Machine
from plantsim.machines.loading import build_machine, shared_machine
from plantsim.network.units import Service, UnitGroup
from plantsim.readers.checking import Amount, Count, Fraction, Interval, Number, Section
from plantsim.readers.periods import Hours, Period


class Maintenance(Period):
    unit: Annotated[Count, Field(ge=1)] | None = None
    stagger_hours: Hours = 0.0


Wear = Annotated[Number, Field(ge=0, le=0.2)]


class UnitSection(Section):
    machine: Any
    name: str | None = None
    count: Annotated[Count, Field(le=MAX_UNITS)] = 1
    existing: StrictBool = False
    fuel: BoughtFuel | None = None
    min_load: Fraction = 0.0
    min_up_hours: Hours = 0.0
    min_down_hours: Hours = 0.0
    start_hours: Hours = 0.0
    cooldown_hours: Hours = 0.0
    start_cost: Amount = 0.0
    start_fuel_lhv_kwh: Amount = 0.0
    om_per_kwh: Amount = 0.0
    om_per_run_hour: Amount = 0.0
    standby_kw: Amount | None = None
    start_kw: Amount = 0.0
    pump_kw: Amount = 0.0
    cooldown_kw: Amount = 0.0
    nox_g_per_mwh: Amount | None = None
    can_island: StrictBool = False
    emergency_only: StrictBool = False
    maintenance: list[Maintenance] = Field(default=[])
    maintenance_waits_for_grid: StrictBool = False
    service_every_run_hours: Interval | None = None
    service_hours: Hours | None = None
    overhaul_every_run_hours: Interval | None = None
    overhaul_hours: Hours | None = None
    hours_since_overhaul: Annotated[Number, Field(ge=0, le=1e6)] = 0.0
    mean_hours_between_failures: Interval | None = None
    mean_repair_hours: Annotated[Hours, Field(gt=0)] | None = None
    start_failure_chance: Fraction = 0.0
    power_loss_per_1000_hours: Wear = 0.0
    fuel_rise_per_1000_hours: Wear = 0.0

    @field_validator("machine")
    @classmethod
    def _is_a_machine(cls, machine: Any) -> Any:
        if not isinstance(machine, str | Path | Mapping | Machine):
            raise ValueError("give a catalogue name, a machine file, or a table of its keys")
        return machine

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self.both_or_neither("service_every_run_hours", "service_hours")
        self.both_or_neither("overhaul_every_run_hours", "overhaul_hours")
        self.both_or_neither("mean_hours_between_failures", "mean_repair_hours")
        if self.emergency_only and not self.can_island:
            raise ValueError("a unit that is emergency_only could never run. Set can_island = true")
        for power, duration in (("start_kw", "start_hours"), ("cooldown_kw", "cooldown_hours")):
            if getattr(self, power) and not getattr(self, duration):
                raise ValueError(f"{power} is drawn for {duration}, which is 0. Set {duration}")
        return self

    def build(self, timeline: Timeline, base_dir: Path) -> UnitGroup:
        machine = self.machine
        if isinstance(machine, Mapping):
            machine = build_machine(machine, base_dir=base_dir, source="inline table")
        elif not isinstance(machine, Machine):
            machine = shared_machine(machine, base_dir)
        services = (
            ("service", self.service_every_run_hours, self.service_hours or 0.0, False),
            ("overhaul", self.overhaul_every_run_hours, self.overhaul_hours or 0.0, True),
        )
        defaults: dict[str, Any] = {
            "name": machine.name,
            "standby_kw": machine.standby_kw,
            "nox_g_per_mwh": machine.nox_g_per_mwh,
        }
        given = {
            key: value
            for key, value in self
            if value is not None and key in UnitGroup.__dataclass_fields__
        }
        built: dict[str, Any] = {
            "machine": machine,
            "services": tuple(
                Service(name, every, hours, restores)
                for name, every, hours, restores in services
                if every
            ),
            "maintenance": tuple(
                tuple(
                    span
                    for period in self.maintenance
                    if period.unit in (None, unit + 1)
                    for span in period.spans(timeline, unit * period.stagger_hours)
                )
                for unit in range(self.count if self.maintenance else 0)
            ),
        }
        return UnitGroup(**(defaults | given | built))
