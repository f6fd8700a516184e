"""Whoever does as a refusal says must get the right series."""

import re

import numpy as np
import pandas as pd
import pytest

from plantsim.common.errors import InputError
from plantsim.readers.series.read import read_series
from tests.readers.builders import assert_series, rows, stamps, timed, values, workbook, write

TIMES, LOAD, OTHER = stamps("2024-02-03", 72), values(72), values(72, seed=2)
BY_DAY = (TIMES.hour >= 7) & (TIMES.hour < 22)
# The first thing that a message suggests for each option.
SUGGESTIONS = {
    "where": lambda text: re.findall(r'"([^"]+=[^"]*)"', text),
    "column": lambda text: re.search(r"""to (?:one of )?['"](.+?)['"]""", text)[1],
    "sheet": lambda text: re.search(r"one of: (\w+)", text)[1],
    "timezone": lambda text: re.search(r"such as ([\w/]+)", text)[1],
    "scale": lambda text: float(re.search(r"to (-?\d+)", text)[1]),
    "negative": lambda text: re.search(r"to (\w+)", text)[1],
    "fill": lambda text: re.search(r"to (\w+)", text)[1],
    "clock": lambda text: re.search(r"to (\w+)", text)[1],
    "cumulative": lambda text: True,
    "heating_value": lambda text: re.search(r'"(.+?)"', text)[1],
    "steam_enthalpy": lambda text: re.search(r'"(.+?)"', text)[1],
}


def advised(path, **options):
    """Reads a file, setting the first option that each refusal names."""
    for attempt in range(4):
        try:
            series = read_series(path, **options)
        except InputError as error:
            flag, rest = re.search(r"\(--([\w-]+)\)(.*)", str(error)).groups()
            name = flag.replace("-", "_")
            options[name] = (
                SUGGESTIONS[name](rest) + options.get(name, [])
                if name == "where"
                else SUGGESTIONS[name](rest)
            )
        else:
            assert attempt, "the file needs no advice"
            return series
    raise AssertionError(f"the advice does not end: {options}")


def long_rows(**registers):
    return [
        f"{time:%F %R},{name},{numbers[n]}"
        for n, time in enumerate(TIMES)
        for name, numbers in registers.items()
        if not np.isnan(numbers[n])
    ]


def turns(name, load):
    return {
        f"{name} night": np.where(BY_DAY, np.nan, load),
        f"{name} day": np.where(BY_DAY, load, np.nan),
    }


@pytest.mark.parametrize("options", [{}, {"where": ["Register=Import day"]}])
def test_registers_that_take_turns(tmp_path, options):
    body = long_rows(**turns("Export", OTHER), **turns("Import", LOAD))
    assert_series(advised(write(tmp_path, ["time,Register,kWh", *body]), **options), TIMES, LOAD)


def test_columns_that_take_turns(tmp_path):
    cells = [f"{v}," if day else f",{v}" for v, day in zip(LOAD, BY_DAY, strict=True)]
    assert_series(advised(timed(tmp_path, TIMES, cells, "time,T1 (kWh),T2 (kWh)")), TIMES, LOAD)


def test_meters_and_channels(tmp_path):
    body = [
        f"{row},{meter},{unit},{20 + n % 3}"
        for meter in (11, 12)
        for unit in ("kVArh", "kWh")
        for n, row in enumerate(rows(TIMES, LOAD if (meter, unit) == (11, "kWh") else OTHER))
    ]
    path = write(tmp_path, ["time,value,meter,unit,temperature", *body])
    assert_series(advised(path), TIMES, LOAD)


def test_columns_of_one_name(tmp_path):
    cells = [f"{a},{b}" for a, b in zip(LOAD, OTHER, strict=True)]
    assert_series(advised(timed(tmp_path, TIMES, cells, "time,kW,kW")), TIMES, LOAD)


def test_one_day_of_many_sites(tmp_path):
    body = [
        f"2024-02-03,{site},{','.join(map(str, day))}"
        for site, day in zip("abc", LOAD.reshape(3, 24), strict=True)
    ]
    header = "Date,Site," + ",".join(f"{hour:02}:00" for hour in range(24))
    assert_series(advised(write(tmp_path, [header, *body])), TIMES[:24], LOAD[:24])


@pytest.mark.parametrize(
    ("first", "second"),
    [(["time,Delivered kW"], ["time,Received kW"]), (["Import", "time,kW"], ["Export", "time,kW"])],
)
def test_blocks(tmp_path, first, second):
    path = write(tmp_path, [*first, *rows(TIMES, LOAD), *second, *rows(TIMES, OTHER)])
    assert_series(advised(path), TIMES, LOAD)


def test_sheets(tmp_path):
    sheets = {
        name: [("time", "kW"), *zip(TIMES.to_pydatetime(), load, strict=True)]
        for name, load in (("Power", LOAD), ("Heat", OTHER))
    }
    assert_series(advised(workbook(tmp_path, **sheets)), TIMES, LOAD)


@pytest.mark.parametrize(
    "zone",
    ["Europe/London", "Europe/Berlin", "Europe/Helsinki", "America/Chicago", "Australia/Sydney"],
)
@pytest.mark.parametrize("half", [("2024-03-01", "2024-04-15"), ("2024-10-01", "2024-11-15")])
def test_the_suggested_zone_has_the_file_s_clock_changes(tmp_path, zone, half):
    times = pd.date_range(*half, freq="h", tz=zone)
    load = values(len(times))
    body = [f"{row},{n % 7}" for n, row in enumerate(rows(times, load))]
    path = write(tmp_path, ["time,kW,return temperature", body[0], *body])
    series = advised(path)
    assert_series(series.tz_localize(None), times.tz_localize(None), load)


def test_a_skipped_hour_that_was_filled_in(tmp_path):
    times = pd.date_range("2024-03-01", "2024-11-01", freq="h", tz="Europe/Berlin")
    body = rows(times, load := values(len(times)))
    body.insert(int(np.argmax(times >= "2024-03-31 03:00")), "2024-03-31 02:00,500")
    assert_series(
        advised(write(tmp_path, ["time,kW", *body]), timezone="Europe/Berlin"), times, load
    )


def test_signs(tmp_path):
    assert_series(advised(timed(tmp_path, TIMES, -LOAD)), TIMES, LOAD)
    assert_series(advised(timed(tmp_path, TIMES, LOAD - 150)), TIMES, np.maximum(LOAD - 150, 0))


def test_a_register_that_was_reset(tmp_path):
    counts = 5000 + 10 * (np.arange(73) % 50) - 5000 * (np.arange(73) >= 50)
    assert_series(
        advised(timed(tmp_path, stamps("2024-02-03", 73), counts, "time,Register")), TIMES, 10
    )


def test_gas_and_steam(tmp_path):
    assert_series(advised(timed(tmp_path, TIMES, LOAD, "time,Gas (m³)")), TIMES, 10.9 * LOAD)
    assert_series(
        advised(timed(tmp_path, TIMES, LOAD, "time,Steam (kg/h)")), TIMES, LOAD * 2400 / 3600
    )


def test_a_log_of_two_points(tmp_path):
    body = [
        f"{time + pd.Timedelta(seconds=late):%F %T},{name},{load[n]}"
        for n, time in enumerate(TIMES)
        for name, late, load in (("Boiler", 0, LOAD), ("Chiller", 1000 + 13 * n, OTHER))
    ]
    assert_series(advised(write(tmp_path, ["time,Point,kW", *body])), TIMES, LOAD)
