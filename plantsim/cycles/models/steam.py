"""A multistage steam turbine: the flow for a given power, and the first stage's blade height."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from plantsim.common.errors import InputError
from plantsim.components.axial_stage import annulus_area, blade_height
from plantsim.cycles.models.fluid_path import (
    fluid_line,
    fluid_stations,
    through_stage,
    through_stages,
)
from plantsim.cycles.models.result import Solution
from plantsim.thermo.real_fluid import FluidState, RealFluid

# Enough to bring the reheat factor within 0.001 of its limit for infinitely small stages.
SMALL_STAGES = 100
WETTEST_QUALITY = 0.88


@dataclass(frozen=True)
class SteamNozzle:
    velocity_m_s: float
    angle_deg: float  # from the axis
    specific_volume_m3_kg: float
    mean_diameter_m: float


@dataclass(frozen=True)
class SteamTable:
    """Enthalpies that the user has looked up, in place of IAPWS-95."""

    inlet_j_kg: float
    isentropic_exit_j_kg: float


@dataclass(frozen=True)
class SteamTurbine:
    """Overall efficiency = stage efficiency * reheat factor.

    With no `reheat_factor`, it is found by following the expansion through its stages.
    """

    inlet_pa: float
    inlet_k: float
    exit_pa: float
    power_w: float
    stage_efficiency: float
    stages: int | None
    reheat_factor: float | None
    external_loss: float
    table: SteamTable | None
    nozzle: SteamNozzle | None

    def analyse(self) -> Solution:
        if self.table is not None and self.reheat_factor is not None:
            return self._from_table(self.table, self.reheat_factor)
        water = RealFluid("Water")
        inlet = self._inlet(water)
        ideal = water.at_entropy(self.exit_pa, inlet.entropy_j_kg_k)
        ideal_drop = inlet.enthalpy_j_kg - ideal.enthalpy_j_kg
        path = self._expand(water, inlet)
        efficiency = (inlet.enthalpy_j_kg - path[-1].enthalpy_j_kg) / ideal_drop
        quality = 1.0 if path[-1].quality is None else path[-1].quality
        warnings = water.warnings
        if quality < WETTEST_QUALITY:
            warnings.append(
                f"The exhaust is {1 - quality:.0%} water. Wetness losses are not counted."
            )
        lines = {
            "Expansion": path,
            "Saturated vapour": self._saturated_vapour(water),
            "Isentropic": [inlet, ideal],
        }
        return Solution(
            summary=self._summary(ideal_drop, efficiency) | {"exit_quality": quality},
            stations=fluid_stations({"inlet": inlet, "exit": path[-1], "isentropic exit": ideal}),
            lines={name: fluid_line(states) for name, states in lines.items() if states},
            warnings=warnings,
        )

    def _inlet(self, water: RealFluid) -> FluidState:
        if self.inlet_pa < water.boiling_range_pa[1]:
            boiling_k = water.saturated(self.inlet_pa, quality=0).temperature_k
            if self.inlet_k <= boiling_k + 0.01:
                raise InputError(
                    f"inlet_k = {self.inlet_k:g} is water, not steam: at this pressure it boils "
                    f"at {boiling_k:.1f} K. Raise inlet_k."
                )
        return water.at_temperature(self.inlet_pa, self.inlet_k)

    def _expand(self, water: RealFluid, inlet: FluidState) -> list[FluidState]:
        count = self.stages or SMALL_STAGES
        pressures_pa = np.geomspace(self.inlet_pa, self.exit_pa, count + 1)[1:].tolist()
        if self.reheat_factor is None:
            return through_stages(water, inlet, pressures_pa, self.stage_efficiency)
        efficiency = self.stage_efficiency * self.reheat_factor
        return [inlet, *(through_stage(water, inlet, end, efficiency) for end in pressures_pa)]

    def _saturated_vapour(self, water: RealFluid) -> list[FluidState]:
        triple_pa, critical_pa = water.boiling_range_pa
        pressures_pa = np.geomspace(self.exit_pa, self.inlet_pa, 30).tolist()
        return [water.saturated(each, 1) for each in pressures_pa if triple_pa < each < critical_pa]

    def _from_table(self, table: SteamTable, reheat_factor: float) -> Solution:
        ideal_drop = table.inlet_j_kg - table.isentropic_exit_j_kg
        efficiency = self.stage_efficiency * reheat_factor
        drops = np.array([0, efficiency * ideal_drop, ideal_drop])
        stations = {
            "station": ["inlet", "exit", "isentropic exit"],
            "pressure_kpa": np.array([self.inlet_pa, self.exit_pa, self.exit_pa]) / 1e3,
            "enthalpy_kj_kg": (table.inlet_j_kg - drops) / 1e3,
        }
        return Solution(self._summary(ideal_drop, efficiency), pd.DataFrame(stations))

    def _summary(self, ideal_drop: float, efficiency: float) -> dict[str, float]:
        work = ideal_drop * efficiency * (1 - self.external_loss)
        flow_kg_s = self.power_w / work
        summary = {
            "steam_flow_kg_s": flow_kg_s,
            "specific_work_kj_kg": work / 1e3,
            "isentropic_drop_kj_kg": ideal_drop / 1e3,
            "isentropic_efficiency": efficiency,
            "reheat_factor": efficiency / self.stage_efficiency,
        }
        if nozzle := self.nozzle:
            axial_m_s = nozzle.velocity_m_s * math.cos(math.radians(nozzle.angle_deg))
            area_m2 = annulus_area(flow_kg_s, 1 / nozzle.specific_volume_m3_kg, axial_m_s)
            summary["annulus_area_m2"] = area_m2
            summary["blade_height_mm"] = 1e3 * blade_height(area_m2, nozzle.mean_diameter_m / 2)
        return summary
