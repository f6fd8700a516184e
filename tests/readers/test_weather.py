import json

import numpy as np
import pandas as pd
import pytest

from plantsim.common.errors import InputError
from plantsim.readers.weather.read import read_weather
from tests.readers.builders import notes, rows, stamps, write

TIMES = stamps("2023-06-01", 48)
CELSIUS = (15 + 8 * np.sin(np.arange(48) / 4)).round(1)


def plain(folder, header, *columns):
    cells = [",".join(map(str, row)) for row in zip(*np.broadcast_arrays(*columns), strict=True)]
    return write(folder, [f"time,{header}", *rows(TIMES, cells)])


@pytest.mark.parametrize(
    ("header", "numbers"),
    [
        ("ambient_c", CELSIUS),
        ("Dry Bulb (°F)", CELSIUS * 1.8 + 32),
        ("temp_f", CELSIUS * 1.8 + 32),
        ("TempF", CELSIUS * 1.8 + 32),
        ("temperature_k", CELSIUS + 273.15),
        ("t2m", CELSIUS + 273.15),
        ("Außentemperatur [°C]", CELSIUS),
    ],
)
@pytest.mark.parametrize(
    ("name", "pressure"),
    [
        ("pressure_kpa", 99.9),
        ("Pressure (hPa)", 999),
        ("p_pa", 99900),
        ("pressure", 999),
        ("Baro (inHg)", 29.5),
    ],
)
def test_plain_units(tmp_path, header, numbers, name, pressure):
    weather = read_weather(plain(tmp_path, f"{header},{name},humidity_pct", numbers, pressure, 55))
    np.testing.assert_allclose(weather.ambient_c, CELSIUS)
    np.testing.assert_allclose(weather.pressure_kpa, 99.9, rtol=1e-4)
    assert (weather.humidity_pct == 55).all()
    assert (weather.index == TIMES).all()


def test_fahrenheit_without_a_unit_names_the_option(tmp_path):
    path = plain(tmp_path, "temperature", CELSIUS * 1.8 + 32)
    with pytest.raises(InputError, match="unit"):
        read_weather(path)
    np.testing.assert_allclose(read_weather(path, unit="F").ambient_c, CELSIUS)


def test_humidity_from_dew_point(tmp_path):
    weather = read_weather(plain(tmp_path, "temp_c,dew_point_c", np.full(48, 30), 20))
    # Steam tables: 2.339 kPa at 20 C and 4.247 kPa at 30 C.
    np.testing.assert_allclose(weather.humidity_pct, 100 * 2.339 / 4.247, rtol=2e-3)


def test_sea_level_pressure_is_not_the_sites(tmp_path):
    weather = read_weather(plain(tmp_path, "temp_c,pressure_msl (hPa)", CELSIUS, 1013))
    assert "pressure_kpa" not in weather
    assert "sea level" in notes(weather)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("ambient_c", [CELSIUS + 80]),
        ("ambient_c,pressure_kpa", [CELSIUS, 1013]),
        ("ambient_c,rh", [CELSIUS, 140]),
    ],
)
def test_impossible_values_are_refused(tmp_path, header, columns):
    with pytest.raises(InputError, match="line 2:"):
        read_weather(plain(tmp_path, header, *columns))


def epw(folder, times, celsius, pressure=95000, years=None, minutes=60):
    years = times.year if years is None else years
    columns = zip(years, times, *np.broadcast_arrays(celsius, pressure), strict=True)
    body = [
        f"{year},{t.month},{t.day},{t.hour + 1},{t.minute + minutes},?,{c},5.0,60,{p},0,0"
        for year, t, c, p in columns
    ]
    head = ["LOCATION,Town, with a comma,XX,YY,made up,0,40,-90,-6.0,500", "DATA PERIODS,1,1,Data"]
    return write(folder, head + body, "town.epw")


@pytest.mark.parametrize("minutes", [60, 15])
def test_epw_is_hour_ending_in_standard_time(tmp_path, minutes):
    times = stamps("2023-06-01", 96, minutes)
    weather = read_weather(epw(tmp_path, times, np.tile(CELSIUS, 2), minutes=minutes))
    assert weather.index[0].isoformat() == "2023-06-01T00:00:00-06:00"
    assert (weather.index.tz_localize(None) == times).all()
    assert weather.attrs == {
        "elevation_m": 500,
        "latitude_deg": 40,
        "longitude_deg": -90,
        "notes": [],
    }


def test_epw_codes_for_missing_values(tmp_path):
    celsius = np.where(np.arange(48) == 5, 99.9, CELSIUS)
    weather = read_weather(epw(tmp_path, TIMES, celsius, 999999))
    assert weather.ambient_c.iloc[5] == pytest.approx(CELSIUS[[4, 6]].mean())
    assert "pressure_kpa" not in weather
    assert "1 missing value" in notes(weather)
    with pytest.raises(InputError, match="gap of 24 h"):
        read_weather(epw(tmp_path, TIMES, np.where(abs(np.arange(48) - 20.5) < 12, 99.9, CELSIUS)))


def test_a_typical_year_mixes_source_years(tmp_path):
    times = stamps("2023", 8760)
    years = np.array([1999, 1996, 1981, 1981, 2003, 2004, 1990, 1977, 2001, 1985, 1986, 1980])
    celsius = np.arange(8760) % 300 / 10
    weather = read_weather(epw(tmp_path, times, celsius, years=years[times.month - 1]), year=2030)
    assert weather.index[0].isoformat() == "2030-01-01T00:00:00-06:00"
    np.testing.assert_array_equal(weather.ambient_c, celsius)


@pytest.mark.parametrize(
    ("zone", "minute", "start"), [(-7, 30, "06-01T00:00"), (0, 0, "05-31T17:00")]
)
def test_nsrdb(tmp_path, zone, minute, start):
    head = [
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,"
        "Temperature Units,Pressure Units",
        f"NSRDB,1,39.7,-105.2,{zone},1820,-7,c,mbar",
        "Year,Month,Day,Hour,Minute,Dew Point,Temperature,Pressure,Relative Humidity",
    ]
    body = [
        f"2023,6,{t.day},{t.hour},{minute},2,{c},810,40.5"
        for t, c in zip(TIMES, CELSIUS, strict=True)
    ]
    weather = read_weather(write(tmp_path, head + body))
    assert weather.index[0].isoformat() == f"2023-{start}:00-07:00"
    assert list(weather.iloc[1]) == [CELSIUS[1], 81, 40.5]
    assert weather.attrs["elevation_m"] == 1820


def test_open_meteo_keeps_one_offset(tmp_path):
    lines = [
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation",
        "52.5,13.4,38.0,3600,Europe/Berlin,GMT+1",
        "",
        "time,apparent_temperature (°F),temperature_2m (°F),pressure_msl (hPa),"
        "surface_pressure (hPa)",
        *rows(TIMES, [f"0,{c * 1.8 + 32},1013,999" for c in CELSIUS], "%Y-%m-%dT%H:%M"),
        "",
        "time,temperature_2m_max (°F)",
        "2023-06-01,70",
    ]
    weather = read_weather(write(tmp_path, lines), timezone="Europe/Berlin")
    assert weather.index[0].isoformat() == "2023-06-01T01:00:00+02:00"
    np.testing.assert_allclose(weather.ambient_c, CELSIUS)
    np.testing.assert_allclose(weather.pressure_kpa, 99.9)


@pytest.mark.parametrize(
    "data",
    [
        {
            "elevation": 250,
            "utc_offset_seconds": 0,
            "hourly_units": {"time": "iso8601", "temperature_2m": "°C"},
            "hourly": {
                "time": list(TIMES.strftime("%Y-%m-%dT%H:%M")),
                "temperature_2m": list(CELSIUS),
            },
        },
        {
            "inputs": {"location": {"longitude": 8, "elevation": 250}},
            "outputs": {
                "hourly": [
                    {"time": f"{t:%Y%m%d:%H}10", "T2m": c}
                    for t, c in zip(TIMES, CELSIUS, strict=True)
                ]
            },
        },
        {
            "geometry": {"coordinates": [8, 45, 250]},
            "header": {"time_standard": "UTC"},
            "properties": {
                "parameter": {"T2M": dict(zip(TIMES.strftime("%Y%m%d%H"), CELSIUS, strict=True))}
            },
        },
    ],
    ids=["Open-Meteo", "PVGIS", "NASA POWER"],
)
def test_json(tmp_path, data):
    weather = read_weather(write(tmp_path, [json.dumps(data)], "weather.json"))
    assert (weather.index == TIMES.tz_localize("UTC")).all()
    np.testing.assert_array_equal(weather.ambient_c, CELSIUS)
    assert weather.attrs["elevation_m"] == 250


def test_nasa_power_trims_its_unfinished_days(tmp_path):
    head = [
        "-BEGIN HEADER-",
        "NASA/POWER Hourly Data",
        "Dates (month/day/year): 06/01/2023 through 06/02/2023 in LST",
        "Location: Latitude 40 Longitude -88",
        "-END HEADER-",
        "YEAR,MO,DY,HR,T2M,PS",
    ]
    cells = [f"{c},98.5" for c in CELSIUS[:24]] + ["-999,-999"] * 24
    weather = read_weather(write(tmp_path, head + rows(TIMES, cells, "%Y,%m,%d,%H")))
    assert (weather.index == TIMES[:24].tz_localize("Etc/GMT+6")).all()
    assert (weather.pressure_kpa == 98.5).all()


def test_dwd_try(tmp_path):
    head = ["Hoehenlage : 186 Meter ueber NN", "", "  RW HW MM DD HH t p WR RF", "***"]
    body = [
        f" 1 2 6 {t.day} {t.hour + 1} {c} 999 999 80" for t, c in zip(TIMES, CELSIUS, strict=True)
    ]
    weather = read_weather(write(tmp_path, head + body, "try.dat"))
    assert weather.index[0].isoformat() == "2025-06-01T00:00:00+01:00"
    assert list(weather.iloc[0]) == [15, pytest.approx(99.9), 80]


def test_tmy3_agrees_with_pvlib():
    pvlib = pytest.importorskip("pvlib")
    path = f"{pvlib.__path__[0]}/data/703165TY.csv"
    expected, site = pvlib.iotools.read_tmy3(path, coerce_year=2025)
    weather = read_weather(path)
    assert (weather.index == expected.index - pd.Timedelta(hours=1)).all()
    np.testing.assert_allclose(weather.ambient_c, expected.temp_air)
    np.testing.assert_allclose(weather.pressure_kpa, expected.pressure / 10)
    assert weather.attrs["elevation_m"] == site["altitude"]


@pytest.mark.parametrize(("elevation", "expected"), [(1600, 1600), (np.arange(48), None)])
def test_elevation_from_a_column_unless_it_is_the_suns(tmp_path, elevation, expected):
    weather = read_weather(plain(tmp_path, "temp_c,elevation", CELSIUS, elevation))
    assert weather.attrs["elevation_m"] == expected


def test_the_names_of_a_building_management_system(tmp_path):
    weather = read_weather(plain(tmp_path, "OAT,OARH", CELSIUS, 71))
    assert list(weather.iloc[0]) == [CELSIUS[0], 71]


def quarter_hours(folder, minutes, *, stated=4, without=None):
    body = [f"2023,1,1,{n // 4 + 1},{minutes[n % 4]},?,{n / 10},-5,50,99000,0" for n in range(12)]
    head = ["LOCATION,Town,XX,YY,made up,0,40,-90,-6.0,500", f"DATA PERIODS,1,{stated},Data"]
    return write(folder, head + [row for n, row in enumerate(body) if n != without], "a.epw")


@pytest.mark.parametrize("minutes", [(0, 0, 0, 0), (0, 15, 30, 45), (15, 30, 45, 0), (60,) * 4])
def test_an_epws_records_are_taken_in_turn_as_energyplus_does(tmp_path, minutes):
    weather = read_weather(quarter_hours(tmp_path, minutes))
    assert (weather.index == stamps("2023", 12, 15, "Etc/GMT+6")).all()
    np.testing.assert_allclose(weather.ambient_c, np.arange(12) / 10)


def test_an_epw_hour_that_lacks_a_record(tmp_path):
    weather = read_weather(quarter_hours(tmp_path, (15, 30, 45, 0), stated=2, without=5))
    np.testing.assert_allclose(weather.ambient_c, np.arange(12) / 10)
    assert "states 2 records an hour, but it has 4" in notes(weather)
    with pytest.raises(InputError, match="line 7: this hour has 3 records"):
        read_weather(quarter_hours(tmp_path, (0, 0, 0, 0), without=5))


def test_tmy2_agrees_with_pvlib():
    pvlib = pytest.importorskip("pvlib")
    path = f"{pvlib.__path__[0]}/data/12839.tm2"
    expected, site = pvlib.iotools.read_tmy2(path)
    weather = read_weather(path)
    assert (weather.index == stamps("2025", 8760, zone="Etc/GMT+5")).all()
    np.testing.assert_allclose(weather.ambient_c, expected.DryBulb / 10)
    np.testing.assert_allclose(weather.pressure_kpa, expected.Pressure / 10)
    np.testing.assert_allclose(weather.humidity_pct, expected.RHum)
    assert weather.attrs["elevation_m"] == site["altitude"]


def test_tmy2_below_zero_at_a_place_of_several_words(tmp_path):
    head = " 99999 COLD SPRING LAKE       XX  -9 N 64 49 W 147 52   138"
    body = [
        f" 850101{hour:02}{'0' * 8}{'0000?0' * 7}{'05A7' * 2}{dry:04}A7-300A7070A70990A7"
        for hour, dry in ((1, -205), (2, 9999), (3, -5))
    ]
    weather = read_weather(write(tmp_path, [head, *body]))
    assert weather.index[0].isoformat() == "1985-01-01T00:00:00-09:00"
    assert list(weather.ambient_c) == [-20.5, -10.5, -0.5]
    with pytest.raises(InputError, match="line 3 is not a TMY2 record"):
        read_weather(write(tmp_path, [head, body[0], body[1][:60]]))


def pvgis_with_pv(folder):
    head = ["Latitude (decimal degrees):\t45.000", "Longitude (decimal degrees):\t8.000", ""]
    cells = [f"{900 + n},0,0,{c},1.5,0" for n, c in enumerate(CELSIUS)]
    body = ["time,P,G(i),H_sun,T2m,WS10m,Int", *rows(TIMES, cells, "%Y%m%d:%H10")]
    return write(folder, [*head, *body, "", "P: PV system power (W)"])


def test_the_pv_output_of_pvgis_is_no_pressure(tmp_path):
    weather = read_weather(pvgis_with_pv(tmp_path))
    assert list(weather) == ["ambient_c", "wind_m_s"]
    np.testing.assert_array_equal(weather.ambient_c, CELSIUS)


def test_the_pv_output_of_pvgis_is_watts_in_utc(cli, tmp_path):
    found = cli("inspect", pvgis_with_pv(tmp_path), "--column", "P", "--json").json
    assert (found["kind"], found["start"]) == ("load", "2023-06-01T00:00:00+00:00")
    assert found["total_kwh"] == pytest.approx(48 * (900 + 947) / 2 / 1000)


def test_a_column_p_that_is_no_pressure_is_left_out(tmp_path):
    weather = read_weather(plain(tmp_path, "temp_c,P", CELSIUS, np.arange(48) * 50))
    assert "does not look like air pressure" in notes(weather)


@pytest.mark.parametrize(
    "other",
    ["relative_humidity_500hPa (%)", "relative_humidity_80m", "Indoor RH", "temperature_850hPa"],
)
def test_air_aloft_or_indoors_is_not_the_sites(tmp_path, other):
    header = f"{other},temperature_2m (°C),dew_point_2m (°C)"
    weather = read_weather(plain(tmp_path, header, np.full(48, 10), 30, 20))
    np.testing.assert_allclose(weather.humidity_pct, 100 * 2.339 / 4.247, rtol=2e-3)


@pytest.mark.parametrize(
    ("header", "cells", "kpa", "note"),
    [
        ("pressure", [29.0], 98.205, "read in inHg"),
        ("pressure", [14.5], 99.974, "read in psi"),
        ("pressure (in Hg)", [29.0], 98.205, ""),
        ("pressure [Torr]", [750], 99.992, ""),
        ("pressure", [750], 75, "If the unit is mmHg"),
        ("pressure,elevation", [750, 100], 99.992, "read in mmHg"),
        ("pressure,elevation", [750, 2500], 75, ""),
    ],
)
def test_the_unit_of_a_pressure_is_told_by_its_size(tmp_path, header, cells, kpa, note):
    weather = read_weather(plain(tmp_path, f"temp_c,{header}", CELSIUS, *cells))
    np.testing.assert_allclose(weather.pressure_kpa, kpa, rtol=1e-5)
    assert note in notes(weather)
    assert bool(note) == bool(notes(weather))
