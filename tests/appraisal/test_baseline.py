"""What the site already has, on both sides of the saving."""

import numpy as np
import pytest
from pytest import approx

from plantsim import STRATEGIES, InputError, compare, simulate
from tests.plants import LINEAR, scenario

# fuel = 100 + 3 P, and no heat: at 0.03 it never beats the grid's 0.12
DIESEL = {"model": "table", "power_kw": [10, 100], "fuel_lhv_kw": [130, 400]}
OLD = {"machine": LINEAR, "existing": True}
FAILING = {"mean_hours_between_failures": 20, "mean_repair_hours": 4}
YEAR = 8760


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_plant_that_adds_nothing_saves_nothing(strategy):
    random = np.random.default_rng(1)
    plant = scenario(
        random.uniform(20, 150, 36),
        random.uniform(0, 200, 36),
        units=[OLD | FAILING | {"count": 2, "om_per_kwh": 0.01, "start_cost": 1}],
        heat_store={"capacity_kwh": 100, "existing": True},
        grid={"standby_per_kw_month": 2, "generation_bonus_per_kwh": 0.02},
        finance={
            "capital_per_kw": 2000,
            "store_per_kwh": 40,
            "fixed_om_per_kw_year": 9,
            "grant_per_kw": 100,
            "overhaul_every_run_hours": 9000,
            "overhaul_cost": 5000,
            "generation_bonus_years": 4,
            "years": 6,
        },
    )
    result = simulate(plant, strategy)
    assert result.summary["baseline_strategy"] == strategy
    assert [result.summary[key] for key in ("saving", "capital_cost", "npv")] == approx([0, 0, 0])
    assert not result.cashflow.loc[:, "capital":"net"].round(6).to_numpy().any()


def test_a_second_unit_is_credited_only_with_what_it_adds():
    terms = {"capital_per_kw": 1000, "fixed_om_per_kw_year": 10, "years": 4, "discount_rate": 0}
    terms |= {"overhaul_every_run_hours": 20_000, "overhaul_cost": 7000}
    plant = scenario(
        [200] * YEAR,
        300,
        units=[OLD, {"machine": LINEAR}],
        grid={"standby_per_kw_month": 2, "generation_bonus_per_kwh": 0.01},
        finance=terms | {"generation_bonus_years": 2},
    )
    summary = simulate(plant, "base-load").summary
    hourly = 65 * 0.12 + 0.03 * (112.75 / 0.85 - 223.75)
    saving, bonus = YEAR * hourly - 12 * 2 * 65, YEAR * 65 * 0.01
    assert summary["capital_cost"] == 65_000
    assert summary["saving"] == approx(saving + bonus, rel=1e-4)
    assert summary["npv"] == approx(4 * (saving - 650) + 2 * bonus - 7000 - 65_000, rel=1e-4)
    assert summary["electricity_cost_per_kwh"] is None


def test_existing_units_fail_alike_on_both_sides_in_every_year():
    """The new kind comes first, and both run flat out: its saving owes nothing to chance."""
    plant = scenario(
        [200] * YEAR,
        units=[{"machine": LINEAR}, OLD | {**FAILING, "mean_hours_between_failures": 900}],
        finance={"capital_per_kw": 1000, "years": 3},
    )
    table = simulate(plant, "base-load").cashflow[1:]
    assert table["failures"].nunique() > 1
    assert table["saving"].tolist() == approx([YEAR * (65 * 0.12 - 223.75 * 0.03)] * 3)


def test_the_baseline_does_not_run_a_set_at_a_loss_unless_told_to():
    units = [{"machine": DIESEL, "existing": True}, {"machine": LINEAR}]
    summary = simulate(scenario([60] * 4, units=units), "base-load").summary
    assert (summary["baseline_strategy"], summary["baseline_cost"]) == ("off", approx(4 * 7.2))
    told = scenario([60] * 4, units=units, dispatch={"baseline_strategy": "follow-electric"})
    assert simulate(told).summary["baseline_cost"] == approx(4 * 280 * 0.03)


@pytest.mark.parametrize("strategy", ["base-load", "economic", "optimal", "rolling"])
def test_a_standby_set_runs_only_in_outages(strategy):
    standby = {"machine": DIESEL, "existing": True, "can_island": True, "emergency_only": True}
    outages = [{"start": "2025-01-06 02:00", "hours": 2}]
    grid = {"outages": outages, "import_price": 1.0}
    result = simulate(scenario([80] * 6, units=[standby, {"machine": LINEAR}], grid=grid), strategy)
    assert result.timeseries["unit1_power_kw"].tolist() == approx([0, 0, 80, 80, 0, 0])
    assert result.timeseries["unit1_status"].iloc[0] == "off: kept for outages"
    assert result.summary["baseline_cost"] == approx(4 * 80 + 2 * 340 * 0.03)
    with pytest.raises(InputError, match="Set can_island"):
        scenario([80] * 6, unit={"emergency_only": True})


def test_foresight_is_not_credited_to_the_new_plant():
    keys = {"grid": {"import_price": [0.02, 0.3] * 6}, "heat_store": {"capacity_kwh": 80}}
    keys["heat_store"]["existing"] = True
    alone = simulate(scenario([150] * 12, 50, units=[OLD], **keys), "optimal").summary
    plant = scenario([150] * 12, 50, units=[OLD, {"machine": LINEAR}], **keys)
    assert simulate(plant, "optimal").summary["baseline_cost"] == approx(alone["operating_cost"])
    rows = compare(plant, ["follow-heat", "optimal"]).rows
    assert [row["baseline_cost"] for row in rows] == approx([alone["operating_cost"]] * 2)
