"""Series given in Python, and numbers typed as they are written elsewhere."""

import calendar

import numpy as np
import pandas as pd
import pytest

import plantsim
from plantsim.common.errors import InputError
from tests.readers.builders import stamps, timed, values

PRICES = np.arange(10, 22) / 100
HOURS_IN_MONTH = 24 * np.array(calendar.mdays[1:])
TIMES, LOAD = stamps("2024-01-15", 48), values(48)


def summary(electric=100, price=0.2, **tables):
    keys = {"loads": {"electric": electric}, "units": [], "fuel": {"price_per_kwh_lhv": 0.03}}
    scenario = plantsim.build_scenario({**keys, "grid": {"import_price": price}, **tables})
    return plantsim.simulate(scenario).summary


@pytest.mark.parametrize(
    "prices",
    [
        list(PRICES),
        tuple(PRICES.tolist()),
        PRICES,
        pd.Series(PRICES),
        pd.Series(PRICES, range(1, 13)),
        pd.Series(PRICES, calendar.month_abbr[1:]),
        pd.Series(PRICES, pd.date_range("2025", periods=12, freq="MS")),
        pd.Series(PRICES, pd.date_range("2025", periods=12, freq="ME")),
        pd.Series(PRICES, pd.date_range("2025", periods=12, freq="MS", tz="Europe/Berlin")),
        pd.Series(PRICES, pd.period_range("2025-01", periods=12, freq="M")),
        pd.Series(PRICES, range(1, 13)).iloc[np.r_[6:12, :6]],
        pd.Series(PRICES, calendar.month_name[1:]).iloc[np.r_[6:12, :6]],
        pd.DataFrame({"price": PRICES}),
        {"data": list(100 * PRICES), "unit": "ct/kWh"},
    ],
    ids=lambda prices: type(prices).__name__,
)
def test_twelve_monthly_prices(prices):
    expected = 100 * HOURS_IN_MONTH @ PRICES
    assert summary(price=prices)["operating_cost"] == pytest.approx(expected)
    assert plantsim.bill({"import_price": prices}, 100).total == pytest.approx(expected)


@pytest.mark.parametrize(
    "load",
    [
        pd.DataFrame({"kw": LOAD}, TIMES),
        pd.DataFrame({"time": TIMES, "kw": LOAD}),
        {"data": pd.DataFrame({"mw": LOAD / 1000}, TIMES), "unit": "MW"},
    ],
    ids=["indexed", "with times", "with options"],
)
def test_a_dataframe_of_one_column(load):
    assert summary(load)["operating_cost"] == pytest.approx(0.2 * LOAD.sum())
    assert plantsim.bill({"import_price": 0.2}, load).total == pytest.approx(0.2 * LOAD.sum())


@pytest.mark.parametrize(
    ("load", "message"),
    [
        (pd.DataFrame({"a": LOAD, "b": LOAD}, TIMES), "2 columns"),
        ([], "0 values"),
        ([1, "x"], "usable number"),
        ([True] * 8760, "numbers"),
        ([[1, 2], [3]], "loads.electric"),
        ([100] * 12, "plantsim profile"),
    ],
)
def test_values_that_are_no_series(load, message):
    with pytest.raises(InputError, match=message):
        summary(load)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("0,26", "0.26"),
        ("0.26", "0.26"),
        ("7.9 ct/kWh", "0.079"),
        ("1.234,5", "1234.5"),
        ("€0,26", "0.26"),
    ],
)
def test_a_price_in_another_spelling_is_not_a_path(text, advice):
    with pytest.raises(InputError, match=rf"import_price: .* looks like a number.* {advice}\b"):
        summary(price=text)


@pytest.mark.parametrize("text", ["0,85", "85%"])
def test_a_plain_number_in_another_spelling(text):
    with pytest.raises(InputError, match=r"looks like a number.* 0\.85"):
        summary(boiler={"efficiency_lhv": text})


def test_numbers_in_flags(cli, tmp_path):
    path = timed(tmp_path, TIMES, LOAD)
    assert "0.8" in cli("inspect", path, "--scale", "0,8").err
    assert "thousands separator" in cli("inspect", path, "--annual-kwh", "850.000").out


def test_a_bill_with_a_thousands_separator(cli, root):
    weather = root / "profiles" / "greensboro_weather.csv"
    command = ["profile", "--building=hotel", f"--weather={weather}", "--force", "--electric-kwh"]
    assert "write 850000" in cli(*command, "850.000").out
    assert "thousands separator" in cli(*command, "1.400.000").err
    assert "thousands" not in cli(*command, "850000").out
