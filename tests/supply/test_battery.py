"""The battery under rules. Every expected value is worked by hand."""

import numpy as np
import pytest
from pytest import approx

from plantsim import Decision, InputError, simulate
from tests.plants import scenario, series

LOSSLESS = {"charge_efficiency": 1, "discharge_efficiency": 1}


def run(electric, battery, pv=None, strategy="follow-electric", **tables):
    if pv:
        tables["pv"] = {"power": series(pv)}
    return simulate(scenario(electric, battery=battery, **{"units": [], **tables}), strategy)


def flow(result):
    return (result.timeseries.battery_discharge_kw - result.timeseries.battery_charge_kw).tolist()


def test_it_keeps_a_surplus_for_later_with_a_loss_each_way():
    battery = {"capacity_kwh": 72, "power_kw": 50, "charge_efficiency": 0.9}
    battery |= {"discharge_efficiency": 0.8, "wear_per_kwh": 0.02}
    result = run([10, 10, 40, 40], battery, pv=[100, 100, 0, 0])
    assert flow(result) == approx([-50, -30, 40, 17.6])
    assert result.timeseries.battery_level_kwh.tolist() == approx([45, 72, 22, 0])
    assert result.timeseries.grid_export_kw.tolist() == approx([40, 60, 0, 0])
    assert result.summary["om_cost"] == approx(0.02 * 57.6)


def test_it_starts_at_its_least_charge_and_never_goes_under():
    battery = {"capacity_kwh": 100, "min_charge_fraction": 0.2, **LOSSLESS}
    result = run([10, 0, 40], battery, pv=[0, 30, 0])
    assert result.timeseries.battery_level_kwh.tolist() == approx([20, 50, 20])


def test_the_reserve_is_kept_for_an_outage_and_refilled_without_a_new_peak():
    battery = {"capacity_kwh": 100, "initial_kwh": 70, "reserve_fraction": 0.6, **LOSSLESS}
    outage = {"outages": [{"start": "2025-01-06 02:00", "hours": 2}]}
    loads = {"critical_fraction": 0.5}
    electric, pv = [50, 50, 40, 40, 30, 30, 30], [0, 0, 0, 5, 0, 0, 0]
    result = run(electric, battery, pv, grid=outage, loads=loads)
    assert flow(result) == approx([10, 0, 20, 15, -20, -15, 0])
    assert result.summary["unserved_critical_kwh"] == 0
    assert result.summary["peak_import_kw"] == approx(50)


def test_it_shaves_peaks_and_recharges_under_the_threshold():
    battery = {"capacity_kwh": 50, "power_kw": 40, "peak_kw": 60, **LOSSLESS}
    result = run([30, 30, 90, 50, 100], battery)
    assert result.timeseries.grid_import_kw.tolist() == approx([60, 50, 60, 60, 70])


def test_peak_shave_finds_the_lowest_peak_of_units_and_battery_together():
    # The unit leaves 85 kW for two hours, and 60 kWh take 30 kW off both.
    battery = {"capacity_kwh": 60, "power_kw": 50, **LOSSLESS}
    plant = scenario([10, 10, 10, 150, 150, 10], battery=battery)
    assert simulate(plant, "peak-shave").summary["peak_import_kw"] == approx(55, abs=0.01)


def test_follow_heat_charges_it_in_place_of_an_export():
    plant = scenario(
        [30, 30, 30],
        200,
        battery={"capacity_kwh": 50, "power_kw": 50, **LOSSLESS},
        dispatch={"allow_export": False},
    )
    assert simulate(plant, "follow-heat").timeseries.chp_power_kw.tolist() == approx([65, 45, 30])


def test_a_unit_cycles_on_it_below_its_minimum_load():
    plant = scenario([9.5] * 7, battery={"capacity_kwh": 31, **LOSSLESS})
    table = simulate(plant, "follow-electric").timeseries
    assert table.chp_power_kw.tolist() == approx([19.5] * 3 + [0] * 3 + [19.5])
    assert not table.grid_import_kw.any()


def test_a_strategy_steers_it_and_is_told_when_it_cannot():
    seen = []

    def trade(now):
        seen.append((now.battery_level_kwh, now.battery_can_give_kw, now.battery_can_take_kw))
        return Decision([], battery_kw=-25 if now.import_price < 0 else 30)

    battery = {"capacity_kwh": 40, "power_kw": 30, **LOSSLESS}
    result = run([10] * 3, battery, strategy=trade, grid={"import_price": [-0.1, 0.2, 0.2]})
    assert flow(result) == approx([-25, 25, 0])
    assert np.array(seen) == approx(np.array([[0, 0, 30], [25, 25, 15], [0, 0, 30]]))
    assert any("in 2 steps" in each and "battery_kw" in each for each in result.summary["warnings"])


def test_its_energy_and_its_power_are_priced():
    finance = {"capital_per_kw": 0, "battery_per_kwh": 253, "battery_per_kw": 968}
    summary = run([10] * 24, {"capacity_kwh": 200, "power_kw": 80}, finance=finance).summary
    assert summary["capital_cost"] == approx(253 * 200 + 968 * 80)
    assert any("never gave anything" in each for each in summary["warnings"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"initial_kwh": 101}, "more than capacity_kwh"),
        ({"initial_kwh": 10, "min_charge_fraction": 0.2}, "under the 20 kWh"),
        ({"charge_efficiency": 95}, "battery.charge_efficiency"),
    ],
)
def test_a_bad_battery_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        scenario([10, 10], battery={"capacity_kwh": 100, **keys})
