"""One series over files, sheets, blocks, registers and columns."""

import numpy as np
import pandas as pd
import pytest

import plantsim
from plantsim.common.errors import InputError
from plantsim.readers.series.read import read_series
from tests.readers.builders import (
    assert_series,
    notes,
    rows,
    stamps,
    timed,
    values,
    workbook,
    write,
)

TIMES, LOAD, OTHER = stamps("2024-02-03", 72), values(72), values(72, seed=2)
DAYS = [slice(0, 24), slice(24, 48), slice(48, 72)]
BY_DAY = (TIMES.hour >= 7) & (TIMES.hour < 22)


def daily_files(folder, names=("c", "a", "b"), **spelling):
    return [
        timed(folder, TIMES[day], LOAD[day], name=f"meter-{name}.csv", **spelling)
        for name, day in zip(names, DAYS, strict=True)
    ]


@pytest.mark.parametrize("spelling", ["%F %R", "%d/%m/%Y %H:%M"])
def test_files_by_pattern_or_list(tmp_path, spelling):
    paths = daily_files(tmp_path, spelling=spelling)
    for files in (tmp_path / "meter-*.csv", paths, [str(path) for path in paths[::-1]]):
        assert_series(read_series(files), TIMES, LOAD)


def test_files_that_differ_in_layout_and_unit(tmp_path):
    write(tmp_path, ["time,Load [kW]", *rows(TIMES[:24], LOAD[:24])], "1.csv")
    german = [
        f"{v / 1000:.5f};{t:%d.%m.%Y %H:%M}".replace(".", ",", 1)
        for t, v in zip(TIMES, LOAD, strict=True)
    ]
    write(tmp_path, ["Load [MW];Zeit", *german[24:48]], "2.csv", "utf-16")
    write(tmp_path, ["Unit: W", "time,Load", *rows(TIMES[48:], 1000 * LOAD[48:])], "3.csv")
    assert_series(read_series(tmp_path / "?.csv", column="Load"), TIMES, LOAD)


def test_power_and_energy_are_not_joined(tmp_path):
    timed(tmp_path, TIMES[:24], LOAD[:24], "time,kW", "1.csv")
    timed(tmp_path, TIMES[24:], LOAD[24:], "time,kWh", "2.csv")
    with pytest.raises(InputError, match=r"2\.csv, line 2: .* kWh, but .* kW"):
        read_series(tmp_path / "*.csv")


def test_files_may_overlap_but_not_disagree(tmp_path):
    timed(tmp_path, TIMES[:40], LOAD[:40], name="1.csv")
    timed(tmp_path, TIMES[30:], LOAD[30:], name="2.csv")
    assert_series(read_series(tmp_path / "*.csv"), TIMES, LOAD)
    timed(tmp_path, TIMES[30:], OTHER[30:], name="2.csv")
    with pytest.raises(InputError, match=r"2\.csv, line 2: .* also on .*1\.csv, line 32"):
        read_series(tmp_path / "*.csv")


def test_a_missing_file_is_a_gap_and_a_bad_cell_names_its_file(tmp_path):
    paths = daily_files(tmp_path)
    with pytest.raises(InputError, match=r"meter-b\.csv, line 2: .*gap of 24 h"):
        read_series(paths[::2])
    paths[1].write_text(paths[1].read_text().replace(str(LOAD[30]), "oops"))
    with pytest.raises(InputError, match=r"meter-a\.csv, line 8: .*oops"):
        read_series(paths)
    with pytest.raises(InputError, match="No file matches"):
        read_series(tmp_path / "heat-*.csv")


def test_files_across_a_clock_change(tmp_path):
    times = pd.date_range("2024-10-26", "2024-10-29", freq="h", tz="Europe/Berlin")[:-1]
    load = values(len(times))
    for day in (26, 27, 28):
        timed(tmp_path, times[times.day == day], load[times.day == day], name=f"{day % 3}.csv")
    assert_series(read_series(tmp_path / "*.csv", timezone="Europe/Berlin"), times, load)


def test_bare_files_need_an_order(tmp_path):
    year = values(8760)
    halves = {"part9": year[:4000], "part10": year[4000:], "jan": year[:4000], "feb": year[4000:]}
    for name, half in halves.items():
        write(tmp_path, ["kW", *map(str, half)], f"{name}.csv")
    assert_series(read_series(tmp_path / "part*.csv"), stamps("2025", 8760), year)
    assert list(read_series([tmp_path / "jan.csv", tmp_path / "feb.csv"])) == list(year)
    with pytest.raises(InputError, match="order"):
        read_series(tmp_path / "???.csv")


@pytest.mark.parametrize("given", ["meter-*.csv", ["meter-a.csv", "meter-b.csv", "meter-c.csv"]])
def test_files_in_a_scenario_and_a_bill(tmp_path, monkeypatch, given):
    daily_files(tmp_path)
    keys = {"units": [], "fuel": {"price_per_kwh_lhv": 0.03}, "grid": {"import_price": 0.2}}
    for spec in (given, {"file": given}):
        scenario = plantsim.build_scenario({"loads": {"electric": spec}, **keys}, base_dir=tmp_path)
        result = plantsim.simulate(scenario)
        np.testing.assert_allclose(result.timeseries["electric_load_kw"], LOAD)
    assert len(result.write(tmp_path / "out")) > 1
    monkeypatch.chdir(tmp_path)
    assert plantsim.bill({"import_price": 0.2}, given).total == pytest.approx(0.2 * LOAD.sum())


def test_files_on_the_command_line(cli, tmp_path):
    for files in (daily_files(tmp_path), ["meter-*.csv"]):
        assert cli("inspect", *files, "--json").json["total_kwh"] == pytest.approx(LOAD.sum())


def sheet(rows_of_sheet, load=LOAD, header=("time", "kW")):
    return [header, *zip(TIMES[rows_of_sheet].to_pydatetime(), load[rows_of_sheet], strict=True)]


@pytest.mark.parametrize("choice", [None, "*", "day*", ["day3", "day1", "day2"]])
def test_sheets(tmp_path, choice):
    parts = {"day1": sheet(slice(30)), "day2": sheet(slice(30, 68)), "day3": sheet(slice(68, 72))}
    path = workbook(tmp_path, Notes=[["Made up"]], **parts, Empty=[])
    assert_series(read_series(path, sheet=choice), TIMES, LOAD)


def test_a_sheet_of_totals_is_left_out(tmp_path):
    totals = [("Month", "kWh"), *((f"2024-{month:02}", 5000) for month in range(1, 13))]
    path = workbook(tmp_path, Totals=totals, A=sheet(slice(36)), B=sheet(slice(36, 72)))
    series = read_series(path, sheet="*")
    assert_series(series, TIMES, LOAD)
    assert "Totals" in notes(series)


def test_sheets_of_two_meters_are_not_one_series(tmp_path):
    path = workbook(tmp_path, A=sheet(slice(72)), B=sheet(slice(72), OTHER))
    with pytest.raises(InputError, match=r"sheet 'B', line 2: .*--sheet"):
        read_series(path, sheet="*")


def test_weather_over_sheets(tmp_path):
    parts = {f"s{n}": sheet(day, LOAD / 30, ("time", "ambient_c")) for n, day in enumerate(DAYS)}
    found = plantsim.read_weather(workbook(tmp_path, **parts), sheet="*")
    assert_series(found["ambient_c"], TIMES, LOAD / 30)


@pytest.mark.parametrize("idle", ["", "0", "-"])
@pytest.mark.parametrize(
    ("header", "column"),
    [("T1 kW,T2 kW", "T1 kW + T2 kW"), ("A+ day,A+ night", "A+ day+A+ night"), ("a,b", "2+3")],
)
def test_the_sum_of_registers_in_columns(tmp_path, idle, header, column):
    cells = [f"{v},{idle}" if day else f"{idle},{v}" for v, day in zip(LOAD, BY_DAY, strict=True)]
    assert_series(
        read_series(timed(tmp_path, TIMES, cells, f"time,{header}"), column=column), TIMES, LOAD
    )


def test_a_sum_converts_each_term_and_keeps_its_gaps(tmp_path):
    cells = [
        f"{a},{'' if n == 9 else b / 1000}"
        for n, (a, b) in enumerate(zip(LOAD, OTHER, strict=True))
    ]
    series = read_series(timed(tmp_path, TIMES, cells, "time,A (kW),B (MW)"), column="A+B")
    expected = LOAD + OTHER
    expected[9] = (expected[8] + expected[10]) / 2
    assert_series(series, TIMES, expected)
    assert "1 missing value" in notes(series)


@pytest.mark.parametrize(("third", "expected"), [("T1+T2", 7), ("T1-T2", 3)])
def test_a_column_with_the_name_of_the_sum_wins(tmp_path, third, expected):
    path = timed(tmp_path, TIMES, ["1,2,7"] * 72, f"time,T1,T2,{third}")
    assert set(read_series(path, column="T1+T2")) == {expected}
    with pytest.raises(InputError, match="no column 'T3'"):
        read_series(path, column="T1+T3")


def test_the_sum_of_two_counting_registers(tmp_path):
    counts = [np.cumsum(np.append(0, LOAD * turn)).round(2) + 5000 for turn in (BY_DAY, ~BY_DAY)]
    cells = [f"{a},{b}" for a, b in zip(*counts, strict=True)]
    path = timed(tmp_path, stamps("2024-02-03", 73), cells, "time,T1 (kWh),T2 (kWh)")
    assert_series(read_series(path, column="T1+T2", cumulative=True), TIMES, LOAD)


def long_table(folder, times, **registers):
    body = [
        f"{time:%F %R},{name},{numbers[n]}"
        for n, time in enumerate(times)
        for name, numbers in registers.items()
        if not np.isnan(numbers[n])
    ]
    return write(folder, ["time,Register,kWh", *body])


@pytest.mark.parametrize("idle", [np.nan, 0])
@pytest.mark.parametrize(
    "where", [["Register=in day", "Register=in night"], "Register=in*", "Register=in day+in night"]
)
def test_registers_in_rows(tmp_path, idle, where):
    times = stamps("2024-10-26", 72, zone="Europe/Berlin")
    turns = {"in day": np.where(BY_DAY, LOAD, idle), "in night": np.where(BY_DAY, idle, LOAD)}
    path = long_table(tmp_path, times, **turns, out=OTHER)
    assert_series(read_series(path, where=where, timezone="Europe/Berlin"), times, LOAD)


def test_meters_are_added_only_when_asked(tmp_path):
    path = long_table(tmp_path, TIMES, A=LOAD, B=OTHER)
    with pytest.raises(InputError, match=r'"Register=A\+B"'):
        read_series(path, where=["Register=A", "Register=B"])
    assert_series(read_series(path, where="Register=A+B"), TIMES, LOAD + OTHER)
    with pytest.raises(InputError, match="no row has Register=C"):
        read_series(path, where=["Register=A", "Register=C"])


def test_blocks_with_their_own_headers(tmp_path):
    lines = ["Report"]
    for day in DAYS:
        for name, load in (("Export", OTHER), ("Import", LOAD)):
            lines += ["", f"time,{name} (kWh)", *rows(TIMES[day], load[day]), "Total,12345"]
    path = write(tmp_path, lines)
    assert_series(read_series(path, column="Import"), TIMES, LOAD)
    assert_series(read_series(path, column="Export"), TIMES, OTHER)
    assert_series(read_series(path, column="Import+Export"), TIMES, LOAD + OTHER)


@pytest.mark.parametrize(
    ("first", "second", "where"),
    [
        (["Import", "time,kW"], ["Export", "time,kW"], "block=Export"),
        (["Meter,11", "time,kW"], ["Meter,12", "time,kW"], "block=Meter 12"),
        (["time,kW"], ["time,kW"], "block=2"),
        (["time,kW"], ["Export"], "block=Export"),
    ],
)
def test_blocks_by_title(tmp_path, first, second, where):
    path = write(tmp_path, [*first, *rows(TIMES, LOAD), *second, *rows(TIMES, OTHER)])
    assert_series(read_series(path, where=where), TIMES, OTHER)


def test_a_block_in_another_unit(tmp_path):
    lines = [
        "time,kW",
        *rows(TIMES[:24], LOAD[:24]),
        "time,MW",
        *rows(TIMES[24:], LOAD[24:] / 1000),
    ]
    assert_series(read_series(write(tmp_path, lines)), TIMES, LOAD)


def test_rows_left_out_still_show_the_decimal_mark(tmp_path):
    body = [f"{time:%F %R},{cells}" for time in TIMES for cells in ('in,"5,162"', 'out,"0,000"')]
    series = read_series(write(tmp_path, ["time,flow,kWh", *body]), where="flow=in")
    assert_series(series, TIMES, 5.162)
