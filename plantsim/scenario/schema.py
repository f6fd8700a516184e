"""The keys of a scenario file. docs/scenario.md is their reference."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from plantsim.accounting.finance.section import FinanceSection
from plantsim.accounting.indicators import SeparateProduction
from plantsim.accounting.tariffs.file import GridSection
from plantsim.common.limits import MAX_UNITS
from plantsim.readers.checking import Count, Efficiency, Fraction, Number, Section
from plantsim.readers.series_spec import ClockSection, Kind, SeriesSource, SeriesSpec, WeatherSpec
from plantsim.scenario.dispatch_section import DispatchSection
from plantsim.scenario.fuel_section import FuelSection
from plantsim.scenario.plant_sections import (
    AbsorptionSection,
    BoilerSection,
    ChillerSection,
    StoreSection,
    UnitSection,
)
from plantsim.scenario.study_sections import RiskSection, SizeSection


class SiteSection(ClockSection):
    weather: WeatherSpec | None = None
    ambient_c: SeriesSpec | None = None
    elevation_m: Number | None = None
    pressure_kpa: Number | None = None
    humidity_pct: Number | None = None

    @model_validator(mode="after")
    def _has_one_climate(self) -> Self:
        self.one_of("weather", "ambient_c")
        self.one_of("elevation_m", "pressure_kpa")
        return self


class LoadsSection(Section):
    electric: SeriesSpec | None = None
    heat: SeriesSpec | None = None
    cooling: SeriesSpec | None = None
    critical: SeriesSpec | None = None
    critical_fraction: Fraction | None = None

    @model_validator(mode="after")
    def _has_a_load(self) -> Self:
        self.one_of("critical", "critical_fraction")
        if not (self.electric or self.heat or self.cooling):
            raise ValueError("there is no load. Set electric, heat or cooling")
        return self


class HeatRecoverySection(Section):
    water_inlet_c: SeriesSpec | None = None
    min_stack_c: Number | None = None


class EmissionsSection(Section):
    carbon_price_per_tonne: SeriesSpec | None = None
    reference_electric_efficiency_lhv: Efficiency = SeparateProduction.electric_efficiency_lhv
    reference_heat_efficiency_lhv: Efficiency = SeparateProduction.heat_efficiency_lhv


_SERIES_KINDS: dict[str, Kind] = {
    "loads": "load",
    "grid.import_price": "price",
    "grid.export_price": "price",
    "grid.co2_kg_per_kwh": "factor",
    "fuel": "fuel-price",
    "boiler": "fuel-price",
    "emissions": "factor",
    "site": "temperature",
    "heat_recovery": "temperature",
}


class ScenarioFile(Section):
    format: int = 1
    name: str | None = None
    seed: Count = 0
    site: SiteSection = Field(default_factory=SiteSection)
    loads: LoadsSection
    units: list[UnitSection] = Field(max_length=MAX_UNITS)
    heat_recovery: HeatRecoverySection = Field(default_factory=HeatRecoverySection)
    fuel: FuelSection
    boiler: BoilerSection = Field(default_factory=BoilerSection)
    grid: GridSection
    heat_store: StoreSection | None = None
    chiller: ChillerSection | None = None
    absorption_chiller: AbsorptionSection | None = None
    emissions: EmissionsSection = Field(default_factory=EmissionsSection)
    dispatch: DispatchSection = Field(default_factory=DispatchSection)
    finance: FinanceSection | None = None
    size: SizeSection | None = None
    risk: RiskSection | None = None

    @field_validator("units", mode="before")
    @classmethod
    def _is_a_list(cls, units: Any) -> Any:
        if isinstance(units, dict):
            raise ValueError("write [[units]], with double brackets, for each kind of unit")
        return units

    @field_validator("units")
    @classmethod
    def _are_not_too_many(cls, units: list[UnitSection]) -> list[UnitSection]:
        if sum(group.count for group in units) > MAX_UNITS:
            raise ValueError(f"the counts add up to over the limit of {MAX_UNITS}. Lower them")
        return units

    def series(self) -> dict[str, tuple[SeriesSource, Kind]]:
        """Every series that is set, by its dotted key."""
        return {
            f"{table}.{key}": (value, _SERIES_KINDS.get(f"{table}.{key}") or _SERIES_KINDS[table])
            for table, section in self
            if table == "grid" or table in _SERIES_KINDS
            for key, value in section
            if isinstance(value, SeriesSource)
        }
