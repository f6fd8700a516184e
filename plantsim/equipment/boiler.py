"""The boiler. It serves the heat load alone: never a store or a chiller."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from plantsim.common.formats import percent
from plantsim.common.style import FLOW_COLOURS
from plantsim.equipment.device import Device, Site, limit_words, unlimited_if_absent
from plantsim.equipment.fuel_keys import FuelPricing
from plantsim.network.parts import HEAT, Burns, Converter, Part
from plantsim.readers.checking import Amount, Efficiency, Number

DEFAULT_EFFICIENCY_LHV = 0.85


class Boiler(Device, FuelPricing):
    """Its fuel keys are those of [fuel], for a boiler that burns or pays something else."""

    table, title, in_baseline = "boiler", "boiler", True
    when_absent: ClassVar[Mapping[str, Any]] = {}

    efficiency_lhv: Annotated[Number, Field(ge=0.1, le=1.2)] | None = None
    efficiency_hhv: Annotated[Efficiency, Field(ge=0.1)] | None = None
    capacity_kw: Amount | None = None
    nox_g_per_mwh: Amount | None = None

    @model_validator(mode="after")
    def _has_one_efficiency(self) -> Self:
        self.one_of("efficiency_lhv", "efficiency_hhv")
        return self

    def efficiency_on_lhv(self, site: Site) -> float:
        if self.efficiency_hhv:
            return self.efficiency_hhv * site.fuels[Burns.BOILER_FUEL].hhv_per_lhv
        return self.efficiency_lhv or DEFAULT_EFFICIENCY_LHV

    def parts(self, site: Site) -> Iterator[Part]:
        yield Converter(
            name="boiler_heat",
            label="Boiler",
            colour=FLOW_COLOURS["boiler"],
            bus=HEAT,
            draws=Burns.BOILER_FUEL,
            most_kw=unlimited_if_absent(self.capacity_kw),
            efficiency=self.efficiency_on_lhv(site),
            serves_load_only=True,
            nox_g_per_mwh=self.nox_g_per_mwh,
        )

    def description(self, site: Site) -> str:
        lhv = self.efficiency_on_lhv(site)
        hhv = lhv / site.fuels[Burns.BOILER_FUEL].hhv_per_lhv
        efficiency = f"efficiency {percent(lhv)} LHV, {percent(hhv)} HHV"
        return f"{efficiency}; heat {limit_words(self.capacity_kw)}"
