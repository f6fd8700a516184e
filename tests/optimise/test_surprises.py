"""No optimiser sees a failure coming, and none sheds load that the plant could serve."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from plantsim import simulate
from plantsim.simulation import optimal_run
from tests.optimise.cases import SMALL, STORE, audited, daily_case, unit
from tests.optimise.test_true_bill import plant
from tests.plants import scenario, series

RIVALS = optimal_run.RIVALS


def first_failure(result):
    times = result.events["time"][result.events["event"] == "failure start"]
    return result.timeseries.index.get_loc(times.iloc[0]) if len(times) else len(result.timeseries)


@pytest.mark.parametrize("case", range(4))
def test_two_seeds_give_one_schedule_until_they_differ(case, monkeypatch):
    monkeypatch.setattr(optimal_run, "RIVALS", RIVALS)
    units = [unit(count=2, up=case, mean_hours_between_failures=400, mean_repair_hours=10)]
    parts = {"store": STORE} if case % 2 else {"grid": {"minimum_per_month": 6000}}
    given = daily_case(case, 9, units=units, monthly_rate=5 * case, gas=0.04, **parts).scenario()
    results = [simulate(replace(given, seed=seed), "optimal") for seed in range(4)]
    luckiest = max(results, key=first_failure)
    assert first_failure(luckiest) > min(map(first_failure, results))
    for result in results:
        until = first_failure(result)
        powers = (each.timeseries["chp_power_kw"][:until] for each in (result, luckiest))
        np.testing.assert_allclose(*powers, atol=1e-6)


@pytest.mark.parametrize(("rate", "power_kw"), [(20, 0), (30, 100)])
def test_a_peak_is_shaved_only_if_that_is_expected_to_pay(rate, power_kw):
    """Running loses 2 an hour. The month passes without a failure with the chance 0.326.

    Running until a failure is worth 100 x rate x 0.326 - 2 x 600 x 0.674: -156, or +170.
    """
    failures = {"mean_hours_between_failures": 600, "mean_repair_hours": 12}
    given = plant(200, {"import_price": 0.07, "demand_per_kw_month": rate}, unit=failures)
    for seed in range(3):
        result = simulate(replace(given, seed=seed), "optimal")
        assert result.timeseries["chp_power_kw"].iloc[0] == approx(power_kw)


@pytest.mark.parametrize("strategy", ["economic", "rolling", "optimal"])
@pytest.mark.parametrize("seed", range(6))
def test_slow_starts_and_an_import_limit_shed_nothing(seed, strategy):
    """With all units on from the first step, the limit would never be reached."""
    random = np.random.default_rng(seed)
    units = [
        unit(SMALL, start_hours=float(random.choice([0.5, 1.5, 2.5])), start_kw=0.5),
        unit(up=3, down=int(random.integers(4)), om_per_run_hour=1.7),
    ]
    case = daily_case(seed, 9, units=units, gas=0.06, store=STORE if seed % 2 else None)
    case.grid = {"import_limit_kw": case.electric.max() - random.uniform(60, 90)}
    case.electric[:4] = 50
    assert audited(case.scenario(), strategy).summary["unserved_kwh"] < 1e-6


@pytest.mark.parametrize("strategy", ["economic", "rolling", "optimal"])
def test_the_store_feeds_the_absorption_chiller_while_the_unit_is_serviced(strategy):
    keys = {
        "unit": {"service_every_run_hours": 4, "service_hours": 2},
        "grid": {"import_price": 0.2},
        "heat_store": {"capacity_kwh": 800, "initial_kwh": 400},
        "chiller": {"capacity_kw": 100},
        "absorption_chiller": {"capacity_kw": 60, "cop": 0.7},
    }
    cooling = [0] * 4 + [150] * 2 + [0] * 2
    table = audited(scenario([100] * 8, 40, cooling=cooling, **keys), strategy).timeseries
    assert table["units_on"].iloc[4:6].sum() == table["unserved_cooling_kw"].sum() == 0


@pytest.mark.parametrize("hours", [24, 48, 96, 144])
def test_no_horizon_hoards_heat(hours):
    """Each morning makes 1,800 kWh of heat at a profit, and each evening needs 1,680."""
    grid = {"import_price": 0.02, "energy": [{"hours": [0, 12], "price": 0.2}]}
    heat = series(([0] * 12 + [140] * 12) * 6)
    tables = {"heat_store": {"capacity_kwh": 2000}, "boiler": {"efficiency_lhv": 0.9}}
    tables |= {"dispatch": {"horizon_hours": hours}, "loads": {"electric": 100, "heat": heat}}
    summary = audited(plant(heat, grid, **tables), "rolling").summary
    assert summary["saving"] == approx(72 * 11 + 72 * 140 / 0.9 * 0.03)
    assert summary["boiler_heat_kwh"] == approx(0, abs=1e-6)
