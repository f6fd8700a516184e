"""PV and a battery through the project's life, with no units."""

import numpy as np
import pytest
from pytest import approx

from plantsim import InputError, build_scenario, risk, simulate
from tests.life.sites import worth
from tests.plants import LINEAR, series

# Each day, 100 kW of sun for 6 hours. The load is 40 kW, and an export earns nothing.
SUN = series(np.tile([0] * 9 + [100] * 6 + [0] * 9, 365), start="2025-01-01")
PRICES = {"pv_per_kw": 1000, "pv_om_per_kw_year": 20, "years": 8}


def site(load=40, **tables):
    keys = {"loads": {"electric": load}, "pv": {"power": SUN}, "grid": {"import_price": 0.2}}
    return build_scenario(keys | {"finance": PRICES} | tables)


def test_pv_fades_by_half_a_percent_a_year():
    result = simulate(site(200))
    savings = 0.2 * 600 * 365 * 0.995 ** np.arange(8)
    assert result.cashflow["saving"][1:].tolist() == approx(savings)
    assert result.summary["npv"] == approx(worth(savings - 2000) - 100_000)
    assert result.summary["electricity_cost_per_kwh"] is None


def test_a_battery_beside_existing_pv_fades_and_is_replaced():
    battery = {"capacity_kwh": 200, "power_kw": 80, "fade_per_year": 0.1, "replace_every_years": 4}
    prices = {"battery_per_kwh": 250, "battery_per_kw": 900, "battery_fixed": 5000}
    prices |= {"battery_om_per_kwh_year": 6, "battery_replacement_per_kwh": 150}
    plant = site(pv={"power": SUN, "existing": True}, battery=battery, finance=PRICES | prices)
    result = simulate(plant)
    savings = 0.2 * 365 * 200 * 0.95 * 0.9 ** (np.arange(8) % 4)
    assert result.cashflow["saving"][1:].tolist() == approx(savings)
    assert result.cashflow["replacements"].tolist() == [0, 0, 0, 0, -30_000, 0, 0, 0, 0]
    capital = 50_000 + 72_000 + 5000
    assert result.summary["npv"] == approx(worth(savings - 1200) - 30_000 / 1.06**4 - capital)


def test_an_optimiser_sees_fade_in_steps_at_their_mean():
    month = {"end": "2025-01-03"}
    result = simulate(site(200, site=month), "optimal")
    shares = 0.995 ** np.arange(8)
    expected = [1, *[shares[1:6].mean()] * 5, *[shares[6:].mean()] * 2]
    assert (result.cashflow["saving"][1:] / (0.2 * 600 * 365)).tolist() == approx(expected)


def test_risk_moves_the_price_and_the_output_of_pv():
    still = dict.fromkeys(["electricity_price", "electric_load"], 0)
    study = risk(site(200, site={"end": "2025-01-03"}, risk=still), samples=2, jobs=1)
    assert dict(zip(study.tornado["input"], study.tornado["swing"], strict=True)) == {
        "capital_cost": approx(0.3 * 100_000),
        "pv_output": approx(0.2 * worth(0.2 * 600 * 365 * 0.995 ** np.arange(8))),
    }


def test_what_burns_or_is_bought_still_needs_its_price():
    with pytest.raises(InputError, match="fuel"):
        site(loads={"electric": 40, "heat": 10})
    with pytest.raises(InputError, match="the new units have no price"):
        site(units=[{"machine": LINEAR}], fuel={"price_per_kwh_lhv": 0.03})
