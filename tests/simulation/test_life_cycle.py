"""Unit states and the events on the clock."""

import numpy as np
import pytest
from pytest import approx

from plantsim import compare
from tests.plants import LINEAR, scenario
from tests.simulation.test_rules import column, run


def events(result, name):
    rows = result.events[result.events.event == name]
    return [(row.unit, f"{row.time:%d %H:%M}") for row in rows.itertuples()]


def test_states_and_their_auxiliaries():
    unit = {
        "start_hours": 0.5,
        "cooldown_hours": 0.25,
        "start_kw": 3,
        "pump_kw": 1,
        "cooldown_kw": 2,
        "standby_kw": 0.5,
        "start_fuel_lhv_kwh": 5,
    }
    orders = [0, 65, 65, 65, 0, 0]
    result = run(lambda now: [orders[now.step]], [100] * 6, minutes=15, unit=unit)
    states = [status.partition(":")[0] for status in column(result, "unit1_status")]
    assert states == ["off", "starting", "starting", "running", "cooling down", "off"]
    assert column(result) == [0, 0, 0, 65, 0, 0]
    assert column(result, "auxiliary_kw") == [0.5, 3, 3, 1, 2, 0.5]
    assert column(result, "chp_fuel_lhv_kw") == [0, 20, 0, 223.75, 0, 0]


@pytest.mark.parametrize("minutes", [60, 20, 1])
def test_a_start_costs_the_same_energy_at_any_step(minutes):
    unit = {"start_hours": 0.1, "start_kw": 5, "start_fuel_lhv_kwh": 4}
    summary = run("base-load", [100] * (120 // minutes), minutes=minutes, unit=unit).summary
    assert summary["chp_power_kwh"] == approx(65 * 1.9)
    assert summary["chp_fuel_lhv_kwh"] == approx(223.75 * 1.9 + 4)
    assert summary["auxiliary_kwh"] == approx(0.5)
    assert summary["run_hours"] == approx(1.9)


def test_running_units_cover_for_one_that_is_starting():
    result = run("follow-electric", [50, 50, 80, 80], unit={"count": 2, "start_hours": 1})
    assert column(result) == approx([0, 50, 65, 80])


def test_minimum_times_hold_a_unit_on_and_off():
    unit = {"min_up_hours": 2.5, "min_down_hours": 2}
    result = run("follow-heat", 100, [200, 0, 0, 0, 200, 200], unit=unit)
    assert column(result) == approx([65, 19.5, 19.5, 0, 0, 65])


def test_calendar_maintenance_is_staggered_and_cuts_no_run_short():
    unit = {
        "count": 2,
        "min_up_hours": 2,
        "maintenance": [{"start": "01-06 01:00", "hours": 2, "stagger_hours": 2}],
    }
    result = run("base-load", [200] * 6, unit=unit)
    assert column(result, "unit1_power_kw") == [0, 0, 0, 65, 65, 65]
    assert column(result, "unit2_power_kw") == [65, 65, 65, 0, 0, 65]
    assert events(result, "maintenance start") == [("unit1", "06 01:00"), ("unit2", "06 03:00")]
    assert result.summary["availability"] == approx(4 / 6)


def test_wear_grows_with_run_hours_until_the_overhaul():
    unit = {
        "overhaul_every_run_hours": 100,
        "overhaul_hours": 2,
        "hours_since_overhaul": 97,
        "power_loss_per_1000_hours": 0.1,
        "fuel_rise_per_1000_hours": 0.2,
    }
    result = run("base-load", [100] * 7, unit=unit)
    worn = np.array([97, 98, 99, np.nan, np.nan, 0, 1]) / 1000
    power = 65 * (1 - 0.1 * worn)
    assert column(result) == approx(np.nan_to_num(power))
    fuel = (45 + 2.75 * power) * (1 + 0.2 * worn)
    assert column(result, "chp_fuel_lhv_kw") == approx(np.nan_to_num(fuel))
    assert events(result, "overhaul start") == [("unit1", "06 03:00")]


def test_service_counts_run_hours_only():
    unit = {"service_every_run_hours": 2, "service_hours": 1}
    result = run("follow-electric", [50, 0, 0, 50, 50, 50, 50, 50], unit=unit)
    assert column(result) == [50, 0, 0, 50, 0, 50, 50, 0]


FAILING = {"count": 2, "mean_hours_between_failures": 40, "mean_repair_hours": 10}


def test_failures_are_the_same_for_every_strategy_and_follow_the_seed():
    plant = scenario([100] * 400, 60, unit=FAILING)
    runs = compare(plant, "base-load,follow-heat,schedule").results.values()
    first, *others = (events(result, "failure start") for result in runs)
    assert len(first) > 5
    assert others == [first, first]
    reseeded = run("base-load", [100] * 400, unit=FAILING, seed=1)
    assert events(reseeded, "failure start") != first


def test_availability_tends_to_its_closed_form():
    # About 700 failures leave a standard error near 0.01.
    summary = run("base-load", 100, unit=FAILING | {"count": 4}).summary
    assert summary["availability"] == approx(40 / 50, abs=0.025)
    assert summary["run_hours"] == approx(summary["availability"] * 4 * 8760)


def test_capable_units_island_and_serve_the_critical_load():
    result = run(
        "base-load",
        [100, 100, 200, 100],
        units=[{"machine": LINEAR, "can_island": True}, {"machine": LINEAR}],
        loads={"critical_fraction": 0.5},
        grid={"outages": [{"start": "2025-01-06 01:00", "hours": 2}]},
    )
    assert column(result) == approx([130, 50, 65, 130])
    assert column(result, "unserved_electric_kw") == approx([0, 50, 135, 0])
    assert result.summary["unserved_critical_kwh"] == approx(35)
    assert result.summary["baseline_unserved_kwh"] == approx(300)
    assert result.timeseries.unit2_status.iloc[1] == "off: grid outage"
    assert events(result, "grid outage end") == [("grid", "06 03:00")]


def test_a_held_unit_trips_if_the_island_cannot_take_its_power():
    result = run(
        "base-load",
        [100, 5, 100],
        unit={"can_island": True, "min_up_hours": 3},
        grid={"outages": [{"start": "01-06 01:00", "hours": 1}]},
        load_bank={"capacity_kw": 0},
    )
    assert column(result) == [65, 0, 65]
    assert any("tripped" in warning for warning in result.summary["warnings"])


def test_a_unit_with_no_minimum_load_gets_through_a_long_start():
    unit = {"machine": LINEAR | {"power_kw": [0, 65]}, "start_hours": 1}
    assert column(run("follow-electric", [50, 50], unit=unit)) == approx([0, 50])
