"""Bills worked out by hand, or step by step in plain loops."""

import pickle
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plantsim.accounting.tariffs.file import TariffSection, build_tariff, load_tariff
from plantsim.common.errors import InputError
from plantsim.common.timeline import Timeline

PEAK = {"days": "weekdays", "hours": [8, 20]}
TIERS = [{"up_to_kwh": 1000, "price": 0.2}, {"price": 0.1}]
EVERYTHING = {
    "import_price": 0.08,
    "export_price": 0.03,
    "holidays": ["12-25", "2024-03-11"],
    "energy": [{**PEAK, "price": 0.2, "export_price": 0.05}],
    "demand": [{**PEAK, "price_per_kw": 9}],
    "demand_per_kw_month": 4,
    "demand_window_minutes": 60,
    "fixed_per_day": 2,
    "fixed_per_month": 30,
    "standby_per_kw_month": 1.5,
    "generation_bonus_per_kwh": 0.01,
}


def days(count, start="2025-01-01", minutes=60, zone=None):
    return Timeline(pd.Timestamp(start, tz=zone), count * 1440 // minutes, minutes)


YEAR = days(365)


def flat(timeline, kw):
    return np.full(timeline.steps, float(kw))


def by_month(timeline, kw):
    return np.array(kw, dtype=float)[timeline.month_of_step]


def step_by_step(timeline, import_kw, export_kw, generation_kw, installed_kw):
    """The bill under EVERYTHING, for a run that starts on the hour."""
    total, shares, hours = 0.0, defaultdict(float), defaultdict(list)
    dt = timeline.step_hours
    for step, time in enumerate(timeline.index):
        is_holiday = f"{time:%m-%d}" == "12-25" or f"{time:%Y-%m-%d}" == "2024-03-11"
        on_peak = time.weekday() < 5 and 8 <= time.hour < 20 and not is_holiday
        buy, sell = (0.2, 0.05) if on_peak else (0.08, 0.03)
        total += dt * (buy * import_kw[step] - sell * export_kw[step] - 0.01 * generation_kw[step])
        hours[time.year, time.month, on_peak, step * timeline.step_minutes // 60].append(step)
    start = timeline.start.tz_localize(None)
    end = (timeline.start + pd.Timedelta(hours=timeline.hours)).tz_localize(None)
    for hour in pd.date_range(start, end, freq="h", inclusive="left"):
        shares[hour.year, hour.month] += 1 / (24 * hour.days_in_month)
        total += 2 / 24
    for month, share in shares.items():
        means = [(key[2], import_kw[at].mean()) for key, at in hours.items() if key[:2] == month]
        on_peak_kw = max((kw for on_peak, kw in means if on_peak), default=0)
        total += share * (9 * on_peak_kw + 4 * max(kw for _, kw in means) + 30 + 1.5 * installed_kw)
    return total


runs = st.builds(
    days,
    st.integers(1, 6),
    st.sampled_from(["2024-02-27", "2024-03-08 05:00", "2024-10-31", "2025-12-24", "2025-12-30"]),
    st.sampled_from([5, 15, 30, 60]),
    st.sampled_from([None, "America/Chicago"]),
)


@given(runs, st.integers(0, 1000))
def test_bill_equals_a_step_by_step_sum(timeline, seed):
    flows = np.random.default_rng(seed).uniform(0, 100, (3, timeline.steps))
    bill = load_tariff(EVERYTHING).bill(
        timeline, *flows[:2], generation_kw=flows[2], installed_kw=65
    )
    assert bill.total == pytest.approx(step_by_step(timeline, *flows, 65))
    parts = bill.monthly.drop(columns="total").sum(axis=1)
    assert parts.to_numpy() == pytest.approx(bill.monthly["total"].to_numpy())
    assert bill.monthly.index.equals(timeline.months)


@given(runs, st.integers(0, 1000), st.sampled_from([1.0, 1.3]))
def test_exact_prices_differ_from_the_bill_by_a_constant(timeline, seed, factor):
    tariff = load_tariff(EVERYTHING).scaled(factor)
    bought, sold, made = np.random.default_rng(seed).uniform(0, 100, (3, timeline.steps))
    prices = tariff.prices(timeline, flat(timeline, 10))
    linear = timeline.step_hours * (
        prices.import_price @ bought - prices.export_price @ sold - prices.generation_bonus @ made
    )
    for charge in prices.demand:
        windows = bought[charge.steps].reshape(-1, charge.window_steps)
        linear += charge.rate_per_kw * windows.mean(axis=1).max()
    constant = tariff.bill(timeline, flat(timeline, 0)).total
    assert prices.exact
    assert linear + constant == pytest.approx(
        tariff.bill(timeline, bought, sold, generation_kw=made).total
    )


def test_scaling_spares_the_generation_bonus():
    tariff, kw = load_tariff(EVERYTHING), flat(YEAR, 10)
    plain, scaled = (
        each.bill(YEAR, kw, kw, generation_kw=kw, installed_kw=5).monthly.sum()
        for each in (tariff, tariff.scaled(2))
    )
    assert scaled["generation_bonus"] == plain["generation_bonus"] == pytest.approx(-876)
    for name in ("energy", "demand", "fixed", "standby", "export"):
        assert scaled[name] == pytest.approx(2 * plain[name])


@pytest.mark.parametrize(
    ("timeline", "months"),
    [
        (days(366, "2024-01-01"), 12),
        (days(365, "2025-07-16"), 12),
        (days(731, "2023-01-01"), 24),
        (days(1, minutes=1), 1 / 31),
        (days(365, zone="Europe/Berlin"), 12),
    ],
)
def test_monthly_charges_follow_the_months_covered(timeline, months):
    tariff = load_tariff({"import_price": 0.1, "demand_per_kw_month": 10, "fixed_per_month": 7})
    costs = tariff.bill(timeline, flat(timeline, 50)).monthly.sum()
    assert costs["energy"] == pytest.approx(5 * timeline.hours)
    assert costs["demand"] == pytest.approx(500 * months)
    assert costs["fixed"] == pytest.approx(7 * months)


def test_tiers_restart_each_month_and_shrink_in_a_part_month():
    timeline = days(45, "2025-03-01")
    tariff = load_tariff({"energy": [{"tiers": TIERS}]})
    energy = tariff.bill(timeline, flat(timeline, 2)).monthly["energy"]
    limit = 1000 * 14 / 30
    assert energy.tolist() == pytest.approx([200 + 48.8, 0.2 * limit + 0.1 * (672 - limit)])


def test_prices_take_the_tier_that_typical_use_ends_in():
    demand = [{"tiers": [{"up_to_kw": 5, "price_per_kw": 9}, {"price_per_kw": 6}]}]
    tariff = load_tariff({"energy": [{"tiers": TIERS}], "demand": demand})
    prices = tariff.prices(YEAR, by_month(YEAR, [1] + [10] * 11))
    assert (prices.import_price[0], prices.import_price[-1]) == (0.2, 0.1)
    assert [charge.rate_per_kw for charge in prices.demand] == [9] + [6] * 11
    assert not prices.exact


@pytest.mark.parametrize(("window", "billed_kw"), [(None, 20), (5, 60), (30, 10), (60, 6)])
def test_demand_is_the_mean_over_a_window_counted_from_midnight(window, billed_kw):
    timeline = Timeline(pd.Timestamp("2025-01-01 00:10"), 200, 5)
    load = flat(timeline, 0)
    load[[9, 10]] = 60  # 00:55 and 01:00, which no window joins
    keys = {"import_price": 0, "demand_per_kw_month": 1, "demand_window_minutes": window}
    peak_kw = load_tariff(keys).bill(timeline, load).usage["peak_kw"].iloc[0]
    assert peak_kw == pytest.approx(billed_kw)  # the first hour has ten steps


@pytest.mark.parametrize(
    ("keys", "wraps", "billed_kw"),
    [
        ({}, False, [10] * 6 + [100] + [50] * 5),
        ({}, True, [50] * 6 + [100] + [50] * 5),
        ({"ratchet_lookback_months": 2}, False, [10] * 6 + [100, 50, 50, 10, 10, 10]),
        ({"ratchet_lookback_months": 7}, True, [50, 50, 10, 10, 10, 10, 100] + [50] * 5),
        ({"ratchet_from_months": [1, 2]}, False, [10] * 6 + [100] + [10] * 5),
    ],
)
def test_ratchet(keys, wraps, billed_kw):
    demand = [{"price_per_kw": 1, "ratchet": 0.5, **keys}]
    tariff = load_tariff({"import_price": 0, "demand": demand, "ratchet_wraps": wraps})
    peaks = [10] * 6 + [100] + [10] * 5
    load = by_month(YEAR, peaks)
    assert tariff.bill(YEAR, load).monthly["demand"].tolist() == pytest.approx(billed_kw)
    linked = [
        max([peaks[charge.month], *(share * peaks[other] for other, share in charge.ratchet)])
        for charge in tariff.prices(YEAR, load).demand
    ]
    assert linked == pytest.approx(billed_kw)


def test_minimums_top_up_the_charges_and_leave_export_payments_alone():
    keys = {"import_price": 0.1, "export_price": 0.5, "minimum_per_month": 100}
    tariff = load_tariff(keys | {"minimum_per_year": 2000})
    monthly = tariff.bill(YEAR, by_month(YEAR, [1] + [2] * 11), flat(YEAR, 1)).monthly
    assert monthly["minimum"].iloc[0] == pytest.approx(100 - 74.4)
    assert monthly["minimum"].iloc[1:-1].tolist() == [0] * 10
    assert monthly["total"].sum() == pytest.approx(2000 - 0.5 * 8760)
    assert not tariff.prices(YEAR, flat(YEAR, 1)).exact


def test_net_metering_rolls_kwh_forward_and_settles_each_year():
    timeline = days(730)
    tariff = load_tariff({"import_price": 0.1, "export_price": 0.02, "net_metering": True})
    export_kw = by_month(timeline, [2] + [0] * 10 + [3] + [0] * 12)
    total = tariff.bill(timeline, flat(timeline, 1), export_kw).monthly["total"]
    assert total.iloc[:3].tolist() == pytest.approx([0, 0, 0.1 * (744 - (744 - 672))])
    assert total.iloc[11] == pytest.approx(-0.02 * 2 * 744)
    assert total.iloc[12] == pytest.approx(74.4)


def test_net_metering_keeps_periods_apart_until_their_season_ends():
    energy = [{"months": 1, "hours": [0, 12], "price": 0.05}]
    tariff = load_tariff({"import_price": 0.2, "energy": energy, "net_metering": True})
    timeline = days(59)
    mornings = (timeline.wall_clock.hour < 12) & (timeline.wall_clock.month == 1)
    total = tariff.bill(timeline, 1.0 * ~mornings, 1.0 * mornings).monthly["total"]
    assert total.tolist() == pytest.approx([0.2 * 372, 0.2 * (672 - 372)])


def test_price_series_fill_the_hours_outside_the_windows():
    timeline, series = days(2), np.linspace(-0.1, 0.3, 48)
    section = TariffSection(import_price=0, energy=[{"hours": [0, 1], "price": 1}])
    tariff = pickle.loads(pickle.dumps(build_tariff(section, timeline, series, -series, Path())))
    expected = np.where(np.arange(48) % 24, series, 1)
    load = np.arange(48.0)
    assert tariff.bill(timeline, load, flat(timeline, 1)).total == pytest.approx(
        expected @ load + series.sum()
    )
    assert tariff.prices(days(1, "2025-01-02"), load[24:]).import_price == pytest.approx(
        expected[24:]
    )
    with pytest.raises(InputError, match="48 steps"):
        tariff.bill(days(3), flat(days(3), 1))


def test_what_the_steps_cannot_show_is_a_warning():
    keys = {"import_price": 0.1, "energy": [{"hours": ["07:30", 19], "price": 0.2}]}
    tariff = load_tariff(keys | {"demand_per_kw_month": 1, "demand_window_minutes": 15})
    hourly, fine = days(1), days(1, minutes=15)
    window, period = tariff.bill(hourly, flat(hourly, 1)).warnings
    assert "over 15 minutes" in window
    assert "within a 60-minute step" in period
    assert tariff.bill(fine, flat(fine, 1)).warnings == ()


def test_a_yearly_demand_charge_falls_on_the_peak_of_each_year():
    timeline, peaks = days(730), [10] * 6 + [100] + [10] * 5 + [20] * 12
    tariff = load_tariff({"import_price": 0, "demand_per_kw_year": 120})
    demand = tariff.bill(timeline, by_month(timeline, peaks)).monthly["demand"]
    assert demand.tolist() == pytest.approx([1000] * 12 + [200] * 12)


@given(st.integers(0, 1000), st.integers(1, 20), st.integers(1, 12), st.sampled_from([1, 4, 7, 12]))
def test_a_bill_in_two_parts_is_the_bill_of_the_whole(seed, lookback, true_up, cut_month):
    ratchet = {"ratchet_lookback_months": lookback, "ratchet_from_months": [2, 6, 7, 11, 12]}
    tariff = load_tariff(
        {"import_price": 0.1, "export_price": 0.02, "net_metering": True}
        | {"true_up_month": true_up, "demand": [{"price_per_kw": 9, "ratchet": 0.8, **ratchet}]}
    )
    whole, random = days(730), np.random.default_rng(seed)
    flows = [by_month(whole, random.uniform(0, 100, 24)) for _ in range(2)]
    cut = (pd.Timestamp(2026, cut_month, 1) - whole.start).days
    first = tariff.bill(days(cut), *(kw[: 24 * cut] for kw in flows))
    rest = days(730 - cut, f"2026-{cut_month:02}-01")
    second = first.next_tariff.bill(rest, *(kw[24 * cut :] for kw in flows))
    in_parts = [*first.monthly["total"], *second.monthly["total"]]
    assert in_parts == pytest.approx(tariff.bill(whole, *flows).monthly["total"].tolist())


def test_credit_is_settled_in_the_true_up_month_and_the_rest_is_carried():
    keys = {"import_price": 0.1, "export_price": 0.02, "net_metering": True, "true_up_month": 3}
    bill = load_tariff(keys).bill(YEAR, flat(YEAR, 1), by_month(YEAR, [0, 0, 2] + [0] * 8 + [3]))
    assert bill.monthly["total"].iloc[[2, 3, 11]].tolist() == pytest.approx([-0.02 * 744, 72, 0])
    assert any("1,488 kWh of credit" in note for note in bill.notes)
    with pytest.raises(InputError, match="net_metering = true"):
        load_tariff({"import_price": 0.1, "true_up_month": 3})
