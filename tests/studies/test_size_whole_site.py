"""`size` with PV, a battery and a heat pump; off grid; and beside what a site already has."""

from itertools import product

import numpy as np
import pytest

from plantsim import InputError, build_scenario, simulate, size, sweep
from plantsim.studies.sizing.search import Candidate, next_candidates, next_refinements
from tests.plants import LINEAR, scenario, series
from tests.studies import sites

DAYS = slice(48)
SUN = series(np.maximum(sites.DAY, 0)[DAYS] * 80)
LOADS = sites.ELECTRIC_KW[DAYS] / 3, sites.HEAT_KW[DAYS]
FINANCE = {"capital_per_kw": 2600, "years": 15, "discount_rate": 0.07}
OWN_MACHINE = {"capital_cost": 169_000, "years": 15, "discount_rate": 0.07}
OFF_GRID = {"connected": False}


def test_it_beats_a_coarse_exhaustive_grid():
    prices = {"pv_per_kw": 300, "battery_per_kwh": 30, "heat_pump_per_kw": 30, "years": 2}
    site = scenario(
        *LOADS,
        units=[],
        fuel={"price_per_kwh_lhv": 0.07},
        grid={"import_price": 0.18, "export_price": 0.01},
        pv={"power": SUN, "rated_kw": 100},
        battery={"capacity_kwh": 100},
        heat_pump={"capacity_kw": 50, "cop": 3.5},
        dispatch={"strategy": "follow-electric"},
        finance=FINANCE | prices,
        size={"heat_pump_kw": [0, 200, 400]},
    )
    grid = {
        "pv.scale": [0, 2, 4],
        "battery.capacity_kwh": [0, 600, 1200],
        "heat_pump.capacity_kw": [0, 200, 400],
    }
    study = size(site, jobs=1)
    best = study.summary["best"]
    assert best["npv"] >= sweep(site, grid, jobs=1).cases["npv"].max()
    assert min(best["pv_kw"], best["battery_kwh"], best["heat_pump_kw"]) > 0
    assert study.result.summary["npv"] == pytest.approx(best["npv"])


@pytest.mark.parametrize("seed", range(10))
def test_the_search_beats_brute_force_on_devices_that_help_each_other(seed):
    random, coarse = np.random.default_rng(seed), [0.0, 1.0, 2.0, 4.0]
    peak, mixing = random.uniform(0, 4, 5), np.eye(5) + random.uniform(-0.3, 0.3, (5, 5))

    def worth(plant):
        return -float(np.sum((mixing @ (np.array([plant.units, *plant.sizes]) - peak)) ** 2))

    tried = {plant: worth(plant) for plant in [Candidate("a", 1, (0.0,) * 4)]}
    fine, counts = np.arange(0, 6, 0.25).tolist(), range(1, 9)
    for move, sizes in ((next_candidates, coarse), (next_refinements, fine)):
        while plants := move(tried, [sizes] * 4, counts):
            tried |= {plant: worth(plant) for plant in plants}
    everything = [Candidate(*each) for each in product("a", counts, product(*[coarse] * 4))]
    assert max(tried.values()) >= max(map(worth, everything))
    assert len(tried) < len(everything) / 4


def test_off_grid_no_plant_wins_by_shedding_load_or_missing_the_reserve():
    def best_count(**tables):
        keys = {"grid": OFF_GRID, "dispatch": {"strategy": "follow-electric"}}
        study = size(scenario([60] * 23 + [125], finance=OWN_MACHINE, **keys, **tables), jobs=1)
        assert study.summary["best"]["npv"] is None
        return study.summary["best"]["count"]

    assert best_count() == 2
    assert best_count(reserve={"load_fraction": 0.1}) == 3
    assert best_count(size={"max_shortfall_fraction": 0.05}) == 1
    assert best_count(loads={"lost_load_per_kwh": 0.5}) == 1  # 10,950 a year, against a unit
    assert best_count(loads={"lost_load_per_kwh": 10}) == 2


def test_it_warns_if_every_plant_falls_short():
    site = scenario([200] * 24, grid=OFF_GRID, finance=OWN_MACHINE, size={"counts": [1, 2]})
    study = size(site, strategy="follow-electric", jobs=1)
    assert study.candidates["count"].tolist() == [2, 1]
    assert any("lacks least, 1,680.0 kWh" in text for text in study.summary["warnings"])


def test_a_heat_pump_is_not_dropped_to_save_its_bill_where_nothing_else_heats():
    site = scenario(
        [10] * 24,
        90,
        units=[],
        boiler={"capacity_kw": 40},
        heat_pump={"capacity_kw": 80, "cop": 3},
        finance=FINANCE | {"heat_pump_per_kw": 500},
        size={"heat_pump_kw": [0, 30, 50, 80]},
    )
    summary = size(site, jobs=1).summary
    assert (summary["build_nothing"], summary["best"]["heat_pump_kw"]) == (False, 50)


def test_what_exists_stays_and_is_not_paid_for():
    old = {"machine": LINEAR | {"name": "old"}, "existing": True}
    site = scenario(
        [200] * 48,
        300,
        units=[{"machine": LINEAR | {"name": "new"}, "count": 0}, old],
        pv={"power": SUN, "rated_kw": 100, "existing": True},
        heat_store={"capacity_kwh": 100, "existing": True},
        finance=FINANCE | {"pv_per_kw": 500, "store_per_kwh": 1},
        size={"machines": ["new"], "counts": [0, 1], "pv_kw": [0, 50]},
    )
    study = size(site, strategy="follow-heat", jobs=1)
    capital = study.candidates.set_index(["count", "pv_kw"])["capital_cost"].to_dict()
    assert capital == {(0, 50): 25_000, (1, 0): 169_000, (1, 50): 194_000}
    assert "store_kwh" not in study.candidates
    assert study.candidates["baseline_cost"].nunique() == 1
    best = study.result.timeseries
    assert best["pv_power_kw"].max() == pytest.approx(120)
    assert best["chp_power_kw"].max() == pytest.approx(130)


def test_pv_alone_can_be_best_and_so_can_nothing():
    def summary(pv_per_kw):
        finance = OWN_MACHINE | {"pv_per_kw": pv_per_kw}
        site = scenario([100] * 48, pv={"power": SUN}, finance=finance, size={"pv_kw": [0, 80]})
        return size(site, strategy="base-load", jobs=1).summary, site

    cheap, site = summary(500)
    assert (cheap["best"]["count"], cheap["best"]["pv_kw"]) == (0, 80)
    assert cheap["best"]["npv"] > simulate(site, "base-load").summary["npv"]
    assert summary(50_000)[0]["build_nothing"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"finance": FINANCE | {"pv_per_kw": 1000}}, "no weather with sun"),
        (
            {"battery": {"capacity_kwh": 5, "existing": True}, "size": {"battery_kwh": [9]}},
            "already has",
        ),
    ],
)
def test_what_cannot_be_sized_is_refused(tables, message):
    with pytest.raises(InputError, match=message):
        size(scenario([50] * 24, **{"finance": FINANCE, **tables}), jobs=1)


def test_a_scenario_with_no_table_of_units_is_sized():
    keys = {
        "loads": {"electric": series(LOADS[0])},
        "grid": {"import_price": 0.18},
        "pv": {"power": SUN, "rated_kw": 100},
        "finance": {"pv_per_kw": 300, "years": 2},
    }
    assert size(build_scenario(keys), jobs=1).summary["best"]["pv_kw"] > 0
