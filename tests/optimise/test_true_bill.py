"""The optimisers under tariffs whose prices follow the totals of the billing period."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from plantsim import build_scenario, compare, simulate
from plantsim.dispatch.optimise import planner
from tests.optimise.cases import STORE, audited, daily_case, unit
from tests.optimise.references import solve_milp
from tests.plants import series

# A full-load hour costs 9.00, or 0.09 a kWh. February has 672 hours.
MACHINE = {
    "model": "table",
    "power_kw": [50, 100],
    "fuel_lhv_kw": [175, 300],
    "heat_kw": [90, 150],
}


def tiers(up_to_kwh, first, then):
    return {"energy": [{"tiers": [{"up_to_kwh": up_to_kwh, "price": first}, {"price": then}]}]}


def plant(electric, grid, end="2025-03-01", start="2025-02-01", unit=None, **tables):
    site = {} if isinstance(electric, pd.Series) else {"start": start, "end": end}
    keys = {"site": site, "loads": {"electric": electric}, "grid": grid}
    keys |= {"units": [{"machine": MACHINE, **(unit or {})}], "fuel": {"price_per_kwh_lhv": 0.03}}
    return build_scenario(keys | tables)


def from_january(*spells):
    return series(np.concatenate([np.full(hours, kw) for hours, kw in spells]), start="2025-01-01")


NETTED = {"import_price": 0.15, "net_metering": True}
RATCHET = {"import_price": 0.05, "demand": [{"price_per_kw": 15, "ratchet": 1.0}]}
WORKED = {
    # Only the load's 26,880 kWh can be offset: 268 hours at 100 kW and one at 80 kW.
    "net metering": (lambda: plant(40, NETTED), 4032 - 268 * 9 - 7.5),
    "with a dear start": (lambda: plant(40, NETTED, unit={"start_cost": 200}), 1612.5 - 200),
    # January's credit covers February, whose load is more than the unit can make.
    "credit carried on": (
        lambda: plant(from_january((744, 20), (672, 125)), NETTED),
        0.06 * (744 * 20 + 672 * 125),
    ),
    "rising tiers": (lambda: plant(100, tiers(50_000, 0.05, 0.16)), 17_200 * 0.07),
    "falling tiers": (lambda: plant(100, tiers(60_000, 0.16, 0.06)), 9600 + 432 - 672 * 9),
    "a dear tier out of reach": (lambda: plant(1000, tiers(60_000, 0.16, 0.06)), 0),
    "minimum bill": (
        lambda: plant(100, {"import_price": 0.15, "minimum_per_month": 6000}),
        27_200 * 0.06,
    ),
    # Two months owe 12,000 of the yearly minimum.
    "yearly minimum": (
        lambda: plant(100, {"import_price": 0.15, "minimum_per_year": 72_000}, "2025-04-01"),
        (141_600 - 80_000) * 0.06,
    ),
    "ratchet": (
        lambda: plant(from_january((96, 150), (648, 300), (1416, 150)), RATCHET),
        100 * 15 * 3 - 648 * 4,
    ),
    "demand by the year": (
        lambda: plant(
            from_january((96, 150), (648, 300), (1416, 150)),
            {"import_price": 0.05, "demand_per_kw_year": 180},
        ),
        100 * 15 * 3 - 648 * 4,
    ),
    # Only the 60 kW above 140 kW are worth shaving: an hour then loses 6 - 3.
    "rising demand tiers": (
        lambda: plant(
            200,
            {
                "import_price": 0.05,
                "demand": [{"tiers": [{"up_to_kw": 140, "price_per_kw": 0}, {"price_per_kw": 50}]}],
            },
        ),
        60 * 50 - 672 * 3,
    ),
    # Holding the peak all month would lose 672 x 4, to save 1,000.
    "a peak not worth holding": (
        lambda: plant(200, {"import_price": 0.05, "demand_per_kw_month": 10}),
        0,
    ),
}


@pytest.mark.parametrize("name", WORKED)
def test_worked_savings(name):
    make, best = WORKED[name]
    optimal, rolling, economic = (
        audited(make(), each).summary for each in ("optimal", "rolling", "economic")
    )
    assert optimal["saving"] == approx(best, rel=1e-3, abs=1e-6)
    least_cost = optimal["baseline_cost"] - best
    assert 0.8 * least_cost < optimal["operating_cost_lower_bound"] <= least_cost + 1e-3
    assert rolling["saving"] >= 0.99 * best - 1e-6
    assert economic["saving"] >= -1e-6


def blocks(model, terms, limit, first, then):
    """The cost of a sum of variables under two tiers."""
    below, above = model.variable(limit, first), model.variable(cost=then)
    is_full = model.variable(1, whole=True)
    model.require([*terms, (below, -1), (above, -1)], 0, 0)
    model.require([(below, 1), (is_full, -limit)], low=0)
    model.require([(above, 1), (is_full, -1e5)], high=0)


def random_tariff(kind, case, random):
    """The keys of [grid], and the same bill for the reference. The run lies within September."""
    share, use_kwh = case.steps / 720, case.electric.sum()
    limit = use_kwh * random.uniform(0.3, 0.8)
    prices = (0.06, 0.18) if kind == "rising" else (0.2, 0.07)

    def add_bill(model, imports, exports):
        bought, sold = ([(each, 1) for each in flows] for flows in (imports, exports))
        if kind == "minimum":
            charged = model.variable(cost=1.0)
            model.require([(charged, 1)], low=0.15 * limit)
            model.require([*bought, (charged, -1 / 0.15)], high=0)
        elif kind == "netting":
            owed, spare = model.variable(cost=0.15), model.variable(cost=-0.02)
            model.require([*bought, *((a, -1) for a, _ in sold), (owed, -1), (spare, 1)], 0, 0)
        else:
            blocks(model, bought, limit, *prices)

    if kind == "minimum":
        return {"import_price": 0.15, "minimum_per_month": 0.15 * limit / share}, add_bill
    if kind == "netting":
        case.electric *= 0.5
        return NETTED | {"export_price": 0.02}, add_bill
    return tiers(limit / share, *prices), add_bill


@pytest.mark.parametrize("kind", ["rising", "falling", "minimum", "netting"])
@pytest.mark.parametrize("seed", range(3))
def test_against_an_independent_programme(seed, kind, monkeypatch):
    random = np.random.default_rng(seed)
    units = [unit(count=2, up=int(random.integers(3)))]
    case = daily_case(seed, 2, units=units, store=STORE if seed == 1 else None)
    case.buy[:] = case.sell[:] = 0.0
    grid, add_bill = random_tariff(kind, case, random)
    least, _ = solve_milp(case, gap=1e-7, add_bill=add_bill)
    scenario = case.scenario(grid={"import_price": None, "export_price": None} | grid)
    assert audited(scenario).summary["operating_cost"] == approx(least, rel=1e-6)

    # As in a run that is too long for one mixed-integer programme.
    monkeypatch.setattr(planner, "WHOLE_RUN_STEPS", 0)
    optimal, rolling, economic = (
        audited(scenario, each).summary for each in ("optimal", "rolling", "economic")
    )
    best = optimal["baseline_cost"] - least
    assert optimal["operating_cost_lower_bound"] <= least * (1 + 1e-6)
    assert optimal["saving"] >= 0.99 * best - 1e-6
    assert rolling["saving"] >= 0.9 * best - 1e-6
    assert economic["saving"] >= -1e-6


def test_the_bound_holds_where_periods_have_tiers_of_their_own():
    """Brute force: the unit is at full load for any number of dear and of cheap hours."""
    grid = tiers(40_000, 0.06, 0.2)
    grid["energy"][0]["hours"] = [8, 20]
    summary = audited(plant(100, grid | {"import_price": 0.08})).summary
    dear, cheap = 100.0 * np.indices((337, 337))
    total = np.maximum(dear + cheap, 1)
    mean_price = 0.06 + 0.14 * np.maximum(total - 40_000, 0) / total
    least = (dear * mean_price + cheap * 0.08 + (67_200 - dear - cheap) * 0.09).min()
    assert summary["operating_cost_lower_bound"] <= least + 1e-6
    assert summary["saving"] >= 0.99 * (summary["baseline_cost"] - least)


@pytest.mark.parametrize("strategy", ["economic", "rolling", "optimal"])
def test_running_totals_make_up_for_a_service(strategy):
    """No plan knows that the unit will be out for 100 of the 172 hours that it wants."""
    service = {"service_every_run_hours": 100, "service_hours": 100}
    summary = audited(plant(100, tiers(50_000, 0.05, 0.16), unit=service), strategy).summary
    assert summary["saving"] == approx(1204, rel=0.02)


def test_an_overhaul_that_costs_more_than_an_hour_earns_keeps_the_unit_off():
    """An hour earns 10 - 9, and uses up 60,000 / 40,000 of overhaul."""
    finance = {"capital_cost": 0, "overhaul_every_run_hours": 40_000, "overhaul_cost": 60_000}
    comparison = compare(plant(100, {"import_price": 0.1}, finance=finance))
    results = {name: each.summary for name, each in comparison.results.items()}
    for name in ("economic", "rolling", "optimal"):
        assert results[name]["run_hours"] == 0
    assert results["base-load"]["saving"] == approx(672)
    assert results["base-load"]["overhaul_accrual"] == approx(672 * 1.5)
    assert results[comparison.best]["run_hours"] == 0
    assert results["optimal"]["operating_cost_lower_bound"] <= 672 * 9 + 1e-6


def test_later_years_shave_a_december_peak_that_the_ratchet_carries_on():
    """It costs 744 x 4 to shave, and saves 1,500 in December and in each month that follows."""
    load = from_january((8016, 150), (744, 300))
    finance = {"capital_cost": 1, "years": 4}
    result = simulate(plant(load, RATCHET, finance=finance), "optimal")
    assert result.cashflow["saving"].iloc[-1] == approx(12 * 1500 - 744 * 4)


@pytest.mark.parametrize("points", [9, 15])
def test_a_table_of_many_points_is_exact(points):
    power_kw = np.linspace(20, 65, points)
    fuel_kw = 45 + 2.75 * power_kw + 6 * np.sin(power_kw / 8)
    machine = {"model": "table", "power_kw": list(power_kw), "fuel_lhv_kw": list(fuel_kw)}
    case = daily_case(1, 1, units=[unit(machine | {"heat_kw": list(0.5 * fuel_kw)}, 2)])
    summary = audited(case.scenario()).summary
    assert summary["optimality"] == "exact"
    assert summary["operating_cost"] == approx(solve_milp(case)[0], rel=1e-6)


def test_a_comparison_says_if_the_life_favours_another_strategy():
    """Running earns 0.01 a kWh now, and loses ever more as the gas price rises by 10% a year."""
    finance = {"capital_cost": 1, "fuel_escalation": 0.1}
    given = plant(100, {"import_price": 0.1}, finance=finance)
    summary = compare(given, ["base-load", "follow-heat"]).summary
    assert summary["best"] == "base-load"
    assert any("follow-heat has the higher NPV" in each for each in summary["warnings"])
