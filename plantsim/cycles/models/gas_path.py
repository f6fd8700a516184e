"""A gas-turbine cycle from intake to exhaust, for arrays of pressure ratios and splits."""

import numpy as np

from plantsim.components.nozzle import convergent, convergent_divergent
from plantsim.cycles.models.cold_section import compress_air, take_in
from plantsim.cycles.models.gas_design import Design, Nozzle
from plantsim.cycles.models.hot_section import HotSection, burn
from plantsim.cycles.models.stream import Record, Stream
from plantsim.thermo.gas import Values


def follow_gas(
    design: Design, pressure_ratio: Values, compressor_share: Values, turbine_share: Values
) -> Record:
    """The shares divide the logarithm of a pressure ratio between two stages.

    The figures of a cycle that the record does not call `possible` mean nothing.
    """
    record = Record()
    with np.errstate(all="ignore"):
        inlet = take_in(design, record)
        air, compressor_work = compress_air(design, record, inlet, pressure_ratio, compressor_share)
        load = compressor_work + design.bleed.pumping_work_j_kg + design.accessory_j_kg
        if design.bleed.pumping_work_j_kg:
            record.figures["pumping_work_kj_kg"] = design.bleed.pumping_work_j_kg / 1e3
        section = HotSection(design, load, _turbine_exit_pa(design, record), turbine_share)
        record, gas = section.solve(record, air)
        gas = gas.after_loss(design.exhaust_loss)
        if design.afterburner:
            record.station("afterburner inlet", gas)
            gas = burn(design, record, gas, design.afterburner)
        record.station("nozzle inlet" if design.nozzle else "exhaust", gas)
        thrust = _net_thrust(design, record, gas, design.nozzle) if design.nozzle else 0.0
        if design.kind == "turbojet":
            headline = _jet_figures(design, record, gas, thrust)
        else:
            spare_work = 1e3 * record.figures["turbine_work_kj_kg"] - load
            headline = _shaft_figures(design, record, gas, spare_work, thrust)
    record.figures = headline | {"fuel_air_ratio": gas.fuel} | record.figures
    return record


def _turbine_exit_pa(design: Design, record: Record) -> Values:
    nozzle_ratio: Values = 1.0
    if design.kind == "turboprop" and design.nozzle:
        nozzle_ratio = design.nozzle.pressure_ratio or record.figures["ram_pressure_ratio"]
    kept = 1 - design.exhaust_loss
    if design.recuperator:
        kept *= 1 - design.recuperator.gas_loss
    if design.afterburner:
        kept *= 1 - design.afterburner.loss
    return design.ambient_pa * nozzle_ratio / kept


def _net_thrust(design: Design, record: Record, gas: Stream, nozzle: Nozzle) -> Values:
    """All the air that enters pays ram drag, bled or not (NACA TN 3335, Eq. 62)."""
    ratio = gas.pressure_pa / design.ambient_pa
    shape = convergent if nozzle.convergent else convergent_divergent
    jet = shape(gas.gas, gas.temperature_k, ratio, nozzle.efficiency)
    record.station("jet", gas.at(jet.static_k, design.ambient_pa * jet.exit_over_ambient))
    record.figures |= {"nozzle_pressure_ratio": ratio, "jet_velocity_m_s": jet.velocity_m_s}
    return gas.flow * jet.gross_thrust_n_s_kg - design.flight_m_s


def _efficiencies(design: Design, gas: Stream, work_j_kg: Values) -> dict[str, Values]:
    return {
        "efficiency_lhv": work_j_kg / (gas.fuel * design.fuel.lhv_j_kg),
        "efficiency_hhv": work_j_kg / (gas.fuel * design.fuel.hhv_j_kg),
    }


def _jet_figures(design: Design, record: Record, gas: Stream, thrust: Values) -> dict[str, Values]:
    record.require(
        thrust > 0,
        "the engine gives no thrust: the ram drag exceeds the jet's by {lack:,.0f} N s/kg. "
        "Raise turbine_inlet_k, or lower pressure_ratio or the flight speed.",
        lack=-thrust,
    )
    return {
        "specific_thrust_n_s_kg": thrust,
        "tsfc_kg_n_h": 3600 * gas.fuel / thrust,
        **_efficiencies(design, gas, thrust * design.flight_m_s),
    }


def _shaft_figures(
    design: Design, record: Record, gas: Stream, spare_j_kg: Values, thrust: Values
) -> dict[str, Values]:
    """Net work is the propeller's plus the jet's (NACA TN 1497, Eq. 23 to 25)."""
    shaft_work = spare_j_kg * design.drive_efficiency
    jet_work = thrust * design.flight_m_s
    work = shaft_work * design.propeller_efficiency + jet_work
    record.require(
        work > 0,
        "the engine gives no net work: the ram drag takes more than the propeller gives. "
        "Raise turbine_inlet_k or nozzle_pressure_ratio, or lower the flight speed.",
    )
    figures = {
        "specific_work_kj_kg": work / 1e3,
        "sfc_kg_kwh": 3.6e6 * gas.fuel / work,
        **_efficiencies(design, gas, work),
    }
    if design.kind == "turboprop":
        figures |= {
            "shaft_work_kj_kg": shaft_work / 1e3,
            "brake_sfc_kg_kwh": 3.6e6 * gas.fuel / shaft_work,
            "jet_work_kj_kg": jet_work / 1e3,
            "jet_thrust_n_s_kg": thrust,
        }
    return figures
