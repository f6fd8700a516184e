"""A real fluid's way through a staged pump or turbine, and its states as a table."""

from collections.abc import Iterable, Mapping

import pandas as pd

from plantsim.cycles.models.result import Line
from plantsim.thermo.real_fluid import FluidState, RealFluid


def through_stage(
    fluid: RealFluid, inlet: FluidState, exit_pa: float, efficiency: float
) -> FluidState:
    """One adiabatic stage: dh = dh_s / efficiency in a pump, and dh_s * efficiency in a turbine.

    Source: NASA TM X-2517, Eq. 4.
    """
    ideal = fluid.at_entropy(exit_pa, inlet.entropy_j_kg_k)
    if efficiency == 1:
        return ideal
    ideal_change = ideal.enthalpy_j_kg - inlet.enthalpy_j_kg
    pumping = exit_pa > inlet.pressure_pa
    change = ideal_change / efficiency if pumping else ideal_change * efficiency
    return fluid.at_enthalpy(exit_pa, inlet.enthalpy_j_kg + change)


def through_stages(
    fluid: RealFluid, inlet: FluidState, pressures_pa: Iterable[float], efficiency: float
) -> list[FluidState]:
    """The inlet, then the state after each stage."""
    states = [inlet]
    for exit_pa in pressures_pa:
        states.append(through_stage(fluid, states[-1], exit_pa, efficiency))
    return states


def fluid_line(states: Iterable[FluidState]) -> Line:
    return [(state.entropy_j_kg_k / 1e3, state.temperature_k) for state in states]


def fluid_stations(states: Mapping[str, FluidState]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "station": name,
            "temperature_k": state.temperature_k,
            "pressure_kpa": state.pressure_pa / 1e3,
            "enthalpy_kj_kg": state.enthalpy_j_kg / 1e3,
            "entropy_kj_kg_k": state.entropy_j_kg_k / 1e3,
            "density_kg_m3": state.density_kg_m3,
        }
        for name, state in states.items()
    )
