"""PV from a series and from the weather."""

import sys

import numpy as np
import pandas as pd
import pytest

import plantsim
from plantsim import InputError
from tests.plants import scenario, series

PLACE = {"latitude_deg": 36.1, "longitude_deg": -79.95}
WEEK = {"start": "2025-06-01", "end": "2025-06-08"}


@pytest.fixture(scope="module")
def weather(root):
    """Greensboro's typical year, on its standard time."""
    return plantsim.read_weather(root / "profiles/greensboro_weather.csv", timezone="UTC-5")


def output_kw(weather, site=None, **array):
    built = scenario(100, site={"weather": weather, **(site or {})}, pv={"capacity_kw": 1, **array})
    return pd.Series(built.plant.series["pv.power"], built.timeline.index)


def test_what_neither_the_site_nor_the_grid_takes_is_curtailed():
    arrays = [{"power": series([0, 30, 60])}, {"power": series([0, 0, 15]), "scale": 2}]
    keys = {"units": [], "pv": arrays, "grid": {"export_limit_kw": 10}}
    result = plantsim.simulate(scenario([50, 50, 20], **keys))
    assert result.timeseries["pv_power_kw"].tolist() == [0, 30, 30]
    assert result.timeseries["pv_curtailed_kw"].tolist() == [0, 0, 60]
    assert result.summary["saving"] == pytest.approx(0.12 * 50 + 0.03 * 10)


def test_a_series_of_another_year_is_matched_by_date_and_sets_no_period():
    built = scenario([50, 50], pv={"power": series([1, 2, 3, 4], start="2019-01-05 23:00")})
    assert built.plant.series["pv.power"].tolist() == [2, 3]
    assert any("same date of another year" in note for note in built.notes)


@pytest.mark.parametrize(("rating", "kw"), [({}, 80), ({"rated_kw": 100, "scale": 0.5}, 50)])
def test_a_series_is_priced_by_its_rating_or_its_peak(rating, kw):
    finance = {"capital_per_kw": 0, "pv_per_kw": 1000}
    built = scenario([50] * 24, pv={"power": series([80] * 24), **rating}, finance=finance)
    assert plantsim.simulate(built).summary["capital_cost"] == 1000 * kw


@pytest.mark.parametrize(
    ("file", "array", "expected_kwh"),
    [  # PVWatts 8 in NREL's PySAM 7.1.1: the year, January and July
        ("chicago_ohare", (100, 30, 180, "open-rack", 1.2), (128_543, 7_449, 14_359)),
        ("chicago_ohare", (250, 10, 250, "roof", 1.4), (281_722, 12_465, 36_300)),
        ("golden_co", (100, 40, 135, "open-rack", 1.2), (144_424, 9_310, 14_380)),
    ],
)
def test_against_pvwatts(reference_data, file, array, expected_kwh):
    names = "capacity_kw", "tilt_deg", "azimuth_deg", "mount", "dc_ac_ratio"
    keys = dict(zip(names, array, strict=True))
    kw = output_kw(reference_data / f"weather/{file}_tmy3.epw", **keys)
    year, month = (0.04, 0.05) if keys["mount"] == "roof" else (0.01, 0.02)
    assert kw.sum() == pytest.approx(expected_kwh[0], rel=year)
    assert [kw["2025-01"].sum(), kw["2025-07"].sum()] == pytest.approx(expected_kwh[1:], rel=month)


def test_the_sun_stands_at_the_middle_of_each_step():
    """At Greenwich on 15 April, clock noon is solar noon, so east and west mirror each other."""
    hours = pd.date_range("2025-04-15", periods=24, freq="h", tz="UTC")
    dni = np.where((hours.hour >= 7) & (hours.hour < 17), 700.0, 0.0)
    sky = pd.DataFrame({"ambient_c": 15.0, "dni": dni, "dhi": dni / 10}, hours)
    site = {"latitude_deg": 51.5, "longitude_deg": 0, "start": "2025-04-15", "end": "2025-04-16"}
    site["timezone"] = "UTC"
    east, west = (output_kw(sky, site, tilt_deg=60, azimuth_deg=way) for way in (90, 270))
    assert east.to_numpy() == pytest.approx(west.to_numpy()[::-1], abs=0.005)
    assert east.iloc[8] > 5 * west.iloc[8]


def test_the_runs_step_clock_and_year_move_the_output_but_do_not_change_it(weather):
    standard = output_kw(weather, PLACE | WEEK)
    quarters = output_kw(weather, PLACE | WEEK | {"step_minutes": 15})
    assert quarters.resample("h").mean().to_numpy() == pytest.approx(standard.to_numpy())
    summer_time = output_kw(weather, PLACE | WEEK | {"timezone": "America/New_York"})
    assert summer_time.to_numpy()[1:] == pytest.approx(standard.to_numpy()[:-1])
    leap_year = output_kw(weather, PLACE | {"start": "2028-06-01", "end": "2028-06-08"})
    assert leap_year.to_numpy() == pytest.approx(standard.to_numpy())


@pytest.mark.parametrize("zone", [{}, {"timezone": "America/New_York"}])
def test_a_table_with_no_zone_keeps_the_sites_standard_time(root, weather, zone):
    plain = output_kw(root / "profiles/greensboro_weather.csv", PLACE | WEEK | zone)
    assert plain.to_numpy() == pytest.approx(output_kw(weather, PLACE | WEEK | zone).to_numpy())


@pytest.mark.parametrize(
    "absent", [["dni_w_m2"], ["dhi_w_m2"], ["ghi_w_m2"], ["dni_w_m2", "dhi_w_m2"]]
)
def test_a_missing_part_of_the_irradiance_is_worked_out(weather, absent):
    lacking = output_kw(weather.drop(columns=absent), PLACE | WEEK)
    assert lacking.sum() == pytest.approx(output_kw(weather, PLACE | WEEK).sum(), rel=0.02)


def test_the_inverter_clips(weather):
    assert output_kw(weather, PLACE | WEEK, dc_ac_ratio=2).max() == pytest.approx(0.5)


def test_each_weather_year_of_a_risk_study_has_its_own_sun(weather):
    dull = weather.assign(**{name: weather[name] / 2 for name in weather if "w_m2" in name})
    fixed = dict.fromkeys(("electricity_price", "fuel_price", "electric_load", "capital_cost"), 0)
    finance = {"capital_per_kw": 0, "pv_per_kw": 0, "years": 2, "discount_rate": 0}
    built = scenario(
        1000,
        units=[],
        site={"weather": weather, **PLACE},
        pv={"capacity_kw": 100},
        finance=finance,
        risk={"weather_years": [dull], "pv_output": 0, **fixed},
    )
    samples = plantsim.risk(built, samples=4, jobs=1).samples
    saving = [0.12 * 100 * output_kw(each, PLACE).sum() for each in (weather, dull)]
    first = [int(name != "the scenario's") for name in samples["weather_year"]]
    second = samples["later_weather_years"].astype(int).tolist()
    assert first != second
    expected = [saving[one] + saving[two] for one, two in zip(first, second, strict=True)]
    assert samples["npv"].tolist() == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("change", "site", "message"),
    [
        (lambda sky: sky[["ambient_c"]], PLACE, "has no sun in it.*ghi_w_m2"),
        (lambda sky: sky.assign(ghi_w_m2=0.0), PLACE, "has no sun in it.*at most 0 W/m2"),
        (lambda sky: sky.assign(ghi_w_m2=sky["ghi_w_m2"] / 1e3), PLACE, "another unit"),
        (lambda sky: sky.resample("D").mean(), PLACE, "too long to follow the sun"),
        (lambda sky: sky, {}, "site.latitude_deg"),
        (lambda sky: sky, PLACE | {"longitude_deg": 79.95}, "falls in the night"),
        (lambda sky: None, {}, "Set site.weather"),
    ],
)
def test_weather_that_cannot_give_pv_is_refused(weather, change, site, message):
    with pytest.raises(InputError, match=message):
        output_kw(change(weather), site | WEEK)


def test_a_wrong_clock_and_an_array_that_faces_the_pole_get_warnings(weather):
    def warnings(sky, **array):
        site = {"weather": sky, **PLACE, "start": "2025-06-01", "end": "2025-07-01"}
        return " ".join(scenario(100, site=site, pv={"capacity_kw": 1, **array}).warnings)

    assert warnings(weather) == ""
    assert "after the site's solar noon" in warnings(weather.shift(freq="h"))
    assert "180 faces the equator" in warnings(weather, azimuth_deg=0)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "pv: set capacity_kw"),
        ({"power": 5, "tilt_deg": 30}, "power takes the place of tilt_deg"),
        ({"power": 5000, "rated_kw": 5}, "far over its rated_kw"),
        ([{"power": 5}, {"capacity_kw": 5, "tilt": 3}], "'pv.1.tilt'. Did you mean 'tilt_deg'"),
    ],
)
def test_bad_keys(keys, message):
    with pytest.raises(InputError, match=message):
        scenario([50, 50], pv=keys)


def test_without_pvlib_a_series_works_and_the_message_says_how_to_install_it(weather, monkeypatch):
    monkeypatch.setitem(sys.modules, "pvlib", None)
    assert scenario([50, 50], pv={"power": 5}).plant.series["pv.power"].tolist() == [5, 5]
    with pytest.raises(InputError, match=r'pip install "plantsim\[pv\]"'):
        output_kw(weather, PLACE | WEEK, tilt_deg=1)
