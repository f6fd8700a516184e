"""The figures that define a physical machine. Names and units are the machine file's."""

from dataclasses import dataclass
from typing import Literal

from plantsim.components.formula_maps import FormulaCompressorMap, FormulaTurbineMap
from plantsim.components.maps import CompressorMap, TurbineMap
from plantsim.machines.physical.heat_recovery import HeatRecovery
from plantsim.thermo.fuels import Fuel


@dataclass(frozen=True)
class PressureLoss:
    """Fractions of each duct's inlet pressure, at the design point."""

    intake: float
    recuperator_air: float
    combustor: float
    recuperator_gas: float
    exhaust: float


@dataclass(frozen=True)
class Control:
    """Speeds are fractions of the design speed."""

    law: Literal["variable-speed", "constant-speed"]
    min_speed: float
    max_speed: float
    turbine_exit_rise_k: float
    turbine_inlet_margin_k: float
    min_surge_margin: float

    @property
    def is_constant_speed(self) -> bool:
        return self.law == "constant-speed"


@dataclass(frozen=True)
class Design:
    air_flow_kg_s: float
    pressure_ratio: float
    turbine_inlet_k: float
    speed_rpm: float
    compressor_efficiency: float
    turbine_efficiency: float
    compressor_mechanical_efficiency: float
    turbine_mechanical_efficiency: float
    recuperator_effectiveness: float
    recuperator_adiabatic_efficiency: float
    recuperator_flow_exponent: float
    combustion_efficiency: float
    combustion_efficiency_basis: Literal["heat", "temperature"]
    bearing_loss_kw: float
    generator_efficiency: float
    generator_heat_to_intake: float
    converter_efficiency: float
    converter_resistive_share: float
    fan_kw: float
    fuel_temperature_c: float
    fuel_supply_kpa: float | None
    fuel_delivery_kpa: float | None
    fuel_compressor_efficiency: float
    fuel_compressor_mechanical_efficiency: float
    max_power_kw: float | None
    max_gross_kw: float | None
    min_power_kw: float | None
    design_ambient_c: float
    design_pressure_kpa: float
    design_humidity_pct: float
    design_fuel: Fuel
    pressure_loss: PressureLoss
    control: Control
    heat_recovery: HeatRecovery
    compressor_formula: FormulaCompressorMap
    turbine_formula: FormulaTurbineMap
    compressor_table: CompressorMap | None = None
    turbine_table: TurbineMap | None = None

    @property
    def has_tables(self) -> bool:
        return self.compressor_table is not None or self.turbine_table is not None

    @property
    def compressor_map(self) -> CompressorMap:
        return self.compressor_table or self.compressor_formula

    @property
    def turbine_map(self) -> TurbineMap:
        return self.turbine_table or self.turbine_formula
