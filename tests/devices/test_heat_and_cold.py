"""Heat pumps, boilers and the cold store. Power costs 0.12 and boiler heat 0.03 / 0.85."""

import numpy as np
import pytest

from plantsim import InputError, simulate
from tests.plants import scenario, series

PUMP = {"capacity_kw": 60, "cop": 3}
NIGHT_AND_DAY = ([0.05] * 8 + [0.2] * 16) * 2


def run(*loads, strategy="follow-heat", **tables):
    return simulate(scenario(*loads, **{"units": [], **tables}), strategy)


def column(result, name):
    return result.timeseries[name].round(6).tolist()


def pump_part(air_c, **keys):
    built = scenario([50] * len(air_c), 100, site={"ambient_c": series(air_c)}, heat_pump=keys)
    return next(part for part in built.layout.parts if part.name == "heat_pump_heat"), built.notes


def test_without_a_cop_it_is_reopts_air_source_heat_pump():
    air_c = [(fahrenheit - 32) / 1.8 for fahrenheit in (-5, 17, 47, 80, 95)]
    part, notes = pump_part(air_c, capacity_kw=100, water_c=35)
    assert part.efficiency == pytest.approx([1.5, 2.3, 3.3, 4.5, 4.5])
    assert part.most_kw == pytest.approx([38, 64, 100, 140, 140])
    assert any("1 h of heating lie outside ambient_c" in note for note in notes)


def test_warmer_water_lowers_the_cop_as_staffells_fit_does():
    part, _ = pump_part([5, 5], **PUMP, water_c=series([35, 55]))
    assert part.efficiency == pytest.approx([3, 3 * 2.335 / 3.747])  # lifts of 50 and 30 K


def test_a_datasheets_curves_multiply():
    air = {"ambient_c": [-10, 10], "ambient_cop_factor": [0.5, 1], "min_ambient_c": -5}
    water = {"water_points_c": [35, 55], "water_cop_factor": [1, 0.6], "water_c": 45}
    part, _ = pump_part([-10, 0], **PUMP, **air, **water, water_capacity_factor=[1, 0.8])
    assert part.efficiency == pytest.approx([3 * 0.5 * 0.8, 3 * 0.75 * 0.8])
    assert part.most_kw == pytest.approx([0, 54])


@pytest.mark.parametrize("strategy", ["follow-heat", "economic", "optimal"])
def test_each_source_of_heat_runs_when_it_is_cheapest_or_needed(strategy):
    result = run(
        [50] * 4,
        [100, 100, 100, 150],
        strategy=strategy,
        grid={"import_price": [0.02, 0.09, 0.12, 0.12], "export_price": 0},
        heat_pump=PUMP,
        electric_boiler={"capacity_kw": 30},
        boiler={"capacity_kw": 120},
    )
    assert column(result, "heat_pump_heat_kw") == [60, 60, 0, 30]
    assert column(result, "electric_boiler_heat_kw") == [30, 0, 0, 0]
    assert column(result, "boiler_heat_kw") == [10, 40, 100, 120]


def test_a_demand_charge_counts_against_the_heat_pump():
    """At 0.09, a kW for a month saves 0.0159 x 744 = 11.8."""
    for rate, heat_kw in ((11, 60), (13, 0)):
        grid = {"import_price": 0.09, "demand_per_kw_month": rate}
        assert set(column(run([50] * 4, 100, grid=grid, heat_pump=PUMP), "heat_pump_heat_kw")) == {
            heat_kw
        }


@pytest.mark.parametrize(("export_price", "heat_kw"), [(0.03, [30, 60, 0]), (0.11, [0, 30, 0])])
def test_surplus_power_makes_heat_unless_the_grid_pays_more(export_price, heat_kw):
    result = run(
        [50] * 3,
        [20, 20, 50],
        pv={"power": series([60, 90, 0])},
        grid={"export_price": export_price, "export_limit_kw": 30},
        heat_pump=PUMP,
        heat_store={"capacity_kwh": 100},
    )
    assert column(result, "heat_pump_heat_kw") == heat_kw
    assert column(result, "store_charge_kw") == [max(heat_kw[0] - 20, 0), heat_kw[1] - 20, 0]
    assert column(result, "grid_import_kw") == [0, 0, 50]


def test_units_that_follow_the_load_make_no_power_for_an_idle_heat_pump():
    keys = {"heat_pump": PUMP, "heat_store": {"capacity_kwh": 100}}
    result = simulate(scenario([30] * 2, 200, **keys), "follow-electric")
    assert column(result, "chp_power_kw") == [30, 30]
    assert column(result, "heat_pump_heat_kw") == [0, 0]


def test_rules_fire_boilers_in_order_and_optimisers_choose():
    old = {"capacity_kw": 100, "efficiency_lhv": 0.8}
    old |= {"part_load": [0.5, 1], "part_load_efficiency_factor": [0.75, 1]}
    boilers = [old, {"capacity_kw": 100, "efficiency_lhv": 0.9}]
    loads = [50] * 3, [30, 75, 145]
    ruled = run(*loads, boiler=boilers)
    assert column(ruled, "boiler_2_heat_kw") == [0, 0, 45]
    fuel_kw = [30 / 0.6, (50 / 0.6 + 125) / 2, 125 + 50]
    assert column(ruled, "boiler_fuel_lhv_kw") == pytest.approx(fuel_kw)
    first_kw = np.arange(45, 101)
    at_peak = np.interp(first_kw, [0, 50, 100], [0, 50 / 0.6, 125]) + (145 - first_kw) / 0.9
    for strategy in ("economic", "optimal"):
        burnt_kw = column(run(*loads, boiler=boilers, strategy=strategy), "boiler_fuel_lhv_kw")
        assert burnt_kw == pytest.approx([30 / 0.9, 75 / 0.9, at_peak.min()])


@pytest.mark.parametrize("strategy", ["follow-heat", "optimal"])
@pytest.mark.parametrize(("feeds", "unserved_kwh"), [(False, 50 + 14), (True, 0)])
def test_a_boiler_may_feed_the_store_and_the_absorption_chiller(strategy, feeds, unserved_kwh):
    result = run(
        [50] * 3,
        [20, 20, 150],
        cooling=[14, 0, 0],
        strategy=strategy,
        boiler={"capacity_kw": 100, "feeds_store_and_chiller": feeds},
        heat_store={"capacity_kwh": 50},
        chiller={"capacity_kw": 0},
        absorption_chiller={"capacity_kw": 20},
    )
    assert result.summary["unserved_kwh"] == pytest.approx(unserved_kwh)


@pytest.mark.parametrize("strategy", ["follow-heat", "optimal"])
def test_a_cold_store_moves_cooling_into_the_cheap_hours(strategy):
    keys = {"grid": {"import_price": NIGHT_AND_DAY}, "cold_store": {"capacity_kwh": 400}}
    result = run([50] * 48, cooling=100, strategy=strategy, **keys)
    assert result.summary["saving"] == pytest.approx(2 * 400 / 4 * (0.2 - 0.05))


@pytest.mark.parametrize("strategy", ["follow-heat", "optimal"])
def test_a_cold_store_shaves_a_peak_that_is_charged(strategy):
    cooling = ([0] * 12 + [400] * 4 + [0] * 8) * 2
    keys = {"grid": {"demand_per_kw_month": 20}, "cold_store": {"capacity_kwh": 800}}
    result = run([50] * 48, cooling=cooling, strategy=strategy, **keys)
    assert result.summary["peak_import_kw"] == pytest.approx(50 + (400 - 800 / 4) / 4, abs=1e-3)


def test_a_cold_store_covers_for_a_small_chiller():
    keys = {"chiller": {"capacity_kw": 100}, "cold_store": {"capacity_kwh": 100}}
    result = run([50] * 3, cooling=[50, 50, 200], **keys)
    assert column(result, "cold_store_level_kwh") == [50, 100, 0]
    assert result.summary["unserved_kwh"] == 0


def test_heat_that_would_be_dumped_fills_the_cold_store():
    keys = {"absorption_chiller": {"capacity_kw": 200}, "cold_store": {"capacity_kwh": 100}}
    result = simulate(scenario([65] * 2, 12.75, cooling=[0, 140], **keys), "base-load")
    assert column(result, "cold_store_level_kwh") == [70, 0]
    assert column(result, "chiller_cooling_kw") == column(result, "heat_dumped_kw") == [0, 0]


@pytest.mark.parametrize("seed", range(12))
def test_the_balances_close_on_random_sites(seed):
    random = np.random.default_rng(seed)

    def draw(most):
        return most * random.random(48) * (random.random(48) < 0.8)

    grid = {"import_price": draw(0.2), "export_price": draw(0.05), "demand_per_kw_month": seed % 3}
    grid |= {"export_limit_kw": 20, "import_limit_kw": 150, "connected": seed % 4 > 0}
    built = scenario(
        draw(100),
        draw(200),
        cooling=draw(150),
        unit={"count": 2},
        grid=grid,
        pv={"power": series(draw(200))},
        battery={"capacity_kwh": 50 * (seed % 2)},
        boiler=[{"capacity_kw": 50, "feeds_store_and_chiller": True}, {"capacity_kw": 40}],
        heat_pump=PUMP,
        electric_boiler={"capacity_kw": 30},
        chiller={"capacity_kw": 120, "part_load": [0.4, 1], "part_load_cop_factor": [0.8, 1]},
        absorption_chiller={"capacity_kw": 40},
        heat_store={"capacity_kwh": 150},
        cold_store={"capacity_kwh": 150},
    )
    for strategy in ("follow-heat", "follow-electric", "base-load", "peak-shave", "economic"):
        steps = simulate(built, strategy).timeseries

        def total(names, steps=steps):
            return sum(steps.get(f"{name}_kw", 0) for name in names.split()).to_numpy()

        assert total("chp_power pv_power grid_import battery_discharge unserved_electric") == (
            pytest.approx(total("electric_load auxiliary grid_export battery_charge"))
        )
        made = "chp_heat boiler_heat boiler_2_heat heat_pump_heat electric_boiler_heat"
        assert total(f"{made} store_discharge unserved_heat") == pytest.approx(
            total("heat_load store_charge absorption_heat heat_dumped")
        )
        assert total(
            "chiller_cooling absorption_cooling cold_store_discharge unserved_cooling"
        ) == (pytest.approx(total("cooling_load cold_store_charge")))
        assert steps["cold_store_level_kwh"].between(0, 150 + 1e-6).all()
        if strategy != "economic":
            assert (
                total("heat_dumped") * total("heat_pump_heat electric_boiler_heat") < 1e-6
            ).all()


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"heat_pump": PUMP | {"ambient_c": [0, 10]}}, "ambient_c and ambient_cop_factor go"),
        ({"heat_pump": PUMP | {"water_c": 333}}, "heat_pump.water_c"),
        ({"heat_pump": PUMP | {"rated_water_c": 55}}, "Set water_c"),
        ({"boiler": [{}, {"price_per_kwh_lhv": 0.1}]}, "boiler.1.price_per_kwh_lhv: all boilers"),
        ({"boiler": {"part_load": [1], "part_load_efficiency_factor": [1]}}, "Set capacity_kw"),
        ({"cold_store": {"capacity_kwh": 1, "initial_kwh": 2}}, "cold_store: initial_kwh"),
    ],
)
def test_bad_keys(tables, message):
    with pytest.raises(InputError, match=message):
        scenario([50, 50], **tables)
