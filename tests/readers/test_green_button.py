"""Synthetic Green Button feeds, against the definitions of the ESPI schema."""

import numpy as np
import pandas as pd
import pytest

from plantsim import InputError, read_series
from tests.readers.builders import notes, write

JULY = 1751353200  # 2025-07-01 00:00 in Los Angeles
US_RULES = ("360E2000", "B40E2000")


def element(name, **fields):
    inner = "".join(f"<{key}>{value}</{key}>" for key, value in fields.items() if value is not None)
    return f"<{name}>{inner}</{name}>"


def entry(content, own=None, up=None, related=()):
    links = [("self", own), ("up", up), *(("related", link) for link in related)]
    head = "".join(f'<link rel="{rel}" href="{href}"/>' for rel, href in links if href)
    return f"<entry>{head}<content>{content}</content></entry>"


def clock(hours=-8, rules=US_RULES, saving=3600, own=None):
    start, end = rules
    fields = {"dstEndRule": end, "dstOffset": saving, "dstStartRule": start}
    return entry(element("LocalTimeParameters", **fields, tzOffset=int(hours * 3600)), own)


def kind(own=None, **fields):
    return entry(element("ReadingType", **{"uom": 72, "powerOfTenMultiplier": 3} | fields), own)


def block(readings, start=JULY, span=None, **links):
    """Each reading is (seconds after `start`, duration, value), or a bare value."""
    body = element("interval", duration=span, start=start)
    for reading in readings:
        if isinstance(reading, tuple):
            period = f"<duration>{reading[1]}</duration><start>{start + reading[0]}</start>"
            body += element("IntervalReading", timePeriod=period, value=reading[2])
        else:
            body += element("IntervalReading", value=reading)
    return entry(f"<IntervalBlock>{body}</IntervalBlock>", **links)


@pytest.fixture
def read(tmp_path):
    def read(*entries, **options):
        return read_series(write(tmp_path, ["<feed>", *entries, "</feed>"], "a.xml"), **options)

    return read


@pytest.mark.parametrize(
    ("uom", "kw"), [(72, [40, 80, 80, 80, 80, 120]), (38, [10, *[80] * 4, 30])]
)
def test_each_reading_holds_for_its_own_duration(read, uom, kw):
    series = read(clock(), kind(uom=uom), block([(4500, 900, 30), (0, 900, 10), (900, 3600, 80)]))
    assert list(series) == kw
    assert series.index[-1].isoformat() == "2025-07-01T01:15:00-07:00"


def test_time_that_no_reading_covers_is_a_gap(read):
    entries = clock(), kind(), block([(3600 * hour, 900, 26) for hour in range(24)])
    with pytest.raises(InputError, match=r"missing.*fill"):
        read(*entries)
    assert list(read(*entries, fill="zero")) == ([104, 0, 0, 0] * 24)[:-3]


@pytest.mark.parametrize("stated", [899, 0, "", 3600])
def test_a_duration_that_is_short_by_a_second_absent_or_overlapping(read, stated):
    series = read(clock(), kind(), block([(900 * n, stated, 5 + n % 2) for n in range(4)]))
    assert list(series) == [20, 24, 20, 24]
    assert ("cut short" in notes(series)) == (stated == 3600)


def test_days_stay_days_as_the_clocks_change(read):
    march_8 = 1741420800
    days = [(0, 86400, 48), (86400, 82800, 24), (169200, 2 * 86400, 144)]
    assert list(read(clock(), kind(), block(days, march_8))) == [2, 1, 3, 3]


@pytest.mark.parametrize("count", [1, 3])
def test_billing_periods_are_no_interval_data(read, count):
    months = [(31 * 86400 * n, 31 * 86400, 900 - n) for n in range(count)]
    with pytest.raises(InputError, match="each week or month"):
        read(clock(), kind(), block(months))


def test_a_register_is_not_shared_out(read):
    dial = [(0, 3600, 100), (3600, 7200, 110), (10800, 3600, 130), (14400, 3600, 135)]
    series = read(clock(), kind(accumulationBehaviour=1), block(dial), cumulative=True)
    assert list(series) == [10, 10, 10, 5]


@pytest.mark.parametrize(("length", "span"), [(1800, None), (1800, 86400), (None, 3600)])
def test_readings_without_a_time_period_follow_one_another(read, length, span):
    blocks = block([1, 3], span=span), block([2, 1], JULY + 3600, span)
    series = read(clock(), kind(intervalLength=length), *blocks)
    assert list(series) == [2, 6, 4, 2]
    assert series.index[0].isoformat() == "2025-07-01T00:00:00-07:00"


@pytest.mark.parametrize(
    ("readings", "problem"),
    [([1, 2], "reading 1 has no timePeriod"), ([(0, 900, 1), (900, 900, "x")], "reading 2: 'x'")],
)
def test_a_broken_reading_is_named(read, readings, problem):
    with pytest.raises(InputError, match=problem):
        read(clock(), kind(), block(readings))


@pytest.mark.parametrize("seed", range(4))
def test_links_tie_blocks_to_meters_in_any_order(read, seed):
    entries = []
    for name, power, hours in (("a", 3, -8), ("b", 4, -5)):
        meter = entry("<MeterReading/>", f"m/{name}", f"{name}s", [f"b{name}/", f"t/{name}"])
        entries += [
            entry("<UsagePoint/>", f"p/{name}", related=[f"{name}s", f"c/{name}"]),
            clock(hours, own=f"c/{name}"),
            meter,
            kind(f"https://example.com/espi/1_1/resource/t/{name}", powerOfTenMultiplier=power),
            block([(0, 3600, 1 + power), (3600, 3600, 1)], own=f"x/{name}", up=f"b{name}"),
        ]
    np.random.default_rng(seed).shuffle(entries)
    found = [read(*entries, where=f"meter={number}") for number in (1, 2)]
    assert sorted(map(list, found)) == [[4, 1], [50, 10]]
    assert "America/Los_Angeles, America/New_York" in notes(found[0])
    assert "no link" not in notes(found[0])


def test_a_guess_between_reading_types_is_noted(read):
    series = read(clock(), kind(powerOfTenMultiplier=0), kind(), block([(0, 3600, 5)]))
    assert "no link says which ReadingType" in notes(series)


@pytest.mark.parametrize(("code", "words"), [(19, "are export"), (20, "added together"), (1, "")])
def test_a_flow_that_is_not_the_sites_use_is_noted(read, code, words):
    series = read(clock(), kind(flowDirection=code), block([(0, 3600, 5), (3600, 3600, 4)]))
    assert words in notes(series)
    assert bool(words) == bool(notes(series))


@pytest.mark.parametrize(
    ("hours", "rules", "saving", "zone"),
    [
        (-8, US_RULES, 3600, "America/Los_Angeles"),
        (-8, ("328E2000", "B21E2000"), 3600, "America/Los_Angeles"),  # Sunday on or after a day
        (-7, ("FFFFFFFF", "ffffffff"), 3600, "America/Phoenix"),
        (-7, US_RULES, 0, "America/Phoenix"),
        (-10, US_RULES, 3600, "America/Adak"),
        (1, ("3E0E2000", "AE0E3000"), 3600, "Europe/Paris"),
        (-1, ("3E0E0000", "AE0E1000"), 3600, "Atlantic/Azores"),
        (10, ("A40E2000", "440E3000"), 3600, "Australia/Sydney"),
        (10.5, ("A40E2000", "440E2000"), 1800, "Australia/Lord_Howe"),
    ],
)
def test_the_clock_rules_agree_with_the_tz_database(read, hours, rules, saving, zone):
    year = block([1, 2] * 4380, 1735718400)
    series = read(clock(hours, rules, saving), kind(intervalLength=3600), year)
    expected = pd.date_range("2025-01-01T08:00Z", periods=8760, freq="h").tz_convert(zone)
    assert (series.index.tz_localize(None) == expected.tz_localize(None)).all()
    assert notes(series) == ""


@pytest.mark.parametrize(
    ("rules", "words"),
    [(("0", "0"), "no usable rules"), (("40100000", "B40E2000"), "no time zone keeps")],
)
def test_rules_that_no_zone_keeps_are_noted(read, rules, words):
    entries = clock(rules=rules), kind(intervalLength=3600), block([1, 2] * 2000, 1735718400)
    assert words in notes(read(*entries))
