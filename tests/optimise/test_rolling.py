from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from plantsim.dispatch.optimise.forecast import forecast
from plantsim.dispatch.optimise.problem import Problem
from plantsim.simulation.simulator import Simulator
from tests.optimise.cases import STORE, audited, cost, daily_case, random_case, unit
from tests.optimise.references import brute_force
from tests.plants import scenario


def rolled(case, **dispatch):
    return audited(case.scenario(dispatch=dispatch), "rolling")


@pytest.mark.parametrize("seed", range(8))
def test_a_horizon_to_the_end_is_optimal_however_often_it_plans(seed):
    case = random_case(seed, steps=6)
    summary = rolled(case, horizon_hours=6, replan_hours=1).summary
    assert summary["operating_cost"] == approx(brute_force(case), abs=1e-6)


def test_does_not_look_past_its_horizon():
    case = daily_case(1, 4, store=STORE, absorption_kw=100, monthly_rate=15)
    later = np.arange(case.steps) >= 48
    other = replace(
        case,
        electric=case.electric * (1 + later),
        heat=case.heat * ~later,
        buy=np.where(later, 0.01, case.buy),
    )
    tables = [rolled(each, horizon_hours=24, replan_hours=12).timeseries for each in (case, other)]
    for column in ("chp_power_kw", "store_level_kwh", "grid_import_kw"):
        np.testing.assert_allclose(tables[0][column][:36], tables[1][column][:36], atol=1e-6)
    assert not np.allclose(tables[0]["chp_power_kw"][48:], tables[1]["chp_power_kw"][48:])


def test_minimum_times_outlast_the_horizon():
    case = daily_case(2, 3, units=[unit(count=2, up=7, down=5)])
    assert rolled(case, horizon_hours=3, replan_hours=2).summary["starts"] >= 3


def test_stored_heat_has_a_value_at_the_end_of_a_window():
    """Power costs 0.1033 and earns 0.09, so the unit runs only if its heat is worth something."""
    dispatch = {"horizon_hours": 1, "replan_hours": 1}
    keys = {"heat_store": STORE, "grid": {"import_price": 0.09}, "dispatch": dispatch}
    table = audited(scenario([65, 0, 65], [0, 100, 0], **keys), "rolling").timeseries
    assert table["chp_power_kw"].tolist() == approx([65, 0, 0])
    assert table["store_discharge_kw"].tolist() == approx([0, 100, 0])


def test_carries_the_peak_of_the_month():
    """Once 135 kW is on the bill, nothing below it is worth shaving."""
    loads = [200] + [100] * 10 + [130] + [100] * 10 + [160] + [100] * 3
    grid = {"import_price": 0.02, "export_price": 0, "demand_per_kw_month": 500}
    dispatch = {"horizon_hours": 4, "replan_hours": 2}
    table = audited(scenario(loads, grid=grid, dispatch=dispatch), "rolling").timeseries
    assert table["chp_power_kw"].tolist() == approx([65] + [0] * 21 + [25] + [0] * 3)


def test_a_poor_forecast_costs_a_little_and_is_repeatable():
    case = daily_case(3, 10, store=STORE)
    perfect, poor, again = (
        rolled(case, forecast_error=error).summary["operating_cost"] for error in (0, 0.4, 0.4)
    )
    assert perfect < poor == again < 1.02 * perfect
    assert perfect < cost(case.scenario(), "economic")


def test_forecast_errors_are_unbiased_and_grow_to_their_size():
    problem = Problem.of(Simulator(scenario([100] * 48, 50)).inputs)
    factors = (
        np.array([forecast(problem, 0.2, 0, step).demand_kw[:, -1] for step in range(1500)]) / 100
    )
    assert (factors[:, 0] == 1).all()
    assert factors[:, -1].mean() == approx(1, abs=0.015)
    assert np.log(factors[:, -1]).std() == approx(0.2, rel=0.06)
    assert np.log(factors[:, 1]).std() == approx(0.2 * np.sqrt(1 - np.exp(-2 / 6)), rel=0.06)
