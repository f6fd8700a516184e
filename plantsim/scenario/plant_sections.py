"""The scenario's tables for the equipment: units, boiler, store and chillers."""

import math
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, StrictBool, field_validator, model_validator

from plantsim.common.arrays import Floats
from plantsim.common.limits import MAX_UNITS
from plantsim.common.timeline import Timeline
from plantsim.machines.base import Machine
from plantsim.machines.loading import build_machine, load_machine
from plantsim.plant.equipment import Boiler, Chiller, HeatStore
from plantsim.plant.units import Service, UnitGroup
from plantsim.readers.checking import Amount, Count, Efficiency, Fraction, Interval, Number, Section
from plantsim.readers.periods import Hours, Period
from plantsim.scenario.fuel_section import FuelPricing
from plantsim.thermo.fuels import Fuel

DEFAULT_BOILER_EFFICIENCY_LHV = 0.85


class Maintenance(Period):
    unit: Annotated[Count, Field(ge=1)] | None = None
    stagger_hours: Hours = 0.0


Wear = Annotated[Number, Field(ge=0, le=0.2)]
Cop = Annotated[Number, Field(ge=0.1, le=30)]
Factors = Annotated[list[Annotated[Number, Field(ge=0.05, le=10)]], Field(min_length=1)]


class UnitSection(Section):
    machine: Any
    name: str | None = None
    count: Annotated[Count, Field(le=MAX_UNITS)] = 1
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
    maintenance: list[Maintenance] = Field(default=[])
    service_every_run_hours: Interval | None = None
    service_hours: Hours | None = None
    overhaul_every_run_hours: Interval | None = None
    overhaul_hours: Hours | None = None
    hours_since_overhaul: Annotated[Number, Field(ge=0, le=1e6)] = 0.0
    mean_hours_between_failures: Interval | None = None
    mean_repair_hours: Annotated[Hours, Field(gt=0)] | None = None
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
        for power, duration in (("start_kw", "start_hours"), ("cooldown_kw", "cooldown_hours")):
            if getattr(self, power) and not getattr(self, duration):
                raise ValueError(f"{power} is drawn for {duration}, which is 0. Set {duration}")
        return self

    def build(self, timeline: Timeline, base_dir: Path) -> UnitGroup:
        machine = self.machine
        if isinstance(machine, Mapping):
            machine = build_machine(machine, base_dir=base_dir, source="inline table")
        elif not isinstance(machine, Machine):
            machine = load_machine(machine, base_dir=base_dir)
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


class BoilerSection(FuelPricing):
    """Its fuel keys are those of [fuel], for a boiler that burns or pays something else."""

    efficiency_lhv: Annotated[Number, Field(ge=0.1, le=1.2)] | None = None
    efficiency_hhv: Annotated[Efficiency, Field(ge=0.1)] | None = None
    capacity_kw: Amount | None = None
    nox_g_per_mwh: Amount | None = None

    @model_validator(mode="after")
    def _has_one_efficiency(self) -> Self:
        self.one_of("efficiency_lhv", "efficiency_hhv")
        return self

    def build(self, fuel: Fuel) -> Boiler:
        efficiency = self.efficiency_lhv or DEFAULT_BOILER_EFFICIENCY_LHV
        if self.efficiency_hhv:
            efficiency = self.efficiency_hhv * fuel.hhv_per_lhv
        return Boiler(efficiency, unlimited_if_absent(self.capacity_kw), self.nox_g_per_mwh)


class StoreSection(Section):
    capacity_kwh: Amount
    power_kw: Amount | None = None
    loss_per_hour: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    initial_kwh: Amount = 0.0

    @model_validator(mode="after")
    def _starts_within_capacity(self) -> Self:
        if self.initial_kwh > self.capacity_kwh:
            raise ValueError("initial_kwh is more than capacity_kwh. Lower it")
        return self

    def build(self) -> HeatStore:
        power_kw = self.capacity_kwh if self.power_kw is None else self.power_kw
        return HeatStore(self.capacity_kwh, power_kw, self.loss_per_hour, self.initial_kwh)


class ChillerSection(Section):
    cop: Cop = 4.0
    capacity_kw: Amount | None = None
    part_load: list[Efficiency] | None = None
    part_load_cop_factor: Factors | None = None
    ambient_c: list[Annotated[Number, Field(ge=-70, le=65)]] | None = None
    ambient_cop_factor: Factors | None = None

    @model_validator(mode="after")
    def _has_usable_curves(self) -> Self:
        for x_key, y_key in (
            ("part_load", "part_load_cop_factor"),
            ("ambient_c", "ambient_cop_factor"),
        ):
            self.both_or_neither(x_key, y_key)
            xs, ys = getattr(self, x_key) or [], getattr(self, y_key) or []
            if len(xs) != len(ys) or not _rises(xs):
                raise ValueError(f"list {x_key} in rising order, with one {y_key} for each")
        if self.part_load and self.part_load_cop_factor:
            if self.capacity_kw is None:
                raise ValueError("part_load is a share of the capacity. Set capacity_kw")
            if self.part_load[-1] != 1:
                raise ValueError("part_load stops short of full load. End it at 1")
            if not _rises(np.divide(self.part_load, self.part_load_cop_factor).tolist()):
                raise ValueError(
                    "by part_load_cop_factor, more cooling would take less input. Check the factors"
                )
        return self

    def build(self, ambient_c: Floats, cooling_kw: Floats) -> Chiller:
        cop = self.cop * np.interp(ambient_c, self.ambient_c or [0], self.ambient_cop_factor or [1])
        capacity_kw = unlimited_if_absent(self.capacity_kw)
        full_kw = self.capacity_kw or max(float(cooling_kw.max()), 1.0)
        cooling = full_kw * np.array([0, *(self.part_load or [1])])
        effort = cooling / np.array([1, *(self.part_load_cop_factor or [1])])
        auxiliary = getattr(self, "auxiliary_per_kw", 0.0)
        return Chiller(capacity_kw, cop, tuple(cooling.tolist()), tuple(effort.tolist()), auxiliary)

    def hours_off_curve(self, ambient_c: Floats, cooling_kw: Floats, timeline: Timeline) -> float:
        """How long there is a cooling load at a temperature outside the ambient curve."""
        if not self.ambient_c:
            return 0.0
        outside = (ambient_c < self.ambient_c[0]) | (ambient_c > self.ambient_c[-1])
        return float((outside & (cooling_kw > 0)).sum()) * timeline.step_hours


class AbsorptionSection(ChillerSection):
    cop: Annotated[Cop, Field(le=3)] = 0.7
    capacity_kw: Amount
    auxiliary_per_kw: Fraction = 0.0


def unlimited_if_absent(limit: float | None) -> float:
    return math.inf if limit is None else limit


def _rises(values: list[float]) -> bool:
    return all(low < high for low, high in pairwise(values))
