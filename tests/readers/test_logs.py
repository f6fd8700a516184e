"""Logs of building-management systems. The reference is a sum over every second."""

import numpy as np
import pandas as pd
import pytest

from plantsim.common.errors import InputError
from plantsim.readers.series.read import read_series
from plantsim.readers.weather.read import read_weather
from tests.readers.builders import assert_series, notes, rows, stamps, timed, values, write

TIMES, LOAD = stamps("2024-01-15", 192, 15), values(192)
SECONDS = {"spelling": "%F %T"}


def after(seconds, start=TIMES[0]):
    return start + pd.to_timedelta(seconds, "s")


def changes(count, seed, mean_seconds=700):
    """The seconds of a log of changes, from 0."""
    gaps = 1 + np.random.default_rng(seed).exponential(mean_seconds, count - 1).astype(int)
    return np.append(0, np.cumsum(gaps))


def held(seconds, numbers, minutes=15):
    """Step means of values that hold until the next stamp, and the last to the end of its step."""
    step = 60 * minutes
    lengths = np.diff(seconds, append=(seconds[-1] // step + 1) * step)
    return np.repeat(numbers, lengths).reshape(-1, step).mean(axis=1)


@pytest.mark.parametrize(
    ("least", "most"), [(0, 50), (0, 200), (100, 280), (-90, 90), (120, 121), (300, 500), (0, 880)]
)
@pytest.mark.parametrize(("unit", "kw"), [("kW", 1), ("kWh", 4)])
@pytest.mark.parametrize("marks", ["start", "end"])
def test_late_stamps(tmp_path, least, most, unit, kw, marks):
    late = np.random.default_rng(3).integers(least, most, 192) + 900 * (marks == "end")
    series = read_series(timed(tmp_path, after(late, TIMES), LOAD, f"time,{unit}", **SECONDS))
    assert_series(series, TIMES, kw * LOAD)
    assert "moved" in notes(series)


@pytest.mark.parametrize("first", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("minutes", [15, 60])
def test_late_stamps_across_a_clock_change(tmp_path, first, minutes):
    times = stamps(first, 192, minutes, "Europe/Berlin")
    late = np.random.default_rng(3).integers(0, 150, 192)
    path = timed(tmp_path, after(late, times), LOAD, **SECONDS)
    assert_series(read_series(path, timezone="Europe/Berlin"), times, LOAD)
    with pytest.raises(InputError, match="timezone"):
        read_series(path)


def test_an_outage_among_late_stamps_is_still_a_gap(tmp_path):
    kept, late = np.r_[:50, 80:192], np.random.default_rng(3).integers(0, 150, 192)
    with pytest.raises(InputError, match=r"gap of 7\.5 h"):
        read_series(timed(tmp_path, after(late, TIMES)[kept], LOAD[kept], **SECONDS))


@pytest.mark.parametrize("minutes", [-6, -1, 2, 7, 11])
@pytest.mark.parametrize("row", [1, 100])
@pytest.mark.parametrize(("unit", "kw"), [("kW", 1), ("kWh", 4)])
def test_one_odd_stamp(tmp_path, minutes, row, unit, kw):
    times = after(60 * minutes * (np.arange(192) == row), TIMES)
    series = read_series(timed(tmp_path, times, LOAD, f"time,{unit}"))
    assert_series(series, TIMES, kw * LOAD)
    assert series.attrs["notes"]


def test_one_row_between_the_steps(tmp_path):
    times, load = TIMES.insert(11, after(300, TIMES[10])), np.insert(LOAD, 11, 60)
    at_ten = np.arange(192) == 10
    power = read_series(timed(tmp_path, times, load))
    assert_series(power, TIMES, np.where(at_ten, LOAD / 3 + 40, LOAD))
    assert_series(
        read_series(timed(tmp_path, times, load, "time,kWh")), TIMES, 4 * (LOAD + 60 * at_ten)
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("mean_seconds", [20, 700, 4000])
def test_a_log_of_changes(tmp_path, seed, mean_seconds):
    seconds = changes(192, seed, mean_seconds)
    path = timed(tmp_path, after(seconds), LOAD, **SECONDS)
    expected = held(seconds, LOAD)
    assert_series(read_series(path, step_minutes=15), stamps(TIMES[0], len(expected), 15), expected)
    series = read_series(path)
    step = (series.index[1] - series.index[0]).seconds // 60
    np.testing.assert_allclose(series, held(seconds, LOAD, step))
    assert "holds until the next stamp" in notes(series)


@pytest.mark.parametrize("scan_minutes", [1, 5, 15])
def test_a_log_of_changes_on_the_clock_of_its_scans(tmp_path, scan_minutes):
    seconds = 60 * scan_minutes * changes(192, 1, 4)
    series = read_series(timed(tmp_path, after(seconds), LOAD), step_minutes=15)
    np.testing.assert_allclose(series, held(seconds, LOAD))


@pytest.mark.parametrize("marks", ["start", "end"])
def test_uneven_energy_is_kept(tmp_path, marks):
    edges = np.append(changes(192, 5), 0)
    edges[-1] = (edges[-2] // 900 + 1) * 900
    edges[1] = min(edges[1], 800)
    written = after(edges[:-1] if marks == "start" else edges[1:])
    path = timed(tmp_path, written, LOAD, "time,kWh", **SECONDS)
    series = read_series(path, stamps=marks, step_minutes=15)
    np.testing.assert_allclose(series, held(edges[:-1], LOAD * 3600 / np.diff(edges)))
    assert series.sum() / 4 == pytest.approx(LOAD.sum())


def test_a_value_holds_overnight_but_not_for_days(tmp_path):
    seconds = changes(192, 1)
    for hours, options in ((14, {}), (60, {"fill": "previous"})):
        later = seconds + 3600 * hours * (np.arange(192) > 100)
        path = timed(tmp_path, after(later), LOAD, **SECONDS)
        np.testing.assert_allclose(read_series(path, step_minutes=15, **options), held(later, LOAD))
    with pytest.raises(InputError, match=r"gap of .*previous"):
        read_series(path)


@pytest.mark.parametrize("first", ["2024-03-30", "2024-10-26"])
def test_a_log_of_changes_across_a_clock_change(tmp_path, first):
    seconds, start = changes(400, 2, 400), pd.Timestamp(first, tz="Europe/Berlin")
    path = timed(tmp_path, after(seconds, start), values(400), **SECONDS)
    series, expected = (
        read_series(path, timezone=start.tz.key, step_minutes=15),
        held(seconds, values(400)),
    )
    assert_series(series, stamps(start, len(expected), 15), expected)
    if "-10-" in first:
        with pytest.raises(InputError, match="timezone"):
            read_series(path)


def test_a_log_with_a_column_for_each_point(tmp_path):
    one, other = changes(192, 1), changes(192, 2) + 7
    body = rows(after(one), [f"{v}," for v in LOAD], **SECONDS) + rows(
        after(other), [",5"] * 192, **SECONDS
    )
    series = read_series(
        write(tmp_path, ["time,a_kw,b_kw", *sorted(body)]), column="a_kw", step_minutes=15
    )
    np.testing.assert_allclose(series, held(one, LOAD))


def test_two_uneven_logs_of_one_period_are_not_blended(tmp_path):
    for seed in (1, 2):
        timed(tmp_path, after(changes(192, seed) + seed), LOAD, name=f"{seed}.csv", **SECONDS)
    with pytest.raises(InputError, match="files of one series"):
        read_series(tmp_path / "*.csv")


def test_steps_of_seconds(tmp_path):
    load = values(360)
    series = read_series(timed(tmp_path, after(10 * np.arange(360)), load, **SECONDS))
    assert_series(series, stamps(TIMES[0], 12, 5), load.reshape(12, 30).mean(axis=1))


def test_a_pandas_series_of_changes():
    from plantsim import bill

    seconds = changes(192, 1)
    total = bill({"import_price": 1}, pd.Series(LOAD, after(seconds)), step_minutes=15).total
    assert total == pytest.approx(held(seconds, LOAD).sum() / 4)


def test_weather_with_an_extra_report(tmp_path):
    times = stamps("2024-01-15", 48).insert(5, pd.Timestamp("2024-01-15 04:45"))
    path = timed(tmp_path, times, np.insert(np.full(48, 10.0), 5, 14), "time,ambient_c")
    assert list(read_weather(path)["ambient_c"]) == [10] * 4 + [11] + [10] * 43


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("start,end", lambda a, b: f"{a},{b}"),
        ("date,start time,end time", lambda a, b: f"{a:%F,%R},{b - pd.Timedelta(minutes=1):%R}"),
        ("period", lambda a, b: f"{a:%m/%d/%Y %I:%M %p} to {b:%m/%d/%Y %I:%M %p}"),
        ("start,duration", lambda a, b: f"{a},{(b - a).seconds}"),
        ("end,Interval Length (min)", lambda a, b: f"{b},{(b - a).seconds // 60}"),
    ],
)
@pytest.mark.parametrize("long_row", [40, 188])
def test_one_row_that_lasts_longer(tmp_path, header, spell, long_row):
    edges = np.delete(np.arange(193), [long_row + 1, long_row + 2, long_row + 3])
    times, energy = stamps(TIMES[0], 193, 15)[edges], LOAD[:189]
    body = [f"{spell(*pair)},{v}" for *pair, v in zip(times, times[1:], energy, strict=False)]
    series = read_series(write(tmp_path, [f"{header},kWh", *body]))
    assert_series(series, TIMES, np.repeat(4 * energy / np.diff(edges), np.diff(edges)))


@pytest.mark.parametrize("first", ["2024-03-30", "2024-10-26"])
def test_ends_across_a_clock_change(tmp_path, first):
    times = stamps(first, 193, 15, "Europe/Berlin")
    body = [f"{a:%F %R},{b:%F %R},{v}" for a, b, v in zip(times, times[1:], LOAD, strict=False)]
    path = write(tmp_path, ["start,end,kWh", *body])
    assert_series(read_series(path, timezone="Europe/Berlin"), times[:-1], 4 * LOAD)
    with pytest.raises(InputError, match="timezone"):
        read_series(path)


def test_round_off_below_zero(tmp_path):
    load = np.where(np.arange(192) == 9, -3e-13, LOAD)
    series = read_series(timed(tmp_path, TIMES, load))
    assert_series(series, TIMES, np.maximum(load, 0))
    assert "line 11" in notes(series)


@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("steps_off", [-1, 1, 2])
@pytest.mark.parametrize(("first", "jump"), [("2025-03-08", 3600), ("2025-11-01", -3600)])
def test_a_logger_that_changes_its_clock_off_time(tmp_path, minutes, steps_off, first, jump):
    times = stamps(first, 192, minutes, "America/Chicago")
    change = 26 * 60 // minutes + steps_off
    written = after(jump * (np.arange(192) >= change), stamps(first, 192, minutes))
    series = read_series(timed(tmp_path, written, LOAD), timezone="America/Chicago")
    assert_series(series, times, LOAD)


def test_a_year_of_24_hour_days_by_either_clock(tmp_path):
    written, load = stamps("2025", 8760), values(8760)
    path, zone = timed(tmp_path, written, load), "Europe/Berlin"
    standard = read_series(path, timezone=zone, clock="standard")
    assert_series(standard, written.tz_localize("Etc/GMT-1"), load)
    assert not standard.attrs["notes"]
    local = read_series(path, timezone=zone, clock="local")
    assert len(local) == 8760
    kept = pd.Series(load, written.tz_localize(zone, np.ones(8760, bool), "NaT"))
    kept = kept[kept.index.notna()]
    np.testing.assert_allclose(local[kept.index], kept)
    assert "1 missing value" in notes(local)
    assert "filled hour" in notes(local)
    with pytest.raises(InputError, match="timezone"):
        read_series(path, clock="local")


@pytest.mark.parametrize("first", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("hours", [2, 3, 6])
def test_steps_of_several_hours_across_a_clock_change(tmp_path, first, hours):
    times = stamps(first, 30, 60 * hours, "Europe/Berlin")
    path = timed(tmp_path, times, LOAD[:30], spelling="%F %R%z")
    assert_series(read_series(path), times, LOAD[:30])


def test_a_duration_beside_a_range(tmp_path):
    body = [f"{a} - {b},0:15:00,{v}" for a, b, v in zip(TIMES, TIMES[1:], LOAD, strict=False)]
    series = read_series(write(tmp_path, ["period,duration,kWh", *body]))
    assert_series(series, TIMES[:-1], 4 * LOAD[:-1])
