from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

from plantsim.common.errors import InputError
from plantsim.readers.checking import Section, check
from plantsim.readers.series_spec import ClockSection, SeriesSpec, WeatherSpec
from plantsim.readers.site_series import resolve_series
from tests.readers.builders import assert_series, stamps, timed, values, write

KEYS = {
    "electric": ("loads.electric", "load"),
    "heat": ("loads.heat", "load"),
    "price": ("grid.import_price", "price"),
    "mmbtu": ("fuel.price_per_mmbtu", "fuel-price"),
    "lhv": ("fuel.price_per_kwh_lhv", "fuel-price"),
}
SERIES, WEATHER = TypeAdapter(SeriesSpec), TypeAdapter(WeatherSpec)
STEPS = st.sampled_from([1, 5, 10, 12, 15, 20, 30, 60])


def resolve(weather=None, clock=None, **series):
    requests = {
        KEYS[name][0]: (SERIES.validate_python(spec), KEYS[name][1])
        for name, spec in series.items()
    }
    weather = None if weather is None else WEATHER.validate_python(weather)
    site = resolve_series(requests, weather, ClockSection(**clock or {}), Path())
    found = {name: site.values[KEYS[name][0]] for name in series}
    if site.weather:
        found["ambient_c"] = site.weather.ambient_c
    frame = pd.DataFrame(found, index=site.timeline.index)
    frame.attrs["notes"] = " ".join(site.notes)
    return frame


def ones(*period, **zone):
    return pd.Series(1.0, stamps(*period, **zone))


def coded(times):
    """A temperature that tells its own month, day and hour."""
    return np.asarray(times.month + times.day / 100 + times.hour / 10_000)


@pytest.fixture(scope="module")
def typical_weather(tmp_path_factory):
    times = stamps("2023", 8760)
    body = [f"{t.month},{t.day},{t.hour},{c:.4f}" for t, c in zip(times, coded(times), strict=True)]
    return write(tmp_path_factory.mktemp("weather"), ["month,day,hour,ambient_c", *body])


@pytest.mark.parametrize(
    ("clock", "start", "steps"),
    [
        ({}, "2025-01-01", 8760),
        ({"year": 2024, "step_minutes": 30}, "2024-01-01", 2 * 8784),
        ({"start": "2023-07-01"}, "2023-07-01", 8784),
        ({"start": "2025-03-30", "end": "2025-03-31", "timezone": "Europe/Rome"}, "2025-03-30", 23),
        ({"start": "2025-01-01", "end": "2027-01-01"}, "2025-01-01", 2 * 8760),
    ],
)
def test_numbers_alone(clock, start, steps):
    site = resolve(electric=100, heat={"value": 2, "unit": "MW", "scale": 0.5}, clock=clock)
    assert (len(site), str(site.index[0].date())) == (steps, start)
    assert (site == [100, 1000]).all().all()
    assert not site.attrs["notes"]


def test_a_plain_file_needs_no_option_and_gives_no_note(tmp_path):
    times, load = stamps("2025-01-01", 4), values(4)
    path = timed(tmp_path, times, [f"{v},5,0.1" for v in load], "time,elec_kw,heat_kw,import_price")
    site = resolve(electric=path, heat=path, price=path)
    assert list(site.iloc[2]) == [load[2], 5, 0.1]
    assert not site.attrs["notes"]


@given(own=STEPS, run=STEPS)
def test_resampling_gives_the_mean_of_each_minute(own, run):
    load = pd.Series(values(180 // own), stamps("2025-01-01 06:00", 180 // own, own))
    by_minute = np.repeat(load.to_numpy(), own)
    site = resolve(electric=load, clock={"step_minutes": run})
    np.testing.assert_allclose(site.electric, by_minute.reshape(-1, run).mean(axis=1))


def test_the_finest_load_sets_the_step():
    site = resolve(electric=ones("2025", 8, 15), heat=pd.Series([1.0, 3.0], stamps("2025", 2)))
    assert list(site.heat) == [1] * 4 + [3] * 4


def test_loads_of_different_periods_are_refused_unless_cut():
    loads = {"electric": ones("2025-01-01", 72), "heat": ones("2025-01-02", 72)}
    with pytest.raises(InputError, match=r"loads.electric covers.*loads.heat covers 2025-01-02"):
        resolve(**loads)
    assert len(resolve(**loads, clock={"start": "2025-01-02", "end": "2025-01-04"})) == 48
    with pytest.raises(InputError, match=r"within loads\.heat"):
        resolve(**loads, clock={"start": "2025-01-01", "end": "2025-01-04"})


@pytest.mark.parametrize("name", ["heat", "price"])
def test_another_year_keeps_its_weekdays(name):
    times = stamps("2022", 8760)
    other = pd.Series(times.day_of_week + times.hour / 100, times)
    site = resolve(electric=ones("2024", 8784), **{name: {"data": other, "year": 2024}})
    np.testing.assert_allclose(site[name], site.index.day_of_week + site.index.hour / 100)
    assert "weekday" in site.attrs["notes"]


def test_prices_that_miss_part_of_the_run_are_refused():
    with pytest.raises(InputError, match=r"grid.import_price covers .* 2025-01-02 00:00, but"):
        resolve(electric=ones("2025", 72), price=ones("2025", 24))


@pytest.mark.parametrize(
    ("start", "hours"), [("2022-07-01", 8760), ("2019-05-03", 5), ("2021", 3 * 8760)]
)
def test_typical_weather_follows_the_date(typical_weather, start, hours):
    site = resolve(typical_weather, electric=ones(start, hours))
    assert "typical year" in site.attrs["notes"]
    np.testing.assert_allclose(site.ambient_c, coded(site.index))


def test_a_leap_day_repeats_the_day_before(typical_weather):
    site = resolve(typical_weather, electric=ones("2024-02-28", 4 * 72, 15))
    np.testing.assert_allclose(site.ambient_c.iloc[4::96], [2.2801, 2.2801, 3.0101])
    assert site.ambient_c.nunique() == 48
    assert "29 February" in site.attrs["notes"]


def test_a_leap_day_that_the_run_lacks_is_left_out():
    times = stamps("2012", 8784)
    site = resolve(pd.DataFrame({"ambient_c": coded(times)}, times), electric=1)
    np.testing.assert_allclose(site.ambient_c, coded(site.index))
    assert "29 February is left out" in site.attrs["notes"]


def test_standard_time_weather_beside_a_meter_on_daylight_time(typical_weather):
    clock = {"timezone": "America/Chicago"}
    site = resolve(typical_weather, clock, electric=ones("2023-07-01 12:00", 2))
    assert site.ambient_c.iloc[0] == pytest.approx(7.0111)


def test_prices_in_utc_need_the_sites_zone():
    times = stamps("2025-06-30", 72, zone="UTC")
    series = {"electric": ones("2025-07-01", 24), "price": pd.Series(times.hour / 100, times)}
    with pytest.raises(InputError, match="timezone"):
        resolve(**series)
    assert resolve(**series, clock={"timezone": "Europe/Berlin"}).price.iloc[0] == 0.22


def test_a_load_gives_the_run_its_zone():
    site = resolve(electric=ones("2025-07-01", 3, zone="Europe/Berlin"), heat=ones("2025-07-01", 3))
    assert site.index[0].isoformat() == "2025-07-01T00:00:00+02:00"


def test_a_yearless_load_follows_a_dated_one():
    site = resolve(electric=ones("2022-07-01", 8760), heat=pd.Series(coded(stamps("2023", 8760))))
    np.testing.assert_allclose(site.heat, coded(site.index))


def test_a_yearless_load_keeps_its_hours_beside_a_zone():
    load = values(8760)
    site = resolve(electric=pd.Series(load), clock={"timezone": "Australia/Sydney", "year": 2023})
    assert site.electric.sum() == pytest.approx(load.sum())
    assert site.electric["2023-07-01 00:00"] == load[181 * 24]


def test_a_dated_load_without_its_leap_day():
    times = stamps("2024", 8784)
    load = pd.Series(coded(times), times).drop(times[59 * 24 : 60 * 24])
    site = resolve(electric=load, heat=ones("2024", 8784))
    np.testing.assert_allclose(site.electric["2024-02-29"], load["2024-02-28"])


def test_daily_prices_change_at_local_midnight():
    prices = pd.Series(
        [3.0, 4.0, 5.0], pd.DatetimeIndex(["2025-03-27", "2025-03-28", "2025-03-31"])
    )
    site = resolve(electric=ones("2025-03-28", 95, zone="Europe/Berlin"), mmbtu=prices)
    np.testing.assert_array_equal(site.mmbtu, np.where(site.index.day == 31, 5, 4))


@pytest.mark.parametrize(
    ("header", "key", "expected"),
    [
        ("price", "mmbtu", 30),
        ("$/therm", "mmbtu", 300),
        ("EUR/MWh", "mmbtu", 8.792),
        ("EUR/MWh", "lhv", 0.03),
    ],
)
def test_a_fuel_price_comes_in_the_unit_of_its_key(tmp_path, header, key, expected):
    path = timed(tmp_path, stamps("2025", 2), [30, 30], f"time,{header}")
    site = resolve(electric=ones("2025", 2), **{key: path})
    np.testing.assert_allclose(site[key], expected, rtol=1e-4)


@pytest.mark.parametrize(("header", "message"), [("$/MMBtu", "price_per_mmbtu"), ("price", "unit")])
def test_a_fuel_price_that_does_not_suit_its_key(tmp_path, header, message):
    path = timed(tmp_path, stamps("2025", 2), [30, 30], f"time,{header}")
    with pytest.raises(InputError, match=message):
        resolve(electric=ones("2025", 2), lhv=path)


@pytest.mark.parametrize(
    "load",
    [
        -5,
        pd.Series([], dtype=float),
        pd.Series([1.0, np.inf], stamps("2025", 2)),
        pd.Series([1.0, -1.0], stamps("2025", 2)),
        pd.Series([np.nan, np.nan], stamps("2025", 2)),
        pd.Series(["a", "b"], stamps("2025", 2)),
        pd.Series([1.0, 2.0], ["a", "b"]),
        pd.Series([1.0, 2.0], pd.DatetimeIndex(["2025-01-01", None])),
        pd.Series([1.0, 2.0, 3.0]),
        {"value": 1, "column": "a"},
        {"value": 0, "annual_kwh": 5},
    ],
)
def test_bad_loads_name_their_key(load):
    with pytest.raises(InputError, match=r"^loads\.electric"):
        resolve(electric=load)


class Loads(Section):
    electric: SeriesSpec


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (float("nan"), "electric: should be a finite number"),
        (True, "electric: should be a number, a path"),
        ({"column": "a"}, "'file' is missing"),
        ({"file": "a", "colum": "b"}, "Did you mean 'column'"),
        ({"file": "a", "timezone": "Berlin"}, "Europe/Berlin"),
        ({"file": "a", "where": "Meter"}, "COLUMN=VALUE"),
        ({"file": "a", "stamps": "middle"}, "'start' or 'end'"),
    ],
)
def test_bad_options(spec, message):
    with pytest.raises(InputError, match=message):
        check(Loads, {"electric": spec}, "site.toml")


def test_a_yearless_load_is_scaled_over_its_year_however_short_the_run():
    heat = {"data": pd.Series(np.repeat([3.0, 1.0], 4380)), "annual_kwh": 87_600}
    np.testing.assert_allclose(resolve(electric=ones("2025", 24), heat=heat).heat, 15)


def test_year_picks_one_of_several_years_of_weather():
    times = stamps("2021", 3 * 8760)
    weather = {"data": pd.DataFrame({"ambient_c": times.year - 2000}, times), "year": 2022}
    assert set(resolve(weather, electric=1).ambient_c) == {22}


def test_weather_in_utc_is_shifted_by_its_longitude(tmp_path):
    times = stamps("2025-01-01", 72)
    head = ["Latitude (decimal degrees): 40", "Longitude (decimal degrees): -88", "time(UTC),T2m"]
    path = write(tmp_path, head + [f"{t:%Y%m%d:%H%M},{t.hour}" for t in times])
    site = resolve(path, electric=ones("2025-01-01", 24))
    assert site.ambient_c.iloc[0] == 6
    assert "UTC-06:00" in site.attrs["notes"]


def test_a_daily_load_keeps_its_energy_over_a_short_day():
    energy = pd.Series([240.0, 230.0, 480.0], pd.date_range("2025-03-29", periods=3))
    site = resolve(electric={"data": energy, "unit": "kWh"}, clock={"timezone": "Europe/Berlin"})
    np.testing.assert_allclose(site.electric, [10] * 47 + [20] * 24)


@pytest.mark.parametrize(
    ("heat", "start", "hours"),
    [
        (ones("2023-07-01", 241, zone="Europe/Berlin"), "2023-07-01T00:00:00+02:00", 240),
        (ones("2023-07-01", 240, zone="UTC"), "2023-07-01T02:00:00+02:00", 238),
    ],
)
def test_loads_that_differ_by_a_few_hours_keep_what_they_share(heat, start, hours):
    times = stamps("2023-07-01", 4 * 240, 15, zone="Europe/Berlin")
    site = resolve(electric=pd.Series(coded(times), times), heat=heat)
    assert (site.index[0].isoformat(), len(site)) == (start, 4 * hours)
    np.testing.assert_allclose(site.electric, coded(site.index))
    assert "the part that they share" in site.attrs["notes"]


@pytest.mark.parametrize(
    ("start", "hours", "clock"), [("2022-07-01", 8760, {}), ("2023-03-01", 48, {"year": 2023})]
)
def test_constant_loads_take_the_period_of_the_prices(start, hours, clock):
    price = pd.Series(values(hours), stamps(start, hours))
    assert_series(resolve(electric=1, price=price, clock=clock).price, price.index, price)


def test_short_weather_gives_the_start_and_end_that_fit_it():
    weather = pd.DataFrame({"ambient_c": [1.0, 2.0]}, stamps("2023-07-01", 2))
    with pytest.raises(InputError, match='start = "2023-07-01 00:00" and end = "2023-07-01 02:00"'):
        resolve(weather, electric=1)
    clock = {"start": "2023-07-01 00:00", "end": "2023-07-01 02:00"}
    assert list(resolve(weather, clock, electric=1).ambient_c) == [1, 2]


@pytest.mark.parametrize(
    ("zone", "note"), [("America/Chicago", "keeps UTC-06:00"), ("Europe/Rome", "site's weather")]
)
def test_weather_that_is_shifted_says_so(zone, note):
    weather = pd.DataFrame({"ambient_c": 9.0}, stamps("2023-07-01", 96, zone="UTC-06:00"))
    site = resolve(weather, {"timezone": zone}, electric=ones("2023-07-02", 24))
    assert note in site.attrs["notes"]
