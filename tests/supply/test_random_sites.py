"""What must hold under every rule, on seeded random plants with a battery, gas or no grid."""

import numpy as np
import pytest
from pytest import approx

from plantsim import build_scenario, simulate
from tests.plants import LINEAR, series, settings

RULES = ["base-load", "follow-electric", "follow-heat", "follow-both", "peak-shave", "schedule"]
STEPS, TOLERANCE = 48, 1e-6


def random_site(seed, *, is_off_grid, has_gas):
    random = np.random.default_rng(seed)
    minutes = int(random.choice([15, 60]))

    def some(*values):
        return values[random.integers(len(values))]

    def wandering(most):
        return most * random.random(STEPS) * (random.random(STEPS) > 0.1)

    unit = {"count": 4, "pump_kw": some(0, 2), "standby_kw": some(0, 0.5)}
    unit |= {"min_up_hours": some(0, 3), "start_fuel_lhv_kwh": some(0, 5)}
    keys = settings(
        wandering(150), wandering(250), cooling=wandering(some(0, 90)), minutes=minutes, unit=unit
    )
    battery = {"capacity_kwh": 120, "power_kw": 50, "min_charge_fraction": some(0, 0.2)}
    optional = {
        "battery": battery | some({}, {"peak_kw": 70}, {"reserve_fraction": 0.5}),
        "pv": {"power": series(wandering(120), minutes)},
        "heat_pump": {"capacity_kw": 60, "cop": 3},
        "heat_store": {"capacity_kwh": 200},
        "absorption_chiller": {"capacity_kw": 50, "auxiliary_per_kw": 0.03},
    }
    keys |= {name: table for name, table in optional.items() if random.random() < 0.6}
    if random.random() < 0.4:
        keys["units"].append({"machine": LINEAR, "fuel": {"type": "diesel", "price_per_litre": 1}})
    if has_gas:
        keys["fuel"] |= {"supply_lhv_kw": series(100 + wandering(500), minutes)}
        keys["fuel"] |= {"holder_lhv_kwh": some(0, 600)}
        keys["fuel"] |= some({}, {}, {"backup": {"price_per_kwh_lhv": 0.05}})
        keys["boiler"] = some({}, {"price_per_kwh_lhv": 0.04})
    if is_off_grid:
        keys["grid"] = {"connected": False}
        keys["reserve"] = some({}, {"load_fraction": 0.1, "pv_fraction": 0.25}, {"n_minus_1": True})
    else:
        keys["grid"] |= some({}, {"export_limit_kw": 0})
    return keys, minutes / 60


def check_flows(keys, hours, table):
    def kw(names):
        return sum(table.get(f"{name}_kw", 0 * table.units_on) for name in names.split()).to_numpy()

    def equal(left, right):
        assert left == approx(right, abs=TOLERANCE)

    supply = "chp_power grid_import pv_power battery_discharge unserved_electric"
    equal(kw(supply), kw("electric_load auxiliary grid_export battery_charge"))
    assert kw("grid_export").max() <= keys["grid"].get("export_limit_kw", np.inf) + TOLERANCE
    if "battery" in keys:
        level, least = table.battery_level_kwh, 120 * keys["battery"]["min_charge_fraction"]
        added = 0.95 * kw("battery_charge") - kw("battery_discharge") / 0.95
        equal(np.diff(level, prepend=least), added * hours)
        assert least - TOLERANCE <= level.min() and level.max() <= 120 + TOLERANCE
        assert not (kw("battery_charge") * kw("battery_discharge")).any()
    if "supply_lhv_kw" in keys["fuel"]:
        burnt = (
            kw("chp_fuel_lhv") - kw("unit5_fuel_lhv") + kw("boiler_fuel_lhv") * (not keys["boiler"])
        )
        equal(kw("gas_used_lhv gas_bought_lhv"), burnt)
        equal(
            kw("gas_supply_lhv holder_lhv_discharge"),
            kw("gas_used_lhv flared_lhv holder_lhv_charge"),
        )
        equal(kw("flared_lhv") * kw("gas_bought_lhv"), 0)
        assert "backup" in keys["fuel"] or not kw("gas_bought_lhv").any()


@pytest.mark.parametrize("seed", range(12))
def test_off_grid_enough_units_serve_all_and_keep_the_reserve(seed):
    keys, hours = random_site(seed, is_off_grid=True, has_gas=False)
    for strategy in RULES[:2]:
        result = simulate(build_scenario(keys), strategy)
        check_flows(keys, hours, result.timeseries)
        assert result.summary["unserved_kwh"] < TOLERANCE
        assert not result.summary.get("reserve_shortfall_kwh")


@pytest.mark.parametrize("seed", range(24))
def test_no_gas_is_burnt_that_is_not_there(seed):
    keys, hours = random_site(seed, is_off_grid=seed % 4 == 0, has_gas=True)
    check_flows(keys, hours, simulate(build_scenario(keys), RULES[seed % 6]).timeseries)
