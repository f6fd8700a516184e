"""Years that differ, against figures worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from plantsim import compare, simulate, size, sweep, vary
from plantsim.dispatch.rules.controller import RuleController
from plantsim.dispatch.settings import RuleSettings
from plantsim.network.parts import Burns
from plantsim.simulation.simulator import Simulator
from tests.life.sites import HOUR, RATCHET, YEAR, site, worth

FAILURES = {"mean_hours_between_failures": 3000, "mean_repair_hours": 48}
WEAR = {"fuel_rise_per_1000_hours": 0.002}


def said(result, words):
    return any(words in text for text in result.summary["warnings"] + result.summary["notes"])


def test_a_ratchet_carries_novembers_peak_into_later_years():
    service = {"maintenance": [{"start": "11-10 08:00", "hours": 8}]}
    result = simulate(site(service, grid=RATCHET, finance={"capital_cost": 1_200_000}))
    assert result.summary["npv"] == approx(-30_206, abs=1)
    assert result.summary["demand_cost"] == approx(3600)
    later = YEAR - 8 * HOUR + 24_000 - 19_600
    assert result.cashflow["saving"][1:].tolist() == approx([later + 16_000] + [later] * 19)
    assert result.summary["mean_annual_saving"] == approx(later + 800)
    assert said(result, "The years differ")


def test_the_baseline_has_its_own_ratchet(flat_then_high):
    result = simulate(site(loads={"electric": flat_then_high}, grid=RATCHET))
    # Year 1 pays for 100 kW less in each month. Then December's 300 and 200 kW hold 80% of each.
    demand_saved = result.cashflow["saving"][1:4] - YEAR
    assert demand_saved.tolist() == approx([24_000, 2000 + 11 * 1600, 2000 + 11 * 1600])


@pytest.fixture
def flat_then_high():
    hours = pd.date_range("2025-01-01", periods=8760, freq="h")
    return pd.Series(np.where(hours.month == 12, 300.0, 100.0), hours)


def test_wear_raises_the_fuel_bill_year_by_year():
    result = simulate(site(WEAR, finance={"capital_cost": 680_000, "years": 10}))
    assert result.summary["npv"] == approx(-16_754, abs=1)
    savings = YEAR - 78_840 * 0.002 * 8.76 * (np.arange(10) + 0.5)
    assert result.cashflow["saving"][1:].tolist() == approx(savings, abs=0.1)
    assert not said(result, "without an overhaul")


def test_a_used_unit_has_one_overhaul_and_pays_for_it():
    overhaul = {"overhaul_every_run_hours": 40_000}
    unit = overhaul | {"hours_since_overhaul": 35_000, "overhaul_hours": 200}
    result = simulate(site(unit, finance=overhaul | {"years": 4, "overhaul_cost": 60_000}))
    assert result.summary["npv"] == approx(-24_782, abs=1)
    assert result.cashflow["overhauls"].tolist() == [0, -60_000, 0, 0, 0]
    assert result.cashflow["run_hours"].tolist() == [0, 8560, 8760, 8760, 8760]


@pytest.mark.parametrize(("age", "years"), [(35_000, [1, 6]), (90_000, [1, 5, 10])])
def test_an_overhaul_with_no_downtime_counts_the_units_age(age, years):
    terms = {"overhaul_every_run_hours": 40_000, "overhaul_cost": 1, "years": 9 + (age > 4e4)}
    costs = simulate(site({"hours_since_overhaul": age}, finance=terms)).cashflow["overhauls"]
    assert np.flatnonzero(costs).tolist() == years


def test_a_unit_that_never_stops_starts_once():
    result = simulate(site({"start_hours": 0.25}, grid=RATCHET))
    assert result.summary["npv"] == approx(1_075_894, abs=1)
    assert result.cashflow["starts"].sum() == 1


def test_each_year_draws_its_own_failures():
    plant = site(FAILURES, grid={"demand_per_kw_month": 20}, finance={"capital_cost": 1_250_000})
    results = [simulate(vary(plant, {"seed": seed})) for seed in range(8)]
    npv = [each.summary["npv"] for each in results]
    # The mean saving is 113,362. A year's has a deviation of about 3,700, and so the NPV of 10,000.
    assert np.mean(npv) == approx(worth([113_362] * 20) - 1_250_000, abs=3 * 10_000 / 8**0.5)
    assert np.ptp(npv) < 50_000
    assert all(each.cashflow["failures"][1:].nunique() > 2 for each in results)
    assert all(said(each, "one random draw") for each in results)


def test_net_metering_credit_waits_for_its_true_up(flat_then_high):
    load = 200 - flat_then_high / 2  # 150 kW, and 50 in December
    grid = {"net_metering": True, "true_up_month": 6}
    result = simulate(site(loads={"electric": load}, grid=grid), "base-load")
    credit = 50 * 744 * 0.15
    assert result.cashflow["saving"][1:4].tolist() == approx([YEAR - credit, YEAR, YEAR])


@pytest.mark.parametrize("strategy", ["follow-heat", "economic", "rolling"])
def test_a_plant_with_no_memory_is_simulated_once(strategy):
    plant = site(dispatch={"horizon_hours": 2000, "replan_hours": 2000})
    summary = simulate(plant, strategy).summary
    assert summary["simulated_years"] == 1
    assert summary["npv"] == approx(worth([YEAR] * 20) - 300_000, rel=1e-12)


@pytest.mark.parametrize("first", [False, True])
def test_a_year_is_dispatched_again_at_its_own_prices(first):
    rises = {"fuel": 0.3, "electricity": 0.02, "om": 0.4, "carbon": 0.1}
    terms = {f"{key}_escalation": rise for key, rise in rises.items()}
    plant = site(
        {"om_per_run_hour": 1},
        fuel={"co2_kg_per_kwh_lhv": 0.15},
        emissions={"carbon_price_per_tonne": 50},
        finance=terms | {"years": 6, "escalate_first_year": first},
    )
    age = np.arange(6) + first
    hourly = 15 * 1.02**age - 4 * 1.3**age - 1.4**age - 1.1**age
    assert hourly[0] > 0 > hourly[-1]
    held, again = (
        simulate(vary(plant, {"finance.redispatch": on}), "economic") for on in (False, True)
    )
    assert held.cashflow["net"][1:].tolist() == approx(8760 * hourly)
    assert again.cashflow["net"][1:].tolist() == approx(8760 * np.maximum(hourly, 0))
    assert again.summary["saving"] == approx(held.summary["saving"])


def test_a_plant_that_pays_only_by_its_bonus_stops_when_that_ends():
    grid = {"import_price": 0.03, "generation_bonus_per_kwh": 0.05}
    result = simulate(site(grid=grid, finance={"generation_bonus_years": 3}), "economic")
    assert result.cashflow["net"][1:].tolist() == approx([4 * 8760] * 3 + [0] * 17)
    assert result.summary["simulated_years"] == 2


def test_a_run_of_two_years_gives_each_its_own_bill():
    years = {"start": "2025-01-01", "end": "2027-01-01"}
    long, short = (
        simulate(site(WEAR, finance={"years": 5}, **more)) for more in ({"site": years}, {})
    )
    assert long.cashflow["net"].tolist() == approx(short.cashflow["net"].tolist())


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [("2024-01-01", "2025-01-01", 8784), ("2025-01-01", "2025-12-31", 8736)],
)
def test_a_leap_year_and_a_year_short_of_a_day_are_carried_on(start, end, hours):
    result = simulate(site(WEAR, site={"start": start, "end": end}, finance={"years": 3}))
    hourly = HOUR - 9 * 0.002 * (hours * (np.arange(3) + 0.5) - 0.5) / 1000
    assert result.cashflow["saving"][1:].tolist() == approx(max(hours, 8760) * hourly)


def test_a_short_run_says_that_it_carries_nothing_on():
    result = simulate(site(WEAR, site={"start": "2025-01-01", "end": "2025-02-01"}))
    assert result.cashflow["saving"][1:].nunique() == 1
    assert said(result, "every year starts with a new plant")


def test_an_event_that_is_dated_in_the_run_comes_in_every_year_with_a_note():
    result = simulate(site({"maintenance": [{"start": "2025-04-07", "hours": 10}]}))
    assert result.cashflow["run_hours"][1:].tolist() == [8750] * 20
    assert said(result, "that are dated in it")


def test_a_life_that_is_cut_short_says_so():
    whole, cut = (simulate(site(WEAR, finance={"years": 6, "simulated_years": n})) for n in (6, 3))
    assert (
        cut.cashflow["saving"].tolist() == whole.cashflow["saving"][[0, 1, 2, 3, 2, 3, 2]].tolist()
    )
    assert (cut.summary["simulated_years"], whole.summary["simulated_years"]) == (3, 6)
    assert said(cut, "up to year 3 of 6")
    assert not said(whole, "are copies")


@pytest.mark.parametrize(
    ("unit", "tables", "words"),
    [
        ({"fuel_rise_per_1000_hours": 0.02}, {}, "reaches 53%, after 26,280 run hours"),
        (WEAR, {"finance": {"overhaul_every_run_hours": 9000, "overhaul_cost": 1}}, "undo no wear"),
        (
            {"overhaul_every_run_hours": 5000, "overhaul_hours": 1},
            {"finance": {"overhaul_every_run_hours": 9000, "overhaul_cost": 1}},
            "the same interval",
        ),
        ({"power_loss_per_1000_hours": 0.005}, {"grid": {"import_limit_kw": 6}}, "In year 3"),
    ],
)
def test_trouble_in_later_years_is_warned_of(unit, tables, words):
    assert said(simulate(vary(site(unit, **tables), {"finance.years": 3})), words)


def test_a_strategy_of_ones_own_is_asked_again_only_if_it_can_tell_the_years_apart():
    def retires(now):
        return 100 if now.units[0].run_hours < 10_000 else 0

    def rests_in_year_two(now):
        return 0 if now.year == 2 else 100

    plant = site(finance={"years": 2})
    hours = [
        simulate(plant, each).cashflow["run_hours"][1:].tolist()
        for each in (retires, rests_in_year_two)
    ]
    assert hours == [[8760, 1240], [8760, 0]]
    assert simulate(plant, lambda now: 100).summary["simulated_years"] == 1


def test_every_study_has_the_npv_of_the_run():
    plant = site(WEAR | FAILURES, grid=RATCHET, finance={"years": 4}, size={"counts": [1]})
    npv = simulate(plant, "base-load").summary["npv"]
    assert (
        compare(plant, ["follow-electric", "base-load"]).results["base-load"].summary["npv"] == npv
    )
    assert sweep(plant, {"seed": [1, 0]}, strategy="base-load", jobs=1).cases["npv"][1] == npv
    assert size(plant, strategy="base-load", jobs=1).candidates["npv"][0] == npv


def test_a_controller_is_given_each_years_plant_and_tariff():
    service = {"maintenance": [{"start": "11-10 08:00", "hours": 8}]}
    plant = site(WEAR | service, grid=RATCHET, finance={"years": 3, "fuel_escalation": 0.1})

    def given(scenario):
        seen = []
        Simulator(scenario).play(
            "base-load",
            lambda inputs: seen.append(inputs) or RuleController(inputs, RuleSettings("base-load")),
        )
        return seen

    first, second, third = given(plant)
    assert [each.first_state().units["run_hours"][0] for each in (first, third)] == [0, 2 * 8752]
    assert max(second.tariff.demand[0].ratchet.earlier_kw) == 100
    assert third.network is first.network
    assert third.prices is second.prices
    *_, second, third = given(vary(plant, {"finance.redispatch": True}))
    assert third.fuel_price_lhv[Burns.CHP_FUEL] == approx(0.03 * 1.1**2)
    assert third.prices is not second.prices


def test_a_ratchet_that_wraps_needs_no_second_year():
    service = {"maintenance": [{"start": "11-10 08:00", "hours": 8}]}
    grid = RATCHET | {"ratchet_wraps": True}
    summary = simulate(site(service, grid=grid, finance={"capital_cost": 1_200_000})).summary
    assert summary["npv"] == approx(-45_300, abs=1)
    assert summary["simulated_years"] == 1


def test_progress_runs_through_the_years():
    calls = []
    simulate(site(WEAR, finance={"years": 4}), progress=lambda *call: calls.append(call))
    assert [done / total for done, total in calls] == [0.25, 0.5, 0.75, 1]
