"""A site with no grid, under rules. The unit makes 19.5 to 65 kW."""

import pytest
from pytest import approx

from plantsim import Decision, InputError, build_scenario, simulate
from tests.plants import LINEAR, series, settings

RULES = ["base-load", "follow-electric", "follow-heat", "follow-both", "peak-shave", "schedule"]
LOSSLESS = {"charge_efficiency": 1, "discharge_efficiency": 1}


def run(electric, strategy="follow-electric", count=3, unit=None, pv=None, **tables):
    keys = settings(electric, unit={"count": count, **(unit or {})}, **tables)
    keys |= {"grid": {"connected": False}} | ({"pv": {"power": series(pv)}} if pv else {})
    return simulate(build_scenario(keys), strategy)


@pytest.mark.parametrize("strategy", RULES)
def test_every_rule_serves_the_load_and_the_units_own_draws(strategy):
    result = run([10, 62, 63, 180], strategy, unit={"pump_kw": 2, "standby_kw": 0.5})
    table = result.timeseries
    assert table.units_on.tolist() == [1, 1, 2, 3]
    assert table.chp_power_kw.tolist() == approx([19.5, 65, 67.5, 186])
    assert table.load_bank_kw.tolist() == approx([6.5, 0, 0, 0])
    assert result.summary["unserved_kwh"] == result.summary["electricity_cost"] == 0
    assert any("a load bank of 6.5 kW" in each for each in result.summary["warnings"])


def test_prices_and_outages_that_are_given_are_not_used():
    grid = {
        "connected": False,
        "fixed_per_month": 99,
        "tariff": "absent.json",
        "import_price": None,
    }
    keys = settings([50, 50], grid=grid)
    summary = simulate(build_scenario(keys)).summary
    assert summary["operating_cost"] == approx(2 * 0.03 * (45 + 2.75 * 50))
    assert any("grid.fixed_per_month" in each and "not used" in each for each in summary["notes"])


def test_lost_load_is_priced_in_the_plant_and_in_the_baseline():
    units = [{"machine": LINEAR, "existing": True}, {"machine": LINEAR}]
    summary = run([100, 140], units=units, loads={"lost_load_per_kwh": 10}).summary
    assert summary["lost_load_cost"] == approx(100)
    assert summary["baseline_lost_load_cost"] == approx(10 * (35 + 75))
    assert summary["operating_cost"] == approx(100 + 0.03 * (4 * 45 + 2.75 * 230))
    assert not any("no price on the difference" in each for each in summary["warnings"])


def test_without_a_load_bank_a_small_load_goes_unserved():
    summary = run([10, 30], load_bank={"capacity_kw": 0}).summary
    assert summary["unserved_kwh"] == approx(10)
    assert any("Raise load_bank.capacity_kw" in each for each in summary["warnings"])


def test_pv_and_then_the_battery_come_before_the_units():
    battery = {"capacity_kwh": 60, "power_kw": 60, **LOSSLESS}
    table = run([40] * 4, pv=[120, 10, 0, 0], battery=battery).timeseries
    assert table.pv_power_kw.tolist() == approx([100, 10, 0, 0])
    assert table.battery_level_kwh.tolist() == approx([60, 30, 9.5, 0])
    assert table.chp_power_kw.tolist() == approx([0, 0, 19.5, 30.5])


def test_base_load_fills_the_battery_at_full_output_and_then_rests():
    battery = {"capacity_kwh": 70, "power_kw": 60, **LOSSLESS}
    table = run([30] * 5, "base-load", battery=battery).timeseries
    assert table.chp_power_kw.tolist() == approx([65, 65, 0, 0, 65])


@pytest.mark.parametrize(
    ("reserve", "units_on", "short_kw"),
    [
        ({}, [1, 1, 3], None),
        ({"load_fraction": 0.1}, [2, 2, 3], [0, 0, 0]),
        ({"pv_fraction": 0.25}, [1, 2, 3], [0, 0, 0]),
        ({"n_minus_1": True}, [2, 2, 3], [0, 0, 10]),
    ],
)
def test_units_start_to_keep_the_reserve(reserve, units_on, short_kw):
    result = run([60, 100, 140], pv=[0, 40, 0], reserve=reserve)
    assert result.timeseries.units_on.tolist() == units_on
    if short_kw:
        assert result.timeseries.reserve_shortfall_kw.tolist() == approx(short_kw)
        assert result.summary["reserve_shortfall_hours"] == any(short_kw)
        assert any("reserve fell short" in w for w in result.summary["warnings"]) == any(short_kw)


def test_a_charged_battery_stands_in_for_a_spare_unit():
    battery = {"capacity_kwh": 400, "power_kw": 70, "initial_kwh": 400}
    table = run([100, 100], battery=battery, reserve={"load_fraction": 0.3}).timeseries
    assert table.units_on.tolist() == [1, 1]


def test_a_unit_stays_on_if_it_could_not_be_back_in_time():
    table = run([100, 50, 100, 50, 50, 50], count=2, unit={"min_down_hours": 2}).timeseries
    assert table.units_on.tolist() == [2, 2, 2, 1, 1, 1]


def test_a_slow_unit_starts_ahead_of_the_load():
    table = run([0, 50, 50, 120], unit={"start_hours": 1}).timeseries
    assert table.units_on.tolist() == [1, 1, 2, 2]
    assert not table.unserved_electric_kw.any()


def test_units_on_the_cheaper_fuel_are_loaded_first():
    diesel = {"machine": LINEAR, "fuel": {"type": "diesel", "price_per_kwh_lhv": 0.1}}
    result = run([50, 100], units=[diesel, {"machine": LINEAR}])
    assert result.timeseries.unit1_power_kw.tolist() == approx([0, 35])
    gas_kwh, diesel_kwh = 2 * 45 + 2.75 * 115, 45 + 2.75 * 35
    assert result.summary["chp_fuel_cost"] == approx(0.03 * gas_kwh + 0.1 * diesel_kwh)
    # IPCC 2006 has 56.1 and 74.1 t of CO2 for each TJ, on the LHV.
    assert result.summary["co2_kg"] == approx(0.0036 * (56.1 * gas_kwh + 74.1 * diesel_kwh), 0.005)


def test_a_strategy_still_steers():
    table = run([50, 50], lambda now: [40 * now.is_off_grid, 0, 0]).timeseries
    assert table.unserved_electric_kw.tolist() == approx([10, 10])


def test_a_reserve_on_the_grid_is_refused():
    with pytest.raises(InputError, match=r"grid\.connected = false"):
        build_scenario(settings([10, 10], reserve={"n_minus_1": True}))


def test_the_reserve_warning_skips_a_trifle_and_asks_for_units_only_if_none_is_idle():
    def said(*arguments, **keys):
        summary = run(*arguments, reserve={"n_minus_1": True}, **keys).summary
        assert summary["reserve_shortfall_kwh"]
        return " ".join(text for text in summary["warnings"] if "reserve fell short" in text)

    assert not said([130.02] * 2)
    assert "Add units" in said([140] * 2)
    idle = said([60] * 2, lambda now: Decision([60, 0, 0]))
    assert "A unit stood idle in 2 of them" in idle
    assert "Add units" not in idle
