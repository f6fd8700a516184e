"""The keys of a physical machine file, their defaults, and the machine that they describe."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from plantsim.common.errors import prefixed
from plantsim.components.formula_maps import FormulaCompressorMap, FormulaTurbineMap
from plantsim.machines import base
from plantsim.machines.condition_keys import (
    AirPressure,
    AirTemperature,
    Elevation,
    GasPressure,
    Humidity,
    StackTemperature,
    WaterTemperature,
)
from plantsim.machines.physical.design import Control, Design, PressureLoss
from plantsim.machines.physical.heat_recovery import HeatRecovery
from plantsim.machines.physical.machine import PhysicalMachine
from plantsim.machines.physical.map_file import MapSpec, read_compressor_map, read_turbine_map
from plantsim.readers.checking import Efficiency, Fraction, Number, Section, check
from plantsim.thermo.atmosphere import pressure_at_elevation
from plantsim.thermo.fuels import as_fuel

MAP_KEYS = ("compressor_map", "turbine_map")

Loss = Annotated[Number, Field(ge=0, le=0.3)]
Power = Annotated[Number, Field(ge=0, le=1e6)]
PowerLimit = Annotated[Power, Field(gt=0)]
Effectiveness = Annotated[Number, Field(ge=0, lt=1)]
Weight = Annotated[Number, Field(ge=0, le=3)]


class PressureLossSection(Section):
    intake: Loss = 0.0
    recuperator_air: Loss = 0.0
    combustor: Loss = 0.0
    recuperator_gas: Loss = 0.0
    exhaust: Loss = 0.0


class ControlSection(Section):
    law: Literal["variable-speed", "constant-speed"] = "variable-speed"
    min_speed: Annotated[Number, Field(ge=0.3, lt=1)] = 0.5
    max_speed: Annotated[Number, Field(ge=1, le=1.2)] = 1.0
    turbine_exit_rise_k: Annotated[Number, Field(ge=-200, le=200)] = 0.0
    turbine_inlet_margin_k: Annotated[Number, Field(ge=0, le=300)] = 0.0
    min_surge_margin: Annotated[Number, Field(ge=0, le=0.5)] = 0.05


class HeatRecoverySection(Section):
    effectiveness: Effectiveness = 0.8
    water_flow_kg_s: Annotated[Number, Field(gt=0, le=1e5)] | None = None
    water_inlet_c: WaterTemperature = 60.0
    min_stack_c: StackTemperature = 60.0


class CompressorFormulaSection(Section):
    m: Annotated[Number, Field(ge=1.3, le=5)] = FormulaCompressorMap.m
    p: Annotated[Number, Field(gt=0, le=50)] = FormulaCompressorMap.p
    speed_loss: Weight = FormulaCompressorMap.speed_loss
    incidence_loss: Weight = FormulaCompressorMap.incidence_loss
    surge_flow: Annotated[Number, Field(ge=0.3, lt=1)] = FormulaCompressorMap.surge_flow
    scale_rise: Annotated[bool, Field(strict=True)] = FormulaCompressorMap.scale_rise

    @model_validator(mode="after")
    def _has_no_pole(self) -> Self:
        least = 4 * self.m**3 / 27
        if self.p <= least:
            raise ValueError(f"the map has a pole unless p > 4 m^3 / 27. Raise p above {least:.3g}")
        return self


class TurbineFormulaSection(Section):
    speed_loss: Weight = FormulaTurbineMap.speed_loss
    incidence_loss: Weight = FormulaTurbineMap.incidence_loss
    flow_speed_factor: Fraction = FormulaTurbineMap.flow_speed_factor


class PhysicalMachineFile(Section):
    name: str | None = None
    description: str = ""
    air_flow_kg_s: Annotated[Number, Field(ge=1e-3, le=1000)]
    pressure_ratio: Annotated[Number, Field(ge=1.2, le=30)]
    turbine_inlet_k: Annotated[Number, Field(ge=600, le=2000)]
    speed_rpm: Annotated[Number, Field(ge=1000, le=1e6)]
    compressor_efficiency: Efficiency
    turbine_efficiency: Efficiency
    compressor_mechanical_efficiency: Efficiency = 1.0
    turbine_mechanical_efficiency: Efficiency = 1.0
    recuperator_effectiveness: Effectiveness
    recuperator_adiabatic_efficiency: Annotated[Number, Field(ge=0.7, le=1)] = 1.0
    recuperator_flow_exponent: Fraction = 0.2
    combustion_efficiency: Efficiency = 1.0
    combustion_efficiency_basis: Literal["heat", "temperature"] = "heat"
    bearing_loss_kw: Power = 0.0
    generator_efficiency: Annotated[Number, Field(ge=0.5, le=1)] = 1.0
    generator_heat_to_intake: Fraction = 1.0
    converter_efficiency: Annotated[Number, Field(ge=0.5, le=1)] = 1.0
    converter_resistive_share: Fraction = 0.0
    fan_kw: Power = 0.0
    fuel_temperature_c: Annotated[Number, Field(ge=-40, le=300)] = 15.0
    fuel_supply_kpa: GasPressure | None = None
    fuel_delivery_kpa: GasPressure | None = None
    fuel_compressor_efficiency: Annotated[Number, Field(ge=0.3, le=1)] = 0.8
    fuel_compressor_mechanical_efficiency: Efficiency = 1.0
    max_power_kw: PowerLimit | None = None
    max_gross_kw: PowerLimit | None = None
    min_power_kw: Power | None = None
    standby_kw: Power = 0.0
    nox_g_per_mwh: Annotated[Number, Field(ge=0, le=1e5)] | None = None
    design_ambient_c: AirTemperature = base.ISO_AMBIENT_C
    design_pressure_kpa: AirPressure | None = None
    design_elevation_m: Elevation | None = None
    design_humidity_pct: Humidity = base.ISO_HUMIDITY_PCT
    design_fuel: Any = base.DEFAULT_FUEL
    pressure_loss: PressureLossSection = Field(default_factory=PressureLossSection)
    control: ControlSection = Field(default_factory=ControlSection)
    heat_recovery: HeatRecoverySection = Field(default_factory=HeatRecoverySection)
    compressor_formula: CompressorFormulaSection = Field(default_factory=CompressorFormulaSection)
    turbine_formula: TurbineFormulaSection = Field(default_factory=TurbineFormulaSection)
    compressor_map: MapSpec | None = None
    turbine_map: MapSpec | None = None

    @field_validator("design_fuel")
    @classmethod
    def _is_a_fuel(cls, value: Any) -> Any:
        as_fuel(value)
        return value

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self.one_of("design_pressure_kpa", "design_elevation_m")
        for part in ("compressor", "turbine"):
            if getattr(self, f"{part}_map") and f"{part}_formula" in self.model_fields_set:
                raise ValueError(f"{part}_map takes the place of [{part}_formula]. Keep one")
        for key in ("max_power_kw", "max_gross_kw"):
            if (self.min_power_kw or 0) > (getattr(self, key) or float("inf")):
                raise ValueError(f"min_power_kw is above {key}. Lower it")
        water_flow = self.heat_recovery.water_flow_kg_s
        if water_flow is not None and water_flow < self.air_flow_kg_s / 2:
            raise ValueError(
                "heat_recovery.water_flow_kg_s is so low that the water would boil. "
                f"Give at least {self.air_flow_kg_s / 2:.3g}, or leave it out"
            )
        return self

    def design(self, base_dir: Path) -> Design:
        plain = {key: value for key, value in self if key in Design.__dataclass_fields__}
        standard_kpa = float(pressure_at_elevation(self.design_elevation_m or 0.0)) / 1000
        built: dict[str, Any] = {
            "design_pressure_kpa": self.design_pressure_kpa or standard_kpa,
            "design_fuel": as_fuel(self.design_fuel),
            "pressure_loss": PressureLoss(**dict(self.pressure_loss)),
            "control": Control(**dict(self.control)),
            "heat_recovery": HeatRecovery(**dict(self.heat_recovery)),
            "compressor_formula": FormulaCompressorMap(**dict(self.compressor_formula)),
            "turbine_formula": FormulaTurbineMap(**dict(self.turbine_formula)),
        }
        if self.compressor_map:
            built["compressor_table"] = read_compressor_map(self.compressor_map, base_dir)
        if self.turbine_map:
            built["turbine_table"] = read_turbine_map(self.turbine_map, base_dir)
        return Design(**plain | built)


def build_physical_machine(
    mapping: Mapping[str, Any], *, name: str, base_dir: Path, source: str | Path
) -> PhysicalMachine:
    """From a machine file's keys, without `format` and `model`."""
    keys = check(PhysicalMachineFile, mapping, source)
    design, settings, map_files = keys.design(base_dir), dict(mapping), []
    for key in MAP_KEYS:
        if section := getattr(keys, key):
            map_files.append(base_dir / section.file)
            file = str(map_files[-1].resolve())
            settings[key] = section.model_dump(exclude_none=True) | {"file": file}
    with prefixed(f"{source}: "):
        machine = PhysicalMachine(
            design,
            name=keys.name or name,
            description=keys.description,
            standby_kw=keys.standby_kw,
            nox_g_per_mwh=keys.nox_g_per_mwh,
            settings=settings,
        )
    machine.source_files = tuple(map_files)
    return machine
