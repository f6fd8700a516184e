"""Files are written from instants that pandas converts, so pandas is the reference."""

import numpy as np
import pandas as pd
import pytest

from plantsim.common.errors import InputError
from plantsim.readers.series.read import read_series
from tests.readers.builders import assert_series, notes, rows, stamps, timed, values, write

SPRING = [("Europe/Berlin", "2024-03-30"), ("America/Chicago", "2023-03-11")]
AUTUMN = [("Europe/London", "2022-10-29"), ("America/New_York", "2024-11-02")]
SOUTH = [("Australia/Sydney", "2024-04-06"), ("Australia/Sydney", "2024-10-05")]
ALL = SPRING + AUTUMN + SOUTH


def three_days(zone, first, minutes=60):
    last = pd.Timestamp(first) + pd.Timedelta(days=3)
    times = pd.date_range(first, last, freq=f"{minutes}min", tz=zone, inclusive="left")
    return times, values(len(times))


@pytest.mark.parametrize(("zone", "first"), ALL)
@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("marks", ["start", "end", "end on the old clock", "newest first"])
def test_local_stamps(tmp_path, zone, first, minutes, marks):
    times, load = three_days(zone, first, minutes)
    step = pd.Timedelta(minutes=minutes)
    written = {"end": times + step, "end on the old clock": times.tz_localize(None) + step}
    body = rows(written.get(marks, times), load)
    path = write(tmp_path, ["time,kW", *(body[::-1] if marks == "newest first" else body)])
    series = read_series(path, timezone=zone, stamps="end" if "end" in marks else "start")
    assert_series(series, times, load)
    assert marks == "newest first" or not series.attrs["notes"]


@pytest.mark.parametrize(("zone", "first"), ALL)
def test_offsets_need_no_option(tmp_path, zone, first):
    times, load = three_days(zone, first)
    series = read_series(timed(tmp_path, times, load, spelling="%Y-%m-%dT%H:%M%z"))
    assert_series(series, times, load)
    assert list(series.index.hour) == list(times.hour)


@pytest.mark.parametrize(("zone", "first"), ALL)
@pytest.mark.parametrize("minutes", [15, 60])
def test_a_change_without_a_zone_names_the_option(tmp_path, zone, first, minutes):
    times, load = three_days(zone, first, minutes)
    with pytest.raises(InputError, match="timezone"):
        read_series(timed(tmp_path, times, np.ones_like(load)))


@pytest.mark.parametrize(("zone", "first"), SPRING)
@pytest.mark.parametrize("padding", ["", "0", "-"])
@pytest.mark.parametrize("late", [0, 15])
def test_the_skipped_hour_may_be_padded(tmp_path, zone, first, padding, late):
    times, load = three_days(zone, first, 15)
    padded = pd.Series(load, times.tz_localize(None), dtype=object)
    padded = padded.reindex(stamps(first, 288, 15), fill_value=padding)
    path = timed(tmp_path, padded.index + pd.Timedelta(minutes=late), padded)
    series = read_series(path, timezone=zone)
    assert_series(series, times, load)
    assert "skip" in notes(series)


@pytest.mark.parametrize(("zone", "first"), SPRING + AUTUMN)
def test_a_file_that_ignores_the_change_is_in_standard_time(tmp_path, zone, first):
    standard = pd.Timestamp("2024-01-01", tz=zone).utcoffset()
    times, load = stamps(first, 72), values(72)
    series = read_series(timed(tmp_path, times, load), timezone=zone)
    assert_series(series, (times - standard).tz_localize("UTC"), load)
    assert "standard time" in notes(series)


def test_a_load_that_is_zero_all_night_is_not_padded(tmp_path):
    times = stamps("2024-03-30", 72)
    load = np.where(times.hour > 7, 50.0, 0.0)
    assert list(read_series(timed(tmp_path, times, load), timezone="Europe/Berlin")) == list(load)


def test_the_wrong_zone_is_refused(tmp_path):
    times = pd.date_range("2024-03-01", "2024-11-30", freq="h", tz="America/Chicago")
    with pytest.raises(InputError, match="timezone"):
        read_series(timed(tmp_path, times, values(len(times))), timezone="Europe/Berlin")


def test_a_repeated_hour_sorted_by_its_stamp(tmp_path):
    times, load = three_days("Europe/Berlin", "2023-10-28", 15)
    order = np.argsort(times.tz_localize(None), kind="stable")
    path = timed(tmp_path, times[order], load[order])
    assert_series(read_series(path, timezone="Europe/Berlin"), times, load)


def test_a_flag_marks_the_repeated_hour_wherever_it_stands(tmp_path):
    times, load = three_days("America/Chicago", "2023-11-04")
    flags = times.tz_localize(None).duplicated()
    body = [
        f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{value},{'NY'[int(flag)]}"
        for t, value, flag in zip(times, load, flags, strict=True)
    ]
    body.sort(key=lambda row: row.endswith("N"))
    path = write(tmp_path, ["DeliveryDate,HourEnding,kW,DSTFlag", *body])
    assert_series(read_series(path, timezone="America/Chicago"), times, load)


@pytest.mark.parametrize(("zone", "first"), ALL)
@pytest.mark.parametrize(("name", "minutes"), [("Hour", 60), ("Period", 30)])
def test_periods_counted_from_midnight(tmp_path, zone, first, name, minutes):
    times, load = three_days(zone, first, minutes)
    numbers = (times - times.normalize()) // pd.Timedelta(minutes=minutes) + 1
    body = [f"{t:%Y-%m-%d},{n},{v}" for t, n, v in zip(times, numbers, load, strict=True)]
    path = write(tmp_path, [f"Date,{name},kW", *body])
    assert_series(read_series(path, timezone=zone), times, load)
    with pytest.raises(InputError, match="timezone"):
        read_series(path)


@pytest.mark.parametrize("label", ["25", "02X", "2*"])
def test_labels_for_the_repeated_hour(tmp_path, label):
    times, load = three_days("America/Los_Angeles", "2023-11-04")
    labels = np.where(times.tz_localize(None).duplicated(), label, (times.hour + 1).astype(str))
    body = [f"{t:%Y-%m-%d},{n},{v}" for t, n, v in zip(times, labels, load, strict=True)]
    path = write(tmp_path, ["Date,Hour Ending,kW", *body])
    assert_series(read_series(path, timezone="America/Los_Angeles"), times, load)


@pytest.mark.parametrize("first", ["2022-03-26", "2022-10-29"])
@pytest.mark.parametrize("filler", ["", "0"])
def test_a_day_to_a_row_with_46_or_50_periods(tmp_path, first, filler):
    times, load = three_days("Europe/London", first, 30)
    body = [
        ",".join([f"{day:%d/%m/%Y}", *map(str, part), *[filler] * (50 - len(part))])
        for day, part in pd.Series(load, times).groupby(times.date)
    ]
    path = write(tmp_path, ["Date," + ",".join(f"kWh {n}" for n in range(1, 51)), *body])
    assert_series(read_series(path, timezone="Europe/London"), times, 2 * load)


def test_a_whole_year_with_both_changes(tmp_path):
    times = pd.date_range("2022-07-01", "2023-07-01", freq="h", tz="Europe/Berlin")[:-1]
    load = values(len(times))
    path = timed(tmp_path, times, load, "Zeit (CET/CEST),kW")
    assert_series(read_series(path), times, load)


@pytest.mark.parametrize(
    ("head", "spelling"),
    [
        (["HourUTC,kW"], "%F %R"),
        (["Time zone: UTC", "time,kW"], "%F %R"),
        (["All times are in UTC.", "time,kW"], "%F %R"),
        (["time,Time Zone,kW"], "%F %R,UTC"),
    ],
)
def test_utc_stated_apart_from_the_stamps(tmp_path, head, spelling):
    times, load = three_days("Europe/Berlin", "2024-03-30")
    path = write(tmp_path, head + rows(times.tz_convert("UTC"), load, spelling))
    assert_series(read_series(path, timezone="Europe/Berlin"), times, load)


@pytest.mark.parametrize(
    ("head", "spelling", "options"),
    [
        (["time,Time Zone,kW"], "%F %R,%Z", {}),
        (["Time zone,America/New_York", "time,kW"], "%F %R", {}),
        (["Time zone: (UTC-05:00) Eastern", "time,kW"], "%F %R", {"timezone": "America/New_York"}),
        (["time,Time Zone,kW"], "%F %R,EST", {"timezone": "America/New_York"}),
    ],
)
def test_a_changing_clock_stated_apart_from_the_stamps(tmp_path, head, spelling, options):
    times, load = three_days("America/New_York", "2024-11-02")
    path = write(tmp_path, head + rows(times, load, spelling))
    assert_series(read_series(path, **options), times, load)


def test_offsets_of_an_unknown_zone_give_a_note(tmp_path):
    times, load = three_days("Africa/Cairo", "2023-04-27")
    series = read_series(timed(tmp_path, times, load, spelling="%F %R%z"))
    assert_series(series, times, load)
    assert "set timezone" in notes(series)
