import calendar
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plantsim.common.errors import InputError
from plantsim.loads.bills import read_bills
from plantsim.loads.buildings import BUILDINGS
from plantsim.loads.profile import make_profile
from plantsim.readers.series.read import read_series
from tools.make_profiles import FOLDER, profile_files
from validation.profile_shapes import matches

WEATHER = FOLDER / "greensboro_weather.csv"
ELECTRIC = [1e5 + 1e3 * extra for extra in (2, -8, 3, 5, 14, 25, 33, 31, 18, 7, 0, 2)]
HEAT = [1e3 * each for each in (190, 160, 120, 90, 70, 55, 50, 52, 60, 90, 130, 170)]


def months(loads):
    return loads.resample("MS").sum()


@pytest.mark.parametrize("building", BUILDINGS)
def test_yearly_totals_are_conserved_and_the_loads_follow_the_weather(building):
    loads = make_profile(building, WEATHER, electric_kwh=1e6, heat_kwh=2e6).loads
    assert loads.sum()[["electric_kw", "heat_kw"]].tolist() == pytest.approx([1e6, 2e6])
    chiller_kw = loads["electric_kw"] - loads["electric_without_chiller_kw"]
    assert (4.5 * chiller_kw).to_numpy() == pytest.approx(loads["cooling_kw"].to_numpy(), abs=1e-9)
    january, june = months(loads).iloc[0], months(loads).iloc[5]
    assert january["heat_kw"] > june["heat_kw"]
    assert january["cooling_kw"] < june["cooling_kw"]


twelve = st.lists(st.integers(0, 10**6), min_size=12, max_size=12)


@settings(max_examples=15)
@given(st.sampled_from(list(BUILDINGS)), twelve, twelve, st.sampled_from([2024, 2025]))
def test_any_monthly_bills_are_conserved(building, electric, heat, year):
    loads = make_profile(
        building, WEATHER, electric_kwh=electric, heat_kwh=heat, year=year, seed=1
    ).loads
    assert len(loads) == 24 * (365 + calendar.isleap(year))
    assert months(loads)["electric_kw"].tolist() == pytest.approx(electric)
    assert months(loads)["heat_kw"].tolist() == pytest.approx(heat)
    assert (loads >= 0).all(axis=None)


@pytest.mark.parametrize("cooling_kwh", [None, 4e5])
@pytest.mark.parametrize("peak_kw", [320, [220] * 4 + [290] * 5 + [220] * 3])
def test_billed_peaks_are_met_with_the_totals(cooling_kwh, peak_kw):
    loads = make_profile(
        "hotel", WEATHER, electric_kwh=ELECTRIC, cooling_kwh=cooling_kwh, peak_kw=peak_kw
    ).loads
    peaks = loads["electric_kw"].resample("MS" if isinstance(peak_kw, list) else "YS").max()
    assert peaks.tolist() == pytest.approx(np.atleast_1d(peak_kw))
    assert months(loads)["electric_kw"].tolist() == pytest.approx(ELECTRIC)
    assert cooling_kwh is None or loads["cooling_kw"].sum() == pytest.approx(cooling_kwh)


def test_monthly_bills_set_how_far_heat_follows_the_weather():
    def swing(heat_kwh):
        loads = make_profile("hotel", WEATHER, electric_kwh=1, heat_kwh=heat_kwh).loads
        daily = loads.loc["2025-01", "heat_kw"].resample("D").sum()
        return daily.std() / daily.mean()

    assert swing([1e5] * 12) < 0.05 < 0.15 < swing(HEAT)


def test_an_office_is_quiet_at_weekends_and_a_school_in_the_summer():
    office, school = (
        make_profile(name, WEATHER, electric_kwh=1e6).loads["electric_without_chiller_kw"]
        for name in ("office", "school")
    )
    assert office["2025-03-08 12:00"] < 0.5 * office["2025-03-07 12:00"]
    assert school["2025-07-16 12:00"] < 0.5 * school["2025-03-07 12:00"]


@pytest.mark.parametrize("gas", [{"gas_therms": 1e4}, {"gas_mmbtu": 1e3}, {"gas_kwh_hhv": 293_071}])
def test_gas_becomes_useful_heat(gas):
    profile = make_profile("hotel", WEATHER, electric_kwh=1, boiler_efficiency_hhv=0.75, **gas)
    assert profile.summary["heat_kwh"] == pytest.approx(0.75 * 293_071)


def test_only_a_seed_adds_variation():
    plain, first, again = (
        make_profile("hotel", WEATHER, electric_kwh=1e6, chiller_on_bill=False, seed=seed).loads
        for seed in (None, 1, 1)
    )
    assert plain["electric_kw"].nunique() <= 48 < first["electric_kw"].nunique()
    assert first.equals(again)


def test_the_command_writes_a_file_that_reads_back_and_says_it_is_synthetic(cli, tmp_path):
    rows = [f"{2024 + (n < 6)}-{n + 1:02};{ELECTRIC[n]:.0f};{HEAT[n]:.0f};x" for n in range(12)]
    table = ["Month;Electric (kWh);heat_kwh;paid", *rows[6:], *rows[:6]]
    (tmp_path / "bills.csv").write_text("\n".join(table))
    arguments = ["profile", "--building", "hotel", "--weather", WEATHER, "--bills", "bills.csv"]
    run = cli(*arguments)
    assert "synthetic" in run.out
    assert "'paid' is not used" in run.out
    assert set(pd.read_csv("profile.csv")["origin"]) == {"synthetic"}
    for column, bills in (("electric_kw", ELECTRIC), ("heat_kw", HEAT)):
        assert months(read_series("profile.csv", column=column)).tolist() == pytest.approx(bills)
    assert "profile.csv exists" in cli(*arguments).err
    assert cli(*arguments, "--force", "--json").json["synthetic"] is True


def test_weather_in_utc_and_fahrenheit_for_a_site_with_clock_changes(cli):
    weather = pd.read_csv(WEATHER, index_col="time", parse_dates=True)
    utc = weather.tz_localize("Etc/GMT+5").tz_convert("UTC")
    (32 + 1.8 * utc["ambient_c"]).rename("outside").to_csv("utc.csv")
    flags = ["--building", "office", "--weather", "utc.csv", "--electric-kwh", 1e6]
    flags += ["--timezone", "America/New_York", "--weather-option", "column=outside"]
    assert "--weather-option unit=" in cli("profile", *flags).err
    assert cli("profile", *flags, "--weather-option", "unit=F").status == 0
    load = read_series("profile.csv", column="electric_kw")
    assert (len(load), load.sum()) == (8760, pytest.approx(1e6))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"building": "hotle"}, "Did you mean 'hotel'"),
        ({"weather": "none.epw"}, "does not exist"),
        ({"electric_kwh": None}, "'electric_kwh' is missing"),
        ({"electric_kwh": -1}, "electric_kwh"),
        ({"electric_kwh": float("nan")}, "finite"),
        ({"electric_kwh": "12"}, "electric_kwh"),
        ({"electric_kwh": [1, 750, 0]}, "has 3 numbers"),
        ({"heat_kwh": 1, "gas_therms": 1}, "both set"),
        ({"gas_therms": 1, "boiler_efficiency_hhv": 80}, "boiler_efficiency_hhv"),
        ({"cooling_kwh": 1e7}, "more than the 1,000,000 kWh billed"),
        ({"peak_kw": 100}, "can peak only from"),
        ({"peak_kw": [200] * 12}, "need twelve"),
        ({"year": 1}, "year"),
    ],
)
def test_bad_input_is_refused(changes, words):
    with pytest.raises(InputError) as error:
        make_profile(**{"building": "hotel", "weather": WEATHER, "electric_kwh": 1e6} | changes)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("last", "words"),
    [("", "lacks December"), ("Nov,5", "line 13: November comes twice"), ("13,5", "not a month")],
)
def test_a_table_needs_each_month_once(last, words, tmp_path):
    rows = [f"{name},5" for name in calendar.month_abbr[1:12]]
    (tmp_path / "bills.csv").write_text("\n".join(["month,electric_kwh", *rows, last]))
    with pytest.raises(InputError, match=words):
        make_profile("hotel", WEATHER, bills=tmp_path / "bills.csv")


@pytest.mark.parametrize("spelling", ["%b-%y", "%B %Y", "%m", "%m/%Y", "%d.%m.%Y", "%m/%d/%y"])
def test_months_in_any_usual_spelling(spelling, tmp_path):
    firsts = pd.date_range("2024-07-01", periods=12, freq="MS")
    rows = [f"{first:{spelling}},{first.month}" for first in firsts]
    (tmp_path / "bills.csv").write_text("\n".join(["month,electric_kwh (kWh)", *rows]))
    assert read_bills(tmp_path / "bills.csv")[0] == {"electric_kwh": list(range(1, 13))}


def test_bills_under_everyday_headers(tmp_path):
    names = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
    rows = [f"{name};{n};2;3;4" for n, name in enumerate(names.split(), 1)]
    head = "Monat;Electricity (MWh);Gas use [GJ];Peak demand (kW);Electricity ($/kWh)"
    (tmp_path / "bills.csv").write_text("\n".join([head, *rows]), encoding="utf-8")
    assert read_bills(tmp_path / "bills.csv")[0] == {
        "electric_kwh": list(range(1000, 13000, 1000)),
        "gas_kwh_hhv": pytest.approx([2e9 / 3.6e6] * 12),
        "peak_kw": [3] * 12,
    }


def test_the_example_profiles_are_what_the_tool_makes():
    for name, text in profile_files().items():
        made, kept = pd.read_csv(StringIO(text)), pd.read_csv(FOLDER / name)
        last_digit = 1e-4 if "price" in name else 0.1
        pd.testing.assert_frame_equal(made, kept, rtol=0, atol=1.5 * last_digit)
    assert (read_series(FOLDER / "day_ahead_prices.csv", kind="price") < 0).any()


def test_electric_shapes_are_nearer_the_doe_buildings_than_flat_months(reference_data):
    electric = [match for match in matches(reference_data) if match.load == "electric"]
    assert len(electric) == 4
    assert all(match.error_from_monthly < match.error_of_flat_months for match in electric)


def test_a_gas_bill_alone_gives_the_heat_load(root):
    weather = root / "profiles" / "greensboro_weather.csv"
    totals = make_profile("hotel", weather, gas_kwh_hhv=1e6).loads.sum()
    assert totals["heat_kw"] == pytest.approx(0.8e6)
    assert totals["electric_kw"] == 0
