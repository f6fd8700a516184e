"""What the site's fuel costs and emits. Every amount is per kWh of lower heating value."""

from dataclasses import dataclass

from plantsim.common.arrays import Floats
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

    @property
    def chp_price_with_carbon_lhv(self) -> Floats:
        return self.chp_price_lhv + self.carbon_price_per_tonne * self.chp_co2_kg_per_kwh_lhv / 1000

    @property
    def boiler_price_with_carbon_lhv(self) -> Floats:
        carbon = self.carbon_price_per_tonne * self.boiler_co2_kg_per_kwh_lhv / 1000
        return self.boiler_price_lhv + carbon
