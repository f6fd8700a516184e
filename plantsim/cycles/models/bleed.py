"""A rocket's bleed cycle: some of the pumped, heated propellant drives the pump and is dumped.

Source: Kascak and Easley, NASA TM X-2517 (1972).
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from plantsim.common.errors import InputError
from plantsim.cycles.models.fluid_path import (
    fluid_line,
    fluid_stations,
    through_stage,
    through_stages,
)
from plantsim.cycles.models.result import Solution
from plantsim.thermo.real_fluid import FluidState, RealFluid

STANDARD_GRAVITY_M_S2 = 9.80665

Staging = Literal["ideal", "reheated", "adiabatic"]


@dataclass(frozen=True)
class BleedCycle:
    fluid: str
    staging: Staging
    tank_pa: float
    pump_pa: float
    heater_exit_k: float
    turbine_exit_pa: float
    pump_efficiency: float
    turbine_efficiency: float
    pump_stage_pa: float
    turbine_stage_pa: float
    moderator_heat_fraction: float
    specific_impulse_s: float | None
    supercool: bool

    def analyse(self) -> Solution:
        fluid = RealFluid(self.fluid, supercool=self.supercool)
        pumping = self._pump(fluid)
        tank, pumped = pumping[0], pumping[-1]
        if self.heater_exit_k <= pumped.temperature_k:
            raise InputError(
                f"heater_exit_k = {self.heater_exit_k:g} is not above the pump's exit, "
                f"{pumped.temperature_k:.1f} K. Raise it."
            )
        if self.heater_exit_k > fluid.hottest_k:
            raise InputError(
                f"heater_exit_k = {self.heater_exit_k:g} is too hot: CoolProp's {fluid.name} can "
                f"be extrapolated to {fluid.hottest_k:g} K. Lower it."
            )
        heated = fluid.at_temperature(self.pump_pa, self.heater_exit_k)
        entropies = np.linspace(pumped.entropy_j_kg_k, heated.entropy_j_kg_k, 30).tolist()
        heating = [fluid.at_entropy(self.pump_pa, entropy) for entropy in entropies]
        expansion, turbine_work = self._expand(fluid, heated)
        states = {
            "tank": tank,
            "pump exit": pumped,
            "heater exit": heated,
            "turbine exit": expansion[-1],
        }
        lines = {"Pump": pumping, "Heater": heating, "Turbine": expansion}
        return Solution(
            summary=self._summary(tank, pumped, heated, expansion[-1], turbine_work),
            stations=fluid_stations(states),
            lines={name: fluid_line(line) for name, line in lines.items()},
            warnings=fluid.warnings,
        )

    def _pump(self, fluid: RealFluid) -> list[FluidState]:
        triple_pa, critical_pa = fluid.boiling_range_pa
        if not triple_pa < self.tank_pa < critical_pa:
            raise InputError(
                f"tank_pressure_kpa = {self.tank_pa / 1e3:g} holds no boiling {fluid.name}. "
                f"Set it between {triple_pa / 1e3:.4g} and {critical_pa / 1e3:.5g}."
            )
        tank = fluid.saturated(self.tank_pa, quality=0)
        if self.staging == "ideal":
            return through_stages(fluid, tank, [self.pump_pa], 1.0)
        pressures_pa = stage_pressures(self.tank_pa, self.pump_pa, self.pump_stage_pa)
        return through_stages(fluid, tank, pressures_pa, self.pump_efficiency)

    def _expand(self, fluid: RealFluid, heated: FluidState) -> tuple[list[FluidState], float]:
        """The states along the turbine, and its work for each kg of bleed."""
        if self.staging == "ideal":
            # Reversible isothermal work is the fall in Gibbs energy, h - T s.
            spent = fluid.at_temperature(self.turbine_exit_pa, self.heater_exit_k)
            heat = self.heater_exit_k * (spent.entropy_j_kg_k - heated.entropy_j_kg_k)
            return [heated, spent], heated.enthalpy_j_kg - spent.enthalpy_j_kg + heat
        pressures_pa = stage_pressures(self.pump_pa, self.turbine_exit_pa, self.turbine_stage_pa)
        states, work = [heated], 0.0
        for exit_pa in pressures_pa:
            states.append(through_stage(fluid, states[-1], exit_pa, self.turbine_efficiency))
            work += states[-2].enthalpy_j_kg - states[-1].enthalpy_j_kg
            if self.staging == "reheated":
                states.append(fluid.at_temperature(exit_pa, self.heater_exit_k))
        return states, work

    def _summary(
        self,
        tank: FluidState,
        pumped: FluidState,
        heated: FluidState,
        spent: FluidState,
        turbine_work: float,
    ) -> dict[str, float]:
        """Eq. 1 to 3, for each kg that leaves the tank."""
        pump_work = pumped.enthalpy_j_kg - tank.enthalpy_j_kg
        if pump_work >= turbine_work:
            raise InputError(
                f"the turbine cannot drive the pump even on the whole flow: it gives "
                f"{turbine_work / 1e3:,.0f} kJ/kg and the pump takes {pump_work / 1e3:,.0f}. "
                "Raise heater_exit_k, or lower pump_pressure_kpa or turbine_exit_kpa."
            )
        bleed = pump_work / turbine_work
        heater_heat = heated.enthalpy_j_kg - pumped.enthalpy_j_kg
        entropy_rise = heated.entropy_j_kg_k - pumped.entropy_j_kg_k
        heat = (1 - bleed) * heated.enthalpy_j_kg + bleed * spent.enthalpy_j_kg - tank.enthalpy_j_kg
        # The reactor gives each kg the jet's kinetic energy; the moderator takes a share of that.
        break_even_m_s = math.sqrt(2 * heat / self.moderator_heat_fraction)
        summary = {
            "bleed_fraction": bleed,
            "pump_work_kj_kg": pump_work / 1e3,
            "turbine_work_kj_kg": turbine_work / 1e3,
            "available_work_kj_kg": (self.heater_exit_k * entropy_rise - heater_heat) / 1e3,
            "heat_added_kj_kg": heat / 1e3,
            "break_even_impulse_s": break_even_m_s / STANDARD_GRAVITY_M_S2,
            "impulse_penalty_fraction": bleed,
        }
        if self.specific_impulse_s is not None:
            summary["impulse_penalty_s"] = bleed * self.specific_impulse_s
            summary["net_impulse_s"] = (1 - bleed) * self.specific_impulse_s
        return summary


def stage_pressures(inlet_pa: float, exit_pa: float, step_pa: float) -> list[float]:
    """Each stage's exit pressure, in equal steps. The last stage takes what is left.

    >>> stage_pressures(300.0, 10.0, 100.0)
    [200.0, 100.0, 10.0]
    """
    count = math.ceil(abs(exit_pa - inlet_pa) / step_pa - 1e-9)
    step_pa = math.copysign(step_pa, exit_pa - inlet_pa)
    return [*(inlet_pa + stage * step_pa for stage in range(1, count)), exit_pa]
