"""Random plants under every strategy. `audit` checks balances, limits, minimum times and cost."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plantsim import STRATEGIES, Decision, simulate
from tests.audit import audit
from tests.plants import LINEAR, scenario

BENT = {
    "model": "table",
    "power_kw": [8, 15, 30],
    "fuel_lhv_kw": [50, 78, 120],
    "heat_kw": [25, 42, 60],
}
ON_OFF = {"model": "table", "power_kw": 40, "fuel_lhv_kw": 120, "heat_kw": 60}
SEEDS = st.integers(0, 2**32 - 1)


def random_plant(seed, *, disturbed=True, **fixed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def perhaps(**keys):
        return keys if random.random() < 0.4 else {}

    def load(most):
        return random.uniform(0, most, steps) * (random.random(steps) > 0.15)

    steps, minutes = int(random.integers(6, 30)), pick(60, 60, 30, 15)
    units = [
        {
            "machine": pick(LINEAR, BENT, ON_OFF),
            "count": pick(1, 2, 3),
            "min_up_hours": pick(0, 1, 2.5),
            "min_down_hours": pick(0, 0.75, 2),
            "start_cost": pick(0, 2),
            "om_per_kwh": 0.01,
            "can_island": pick(True, False),
            **perhaps(start_hours=pick(0.1, 0.6), start_kw=2, start_fuel_lhv_kwh=3),
            **perhaps(cooldown_hours=pick(0.2, 1.1), cooldown_kw=1),
            **perhaps(pump_kw=1, standby_kw=0.2, om_per_run_hour=0.3),
            **perhaps(min_load=0.5),
            **perhaps(maintenance=[{"start": "01-06 03:00", "hours": 1.5, "stagger_hours": 1}]),
            **perhaps(service_every_run_hours=3, service_hours=1),
            **perhaps(power_loss_per_1000_hours=0.2, fuel_rise_per_1000_hours=0.2),
            **(perhaps(mean_hours_between_failures=8, mean_repair_hours=2) if disturbed else {}),
        }
        for _ in range(pick(1, 1, 2))
    ]
    curve = {"part_load": [0.3, 1], "part_load_cop_factor": [pick(0.8, 1.2), 1]}
    tables = {
        "grid": {
            "import_price": random.uniform(-0.05, 0.3, steps),
            "export_price": random.uniform(-0.05, 0.1, steps),
            **perhaps(export_limit_kw=pick(0, 20)),
            **perhaps(import_limit_kw=90),
            **perhaps(demand_per_kw_month=15),
            **(perhaps(mean_hours_between_outages=6, mean_outage_hours=1) if disturbed else {}),
        },
        "loads": perhaps(critical_fraction=0.6),
        "load_bank": perhaps(capacity_kw=pick(0, 15)),
        "boiler": perhaps(capacity_kw=120),
        "chiller": perhaps(capacity_kw=110, **perhaps(**curve)),
        **perhaps(heat_store={"capacity_kwh": 150, "power_kw": 80, "loss_per_hour": 0.02}),
        **perhaps(
            absorption_chiller={"capacity_kw": 80, **perhaps(auxiliary_per_kw=0.03, **curve)}
        ),
        "dispatch": {
            "schedule": [
                {"hours": [1, 3], "strategy": pick("follow-heat", "economic")},
                {"hours": [4, 20], "setpoint_kw": 70},
            ],
            "horizon_hours": 6,
        },
    }
    loads = load(180), load(300)
    cooling = load(150) * pick(0, 1)
    return scenario(
        *loads, cooling=cooling, minutes=minutes, units=units, seed=seed, **tables, **fixed
    )


@pytest.mark.parametrize("strategy", STRATEGIES)
@settings(max_examples=15)
@given(seed=SEEDS)
def test_every_strategy_passes_the_audit(strategy, seed):
    audit(simulate(random_plant(seed), strategy))


@given(seed=SEEDS)
def test_wild_orders_cannot_break_the_plant(seed):
    random = np.random.default_rng(seed)

    def wild(now):
        powers = random.uniform(0, 90, len(now.units)) * (random.random(len(now.units)) > 0.4)
        return Decision(powers, "whim", random.uniform(-120, 120), random.uniform(0, 120))

    audit(simulate(random_plant(seed), wild))


@pytest.mark.parametrize("strategy", ["follow-electric", "follow-both", "peak-shave"])
@settings(max_examples=25)
@given(seed=SEEDS)
def test_rules_that_follow_the_load_never_export(strategy, seed):
    result = simulate(random_plant(seed, disturbed=False), strategy)
    assert result.summary["grid_export_kwh"] < 1e-6
    assert not [warning for warning in result.summary["warnings"] if "departed" in warning]
