"""A life of passes against one unbroken run of the same years, on seeded random plants."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from plantsim import simulate
from plantsim.simulation import life
from tests.life.sites import MACHINE, site

COLUMNS = ["saving", "run_hours", "starts", "chp_power_kwh", "chp_fuel_lhv_kwh", "unserved_kwh"]
RULES = ("base-load", "follow-electric", "follow-heat", "follow-both")


def random_plant(seed, run_years, life_years=None, *, is_calm=False):
    """2025 to 2027 have no leap day, and nothing here depends on the day of the week."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def perhaps(chance=0.5, **keys):
        return keys if random.random() < chance else {}

    def load(mean, at_new_year=None):
        year = np.interp(np.arange(8760), np.arange(0, 8761, 6), random.uniform(0, 2 * mean, 1461))
        year[:36] = at_new_year or year[:36]
        hours = pd.date_range("2025-01-01", periods=8760 * run_years, freq="h")
        return pd.Series(np.tile(year, run_years), hours)

    chance = 0 if is_calm else 0.5
    units = [
        {
            "machine": MACHINE | {"power_kw": [pick(30, 50), 100]},
            "count": pick(1, 2, 3),
            "can_island": pick(True, False),
            **perhaps(min_up_hours=pick(3, 30), min_down_hours=pick(2, 20), start_cost=2),
            **perhaps(0.3, start_hours=pick(0.3, 4.5), cooldown_hours=3.2, cooldown_kw=1),
            **perhaps(0.3, maintenance=[{"start": "06-01", "hours": 30, "stagger_hours": 40}]),
            **perhaps(chance, service_every_run_hours=pick(150, 900), service_hours=pick(0, 90)),
            **perhaps(chance, overhaul_every_run_hours=4000, overhaul_hours=700),
            **perhaps(chance, power_loss_per_1000_hours=0.004, fuel_rise_per_1000_hours=0.004),
            **perhaps(chance, mean_hours_between_failures=700, mean_repair_hours=300),
        }
        for _ in range(pick(1, 1, 2))
    ]
    grid = {
        **perhaps(demand=[{"price_per_kw": 20, "ratchet": 0.9}]),
        **perhaps(0.3, net_metering=True, true_up_month=3),
        **perhaps(chance, mean_hours_between_outages=600, mean_outage_hours=300),
    }
    is_quick = is_calm and not grid  # `economic` plans a whole year under a ratchet or netting
    terms = perhaps(0.3, overhaul_every_run_hours=9000, overhaul_cost=1000)
    return site(
        seed=seed,
        # A start is refused if the load will fall too low, and no year sees into the next.
        loads={"electric": load(150, at_new_year=400), "heat": load(200)},
        units=units,
        grid=grid,
        heat_store={"capacity_kwh": pick(0, 3000), "loss_per_hour": 0.002},
        dispatch={"strategy": pick(*RULES, *["economic"] * is_quick)},
        finance=life_years and terms | {"years": life_years},
    )


@pytest.mark.parametrize("seed", range(16))
def test_the_years_are_those_of_one_unbroken_run(seed):
    years = simulate(random_plant(seed, 1, life_years=3)).cashflow[1:]
    unbroken = simulate(random_plant(seed, 3))
    expected = unbroken.monthly[COLUMNS].groupby(np.arange(36) // 12).sum()
    assert years[COLUMNS].to_numpy() == approx(expected.to_numpy(), rel=1e-7, abs=1e-6)
    assert years["failures"].sum() == unbroken.summary["failures"]


@pytest.mark.parametrize("seed", range(8))
def test_a_year_that_is_not_simulated_is_what_simulating_it_gives(seed, monkeypatch):
    plant = random_plant(seed, 1, life_years=5, is_calm=True)
    spared = simulate(plant).cashflow
    monkeypatch.setattr(life, "likeness", lambda scenario, start, reads: start.elapsed_steps)
    every = simulate(plant).cashflow
    assert every["simulated_in_year"].tolist() == list(range(6))
    for column in [*COLUMNS, "net"]:
        assert spared[column].tolist() == approx(every[column].tolist(), rel=1e-9), column
