"""Compression and expansion of a perfect gas: polytropic, stage and overall efficiency."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from plantsim.common.errors import InputError
from plantsim.cycles.models.result import Solution, polytropic_line

Given = Literal["polytropic_efficiency", "isentropic_efficiency", "exit_k", "specific_work_kj_kg"]


@dataclass(frozen=True)
class PerfectGas:
    gamma: float
    cp_j_kg_k: float

    @property
    def exponent(self) -> float:
        """(gamma - 1) / gamma = R / cp"""
        return 1 - 1 / self.gamma

    @property
    def gas_constant_j_kg_k(self) -> float:
        return self.cp_j_kg_k * self.exponent


@dataclass(frozen=True)
class Process:
    """A path on which T2/T1 = (p2/p1)^(n R/cp).

    In a compression n = 1 / eta_p. In an expansion n = eta_p / (1 - k), where k is the share of
    each step's enthalpy drop that leaves as heat. `given` names the figure that fixes the path,
    and `value` holds it in the unit of that name.
    """

    gas: PerfectGas
    inlet_k: float
    inlet_pa: float
    exit_pa: float
    given: Given
    value: float
    heat_loss_fraction: float
    stages: int
    equal_work: bool  # in each stage; otherwise equal pressure ratios

    @property
    def _compressing(self) -> bool:
        return self.exit_pa > self.inlet_pa

    def analyse(self) -> Solution:
        exit_k = self._exit_k()
        ideal_k = self._ideal_k(self.inlet_k, self.exit_pa / self.inlet_pa)
        polytropic = self._checked_polytropic(exit_k, ideal_k)
        isentropic = self._efficiency(exit_k - self.inlet_k, ideal_k - self.inlet_k)
        stations = self._stations(exit_k)
        stage_efficiency = stations["stage_efficiency"].to_numpy()[1:]
        changes_k = np.abs(np.diff(stations["temperature_k"])) * (1 - self.heat_loss_fraction)
        ideal_changes_k = changes_k * stage_efficiency ** (1 if self._compressing else -1)
        change_kj_kg = self.gas.cp_j_kg_k * abs(exit_k - self.inlet_k) / 1e3
        summary = {
            "exit_k": exit_k,
            "isentropic_exit_k": ideal_k,
            "specific_work_kj_kg": change_kj_kg * (1 - self.heat_loss_fraction),
            "polytropic_efficiency": polytropic,
            "isentropic_efficiency": isentropic,
            "reheat_factor": (isentropic / polytropic) ** (-1 if self._compressing else 1),
        }
        if self.stages > 1:
            summary["staged_reheat_factor"] = ideal_changes_k.sum() / abs(ideal_k - self.inlet_k)
        if self.heat_loss_fraction:
            summary["heat_loss_kj_kg"] = change_kj_kg * self.heat_loss_fraction
        points = zip(stations["entropy_kj_kg_k"], stations["temperature_k"], strict=True)
        lines = {
            "Compression" if self._compressing else "Expansion": polytropic_line(points),
            "Isentropic": [(0.0, self.inlet_k), (0.0, ideal_k)],
        }
        return Solution(summary, stations, lines)

    def _ideal_k(self, inlet_k: float, pressure_ratio: float) -> float:
        return inlet_k * pressure_ratio**self.gas.exponent

    def _efficiency(self, change: float, ideal_change: float) -> float:
        if self._compressing:
            return ideal_change / change
        return change * (1 - self.heat_loss_fraction) / ideal_change

    def _exit_k(self) -> float:
        ratio = self.exit_pa / self.inlet_pa
        as_work = 1 - self.heat_loss_fraction
        if self.given == "exit_k":
            return self.value
        if self.given == "specific_work_kj_kg":
            change_k = 1e3 * self.value / self.gas.cp_j_kg_k / as_work
            return self.inlet_k + math.copysign(change_k, ratio - 1)
        factor = 1 / self.value if self._compressing else self.value / as_work
        if self.given == "polytropic_efficiency":
            return self._ideal_k(self.inlet_k, ratio**factor)
        return self.inlet_k + factor * (self._ideal_k(self.inlet_k, ratio) - self.inlet_k)

    def _checked_polytropic(self, exit_k: float, ideal_k: float) -> float:
        if exit_k > 0 and exit_k != self.inlet_k:
            efficiency = self._efficiency(
                math.log(exit_k / self.inlet_k), math.log(ideal_k / self.inlet_k)
            )
            if 0 < efficiency <= 1 + 1e-9:
                return efficiency
        raise InputError(
            f"{self.given} = {self.value:g} is impossible: it takes the gas from "
            f"{self.inlet_k:g} to {exit_k:.1f} K, where a perfect adiabatic machine reaches "
            f"{ideal_k:.1f} K. Check it, gamma and pressure_ratio."
        )

    def _stations(self, exit_k: float) -> pd.DataFrame:
        space = np.linspace if self.equal_work else np.geomspace
        temperatures_k = space(self.inlet_k, exit_k, self.stages + 1)
        log_temperatures = np.log(temperatures_k / self.inlet_k)
        ratios = (self.exit_pa / self.inlet_pa) ** (log_temperatures / log_temperatures[-1])
        efficiencies = [
            self._efficiency(after_k - before_k, self._ideal_k(before_k, after / before) - before_k)
            for (before_k, before), (after_k, after) in pairwise(
                zip(temperatures_k, ratios, strict=True)
            )
        ]
        gas_constant = self.gas.gas_constant_j_kg_k
        entropies = self.gas.cp_j_kg_k * log_temperatures - gas_constant * np.log(ratios)
        between = [f"stage {stage} exit" for stage in range(1, self.stages)]
        return pd.DataFrame(
            {
                "station": ["inlet", *between, "exit"],
                "temperature_k": temperatures_k,
                "pressure_kpa": self.inlet_pa * ratios / 1e3,
                "specific_volume_m3_kg": gas_constant * temperatures_k / (self.inlet_pa * ratios),
                "entropy_kj_kg_k": np.round(entropies, 9) / 1e3,
                "stage_efficiency": [np.nan, *efficiencies],
            }
        )
