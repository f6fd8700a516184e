"""Outages from each hour, against closed forms and against outages that are really simulated."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.linalg import expm

from plantsim import InputError, build_scenario, charts, simulate
from plantsim.studies.resilience import resilience
from tests.plants import LINEAR, series, settings

FAILING = {"can_island": True, "mean_hours_between_failures": 200, "mean_repair_hours": 20}
CHANCES = [f"chance_of_lasting_{hours}_hours" for hours in (4, 24, 72)]


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr(resilience, "UNIT_DRAWS", 40_000)


def outages(*arguments, strategy="base-load", **keys):
    return simulate(build_scenario(settings(*arguments, **keys)), strategy, resilience=True)


def test_one_unit_lasts_as_long_as_it_does_not_fail():
    result = outages([50] * 4, unit=FAILING | {"start_failure_chance": 0.1})
    running = [200 / 220 * math.exp(-hours / 200) for hours in (4, 24, 72)]
    table = result.resilience
    assert table.loc[0, CHANCES].tolist() == approx([0.9 * each for each in running])
    assert table.loc[3, CHANCES].tolist() == approx(running)
    assert result.summary["carried_hours_least"] == 168


def test_a_spare_unit_matches_the_markov_chain_with_repairs(monkeypatch):
    """A unit is lost for each step that it is down in, which the chain's slower repair allows."""
    monkeypatch.setattr(resilience, "UNIT_DRAWS", 80_000)
    summary = outages([50] * 8, minutes=15, unit=FAILING | {"count": 2}).summary
    fail, repair, down = 1 / 200, 1 / 20, 20 / 220
    rates = np.array([[-2 * fail, 2 * fail], [repair, -repair - fail]])
    first = np.array([(1 - down) ** 2, 2 * down * (1 - down)])
    expected = [(first @ expm(rates * hours)).sum() for hours in (4, 24, 72)]
    assert [summary[key] for key in CHANCES] == approx(expected, abs=0.006)


def test_a_battery_bridges_a_failure_near_the_end():
    """It holds 10 hours, and no repair is that quick: the unit must last all but those."""
    battery = {"capacity_kwh": 500, "initial_kwh": 500, "discharge_efficiency": 1}
    unit = FAILING | {"mean_hours_between_failures": 100, "mean_repair_hours": 8000}
    table = outages([50], unit=unit, battery=battery, site={"step_minutes": 60}).resilience
    up = 100 / (100 + 8000)
    expected = [1, up * math.exp(-14 / 100), up * math.exp(-62 / 100)]
    assert table.loc[0, CHANCES].tolist() == approx(expected, abs=0.003)


def test_a_battery_and_a_holder_last_as_long_as_their_content():
    battery = {"capacity_kwh": 400, "initial_kwh": 400, "min_charge_fraction": 0.25}
    table = outages([40] * 3, units=[], battery=battery | {"reserve_fraction": 1}).resilience
    assert table["carried_hours"].tolist() == [300 * 0.95 // 40] * 3
    # The standby unit leaves 100 kW to the holder, and burns 45 + 2.75 x 40 = 155 in an outage.
    unit = {"can_island": True, "emergency_only": True}
    gas = {"supply_lhv_kw": 100, "holder_lhv_kwh": 350}
    table = outages([40] * 6, unit=unit, fuel=gas).resilience
    assert table["carried_hours"].tolist() == [min(100 * n, 350) // 55 for n in range(6)]


def random_site(seed):
    random, steps = np.random.default_rng(seed), 60
    unit = {
        "machine": LINEAR,
        "count": int(random.integers(1, 3)),
        "can_island": True,
        "pump_kw": random.choice([0, 1.5]),
        "maintenance": [{"start": "2025-01-06 20:00", "hours": 5, "stagger_hours": 9}],
        "maintenance_waits_for_grid": bool(seed % 2),
    }
    tables = {"units": [unit, {"machine": LINEAR}], "loads": {"critical_fraction": 0.8}}
    if random.random() < 0.6:
        sun = np.maximum(np.sin((np.arange(steps) - 6) * np.pi / 12), 0)
        tables["pv"] = {"power": series(70 * sun)}
    if random.random() < 0.6:
        tables["battery"] = {"capacity_kwh": 150, "power_kw": 60, "reserve_fraction": 0.5}
    if random.random() < 0.4:
        tables["fuel"] = {"supply_lhv_kw": 190 * unit["count"], "holder_lhv_kwh": 400}
    load = random.uniform(25, 88 * unit["count"], steps)
    return settings(load, random.uniform(0, 60, steps), **tables)


@pytest.mark.parametrize("seed", [*range(7), 22, 46, 52])
def test_the_hours_are_those_of_a_simulated_outage(seed):
    keys = random_site(seed)
    table = simulate(build_scenario(keys), "follow-heat", resilience=True).resilience
    for start in range(1, 40, 7):
        outage = {"start": f"{table['time'][start]:%Y-%m-%d %H:%M}", "hours": 100}
        real = simulate(build_scenario(keys | {"grid": keys["grid"] | {"outages": [outage]}}))
        is_shed = real.timeseries["unserved_critical_kw"].to_numpy()[start:] > 1e-6
        carried = np.append(is_shed, True).argmax()
        assert min(table["carried_hours"][start], len(is_shed)) == carried, start


def test_it_is_written_drawn_and_absent_unless_asked_for(tmp_path):
    keys = settings([50, 90, 50, 50], unit=FAILING)
    result = simulate(build_scenario(keys), "base-load", resilience=True)
    result.write(tmp_path, report=False)
    assert pd.read_csv(tmp_path / "resilience.csv")["carried_hours"].tolist() == [1, 0, 3, 2]
    assert {"survival", "carried_map"} <= charts(result).keys()
    assert simulate(build_scenario(keys)).resilience is None
    with pytest.raises(InputError, match="the site has no grid"):
        outages([50] * 2, grid={"connected": False})
