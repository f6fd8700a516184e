"""What the site's fuel costs and emits. Every amount is per kWh of lower heating value."""

from dataclasses import dataclass, replace

from plantsim.common.arrays import Floats
from plantsim.network.parts import Burns
from plantsim.thermo.fuels import Fuel


@dataclass(frozen=True, eq=False)
class FuelTerms:
    chp_fuel: Fuel
    boiler_fuel: Fuel
    chp_price_lhv: Floats
    boiler_price_lhv: Floats
    chp_co2_kg_per_kwh_lhv: float
    boiler_co2_kg_per_kwh_lhv: float
    carbon_price_per_tonne: Floats
    fixed_per_month: float = 0.0
    """Paid with or without the units."""
    chp_fixed_per_month: float = 0.0
    """Paid only if there are units, as for a second gas meter."""

    def scaled(self, factor: float, *, carbon: float = 1.0) -> "FuelTerms":
        """With the fuels' prices times `factor`, and the carbon price times `carbon`."""
        return replace(
            self,
            chp_price_lhv=self.chp_price_lhv * factor,
            boiler_price_lhv=self.boiler_price_lhv * factor,
            carbon_price_per_tonne=self.carbon_price_per_tonne * carbon,
        )

    @property
    def fuels(self) -> dict[Burns, Fuel]:
        return {Burns.CHP_FUEL: self.chp_fuel, Burns.BOILER_FUEL: self.boiler_fuel}

    @property
    def prices_with_carbon_lhv(self) -> dict[Burns, Floats]:
        per_kg = self.carbon_price_per_tonne / 1000
        return {
            Burns.CHP_FUEL: self.chp_price_lhv + per_kg * self.chp_co2_kg_per_kwh_lhv,
            Burns.BOILER_FUEL: self.boiler_price_lhv + per_kg * self.boiler_co2_kg_per_kwh_lhv,
        }
