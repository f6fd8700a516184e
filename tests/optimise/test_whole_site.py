"""The optimisers with PV, a battery, a heat pump, limited gas, and no grid."""

import numpy as np
import pytest
from pytest import approx

from plantsim import build_scenario
from tests.optimise.cases import audited
from tests.plants import scenario, series, settings

OPTIMISERS = ["economic", "rolling", "optimal"]
BATTERY = {"capacity_kwh": 100, "power_kw": 50, "charge_efficiency": 0.9}
BATTERY |= {"discharge_efficiency": 0.9}
WINTER = {"start": "2025-01-13", "end": "2025-01-15"}
SUMMER = {"start": "2025-07-14", "end": "2025-07-16"}
WINTER_WEEK = WINTER | {"end": "2025-01-20"}


@pytest.fixture
def references(reference_data):
    from benchmarks.dispatch import site, whole_site

    def on_gas(holder_kwh):
        fuel = {"price_per_kwh_lhv": 0, "supply_lhv_kw": 300, "holder_lhv_kwh": holder_kwh}
        keys = site(site=WINTER, fuel=fuel)
        return keys | {"boiler": keys["boiler"] | {"price_per_kwh_lhv": 0.03}}

    def week_with(device):
        left_out = {"pv", "battery", "heat_pump"} - {device}
        return {a: b for a, b in whole_site(site=WINTER_WEEK).items() if a not in left_out}

    off_grid = whole_site(site=WINTER_WEEK, grid={"connected": False})
    off_grid["units"][0]["count"], off_grid["loads"]["lost_load_per_kwh"] = 2, 10
    return {
        "winter": (whole_site(site=WINTER), 1010.5234),
        "summer": (whole_site(site=SUMMER), 675.7721),
        "gas": (on_gas(0), 1016.4957),
        "gas holder": (on_gas(1500), 899.5537),
        "PV alone": (week_with("pv"), 3532.1014),
        "heat pump alone": (week_with("heat_pump"), 3698.5360),
        "off grid": (off_grid, 17_727.5813),
        "year": (whole_site(), None),
    }


@pytest.mark.parametrize(
    "name", ["winter", "summer", "gas", "gas holder", "PV alone", "heat pump alone", "off grid"]
)
def test_the_proven_costs(references, name):
    """They are those of a MILP, in the reference data's references.md."""
    keys, least = references[name]
    assert audited(build_scenario(keys)).summary["operating_cost"] == approx(least, rel=1e-6)


def test_the_year_with_everything(references):
    """HiGHS proved that it costs at least 134,113.93."""
    summary = audited(build_scenario(references["year"][0])).summary
    assert summary["operating_cost_lower_bound"] < 134_113.93 < summary["operating_cost"] < 136_000


@pytest.mark.parametrize("strategy", ["rolling", "optimal"])
def test_a_battery_buys_cheap_and_keeps_its_floor(strategy):
    """Of its 100 kWh, 60 may be used: 66.7 are bought at 0.05, to spare 54 at 0.30."""
    battery = BATTERY | {"min_charge_fraction": 0.2, "reserve_fraction": 0.4, "initial_kwh": 40}
    grid = {"import_price": [0.05, 0.05, 0.3, 0.3], "export_price": 0}
    result = audited(scenario([100] * 4, units=[], battery=battery, grid=grid), strategy)
    assert result.summary["saving"] == approx(54 * 0.3 - 60 / 0.9 * 0.05, rel=1e-4)
    assert result.timeseries["battery_level_kwh"].min() == approx(40)


@pytest.mark.parametrize("strategy", OPTIMISERS)
def test_a_battery_fills_its_reserve(strategy):
    battery = BATTERY | {"reserve_fraction": 0.6}
    table = audited(scenario([100] * 6, units=[], battery=battery), strategy).timeseries
    assert table["battery_level_kwh"].iloc[1:].min() >= 60 - 1e-6


def test_a_full_battery_takes_turns_at_negative_prices():
    """Doing both at once would earn 50 x 0.19 an hour. In turn, it gives 40.5 and takes 50."""
    grid = {"import_price": -1, "export_price": -1}
    battery = BATTERY | {"initial_kwh": 100}
    summary = audited(scenario([100] * 2, units=[], battery=battery, grid=grid)).summary
    assert summary["saving"] == approx(50 - 40.5)
    assert summary["optimality"] == "exact"


def test_economic_stores_pv_that_would_be_exported_cheaply():
    pv = {"power": series([150, 0])}
    table = audited(scenario([100] * 2, units=[], pv=pv, battery=BATTERY), "economic").timeseries
    assert table["grid_import_kw"].tolist() == approx([0, 100 - 50 * 0.81])


def off_grid(electric, count, unit=None, **tables):
    keys = settings(electric, unit={"count": count, "can_island": True, **(unit or {})}, **tables)
    return build_scenario(keys | {"grid": {"connected": False}})


@pytest.mark.parametrize("strategy", OPTIMISERS)
@pytest.mark.parametrize(
    ("reserve", "units_on"),
    [({"load_fraction": 0.2}, [1, 2, 2, 3]), ({"n_minus_1": True}, [2, 2, 3, 3])],
)
def test_just_enough_units_keep_the_reserve(strategy, reserve, units_on):
    """Each makes up to 65 kW."""
    result = audited(off_grid([50, 60, 100, 120], 4, reserve=reserve), strategy)
    assert result.timeseries["units_on"].tolist() == units_on


@pytest.mark.parametrize("strategy", ["rolling", "optimal"])
def test_a_charged_battery_stands_in_for_a_spare_unit(strategy):
    tables = {"reserve": {"load_fraction": 0.5}, "battery": BATTERY | {"initial_kwh": 40}}
    table = audited(off_grid([60] * 8, 2, **tables), strategy).timeseries
    assert table["units_on"].max() == 1
    assert table["reserve_shortfall_kw"].max() < 1e-6


@pytest.mark.parametrize("strategy", OPTIMISERS)
def test_a_battery_is_charged_for_a_load_beyond_the_units(strategy):
    load = np.tile([30, 30, 30, 100], 3)
    assert audited(off_grid(load, 1, battery=BATTERY), strategy).summary["unserved_kwh"] < 1e-6


def test_economic_makes_cold_in_the_cheap_hours():
    """80 kWh of cold, at a COP of 4, move from 0.30 to 0.05."""
    keys = {"chiller": {"cop": 4}, "cold_store": {"capacity_kwh": 80}, "units": []}
    grid = {"import_price": [0.05, 0.05, 0.3, 0.3]}
    result = audited(scenario([10] * 4, cooling=100, grid=grid, **keys), "economic")
    assert result.summary["saving"] == approx(80 / 4 * 0.25)


@pytest.mark.parametrize("strategy", OPTIMISERS)
def test_a_second_unit_starts_if_one_that_is_starting_gives_too_little(strategy):
    """In its first hour a unit gives three quarters of 65 kW."""
    site = off_grid([55] * 4, 2, {"start_hours": 0.25, "start_cost": 10})
    assert audited(site, strategy).summary["unserved_kwh"] < 1e-6


def test_no_plan_counts_on_shedding_cheap_load_to_keep_the_reserve():
    tables = {"reserve": {"load_fraction": 0.5}, "battery": BATTERY | {"initial_kwh": 50}}
    site = off_grid([70] * 6, 2, {"start_cost": 40}, loads={"lost_load_per_kwh": 1}, **tables)
    assert audited(site).timeseries["reserve_shortfall_kw"].max() < 1e-6
