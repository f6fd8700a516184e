"""The scenario's fuels, with their prices on the timeline."""

import numpy as np

from plantsim.accounting.fuel import FuelTerms, PricedFuel
from plantsim.common.errors import InputError
from plantsim.common.fingerprint import fingerprint
from plantsim.equipment.boiler import Boiler
from plantsim.equipment.fuel_keys import FuelPricing
from plantsim.machines.base import DEFAULT_FUEL
from plantsim.network.parts import Burns
from plantsim.readers.site_series import SiteSeries
from plantsim.scenario.schema import ScenarioFile
from plantsim.thermo.fuels import Fuel, named_fuel


def fuel_terms(keys: ScenarioFile, series: SiteSeries) -> FuelTerms:
    chp, boiler = keys.fuel, _first_boiler(keys)
    chp_fuel = chp.fuel() or named_fuel(DEFAULT_FUEL)
    boiler_fuel = boiler.fuel() or chp_fuel
    if boiler_fuel != chp_fuel and not boiler.price_key:
        raise InputError(
            f"{boiler.key}: it burns another fuel than the units, and has no price. "
            f"Set {boiler.key}.price_per_kwh_lhv, or another of the price keys."
        )
    chp_price = chp.per_kwh_lhv(series.values[f"fuel.{chp.price_key}"], chp_fuel)
    boiler_price = chp_price
    if boiler.price_key:
        boiler_price = boiler.per_kwh_lhv(
            series.values[f"{boiler.key}.{boiler.price_key}"], boiler_fuel
        )
    chp_co2 = chp.co2_kg_per_kwh_lhv
    chp_co2 = chp_fuel.co2_kg_per_kwh_lhv if chp_co2 is None else chp_co2
    boiler_co2 = boiler.co2_kg_per_kwh_lhv
    if boiler_co2 is None:
        boiler_co2 = boiler_fuel.co2_kg_per_kwh_lhv if boiler.fuel() else chp_co2
    return FuelTerms(
        chp_fuel=chp_fuel,
        boiler_fuel=boiler_fuel,
        chp_price_lhv=chp_price,
        boiler_price_lhv=boiler_price,
        chp_co2_kg_per_kwh_lhv=chp_co2,
        boiler_co2_kg_per_kwh_lhv=boiler_co2,
        carbon_price_per_tonne=series.values.get(
            "emissions.carbon_price_per_tonne", np.zeros(series.timeline.steps)
        ),
        fixed_per_month=chp.fixed_per_month,
        chp_fixed_per_month=chp.chp_fixed_per_month,
        has_boiler_price=bool(boiler.price_key),
        is_limited=chp.supply_lhv_kw is not None,
        others={
            Burns.BACKUP_FUEL if table is chp.backup else name: _priced(name, table, series)
            for name, table in keys.other_fuels().items()
        },
    )


def _first_boiler(keys: ScenarioFile) -> Boiler:
    """The boilers have one fuel account, and the first says what is on it."""
    first, *others = keys.boilers
    for boiler in others:
        for key in FuelPricing.model_fields:
            if getattr(boiler, key) is not None and not _is_same(boiler, first, key):
                raise InputError(
                    f"{boiler.key}.{key}: all boilers burn one fuel, at one price. "
                    "Give its keys in the first [[boiler]] alone."
                )
    return first


def _is_same(one: Boiler, other: Boiler, key: str) -> bool:
    return fingerprint(getattr(one, key)) == fingerprint(getattr(other, key))


def own_fuel(table: FuelPricing) -> Fuel:
    return table.fuel() or named_fuel(DEFAULT_FUEL)


def _priced(name: str, table: FuelPricing, series: SiteSeries) -> PricedFuel:
    fuel, co2 = own_fuel(table), table.co2_kg_per_kwh_lhv
    price = table.per_kwh_lhv(series.values[f"{name}.{table.price_key}"], fuel)
    return PricedFuel(fuel, price, fuel.co2_kg_per_kwh_lhv if co2 is None else co2)
