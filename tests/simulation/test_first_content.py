"""Heat that a store holds at the start was made by no unit."""

import numpy as np
import pytest
from pytest import approx

from plantsim import simulate
from tests.life.sites import site
from tests.plants import scenario


def test_efficiency_leaves_out_a_stores_first_content():
    plant = site(
        site={"start": "2025-01-01", "end": "2025-01-02"},
        loads={"heat": 250},
        heat_store={"capacity_kwh": 3000, "initial_kwh": 3000},
    )
    result = simulate(plant, "base-load")
    for figures in (result.summary, result.monthly.iloc[0]):
        assert figures["useful_heat_kwh"] == approx(3600)
        assert figures["total_efficiency_lhv"] == approx((2400 + 3600) / 7200)
        assert figures["effective_electric_efficiency_lhv"] == approx(2400 / (7200 - 3600 / 0.9))
        assert figures["primary_energy_saving"] == approx(1 - 7200 / (2400 / 0.525 + 3600 / 0.9))


@pytest.mark.parametrize("seed", range(12))
def test_useful_heat_is_what_a_ledger_of_the_units_own_heat_gives(seed):
    random = np.random.default_rng(seed)
    loss, first_kwh = random.choice([0, 0.02, 0.9]), random.uniform(0, 900)
    store = {"capacity_kwh": 900, "initial_kwh": first_kwh, "loss_per_hour": loss}
    heat_kw = random.uniform(0, random.uniform(150, 300), 900)
    result = simulate(scenario(60, heat_kw, heat_store=store), "base-load")
    own_kwh = useful_kwh = 0.0
    for step in result.timeseries.itertuples():
        own_kwh = own_kwh * (1 - loss) + step.store_charge_kw
        given_kwh = min(own_kwh, step.store_discharge_kw)
        own_kwh -= given_kwh
        useful_kwh += step.chp_heat_kw - step.heat_dumped_kw - step.store_charge_kw + given_kwh
    assert result.summary["useful_heat_kwh"] == approx(useful_kwh)
    assert (
        result.monthly["useful_heat_kwh"].cumsum() <= result.monthly["chp_heat_kwh"].cumsum() + 1e-6
    ).all()
