"""Irradiance, wind and the site's place, in each format that has them."""

import json
from importlib.resources import files

import pytest
from pvlib import iotools

from plantsim import read_weather
from plantsim.readers.series.sources import OpenFile
from plantsim.readers.series_spec import FileOptions
from plantsim.readers.weather.read import parse_weather_file

SUN = ["ghi_w_m2", "dni_w_m2", "dhi_w_m2", "wind_m_s"]
PVLIB_NAMES = ["ghi", "dni", "dhi", "wind_speed"]


def written(tmp_path, *lines):
    path = tmp_path / "weather.csv"
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def place(weather):
    return weather.attrs["latitude_deg"], weather.attrs["longitude_deg"]


def assert_as_pvlib(path, table, site):
    weather = read_weather(path)
    assert weather[SUN].to_numpy() == pytest.approx(table.to_numpy())
    assert place(weather) == pytest.approx((site["latitude"], site["longitude"]))


def test_tmy3_and_tmy2_as_pvlib_reads_them():
    path = files("pvlib") / "data/723170TYA.CSV"
    table, site = iotools.read_tmy3(path, map_variables=True)
    assert_as_pvlib(path, table[PVLIB_NAMES], site)
    path = files("pvlib") / "data/12839.tm2"
    table, site = iotools.read_tmy2(path)
    assert_as_pvlib(path, table[["GHI", "DNI", "DHI", "Wspd"]] / [1, 1, 1, 10], site)


def test_epw_as_pvlib_reads_it(reference_data):
    path = reference_data / "weather/golden_co_tmy3.epw"
    table, site = iotools.read_epw(path)
    assert_as_pvlib(path, table[PVLIB_NAMES], site)


NSRDB = (
    "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone",
    "NSRDB,1,39.73,-105.18,-7,1820,-7",
    "Year,Month,Day,Hour,Minute,Clearsky GHI,GHI,DNI,DHI,Wind Direction,Wind Speed,Temperature",
    *(f"2020,6,1,{hour},30,990,500,400,100,270,3,20" for hour in (10, 11, 12)),
)
PVGIS = (
    "Latitude (decimal degrees): 39.73",
    "Longitude (decimal degrees): -105.18",
    "Elevation (m): 1820",
    "Irradiance Time Offset (h): 0.25",
    "time(UTC),T2m,G(h),Gb(n),Gd(h),IR(h),WS10m,WD10m",
    *(f"20200601:{hour}00,20,500,400,100,300,3,270" for hour in (17, 18, 19)),
)
NASA = (
    "-BEGIN HEADER-",
    "NASA/POWER Source Native Resolution Hourly Data",
    "Location: Latitude  39.73   Longitude -105.18",
    *(f"ALLSKY_SFC_SW_{part}  CERES All Sky (MJ/hr)" for part in ("DWN", "DNI", "DIFF")),
    "-END HEADER-",
    "YEAR,MO,DY,HR,T2M,CLRSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DNI,ALLSKY_SFC_SW_DIFF,WS10M",
    *(f"2020,6,1,{hour},20,3.5,1.8,1.44,0.36,3" for hour in (10, 11, 12)),
)
TABLE = (
    "time,lat,lon,temp_air,Solar radiation [kWh/m²],DNI (kW/m2),Diffuse (J/cm2),Wind speed (km/h)",
    *(f"2020-06-01 10:{minute},39.73,-105.18,20,0.125,0.4,9,10.8" for minute in ("00", 15, 30)),
)


@pytest.mark.parametrize(
    ("lines", "sun_minutes"), [(NSRDB, 30), (PVGIS, 15), (NASA, 30), (TABLE, 7.5)]
)
def test_names_units_place_and_the_suns_instant(tmp_path, lines, sun_minutes):
    path = written(tmp_path, *lines)
    weather = read_weather(path)
    assert weather[SUN].iloc[1].tolist() == pytest.approx([500, 400, 100, 3])
    assert place(weather) == (39.73, -105.18)
    record = parse_weather_file(OpenFile(path, FileOptions()), FileOptions(), None, with_sun=True)
    assert record.details["sun_minutes"] == sun_minutes


def test_open_meteo_gives_the_mean_of_the_hour_before(tmp_path):
    hourly = {
        "time": [f"2020-06-01T{hour:02}:00" for hour in (5, 6, 7, 8)],
        "temperature_2m": [10, 11, 12, 13],
        "shortwave_radiation": [0, 100, 200, 300],
        "direct_radiation": [0, 60, 150, 240],
    }
    site = {"latitude": 52.5, "longitude": 13.4, "utc_offset_seconds": 0, "hourly": hourly}
    weather = read_weather(written(tmp_path, json.dumps(site)))
    assert weather.iloc[1].to_dict() == {"ambient_c": 11, "ghi_w_m2": 200, "dhi_w_m2": 50}


def test_the_dwd_gives_direct_and_diffuse_on_the_horizontal(tmp_path):
    rows = (f"3731500 2677500 6 1 {hour} 20.0 999 2.5 300 120" for hour in (10, 11, 12))
    weather = read_weather(written(tmp_path, "RW HW MM DD HH t p WG B D", "***", *rows))
    assert weather[["ghi_w_m2", "dhi_w_m2", "wind_m_s"]].iloc[0].tolist() == [420, 120, 2.5]


def test_a_fault_in_the_sun_does_not_spoil_the_rest(tmp_path):
    rows = (f"2020-06-01 {hour}:00,20,{ghi}" for hour, ghi in ((10, 500), (11, 5000), (12, 500)))
    weather = read_weather(written(tmp_path, "time,ambient_c,ghi", *rows))
    assert list(weather) == ["ambient_c"]
    assert "sun and wind are left out: line 3" in weather.attrs["notes"][-1]
