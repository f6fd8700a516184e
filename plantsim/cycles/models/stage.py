"""Mean-line design of an axial turbine of repeating stages, on a perfect gas."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from plantsim.common.errors import InputError
from plantsim.components.axial_stage import (
    VelocityTriangles,
    annulus_area,
    blade_height,
    total_to_total_efficiency,
)
from plantsim.cycles.models.perfect_gas import PerfectGas
from plantsim.cycles.models.result import Solution

_SLOWER = "Add stages, or raise the blade speed or nozzle_angle_deg."


def isentropic_drop(gas: PerfectGas, inlet_k: float, pressure_ratio: float) -> float:
    """cp T01 (1 - (p3/p01)^(R/cp)) in J/kg, for an inlet-to-exit pressure ratio."""
    return gas.cp_j_kg_k * inlet_k * (1 - pressure_ratio**-gas.exponent)


@dataclass(frozen=True)
class AxialTurbine:
    """Stations and annulus are the first stage's; the efficiencies are the whole turbine's."""

    gas: PerfectGas
    inlet_k: float
    inlet_pa: float
    exit_pa: float | None  # static
    work_j_kg: float
    stages: int
    blade_m_s: float
    inlet_angle_deg: float
    nozzle_angle_deg: float
    flow_kg_s: float | None
    mean_radius_m: float | None
    stagnation_density: bool

    def analyse(self) -> Solution:
        stage_work = self.work_j_kg / self.stages
        flow = VelocityTriangles.for_work(
            stage_work,
            self.blade_m_s,
            inlet_angle_deg=self.inlet_angle_deg,
            nozzle_angle_deg=self.nozzle_angle_deg,
        )
        exit_k = self.inlet_k - stage_work / self.gas.cp_j_kg_k
        last_k = self.inlet_k - self.work_j_kg / self.gas.cp_j_kg_k
        self._static_k(last_k, flow.polar(flow.exit_swirl)[0])
        inlet = self._station("stator inlet", self.inlet_k, flow, flow.exit_swirl, math.nan)
        nozzle = self._station("nozzle exit", self.inlet_k, flow, flow.nozzle_swirl, -flow.blade)
        outlet = self._station("rotor exit", exit_k, flow, flow.exit_swirl, flow.blade)
        summary = {
            "specific_work_kj_kg": self.work_j_kg / 1e3,
            "stage_loading": flow.loading,
            "flow_coefficient": flow.flow_coefficient,
            "reaction": flow.reaction,
            "blade_speed_m_s": flow.blade,
            "axial_velocity_m_s": flow.axial,
            "nozzle_exit_m_s": nozzle["velocity_m_s"],
            "nozzle_exit_mach": nozzle["mach"],
            "rotor_exit_relative_mach": (
                outlet["mach"] * outlet["relative_velocity_m_s"] / outlet["velocity_m_s"]
            ),
            **self._efficiencies(outlet["velocity_m_s"]),
            **self._annulus(flow, inlet["static_temperature_k"]),
        }
        warnings = []
        if flow.reaction < 0:
            warnings.append("The reaction is negative: the pressure rises across the rotor.")
        if nozzle["mach"] > 1:
            warnings.append("The flow leaves the nozzle faster than sound.")
        return Solution(summary, pd.DataFrame([inlet, nozzle, outlet]), warnings=warnings)

    def _static_k(self, total_k: float, speed_m_s: float) -> float:
        static_k = total_k - speed_m_s**2 / (2 * self.gas.cp_j_kg_k)
        if static_k <= 0:
            raise InputError(
                f"the gas has too little enthalpy for {self.work_j_kg / 1e3:,.0f} kJ/kg of work "
                f"and a speed of {speed_m_s:,.0f} m/s. Ask for less work. {_SLOWER}"
            )
        return static_k

    def _station(
        self, name: str, total_k: float, flow: VelocityTriangles, swirl: float, frame_m_s: float
    ) -> dict[str, Any]:
        """`frame_m_s` turns the swirl into the one that the rotor sees."""
        speed, angle = flow.polar(swirl)
        relative_speed, relative_angle = flow.polar(swirl + frame_m_s)
        static_k = self._static_k(total_k, speed)
        sound_m_s = math.sqrt(self.gas.gamma * self.gas.gas_constant_j_kg_k * static_k)
        return {
            "station": name,
            "temperature_k": total_k,
            "static_temperature_k": static_k,
            "velocity_m_s": speed,
            "angle_deg": angle,
            "mach": speed / sound_m_s,
            "relative_velocity_m_s": relative_speed,
            "relative_angle_deg": relative_angle,
        }

    def _efficiencies(self, exit_m_s: float) -> dict[str, float]:
        if self.exit_pa is None:
            return {}
        ideal = isentropic_drop(self.gas, self.inlet_k, self.inlet_pa / self.exit_pa)
        if self.work_j_kg + exit_m_s**2 / 2 > ideal:
            raise InputError(
                f"the work and the exit's kinetic energy, {self.work_j_kg / 1e3:,.1f} and "
                f"{exit_m_s**2 / 2e3:,.1f} kJ/kg, exceed the isentropic drop of "
                f"{ideal / 1e3:,.1f} kJ/kg. Ask for less work. {_SLOWER}"
            )
        to_static = self.work_j_kg / ideal
        return {
            "total_to_static_efficiency": to_static,
            "total_to_total_efficiency": total_to_total_efficiency(
                to_static, self.work_j_kg, exit_m_s
            ),
        }

    def _annulus(self, flow: VelocityTriangles, static_k: float) -> dict[str, float]:
        if self.flow_kg_s is None:
            return {}
        density = self.inlet_pa / (self.gas.gas_constant_j_kg_k * self.inlet_k)
        if not self.stagnation_density:
            density *= (static_k / self.inlet_k) ** (1 / (self.gas.gamma - 1))
        area_m2 = annulus_area(self.flow_kg_s, density, flow.axial)
        sizes = {"power_kw": self.flow_kg_s * self.work_j_kg / 1e3, "annulus_area_m2": area_m2}
        if radius_m := self.mean_radius_m:
            height_m = blade_height(area_m2, radius_m)
            sizes["blade_height_mm"] = 1e3 * height_m
            sizes["hub_to_tip_ratio"] = (2 * radius_m - height_m) / (2 * radius_m + height_m)
        return sizes
