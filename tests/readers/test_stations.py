"""Synthetic station records in NOAA's layouts, and weather formats that are refused by name."""

import numpy as np
import pandas as pd
import pytest

from plantsim import InputError, read_weather
from tests.readers.builders import notes, stamps, write

HOURS = stamps("2023-07-01", 12)
CELSIUS = np.array([-5, 0, 5, 10, 15, 20, 25, 30, 25, 20, 15, 10])
LCD_HEADER = (
    "STATION,DATE,ELEVATION,REPORT_TYPE,DailyAverageDryBulbTemperature,HourlyDewPointTemperature,"
    "HourlyDryBulbTemperature,HourlyPressureChange,HourlyRelativeHumidity,HourlySeaLevelPressure,"
    "HourlyStationPressure,REPORT_TYPE"
)


def lcd(temperatures, pressure, station="1"):
    """Routine reports at 53 past the hour, with a special one and a summary of the day."""

    def row(time, kind, dry):
        pressures = f"{pressure and 1.04 * pressure},{pressure}"
        return f"{station},{time},300,{kind},,1,{dry},0.1,55,{pressures},{kind}"

    rows = [
        row(f"{t:%Y-%m-%dT%H}:53:00", "FM-15", dry)
        for t, dry in zip(HOURS, temperatures, strict=True)
    ]
    rows.insert(3, row("2023-07-01T03:10:00", "FM-16", 41))
    return [*rows, f"{station},2023-07-01T23:59:00,300,SOD  ,60,,,,,,,SOD  "]


@pytest.mark.parametrize(
    ("temperatures", "pressure", "kpa"),
    [
        (CELSIUS * 9 // 5 + 32, 29, 98.205),
        (CELSIUS, 982.1, 98.21),
        (CELSIUS * 9 // 5 + 32, "", 0),
    ],
    ids=["version 1", "version 2", "no pressure"],
)
def test_lcd_takes_the_routine_report_of_each_hour(tmp_path, temperatures, pressure, kpa):
    weather = read_weather(write(tmp_path, [LCD_HEADER, *lcd(temperatures, pressure)]))
    assert (weather.index == HOURS).all()
    np.testing.assert_allclose(weather.ambient_c, CELSIUS, atol=1e-9)
    assert weather.iloc[0].get("pressure_kpa", 0) == pytest.approx(kpa, rel=1e-5)
    assert (weather.humidity_pct == 55).all()
    assert weather.attrs["elevation_m"] == 300


def test_lcd_keeps_standard_time_in_summer(tmp_path):
    path = write(tmp_path, [LCD_HEADER, *lcd(CELSIUS, 982)])
    weather = read_weather(path, timezone="America/Chicago")
    assert weather.index[0].isoformat() == "2023-07-01T01:00:00-05:00"


def test_lcd_flags_and_a_special_report_in_place_of_a_missing_one(tmp_path):
    cells = ["50s", "*", "68", "M", *["50"] * 8]
    weather = read_weather(write(tmp_path, [LCD_HEADER, *lcd(cells, 29)]))
    np.testing.assert_allclose(weather.ambient_c[:4], [10, 15, 20, 5])
    assert "1 value that NOAA marks as suspect: kept" in notes(weather)


def test_several_stations_need_a_choice(tmp_path):
    path = write(tmp_path, [LCD_HEADER, *lcd(CELSIUS, 982), *lcd(CELSIUS + 1, 982, "2")])
    with pytest.raises(InputError, match='"STATION=1"'):
        read_weather(path)
    np.testing.assert_allclose(read_weather(path, where="STATION=2").ambient_c, CELSIUS + 1)


def isd_csv(time, dry, quality, pressure):
    return (
        f'"1","{time:%Y-%m-%dT%H:%M}:00","-90.0","12.0","FM-15","{dry:+05},{quality}","-0100,1",'
        f'"10132,1","10150,1,{pressure:05},1"'
    )


def isd_record(time, dry, quality, pressure):
    return (
        f"0020999999{1:05}{time:%Y%m%d%H%M}4+30000-090000FM-15+001299999V020{'9' * 27}"
        f"{dry:+05}{quality}-01001101321ADDMA1101501{pressure:05}1REMMET004MA1"
    )


ISD_HEADER = '"STATION","DATE","LONGITUDE","ELEVATION","REPORT_TYPE","TMP","DEW","SLP","MA1"'


@pytest.mark.parametrize(("header", "row"), [([ISD_HEADER], isd_csv), ([], isd_record)])
def test_isd_is_tenths_of_celsius_in_utc(tmp_path, header, row):
    late = HOURS + pd.Timedelta(minutes=51)
    rows = [row(time, 10 * dry, 1, 9990) for time, dry in zip(late, CELSIUS, strict=True)]
    rows[2], rows[4] = row(late[2], 9999, 9, 99999), row(late[4], 555, 7, 9990)
    rows.insert(6, row(HOURS[6], 444, 1, 9000))
    weather = read_weather(write(tmp_path, header + rows), unit="F")
    assert (weather.index == HOURS.tz_localize("UTC")).all()
    np.testing.assert_allclose(weather.ambient_c, CELSIUS)
    np.testing.assert_allclose(weather.pressure_kpa, 99.9)
    # Over water, 0.2865 kPa at -10 C and 2.339 kPa at 20 C. Over ice the first is 9% less.
    assert weather.humidity_pct.iloc[5] == pytest.approx(100 * 0.2865 / 2.339, rel=0.1)
    assert weather.attrs["elevation_m"] == 12
    assert "unit is not used" in notes(weather)
    assert "erroneous: left out" in notes(weather)


def test_a_pressure_that_is_seldom_reported_does_not_refuse_the_file(tmp_path):
    rows = [isd_csv(t, 100, 1, 99999 if t.hour else 9990) for t in HOURS]
    path = write(tmp_path, [ISD_HEADER, *rows])
    assert "pressure_kpa" not in read_weather(path)
    assert "too many gaps" in notes(read_weather(path))
    np.testing.assert_allclose(read_weather(path, fill="previous").pressure_kpa, 99.9)


def test_isd_cells_that_a_spreadsheet_changed_are_refused(tmp_path):
    rows = [isd_csv(time, 100, 1, 9990) for time in HOURS]
    rows[1] = rows[1].replace("+0100,1", "1001")
    with pytest.raises(InputError, match=r"line 3.*NOAA ISD"):
        read_weather(write(tmp_path, [ISD_HEADER, *rows]))


def test_isd_lite(tmp_path):
    rows = [
        f"{t:%Y %m %d %H}" + "".join(f"{n:6}" for n in (10 * dry, -100, 10132, 0, 0, 0, -9999, -1))
        for t, dry in zip(HOURS, CELSIUS, strict=True)
    ]
    weather = read_weather(write(tmp_path, rows))
    assert (weather.index == HOURS.tz_localize("UTC")).all()
    np.testing.assert_allclose(weather.ambient_c, CELSIUS)
    assert list(weather) == ["ambient_c", "humidity_pct"]


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ('"STATION","DATE","TEMP","TEMP_ATTRIBUTES","DEWP"', "GSOD"),
        ('"STATION","NAME","DATE","PRCP","TMAX","TMIN"', "GHCN-Daily"),
        ("Station_ID|Year|temperature|temperature_Measurement_Code", "GHCNh"),
        ("METAR XXXX 010053Z 00000KT 10SM CLR 10/05 A3000", "METAR"),
        ("# STN,YYYYMMDD,   HH,    T", "KNMI"),
        ("weather_data_file_units 1", "WEA"),
        (" SizingPeriod:DesignDay,", "DDY"),
        ("*CLIMATE", "ESP-r"),
        ("double tab1(8760,30)", "Modelica"),
    ],
)
def test_other_formats_are_refused_by_name(cli, tmp_path, line, name):
    done = cli("inspect", write(tmp_path, [line, "1,2,3", "4,5,6"]))
    assert done.status == 2
    assert name in done.err


def test_a_named_column_reads_daily_summaries_as_a_plain_table(tmp_path):
    rows = [f"X,2023-07-0{day},{day + 20},30,10" for day in (1, 2, 3)]
    path = write(tmp_path, ["STATION,DATE,TAVG,TMAX,TMIN", *rows])
    assert list(read_weather(path, column="TAVG").ambient_c) == [21, 22, 23]
