"""What the site's fuel costs and emits. Every amount is per kWh of lower heating value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from plantsim.common.arrays import Floats
from plantsim.network.parts import Burns
from plantsim.thermo.fuels import Fuel


@dataclass(frozen=True, eq=False)
class PricedFuel:
    fuel: Fuel
    price_lhv: Floats
    co2_kg_per_kwh_lhv: float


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
    """Paid only if units burn `chp_fuel`, as for a second gas meter."""
    has_boiler_price: bool = False
    is_limited: bool = False
    """Whether `chp_fuel` arrives at a set rate, and is flared if it is not used."""
    others: Mapping[Burns | str, PricedFuel] = field(default_factory=dict)
    """The back-up, and the fuels that kinds of unit have to themselves, by `UnitGroup.burns`."""

    def scaled(self, factor: float, *, carbon: float = 1.0) -> "FuelTerms":
        """With the fuels' prices times `factor`, and the carbon price times `carbon`."""
        return replace(
            self,
            chp_price_lhv=self.chp_price_lhv * factor,
            boiler_price_lhv=self.boiler_price_lhv * factor,
            others={
                key: replace(each, price_lhv=each.price_lhv * factor)
                for key, each in self.others.items()
            },
            carbon_price_per_tonne=self.carbon_price_per_tonne * carbon,
        )

    @property
    def fuels(self) -> dict[Burns, Fuel]:
        return {Burns.CHP_FUEL: self.chp_fuel, Burns.BOILER_FUEL: self.boiler_fuel}

    @property
    def priced(self) -> dict[Burns | str, PricedFuel]:
        chp = PricedFuel(self.chp_fuel, self.chp_price_lhv, self.chp_co2_kg_per_kwh_lhv)
        boiler = PricedFuel(self.boiler_fuel, self.boiler_price_lhv, self.boiler_co2_kg_per_kwh_lhv)
        return {Burns.CHP_FUEL: chp, Burns.BOILER_FUEL: boiler, **self.others}

    @property
    def prices_with_carbon_lhv(self) -> dict[Burns | str, Floats]:
        """What one more kWh costs. A limited gas emits as much in the flare, so it adds no CO2."""
        per_kg = self.carbon_price_per_tonne / 1000
        prices = {
            key: each.price_lhv + per_kg * each.co2_kg_per_kwh_lhv
            for key, each in self.priced.items()
        }
        return prices | {Burns.CHP_FUEL: self.chp_price_lhv} if self.is_limited else prices
