"""A gas turbine at its design point, with the best splits and the best pressure ratio."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd

from plantsim.common.arrays import Floats
from plantsim.common.errors import InputError
from plantsim.cycles.models.gas_design import Design, Goal
from plantsim.cycles.models.gas_path import follow_gas
from plantsim.cycles.models.result import Solution, polytropic_line
from plantsim.cycles.models.search import highest
from plantsim.cycles.models.stream import Record, Stream
from plantsim.thermo.atmosphere import saturation_pressure
from plantsim.thermo.gas import REFERENCE_K, STEAM, Values

GOALS: tuple[Goal, ...] = get_args(Goal)
DISSOCIATION_K = 2000.0
COLDEST_GAS_K = 200.0
# A searched split leaves each stage at least this share of the pressure ratio's logarithm.
LEAST_SHARE = 0.02
# It also leaves the reheater something to do, so that rounding cannot make it impossible.
LEAST_REHEAT_K = 0.1


@dataclass(frozen=True)
class GasTurbine:
    design: Design
    pressure_ratio: float
    air_flow_kg_s: float | None

    @property
    def output_and_fuel_keys(self) -> tuple[str, str]:
        if self.design.kind == "turbojet":
            return "specific_thrust_n_s_kg", "tsfc_kg_n_h"
        return "specific_work_kj_kg", "sfc_kg_kwh"

    def analyse(self) -> Solution:
        ratio = np.asarray(self.pressure_ratio, dtype=float)
        shares = self._shares(ratio)
        record = follow_gas(self.design, ratio, *shares)
        if record.problem:
            raise InputError(record.problem)
        summary = {key: float(value) for key, value in record.figures.items()}
        summary["fuel_lhv_kj_kg"] = self.design.fuel.lhv_j_kg / 1e3
        streams = record.stations | record.bleeds
        stations = pd.DataFrame(_station(name, stream) for name, stream in streams.items())
        points = stations[["entropy_kj_kg_k", "temperature_k"]].to_numpy()[: len(record.stations)]
        lines = {
            "Cycle": polytropic_line(points),
            "Heat to the atmosphere": polytropic_line(points[[-1, 0]]),
        }
        warnings = self._warnings(record, stations["temperature_k"], shares)
        return Solution(self._with_totals(summary), stations, lines, warnings)

    def figures_at(self, pressure_ratios: Floats) -> dict[str, Floats]:
        """The summary's figures at other pressure ratios; NaN where the cycle is impossible."""
        record = follow_gas(self.design, pressure_ratios, *self._shares(pressure_ratios))
        return {
            key: np.where(record.possible, value, np.nan) for key, value in record.figures.items()
        }

    def best_pressure_ratios(self, lowest: float, highest_ratio: float) -> dict[Goal, float]:
        def score(log_ratios: Floats) -> Floats:
            figures = self.figures_at(np.exp(log_ratios))
            return np.array([self._score(figures, goal)[row] for row, goal in enumerate(GOALS)])

        low, high = (np.full(len(GOALS), np.log(ratio)) for ratio in (lowest, highest_ratio))
        return dict(zip(GOALS, np.exp(highest(score, low, high, rounds=3)).tolist(), strict=True))

    def _score(self, figures: dict[str, Any], goal: Goal) -> Floats:
        output, fuel = self.output_and_fuel_keys
        return figures[output] if goal == "most-power" else -figures[fuel]

    def _goals(self) -> dict[int, Goal]:
        """The goal of each split that is searched for: 0 is the compressor's, 1 the turbine's."""
        design = self.design
        splits = (
            design.intercooler.split if design.intercooler else None,
            design.reheat_split if design.reheater else None,
        )
        return {part: goal for part, split in enumerate(splits) for goal in GOALS if split == goal}

    def _shares(self, ratios: Floats) -> list[Floats]:
        shares = [np.full_like(ratios, 0.5), np.full_like(ratios, 0.5)]
        goals = self._goals()
        # Each split barely moves the other's optimum. The turbine's goes first, as only it can
        # make a cycle impossible.
        for part in [1, 0, 1] if len(goals) == 2 else goals:
            shares[part] = self._best_share(ratios, shares, part, goals[part])
        return shares

    def _best_share(self, ratios: Floats, shares: list[Floats], part: int, goal: Goal) -> Floats:
        def score(candidates: Floats) -> Floats:
            trial = [share[..., None] for share in shares]
            trial[part] = candidates
            record = follow_gas(self.design, ratios[..., None], *trial)
            allowed = record.possible & (_reheat_rise_k(record) > LEAST_REHEAT_K)
            return np.where(allowed, self._score(record.figures, goal), np.nan)

        low = np.full_like(ratios, LEAST_SHARE)
        return highest(score, low, np.asarray(1 - low), rounds=3)

    def _with_totals(self, summary: dict[str, float]) -> dict[str, float]:
        if self.air_flow_kg_s is None:
            return summary
        output = self.air_flow_kg_s * summary[self.output_and_fuel_keys[0]]
        fuel_kg_s = self.air_flow_kg_s * summary["fuel_air_ratio"]
        return summary | {
            "thrust_n" if self.design.kind == "turbojet" else "power_kw": output,
            "fuel_kg_s": fuel_kg_s,
            "fuel_lhv_kw": fuel_kg_s * summary["fuel_lhv_kj_kg"],
        }

    def _warnings(
        self, record: Record, temperatures_k: pd.Series, shares: list[Floats]
    ) -> list[str]:
        found = []
        if temperatures_k.max() > DISSOCIATION_K:
            found.append(
                f"Dissociation is not modelled: above {DISSOCIATION_K:,.0f} K it would take more "
                "fuel than shown."
            )
        if temperatures_k.min() < COLDEST_GAS_K:
            found.append(f"The gas properties are extrapolated below {COLDEST_GAS_K:g} K.")
        if record.figures.get("recuperator_heat_kj_kg", 0) < 0:
            found.append(
                "The recuperator works backwards: the exhaust is colder than the compressed air."
            )
        if record.figures.get("intercooler_heat_kj_kg", 0) < 0:
            found.append("The intercooler heats the air: its coolant is the warmer.")
        if (cooled := record.stations.get("intercooler exit")) and _is_saturated(cooled):
            found.append("Water would condense in the intercooler. It is carried on as vapour.")
        cooling = record.bleeds.get("cooling bleed")
        if cooling and cooling.pressure_pa < record.stations["turbine exit"].pressure_pa:
            found.append(
                "The cooling air is bled below the pressure of the turbine's exit, where it "
                "rejoins the gas. Raise bleed.cooling_pressure_ratio."
            )
        if _reheat_rise_k(record) < 10 * LEAST_REHEAT_K:
            found.append("The reheater adds almost no heat. Raise reheat_k, or set it to 0.")
        for part, goal in self._goals().items():
            if abs(shares[part] - 0.5) > 0.499 - LEAST_SHARE:
                found.append(
                    f"For {goal}, the {('intercooler', 'reheater')[part]} is best at the very end "
                    "of its range, where one of the two stages does almost nothing."
                )
        return found


def _reheat_rise_k(record: Record) -> Values:
    if "reheater inlet" not in record.stations:
        return np.inf
    inlet, outlet = record.stations["reheater inlet"], record.stations["reheater exit"]
    return outlet.temperature_k - inlet.temperature_k


def _is_saturated(air: Stream) -> bool:
    vapour = air.gas.mass_fraction("H2O") * STEAM.gas_constant / air.gas.gas_constant
    # Saturation pressure has no meaning above water's critical point.
    return bool(vapour * air.pressure_pa > saturation_pressure(min(float(air.temperature_k), 600)))


def _station(name: str, stream: Stream) -> dict[str, Any]:
    gas = stream.gas
    entropy = gas.entropy(stream.temperature_k, stream.pressure_pa) - gas.entropy(REFERENCE_K)
    return {
        "station": name,
        "temperature_k": float(stream.temperature_k),
        "pressure_kpa": float(stream.pressure_pa) / 1e3,
        "enthalpy_kj_kg": float(stream.enthalpy) / 1e3,
        "entropy_kj_kg_k": float(entropy) / 1e3,
        "flow_ratio": float(stream.flow),
        "fuel_air_ratio": float(stream.fuel / (stream.flow - stream.fuel)),
    }
