"""What `optimal` promises beyond its cost: its findings, and its conduct when things go wrong."""

import numpy as np
import pytest
from pytest import approx

from plantsim import compare, simulate
from tests.audit import audit
from tests.optimise.cases import CONCAVE, SMALL, STORE, audited, cost, daily_case, unit
from tests.plants import LINEAR, scenario

FAILURES = {"mean_hours_between_failures": 60, "mean_repair_hours": 8}
PART_LOAD = {"part_load": [0.2, 0.6, 1], "part_load_cop_factor": [0.6, 1.1, 1]}

AWKWARD = {
    "failures": lambda: daily_case(
        1, 9, units=[unit(count=3, up=3, **FAILURES)], monthly_rate=15
    ).scenario(),
    "wear and services": lambda: daily_case(
        2,
        9,
        units=[
            unit(
                count=2,
                power_loss_per_1000_hours=0.2,
                fuel_rise_per_1000_hours=0.1,
                service_every_run_hours=50,
                service_hours=6,
            )
        ],
        store=STORE,
    ).scenario(),
    "outages": lambda: daily_case(
        3,
        9,
        units=[unit(count=2, up=2, can_island=True), unit(SMALL, down=2)],
        grid={"mean_hours_between_outages": 60, "mean_outage_hours": 3},
    ).scenario(),
    "start-up and cool-down": lambda: daily_case(
        4,
        3,
        minutes=15,
        units=[
            unit(
                count=2,
                up=1,
                start_hours=0.4,
                start_kw=4,
                cooldown_hours=0.3,
                cooldown_kw=2,
                pump_kw=1,
            )
        ],
        monthly_rate=10,
        grid={"demand_window_minutes": 30},
    ).scenario(),
    "ratchet and minimum": lambda: daily_case(5, 9, start="2025-08-27").scenario(
        grid={
            "import_price": 0.08,
            "export_price": 0.02,
            "minimum_per_month": 9000,
            "demand": [{"price_per_kw": 12, "ratchet": 0.9}],
        }
    ),
    "physical, with bent chillers": lambda: daily_case(
        6, 4, units=[unit("reference-30kw", 3, up=2)], store=STORE, absorption_kw=80
    ).scenario(
        chiller={"cop": 4, "capacity_kw": 350, **PART_LOAD},
        absorption_chiller={"capacity_kw": 80, "auxiliary_per_kw": 0.03, **PART_LOAD},
    ),
    "five-minute steps": lambda: daily_case(
        7, 2, minutes=5, units=[unit(CONCAVE, 2, up=3, down=2)], store=STORE
    ).scenario(),
    "a hundred units": lambda: daily_case(8, 1, units=[unit(SMALL, 100, up=2)]).scenario(),
    "no units": lambda: daily_case(9, 2, monthly_rate=10).scenario(units=[]),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_no_strategy_is_cheaper(name):
    results = compare(AWKWARD[name]()).results
    least = results["optimal"].summary["operating_cost"]
    for strategy, result in results.items():
        # The plan is made before the failures, which may suit another schedule better.
        if name != "failures" or strategy not in ("rolling", "economic"):
            assert least <= result.summary["operating_cost"] * (1 + 1e-7), strategy
        if strategy in ("optimal", "rolling", "economic"):
            audit(result)
    assert results["optimal"].summary["strategy"] == "optimal"


@pytest.mark.parametrize("name", ["failures", "wear and services", "outages"])
def test_claims_nothing_where_the_plan_is_not_the_whole_story(name):
    summary = simulate(AWKWARD[name](), "optimal").summary
    assert summary["optimality"] == "approximate"
    assert summary["optimality_gap"] is summary["operating_cost_lower_bound"] is None


def test_a_spare_unit_stands_in_for_a_failed_one():
    keys = {"count": 4, "mean_hours_between_failures": 100, "mean_repair_hours": 4}
    result = audited(scenario([65] * 240, 113, unit=keys, grid={"import_price": 0.2}))
    assert result.summary["failures"] >= 3
    np.testing.assert_allclose(result.timeseries["chp_power_kw"], 65)


def test_plans_around_maintenance():
    """The unit stores heat ahead of its day off, when gas is dear."""
    keys = {"maintenance": [{"start": "01-06 04:00", "hours": 4}]}
    store = {"capacity_kwh": 400, "loss_per_hour": 0.001}
    table = audited(
        scenario(
            [65] * 8, [0] * 4 + [100] * 4, unit=keys, heat_store=store, grid={"import_price": 0.06}
        )
    ).timeseries
    assert table["store_level_kwh"].iloc[3] > 390
    assert table["units_on"].iloc[4:].sum() == 0


def test_starts_early_for_a_peak_if_starting_takes_time():
    keys = {"start_hours": 0.5}
    grid = {"import_price": 0.02, "export_price": 0, "demand_per_kw_month": 500}
    for strategy in ("optimal", "rolling"):
        table = audited(
            scenario([100, 100, 100, 165, 100], unit=keys, grid=grid), strategy
        ).timeseries
        assert table["chp_power_kw"].iloc[3] == approx(65)


@pytest.mark.parametrize("strategy", ["economic", "rolling", "optimal"])
def test_dumps_no_heat_that_the_absorption_chiller_could_use(strategy):
    case = daily_case(1, 3, units=[unit("reference-30kw", 8)], absorption_kw=400, gas=0.02)
    case.heat, case.cooling = case.heat / 4, case.cooling + 250
    table = audited(case.scenario(), strategy).timeseries
    has_room = table["absorption_cooling_kw"] < np.minimum(case.cooling, 400) - 1e-6
    assert (has_room & (table["units_on"] > 0)).sum() > 20
    assert table["heat_dumped_kw"][has_room].max() < 1e-6


def test_a_generation_bonus_counts():
    """Full load costs 223.75 x 0.03 / 65 = 0.1033 a kWh."""
    for bonus, power_kw in ((0.02, 0), (0.025, 65)):
        grid = {"import_price": 0.08, "generation_bonus_per_kwh": bonus}
        table = audited(scenario([100] * 3, grid=grid)).timeseries
        assert table["chp_power_kw"].tolist() == approx([power_kw] * 3)


def test_shorter_steps_of_the_same_loads_cost_no_more():
    case = daily_case(2, 3, units=[unit(count=2, up=2, down=1)])
    hourly = cost(case.scenario())
    assert hourly * 0.995 < cost(case.scenario(site={"step_minutes": 5})) <= hourly + 1e-6


def test_the_bound_holds_across_months_for_physical_machines():
    case = daily_case(3, 40, units=[unit("reference-30kw", 2, up=2)], store=STORE, monthly_rate=10)
    summary = audited(case.scenario()).summary
    assert 0 < summary["optimality_gap"] < 0.01


def test_the_time_limit_is_reported():
    units = [unit(LINEAR, 2, up=9, down=8), unit(SMALL, 2, up=8, down=9)]
    case = daily_case(5, 9, units=units, store=STORE)
    summary = audited(case.scenario(dispatch={"time_limit_seconds": 1e-3})).summary
    assert summary["optimality"] == "approximate"
    assert any("time_limit_seconds" in note for note in summary["notes"])


@pytest.mark.parametrize("strategy", ["optimal", "rolling"])
def test_progress_ends_complete(strategy):
    calls = []
    simulate(daily_case(1, 5).scenario(), strategy, progress=lambda *call: calls.append(call))
    done, total = np.transpose(calls)
    assert len(calls) > 1
    assert (np.diff(done) >= 0).all()
    assert done[-1] == total[-1]
