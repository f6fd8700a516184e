"""From the atmosphere to the compressor's exit: ram, intercooling and bleed."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from plantsim.components.compressor import compress
from plantsim.components.ram import ram
from plantsim.cycles.models.gas_design import Design
from plantsim.cycles.models.staging import first_stage_ratio, matched_efficiency
from plantsim.cycles.models.stream import Record, Stream
from plantsim.thermo.gas import Values

HOTTEST_GAS_K = 2500.0


class _Delivery(NamedTuple):
    outlet: Stream
    work_j_kg: Values
    intercooler_heat_j_kg: Values
    stations: dict[str, Stream]


@dataclass(frozen=True)
class _Compressor:
    design: Design
    inlet: Stream
    first_ratio: Values
    efficiency: Values

    def deliver(self, ratio: Values) -> _Delivery:
        """Air taken off at `ratio`, which has passed the intercooler if it lies beyond it."""
        inlet, cooler = self.inlet, self.design.intercooler
        stage = partial(compress, inlet.gas, polytropic=self.design.compressor.polytropic)
        first_ratio = np.minimum(ratio, self.first_ratio)
        first = stage(inlet.temperature_k, first_ratio, self.efficiency)
        hot = inlet.at(first.outlet_k, inlet.pressure_pa * first_ratio)
        if cooler is None:
            return _Delivery(hot, first.work_j_kg, 0.0, {})
        passes = ratio > self.first_ratio
        coolant_k = cooler.coolant_k or inlet.temperature_k
        cooled = hot.at(
            hot.temperature_k - passes * cooler.effectiveness * (hot.temperature_k - coolant_k),
            hot.pressure_pa * (1 - passes * cooler.loss),
        )
        outlet_pa = inlet.pressure_pa * ratio
        second = stage(cooled.temperature_k, outlet_pa / cooled.pressure_pa, self.efficiency)
        return _Delivery(
            inlet.at(second.outlet_k, outlet_pa),
            first.work_j_kg + second.work_j_kg,
            hot.enthalpy - cooled.enthalpy,
            {"intercooler inlet": hot, "intercooler exit": cooled},
        )


def take_in(design: Design, record: Record) -> Stream:
    ambient = record.station("ambient", Stream(design.air, design.ambient_k, design.ambient_pa))
    total_k, ratio = ram(design.air, design.ambient_k, design.flight_m_s)
    if design.kind != "stationary":
        record.figures |= {"flight_speed_m_s": design.flight_m_s, "ram_pressure_ratio": ratio}
    inlet = ambient.at(total_k, design.ambient_pa * ratio).after_loss(design.intake_loss)
    return record.station("compressor inlet", inlet)


def compress_air(
    design: Design, record: Record, inlet: Stream, pressure_ratio: Values, share: Values
) -> tuple[Stream, Values]:
    """The air that goes on to the combustor, and the shaft work for each kg that enters."""
    compressor = _staged(design, record, inlet, pressure_ratio, share)
    bleed = design.bleed
    main = compressor.deliver(pressure_ratio)
    record.stations |= main.stations
    core_flow = 1 - bleed.overboard - bleed.cooling
    work = core_flow * main.work_j_kg
    heat = core_flow * main.intercooler_heat_j_kg
    for name, flow, ratio in (
        ("cooling", bleed.cooling, bleed.cooling_pressure_ratio),
        ("overboard", bleed.overboard, bleed.overboard_pressure_ratio),
    ):
        if not flow:
            continue
        tap = main
        if ratio is not None:
            record.require(
                ratio <= pressure_ratio,
                f"bleed.{name}_pressure_ratio = {ratio:g} is above pressure_ratio = {{most:g}}. "
                "Lower it, or delete it to bleed from the compressor's exit.",
                most=pressure_ratio,
            )
            tap = compressor.deliver(ratio)
        record.bleeds[f"{name} bleed"] = replace(tap.outlet, flow=flow)
        work = work + flow * tap.work_j_kg
        heat = heat + flow * tap.intercooler_heat_j_kg
    shaft_work = work / design.compressor.mechanical_efficiency
    record.figures["compressor_work_kj_kg"] = shaft_work / 1e3
    if design.intercooler:
        record.figures["intercooler_heat_kj_kg"] = heat / 1e3
    return record.station("compressor exit", replace(main.outlet, flow=core_flow)), shaft_work


def _staged(
    design: Design, record: Record, inlet: Stream, pressure_ratio: Values, share: Values
) -> _Compressor:
    machine, cooler = design.compressor, design.intercooler
    equivalent_ratio = pressure_ratio ** (1 / machine.efficiency if machine.polytropic else 1)
    record.require(
        equivalent_ratio < inlet.gas.isentropic_pressure_ratio(inlet.temperature_k, HOTTEST_GAS_K),
        f"pressure_ratio = {{ratio:g}} heats the air past {HOTTEST_GAS_K:,.0f} K, the limit of the "
        "gas properties. Lower it.",
        ratio=pressure_ratio,
    )
    if cooler is None:
        return _Compressor(design, inlet, np.inf, machine.efficiency)
    first = first_stage_ratio(record, "intercooler_split", cooler.split, share, pressure_ratio)
    second = pressure_ratio / first / (1 - cooler.loss)
    efficiency: Values = machine.efficiency
    if design.match_stage_efficiency and not machine.polytropic:
        stage = partial(compress, inlet.gas)
        efficiency = matched_efficiency(
            stage, inlet.temperature_k, first, second, machine.efficiency
        )
    record.figures |= {"first_compressor_ratio": first, "compressor_stage_efficiency": efficiency}
    return _Compressor(design, inlet, first, efficiency)
