"""The keys of cycle files that run on a real fluid: the bleed cycle and the steam turbine."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from plantsim.cycles.files.keys import (
    CycleFile,
    Kelvin,
    Kilopascals,
    Loss,
    PartEfficiency,
    Size,
    Switch,
)
from plantsim.cycles.models.bleed import BleedCycle, Staging
from plantsim.cycles.models.steam import SteamNozzle, SteamTable, SteamTurbine
from plantsim.readers.checking import Count, Number, Section

MAX_STAGES = 1000


class BleedCycleFile(CycleFile):
    pump_pressure_kpa: Kilopascals
    heater_exit_k: Kelvin
    staging: Staging = "adiabatic"
    fluid: str = "ParaHydrogen"
    tank_pressure_kpa: Kilopascals = 50.6625
    turbine_exit_kpa: Kilopascals = 1013.25
    pump_efficiency: PartEfficiency = 0.85
    turbine_efficiency: PartEfficiency = 0.85
    pump_stage_kpa: Kilopascals = 10132.5
    turbine_stage_kpa: Kilopascals = 10132.5
    moderator_heat_fraction: Annotated[Number, Field(ge=1e-4, le=1)] = 0.07
    specific_impulse_s: Size | None = None
    supercool: Switch = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.check_above("pump_pressure_kpa", "tank_pressure_kpa")
        self.check_above("pump_pressure_kpa", "turbine_exit_kpa")
        for key in ("pump_stage_kpa", "turbine_stage_kpa"):
            if self.pump_pressure_kpa / getattr(self, key) > MAX_STAGES:
                raise ValueError(f"{key} makes more than {MAX_STAGES} stages. Raise it")
        return self

    def build(self) -> BleedCycle:
        return BleedCycle(
            fluid=self.fluid,
            staging=self.staging,
            tank_pa=1e3 * self.tank_pressure_kpa,
            pump_pa=1e3 * self.pump_pressure_kpa,
            heater_exit_k=self.heater_exit_k,
            turbine_exit_pa=1e3 * self.turbine_exit_kpa,
            pump_efficiency=self.pump_efficiency,
            turbine_efficiency=self.turbine_efficiency,
            pump_stage_pa=1e3 * self.pump_stage_kpa,
            turbine_stage_pa=1e3 * self.turbine_stage_kpa,
            moderator_heat_fraction=self.moderator_heat_fraction,
            specific_impulse_s=self.specific_impulse_s,
            supercool=self.supercool,
        )


class SteamTableSection(Section):
    inlet_kj_kg: Size
    isentropic_exit_kj_kg: Size


class SteamNozzleSection(Section):
    velocity_m_s: Size
    angle_deg: Annotated[Number, Field(ge=0, le=89)]
    specific_volume_m3_kg: Size
    mean_diameter_m: Size


class SteamTurbineFile(CycleFile):
    inlet_kpa: Kilopascals
    inlet_k: Kelvin
    exit_kpa: Kilopascals
    power_kw: Size
    stage_efficiency: PartEfficiency
    stages: Annotated[Count, Field(ge=1, le=MAX_STAGES)] | None = None
    reheat_factor: Annotated[Number, Field(ge=1, le=2)] | None = None
    external_loss: Loss = 0.0
    steam_table: SteamTableSection | None = None
    nozzle: SteamNozzleSection | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.check_above("inlet_kpa", "exit_kpa")
        self.one_of("stages", "reheat_factor")
        if self.stage_efficiency * (self.reheat_factor or 1) > 1:
            raise ValueError("stage_efficiency times reheat_factor is above 1. Lower either")
        if table := self.steam_table:
            if self.reheat_factor is None:
                raise ValueError("[steam_table] gives only the end states. Add reheat_factor")
            if table.inlet_kj_kg <= table.isentropic_exit_kj_kg:
                raise ValueError("steam_table.inlet_kj_kg must be above isentropic_exit_kj_kg")
        return self

    def build(self) -> SteamTurbine:
        table = None
        if given := self.steam_table:
            table = SteamTable(1e3 * given.inlet_kj_kg, 1e3 * given.isentropic_exit_kj_kg)
        return SteamTurbine(
            inlet_pa=1e3 * self.inlet_kpa,
            inlet_k=self.inlet_k,
            exit_pa=1e3 * self.exit_kpa,
            power_w=1e3 * self.power_kw,
            stage_efficiency=self.stage_efficiency,
            stages=self.stages,
            reheat_factor=self.reheat_factor,
            external_loss=self.external_loss,
            table=table,
            nozzle=SteamNozzle(**self.nozzle.model_dump()) if self.nozzle else None,
        )
