"""What `optimal` checks itself against."""

import pandas as pd
import pytest

from plantsim import compare, simulate
from plantsim.dispatch.optimise.rolling import Rolling
from tests.plants import scenario


@pytest.fixture(autouse=True)
def no_rivals():
    """Unlike the other tests here, these keep them."""


@pytest.fixture(scope="module")
def spring(root):
    return pd.read_csv(root / "profiles" / "hotel.csv").iloc[2000:4500]


def plant(loads, store_kwh, **grid):
    return scenario(
        0.3 * loads.electric_kw.to_numpy(),
        0.3 * loads.heat_kw.to_numpy(),
        unit={"count": 2, "start_cost": 20, "om_per_kwh": 0.012, "min_up_hours": 2},
        grid={"import_price": 0.08, "export_price": 0.08, **grid},
        heat_store={"capacity_kwh": store_kwh, "power_kw": 200},
    )


def test_a_rule_that_beats_the_plan_on_a_huge_store_is_kept(spring):
    # The store's levels are so coarse here that follow-heat comes out below the plan.
    huge = plant(spring, 20_000)
    rule, optimal = (simulate(huge, name).summary for name in ("follow-heat", "optimal"))
    assert optimal["operating_cost"] <= rule["operating_cost"]


@pytest.mark.parametrize("demand_per_kw_month", [0, 12])
def test_no_schedule_costs_less_than_the_bound(spring, demand_per_kw_month):
    results = compare(plant(spring.iloc[:1500], 3000, demand_per_kw_month=demand_per_kw_month))
    bound = results.results["optimal"].summary["operating_cost_lower_bound"]
    assert 0 < bound <= results.table["operating_cost"].min()


def test_rolling_is_no_rival(spring, monkeypatch):
    monkeypatch.setattr(Rolling, "__init__", lambda *_: pytest.fail("rolling was run"))
    summary = simulate(plant(spring.iloc[:300], 3000), "optimal").summary
    assert summary["optimality"] == "approximate"
