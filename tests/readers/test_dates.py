import pandas as pd
import pytest

from plantsim.common.errors import InputError
from plantsim.readers.series.read import read_series
from tests.readers.builders import assert_series, notes, rows, stamps, timed, values, write

TIMES, LOAD = stamps("2024-03-12", 96, 30), values(96)
HALF_HOUR = pd.Timedelta(minutes=30)


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y-%m-%d %H:%M:%S.000",
        "%Y/%m/%d %H:%M",
        "%Y.%m.%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%m/%d/%Y %I:%M:%S%p",
        "%m/%d/%y %H:%M",
        "%d/%m/%y %H:%M",
        "%d.%m.%y %H:%M",
        "%d.%m.%Y %H.%M",
        "%d.%m.%Y %H:%M Uhr",
        "%d.%m.%Y - %H:%M",
        "%d-%m-%Y %Hh%M",
        "%d-%b-%y %H:%M",
        "%d%b%Y:%H:%M:%S",
        "%d. März %Y %H:%M",
        "%d de marzo de %Y %H:%M",
        "%B %d, %Y %I:%M %p",
        "%a, %d %b %Y %H:%M:%S",
        "%a %b %d %H:%M:%S %Y",
        "%H:%M %d/%m/%Y",
        "%Y%m%d%H%M",
        "%Y%m%d%H%M%S",
        "%Y%m%d:%H%M",
        "%Y%m%dT%H%M%S",
        "%Y%m%d %H:%M",
        "%Y年%m月%d日 %H:%M",
    ],
)
def test_spellings_in_one_cell(tmp_path, spelling):
    path = timed(tmp_path, TIMES, LOAD, "time;kW", spelling=spelling, separator=";")
    assert_series(read_series(path), TIMES, LOAD)


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("Date;Time", lambda t: f"{t:%d/%m/%Y;%H:%M}"),
        ("Time;Date", lambda t: f"{t:%I:%M %p;%m/%d/%Y}"),
        ("Date;Time", lambda t: f"{t:%Y-%m-%d 00:00:00;%H:%M:%S}"),
        ("Date;Time", lambda t: f"{t:%Y%m%d};{t.hour * 100 + t.minute}"),
        ("Date;Hour", lambda t: f"{t:%Y-%m-%d};{t.hour + t.minute / 60}"),
        ("Date;Time", lambda t: f"{t:%Y-%m-%d};{(t.hour + t.minute / 60) / 24}"),
        ("Year;Month;Day;Hour;Minute", lambda t: f"{t:%Y;%m;%d;%H;%M}"),
        ("Date;Settlement Period", lambda t: f"{t:%Y-%m-%d};{t.hour * 2 + t.minute // 30 + 1}"),
        ("Date;Hour;Interval", lambda t: f"{t:%Y-%m-%d};{t.hour + 1};{t.minute // 30 + 1}"),
        ("Datum;von;bis", lambda t: f"{t:%d.%m.%Y;%H:%M};{t + HALF_HOUR:%H:%M}"),
        ("Datum;bis;von", lambda t: f"{t:%d.%m.%Y};{t + HALF_HOUR:%H:%M};{t:%H:%M}"),
        ("Date;Period", lambda t: f"{t:%Y-%m-%d;%H:%M}-{t + HALF_HOUR:%H:%M}"),
        ("End;Start", lambda t: f"{t + HALF_HOUR};{t}"),
        ("Period", lambda t: f"{t} to {t + HALF_HOUR}"),
        ("Period", lambda t: f"{t:%d.%m.%Y %H:%M} - {t + HALF_HOUR:%H:%M}"),
        ("Period", lambda t: f"{t:%d.%m.%Y %H:%M}-{t + HALF_HOUR:%H:%M}"),
        ("Period", lambda t: f"{t.isoformat()}/{(t + HALF_HOUR).isoformat()}"),
        ("Interval ending", lambda t: f"{t + HALF_HOUR}"),
        ("time", lambda t: f"{t + HALF_HOUR}"),
        ("time", lambda t: f"{t + pd.Timedelta(minutes=29)}"),
        ("time", lambda t: f"{t + pd.Timedelta(seconds=1799)}"),
        ("time", lambda t: f"{t + pd.Timedelta(seconds=t.hour % 3)}"),
        ("time", lambda t: f"{t:%Y-%m-%d} {t.hour + t.minute // 30}:{(t.minute + 30) % 60:02}"),
        ("time", lambda t: f"{t:%Y-%m-%d %H:%M}".removesuffix(" 00:00")),
        ("Date", lambda t: f"{(t - pd.Timestamp('1899-12-30')) / pd.Timedelta(days=1):.6f}"),
        ("Exported;time", lambda t: f"2024-06-01 10:00;{t}"),
        (";time", lambda t: f"{(t - TIMES[0]) // HALF_HOUR};{t}"),
    ],
)
def test_layouts_of_time(tmp_path, header, spell):
    body = [f"{spell(time)};{value}" for time, value in zip(TIMES, LOAD, strict=True)]
    assert_series(read_series(write(tmp_path, [f"{header};kW", *body])), TIMES, LOAD)


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("time", lambda t: f"{t:%Y-%m-%dT%H:%MZ}"),
        ("time", lambda t: f"{t:%Y-%m-%d %H:%M:%S} UTC"),
        ("time", lambda t: t.tz_convert("Etc/GMT+6").isoformat()),
        ("time", lambda t: f"{t.tz_convert('Asia/Kolkata'):%Y-%m-%d %H:%M %z}"),
        ("time", lambda t: f"{t.tz_convert('America/Chicago'):%m/%d/%Y %H:%M %Z}"),
        ("timestamp", lambda t: int(t.timestamp())),
        ("timestamp", lambda t: int(t.timestamp()) * 1000),
        ("utc_timestamp", lambda t: f"{t:%Y-%m-%d %H:%M}"),
        ("time (UTC+1)", lambda t: f"{t.tz_convert('Etc/GMT-1'):%Y-%m-%d %H:%M}"),
    ],
)
def test_stamps_that_state_their_clock(tmp_path, header, spell):
    times = TIMES.tz_localize("UTC")
    body = [f"{spell(time)};{value}" for time, value in zip(times, LOAD, strict=True)]
    path = write(tmp_path, [f"{header};kW", *body])
    assert_series(read_series(path), times, LOAD)
    local = read_series(path, timezone="Europe/Berlin")
    assert local.index[0].isoformat() == "2024-03-12T01:00:00+01:00"


@pytest.mark.parametrize("spelling", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_order_follows_from_continuity(tmp_path, spelling):
    times = stamps("2024-02-03", 96, 30)
    series = read_series(timed(tmp_path, times, LOAD, spelling=spelling))
    assert_series(series, times, LOAD)
    assert "first" in notes(series)


def test_order_that_cannot_be_told_needs_the_option(tmp_path):
    path = timed(tmp_path, stamps("2024-02-03", 24), LOAD[:24], spelling="%d/%m/%Y %H:%M")
    with pytest.raises(InputError, match="date_order"):
        read_series(path)
    assert read_series(path, date_order="dmy").index[0].month == 2
    assert read_series(path, date_order="mdy").index[0].month == 3


def test_order_in_the_header(tmp_path):
    times = stamps("2024-02-03", 24)
    path = timed(tmp_path, times, LOAD[:24], "time (dd/mm/yyyy),kW", spelling="%d/%m/%Y %H:%M")
    assert_series(read_series(path), times, LOAD[:24])


def test_one_order_serves_the_whole_file(tmp_path):
    path = write(
        tmp_path, ["time,kW", "13/01/2024 00:00,1", "13/01/2024 01:00,2", "01/13/2024 02:00,3"]
    )
    with pytest.raises(InputError, match="line 4"):
        read_series(path)


@pytest.mark.parametrize(
    "stamp",
    ["2024-02-30 00:00", "2024-03-12 27:00", "oops", "", "9999-01-01 00:00"],
)
@pytest.mark.parametrize("row", [0, 6])
def test_a_bad_stamp_is_refused_with_its_line(tmp_path, stamp, row):
    body = rows(TIMES, LOAD)
    body[row] = f"{stamp},5"
    with pytest.raises(InputError, match=f"line {row + 2}:"):
        read_series(write(tmp_path, ["time,kW", *body]))


def test_stamps_option_overrides_the_guess(tmp_path):
    path = timed(tmp_path, TIMES + HALF_HOUR, LOAD)
    assert "end of each step" in notes(read_series(path))
    assert_series(read_series(path, stamps="start"), TIMES + HALF_HOUR, LOAD)


@pytest.mark.parametrize("first", [0, 1])
def test_hours_from_zero_or_one(tmp_path, first):
    times = stamps("2024-03-13", 48)
    body = [f"{t:%Y-%m-%d},{t.hour + first},{v}" for t, v in zip(times, LOAD, strict=False)]
    assert_series(read_series(write(tmp_path, ["date,hour,kW", *body])), times, LOAD[:48])


@pytest.mark.parametrize("order", [range(95, -1, -1), [*range(48, 96), *range(48)]])
def test_rows_out_of_order(tmp_path, order):
    series = read_series(timed(tmp_path, TIMES[list(order)], LOAD[list(order)]))
    assert_series(series, TIMES, LOAD)
    assert series.attrs["notes"]


def test_too_many_steps_are_refused_at_the_stray_date(tmp_path):
    times = stamps("2024-01-01", 95, 1).append(pd.DatetimeIndex(["2124-01-01"]))
    with pytest.raises(InputError, match=r"line 97.*limit of 2,000,000"):
        read_series(timed(tmp_path, times, LOAD), fill="zero")


@pytest.mark.parametrize("midnight", ["00:00", "23:59"])
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("count", [48, 96])
def test_a_date_that_ends_with_its_own_midnight(tmp_path, midnight, direction, count):
    ends = [f"{t + HALF_HOUR:%H:%M}".replace("00:00", midnight) for t in TIMES]
    body = [f"{t:%Y-%m-%d},{end},{v}" for t, end, v in zip(TIMES, ends, LOAD, strict=True)]
    series = read_series(write(tmp_path, ["Date,Time,kW", *body[:count][::direction]]))
    assert_series(series, TIMES[:count], LOAD[:count])
    assert "24:00" in notes(series)


def test_a_date_given_once_a_day(tmp_path):
    dates = ["" if t.hour or t.minute else f"{t:%d.%m.%Y}" for t in TIMES]
    body = [f"{date};{t:%H:%M};{v}" for date, t, v in zip(dates, TIMES, LOAD, strict=True)]
    assert_series(read_series(write(tmp_path, ["Date;Time;kW", *body])), TIMES, LOAD)


def test_whole_hours_with_dots_and_a_zone(tmp_path):
    path = write(tmp_path, ["time,kW", "3/13/2024 11 a.m. EDT,1", "3/13/2024 12 p.m. EDT,2"])
    assert_series(read_series(path), stamps("2024-03-13 15:00", 2, zone="UTC"), [1, 2])


def test_one_misplaced_midnight_is_only_sorted(tmp_path):
    order = [*range(1, 48), 0, *range(48, 96)]
    path = timed(tmp_path, TIMES[order], LOAD[order])
    assert_series(read_series(path), TIMES, LOAD)


def test_dotted_dates_with_the_month_first(tmp_path):
    times = stamps("2023-03-04", 72)
    path = timed(tmp_path, times, values(72), spelling="%m.%d.%Y %H:%M")
    assert_series(read_series(path), times, values(72))


def test_whole_days_with_start_and_end(tmp_path):
    days = stamps("2023-03-04", 3, 1440)
    path = write(tmp_path, ["Start,End,kWh", *(f"{t},{t:%F} 23:59:59,48" for t in days)])
    assert_series(read_series(path), days, [2, 2, 2])


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("time", "{0:%F} Kl. {0:%H}-{1:%H}"),
        ("time", "{0:%d.%m.%Y} klo {0:%H}\u2013{1:%H}"),
        ("time", "{0:%d.%m.%Y} {0:%H} - {1:%H} Uhr"),
        ("time", "{0:%d.%m.%Y} von {0:%H:%M} bis {1:%H:%M} Uhr"),
        ("time", "{0:%F} kl. {0:%H.%M}-{1:%H.%M}"),
        ("time", "{0:%d/%m/%Y} de {0.hour}h à {1.hour}h"),
        ("time", "{0:%F} Hour {0.hour} to {2}"),
        ("time", "{0:%F} {0:%H}-{2:02}"),
        ("date;hour", "{0:%F};Kl. {0:%H}-{1:%H}"),
        ("date;time", "{0:%F};{0.hour}-{2} Uhr"),
        ("date;hours", "{0:%F};{0:%H} - {1:%H}"),
    ],
)
@pytest.mark.parametrize("first", ["2024-01-13", "2024-03-30", "2024-10-26"])
def test_words_round_a_range_of_hours(tmp_path, header, spelling, first):
    times = stamps(first, 73, zone="Europe/Oslo")
    body = [
        f"{spelling.format(start, end, start.hour + 1)};{value}"
        for start, end, value in zip(times, times[1:], LOAD, strict=False)
    ]
    series = read_series(write(tmp_path, [f"{header};kWh", *body]), timezone="Europe/Oslo")
    assert_series(series, times[:-1], LOAD[:72])
