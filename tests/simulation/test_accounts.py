"""Money, efficiencies and emissions against closed forms."""

import pandas as pd
import pytest
from pytest import approx

from plantsim import build_scenario, simulate
from tests.plants import scenario, series, settings
from tests.simulation.test_rules import run

# Methane: 50.03 and 55.51 MJ/kg, and 44.009 kg of CO2 from 16.043 kg.
HHV_PER_LHV = 55.51 / 50.03
CO2_KG_PER_KWH = 44.009 / 16.043 / (50.03 / 3.6)


@pytest.fixture(scope="module")
def summary():
    """Two hours at 65 kW, 223.75 kW of fuel and 112.75 kW of heat."""
    return run(
        "base-load",
        [100, 40],
        [200, 50],
        unit={"start_cost": 2, "om_per_kwh": 0.01, "om_per_run_hour": 0.5, "nox_g_per_mwh": 200},
        fuel={"type": "methane"},
        boiler={"efficiency_lhv": 0.8, "nox_g_per_mwh": 100},
        grid={"co2_kg_per_kwh": series([0.5, 0.2]), "nox_g_per_mwh": 300},
        emissions={"carbon_price_per_tonne": 100},
    ).summary


def test_cost_by_part(summary):
    fuel_kwh = 447.5 + 87.25 / 0.8
    parts = {
        "energy_cost": 35 * 0.12,
        "chp_fuel_cost": 447.5 * 0.03,
        "boiler_fuel_cost": 87.25 / 0.8 * 0.03,
        "carbon_cost": fuel_kwh * CO2_KG_PER_KWH * 0.1,
        "om_cost": 1.3 + 1,
        "start_cost": 2,
    }
    assert {key: summary[key] for key in parts} == approx(parts, rel=2e-4)
    assert summary["export_revenue"] == approx(25 * 0.03)
    assert summary["operating_cost"] == approx(sum(parts.values()) - 0.75, rel=1e-4)
    baseline = 140 * 0.12 + 250 / 0.8 * (0.03 + CO2_KG_PER_KWH * 0.1)
    assert summary["baseline_cost"] == approx(baseline, rel=1e-4)


def test_efficiencies(summary):
    power, heat, fuel = 130, 162.75, 447.5
    assert summary["electric_efficiency_lhv"] == approx(power / fuel)
    assert summary["total_efficiency_lhv"] == approx((power + heat) / fuel)
    assert summary["total_efficiency_hhv"] == approx((power + heat) / fuel / HHV_PER_LHV, rel=2e-4)
    assert summary["effective_electric_efficiency_lhv"] == approx(power / (fuel - heat / 0.8))
    directive = 1 - 1 / (heat / fuel / 0.9 + power / fuel / 0.525)
    assert summary["primary_energy_saving"] == approx(directive)


def test_emissions(summary):
    ours = (447.5 + 87.25 / 0.8) * CO2_KG_PER_KWH + 35 * 0.5 - 25 * 0.2
    theirs = 250 / 0.8 * CO2_KG_PER_KWH + 100 * 0.5 + 40 * 0.2
    assert summary["co2_kg"] == approx(ours, rel=2e-4)
    assert summary["co2_avoided_kg"] == approx(theirs - ours, abs=0.02)
    assert summary["nox_kg"] == approx((130 * 200 + 87.25 * 100 + 10 * 300) / 1e6)


def test_figures_with_no_basis_are_null():
    summary = run("follow-heat", [10, 10]).summary
    assert summary["saving"] == 0
    for key in ("electric_efficiency_lhv", "primary_energy_saving", "nox_kg", "co2_avoided_kg"):
        assert summary[key] is None


@pytest.mark.parametrize(
    ("key", "kwh_hhv"),
    [("price_per_kwh_hhv", 1), ("price_per_therm", 29.3071), ("price_per_mmbtu", 293.071)],
)
def test_gas_is_sold_by_its_higher_heating_value(key, kwh_hhv):
    keys = settings([100, 100], 200, boiler={"efficiency_hhv": 0.8, "price_per_kwh_hhv": 0.05})
    keys["fuel"] = {"type": "methane", key: 0.03 * kwh_hhv}
    summary = simulate(build_scenario(keys), "base-load").summary
    assert summary["chp_fuel_cost"] == approx(447.5 * HHV_PER_LHV * 0.03, rel=2e-4)
    assert summary["baseline_boiler_fuel_cost"] == approx(400 / 0.8 * 0.05)


def test_fixed_gas_charges_and_the_standby_charge_fall_on_the_right_side():
    fuel = {"fixed_per_month": 10, "chp_fixed_per_month": 5}
    summary = run("follow-heat", 0, fuel=fuel, grid={"standby_per_kw_month": 2}).summary
    assert summary["baseline_cost"] == approx(120)
    assert summary["operating_cost"] == approx(180 + 12 * 2 * 65)


def test_the_cash_flow_starts_from_the_saving():
    result = run(
        "base-load", 100, 200, finance={"capital_cost": 1e5, "years": 10, "discount_rate": 0.05}
    )
    saving = 8760 * (65 * 0.12 + 112.75 / 0.85 * 0.03 - 223.75 * 0.03)
    assert result.summary["npv"] == approx(saving * (1 - 1.05**-10) / 0.05 - 1e5)
    assert result.summary["payback_years"] == approx(1e5 / saving)


def test_a_leap_year_and_several_years():
    assert run("follow-heat", 50, site={"year": 2024}).summary["electric_load_kwh"] == 50 * 8784
    hours = pd.date_range(
        "2023-07-01", "2025-07-01", freq="h", inclusive="left", tz="Europe/Berlin"
    )
    result = run("follow-electric", pd.Series(50.0, index=hours))
    assert result.monthly.month.iloc[[0, -1]].tolist() == ["2023-07", "2025-06"]
    assert result.monthly.set_index("month").run_hours[["2023-10", "2024-03"]].tolist() == [
        745,
        743,
    ]


def test_the_plant_is_billed_on_its_own_tariff_and_the_baseline_on_the_former():
    grid = {"export_price": 0.05, "with_plant": {"import_price": 0.2}}
    keys = {"grid": grid, "dispatch": {"strategy": "base-load"}}
    summary = simulate(scenario([100] * 24, **keys)).summary
    assert summary["baseline_electricity_cost"] == pytest.approx(24 * 100 * 0.12)
    assert summary["electricity_cost"] == pytest.approx(24 * 35 * 0.2)
    assert any("grid.export_price does not apply" in each for each in summary["warnings"])
    assert simulate(scenario([100] * 24, units=[], **keys)).summary["saving"] == 0
