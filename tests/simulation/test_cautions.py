"""Each warning comes where it is true, and only there. The figures are by hand."""

import numpy as np
import pytest

from plantsim import Decision, build_scenario, load_scenario, simulate
from tests.plants import scenario, settings
from tests.simulation.test_services import HUNDRED

DAY = [100] * 24
KEPT = {"machine": HUNDRED, "om_per_kwh": 0.01, "maintenance": [{"start": "01-06", "hours": 1}]}


def warned(words, *arguments, strategy=None, **keys):
    warnings = simulate(scenario(*arguments, **keys), strategy).summary["warnings"]
    return [text for text in warnings if words in text]


def test_a_unit_that_never_runs_is_named_with_its_reason():
    cold = {key: value for key, value in HUNDRED.items() if key != "heat_kw"}
    (text,) = warned("never ran", DAY, 150, unit={"machine": cold})
    assert text.startswith("unit1 never ran: it recovers no heat.")
    assert "no heat load" in warned("never ran", DAY)[0]
    (text,) = warned("never ran", [50] * 3, unit={"count": 3}, strategy="follow-electric")
    assert text.startswith("unit2, unit3 never ran: not needed.")
    assert not warned("never ran", DAY, 150)


@pytest.mark.parametrize(
    ("grid", "kwh"),
    [
        ({"export_price": 0}, "1,440"),
        ({"export_price": [0.05] * 18 + [-0.01] * 6}, "360"),
        ({"export_price": 0, "net_metering": True}, "1,440"),
        ({"export_price": [0.05] * 23 + [0]}, None),
        ({"export_price": 0, "generation_bonus_per_kwh": 0.05}, None),
        ({"export_price": 0, "export_limit_kw": 0}, None),
    ],
)
def test_power_that_is_exported_for_nothing(grid, kwh):
    found = warned("for nothing", [40] * 24, 150, unit={"machine": HUNDRED}, grid=grid)
    assert [text.split()[0] for text in found] == ([kwh] if kwh else [])


def test_exports_that_net_metering_offsets_are_not_for_nothing():
    grid = {"export_price": 0, "net_metering": True}
    assert not warned("for nothing", [40, 170] * 12, 150, unit={"machine": HUNDRED}, grid=grid)


def test_a_queue_for_service_that_stretches_the_interval():
    def late(count):
        unit = {"count": count, "service_every_run_hours": 40, "service_hours": 8}
        return warned("waited", [400] * 70, unit=unit, strategy="base-load")

    assert not late(2)
    assert late(4)[0].startswith("unit4 waited 24 h for its service")


def test_prices_in_cents_give_a_payback_that_is_doubted():
    def doubts(price, **finance):
        keys = {"grid": {"import_price": price}, "finance": {"capital_cost": 3e5, **finance}}
        return warned("payback", DAY, 150, unit=KEPT, **keys)

    # 23 hours a day save 1,500 + 5.29 - 9 - 1 each: 34,392 a day.
    assert "payback of 9 days" in doubts(15)[0]
    assert not doubts(0.15)
    assert not doubts(0.15, grant_fraction=0.99)


@pytest.mark.parametrize(
    ("unit", "finance", "lacks"),
    [
        ({}, {}, ["O&M", "downtime"]),
        ({"om_per_run_hour": 1}, {}, ["downtime"]),
        ({}, {"fixed_om_per_kw_year": 80}, ["downtime"]),
        ({"service_every_run_hours": 4000, "service_hours": 8}, {}, ["O&M"]),
        ({"mean_hours_between_failures": 4000, "mean_repair_hours": 8}, {}, ["O&M"]),
        (KEPT, {}, []),
        ({}, None, []),
    ],
)
def test_an_appraisal_with_no_upkeep(unit, finance, lacks):
    tables = {} if finance is None else {"finance": {"capital_cost": 3e5, "years": 2, **finance}}
    found = " ".join(warned("appraised", DAY, 150, unit=unit, **tables))
    assert [each for each in ("O&M", "downtime") if f"no {each}" in found] == lacks


@pytest.mark.parametrize(
    ("orders", "tables", "unmet"),
    [
        ({"store_kw": -20}, {}, "store_kw"),
        ({"store_kw": -20}, {"heat_store": {"capacity_kwh": 30}}, "store_kw"),
        ({"store_kw": -20}, {"heat_store": {"capacity_kwh": 500}}, None),
        ({"store_kw": 20}, {}, None),
        ({"absorption_kw": 30}, {}, "absorption_kw"),
        ({"absorption_kw": 30}, {"absorption_chiller": {"capacity_kw": 20}}, "absorption_kw"),
        ({"absorption_kw": 30}, {"absorption_chiller": {"capacity_kw": 40}}, None),
    ],
)
def test_a_decision_that_the_plant_cannot_meet(orders, tables, unmet):
    keys = {"cooling": 50, "strategy": lambda now: Decision([65], **orders), **tables}
    found = warned("departed", [100] * 3, 60, **keys)
    assert [text.split(": ")[1].split()[0] for text in found] == ([unmet] if unmet else [])


def test_an_own_export_limit_that_yields_to_the_minimum_up_time():
    keys = {"unit": {"min_up_hours": 3}, "strategy": lambda now: Decision([65], export_limit_kw=0)}
    (text,) = warned("export_limit_kw", [100, 5, 100], **keys)
    assert "at 2025-01-06 01:00" in text


@pytest.mark.parametrize("seed", range(12))
def test_warnings_agree_with_the_time_series(seed):
    random = np.random.default_rng(seed)
    electric, heat = random.uniform(0, random.uniform(10, 250, (2, 1)), (2, 24))
    grid = {"export_price": random.choice([0, 0.04], 24)}
    result = simulate(scenario(electric, heat, unit={"count": 3}, grid=grid))
    table, said = result.timeseries, " ".join(result.summary["warnings"])
    for name in ("unit1", "unit2", "unit3"):
        assert (name in said) == (not table[f"{name}_power_kw"].any())
    free_kwh = table.grid_export_kw[table.export_price == 0].sum()
    assert (f"{free_kwh:,.0f} kWh, " in said) == (free_kwh > 0.05 * table.chp_power_kw.sum())


@pytest.mark.parametrize("name", ["hotel", "minimal", "reopt-payback"])
def test_the_examples_give_no_warning(root, name):
    plant = load_scenario(root / "scenarios" / f"{name}.toml")
    assert simulate(plant, advise=True).summary["warnings"] == []


@pytest.mark.parametrize(("price", "fate"), [(0.02, "at the export price."), (0, "earns nothing.")])
def test_the_net_metering_note_gives_the_terms_though_no_surplus_is_left(price, fate):
    grid = {"export_price": price, "net_metering": True}
    notes = simulate(scenario([40, 170] * 12, 150, grid=grid)).summary["notes"]
    assert any("Any surplus" in text and text.endswith(fate) for text in notes)


def test_economic_owns_that_it_sees_only_the_margin_of_falling_tiers():
    def said(**grid):
        plant = build_scenario(settings(DAY) | {"grid": grid})
        return " ".join(simulate(plant, "economic").summary["warnings"])

    tiers = [{"up_to_kwh": 30_000, "price": 0.2}, {"price": 0.07}]
    assert "margin. Try rolling" in said(energy=[{"tiers": tiers}])
    assert "not worth running. Check the prices" in said(import_price=0.07)


@pytest.mark.parametrize(
    ("strategy", "battery", "words"),
    [
        ("follow-heat", {}, "Try economic, rolling or optimal"),
        ("follow-heat", {"peak_kw": 500}, "kept for imports over"),
        ("economic", {}, "Under economic"),
    ],
)
def test_an_idle_battery_is_explained_by_the_strategy(strategy, battery, words):
    keys = {"units": [], "battery": {"capacity_kwh": 50, **battery}, "strategy": strategy}
    assert words in warned("never gave", DAY, **keys)[0]


def test_an_idle_battery_off_grid_is_not_told_to_shave_peaks():
    keys = settings([50] * 24, battery={"capacity_kwh": 50}) | {"grid": {"connected": False}}
    said = " ".join(simulate(build_scenario(keys), "follow-electric").summary["warnings"])
    assert "never gave anything. Off grid" in said
    assert "peak_kw" not in said


def test_a_peak_that_the_battery_misses():
    def missed(peak_kw):
        battery = {"capacity_kwh": 100, "power_kw": 30, "peak_kw": peak_kw}
        return warned("import passed", [20] * 5 + [100], units=[], battery=battery)

    assert "reached 70.0 kW" in missed(60)[0]
    assert not missed(70)


@pytest.mark.parametrize("table", ["heat_pump", "electric_boiler"])
def test_new_electric_heating_that_is_never_used(table):
    def unused(price, **keys):
        tables = {"grid": {"import_price": price, "export_price": 0}, "units": []}
        return warned("never used", DAY, 50, **tables, **{table: {"capacity_kw": 20, **keys}})

    assert unused(0.5)[0].startswith(f"The {table.replace('_', ' ')} was never used.")
    assert not unused(0.01)
    assert not unused(0.5, existing=True)


def test_a_cold_store_that_is_never_used():
    keys = {"cooling": 50, "units": [], "cold_store": {"capacity_kwh": 100}}
    assert warned("cold store was never used", DAY, **keys)
    assert not warned("never used", DAY, grid={"import_price": [0.05] * 12 + [0.3] * 12}, **keys)
