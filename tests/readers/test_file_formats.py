"""NEM12, old workbooks and Parquet, and the formats that are refused by name."""

import bz2
import gzip
import io
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest

from plantsim.common.errors import InputError
from plantsim.readers.series.read import read_series
from tests.readers.builders import assert_series, notes, stamps, values, write

CASES = Path(__file__).parent / "cases"
TIMES, LOAD, OTHER = stamps("2024-10-05", 96, 30, "Etc/GMT-10"), values(96), values(96, seed=2)


def stream(suffix, numbers, unit="kWh", nmi="NMI0000001", first=20241005, minutes=30):
    days = np.reshape(numbers, (-1, 1440 // minutes))
    return [
        f"200,{nmi},E1B1Q1,1,{suffix},N1,M1,{unit},{minutes},",
        *(
            f"300,{first + n},{','.join(map(str, day))},A,,,20241010010101,"
            for n, day in enumerate(days)
        ),
    ]


def nem12(folder, *lines, separator=",", encoding="utf-8"):
    lines = ["100,NEM12,202410100900,MDP,RETAILER", *lines, "900"]
    return write(folder, [line.replace(",", separator) for line in lines], encoding=encoding)


@pytest.mark.parametrize(
    ("separator", "encoding"), [(",", "utf-8"), (";", "utf-16"), ("\t", "utf-8-sig")]
)
def test_nem12_gives_the_import_in_market_time(tmp_path, separator, encoding):
    lines = [*stream("B1", OTHER), *stream("E1", LOAD), *stream("Q1", OTHER, "kVArh")]
    path = nem12(tmp_path, *lines, separator=separator, encoding=encoding)
    series = read_series(path, timezone="Australia/Sydney")
    assert_series(series, TIMES, 2 * LOAD)
    assert "suffix=E1" in notes(series)
    assert_series(read_series(path, where="suffix=B1"), TIMES, 2 * OTHER)


def test_nem12_adds_a_controlled_load_but_not_another_site(tmp_path):
    lines = [*stream("E1", LOAD), *stream("E2", 1000 * OTHER, "WH")]
    assert_series(read_series(nem12(tmp_path, *lines)), TIMES, 2 * (LOAD + OTHER))
    path = nem12(tmp_path, *lines, *stream("E1", OTHER, nmi="NMI0000002"))
    with pytest.raises(InputError, match="NMI=NMI0000001"):
        read_series(path)
    assert_series(read_series(path, where="NMI=NMI0000002"), TIMES, 2 * OTHER)


def test_nem12_with_a_new_interval_length(tmp_path):
    fine = values(288)
    path = nem12(tmp_path, *stream("E1", LOAD[:48]), *stream("E1", fine, first=20241006, minutes=5))
    expected = np.append(np.repeat(2 * LOAD[:48], 6), 12 * fine)
    assert_series(read_series(path), stamps(TIMES[0], 576, 5), expected)


def test_nem12_null_intervals_are_missing(tmp_path):
    head, first, second = stream("E1", np.where(np.arange(96) == 4, 0, 3))
    events = ["400,1,4,A,,", "400,5,5,N,,", "400,6,48,S14,32,"]
    series = read_series(write(tmp_path, [head, first.replace(",A,", ",V,"), *events, second]))
    assert_series(series, TIMES, 6)
    assert "1 missing value" in notes(series)
    assert "43 estimated" in notes(series)


@pytest.mark.parametrize("count", [24, 47, 49, 96])
def test_nem12_with_too_few_or_too_many_values(tmp_path, count):
    day = f"300,20241005,{','.join(['1.5'] * count)},A,,,20241010010101,"
    with pytest.raises(InputError, match="line 3: in NEM12"):
        read_series(nem12(tmp_path, stream("E1", LOAD)[0], day))


def test_an_old_workbook():
    series = read_series(CASES / "old_workbook.xls")
    assert_series(series, stamps("2024-01-15", 96, 30), 2 * (np.arange(96) * 37 % 101) / 8)


def test_parquet_with_a_zone(tmp_path):
    from arro3.core import Array, DataType, Table
    from arro3.io import write_parquet

    times = stamps("2024-10-26", 96, zone="Europe/Berlin")
    instants = Array(times.as_unit("ms").asi8.tolist(), DataType.int64())
    load = Array([1.234] * 96, DataType.float64())
    columns = {
        "heat_kw": load,
        "__index_level_0__": instants.cast(DataType.timestamp("ms", tz="Europe/Berlin")),
    }
    write_parquet(Table.from_pydict(columns), str(tmp_path / "heat.parquet"))
    assert_series(read_series(tmp_path / "heat.parquet"), times, 1.234)


@pytest.mark.parametrize(
    ("name", "message"), [("load.parquet", "Parquet"), ("old_workbook.xls", "xls")]
)
def test_a_file_that_is_cut_short(tmp_path, name, message):
    (tmp_path / "data").write_bytes((CASES / name).read_bytes()[:1500])
    with pytest.raises(InputError, match=f"not a sound {message}"):
        read_series(tmp_path / "data")


def archive(name):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as packed:
        packed.writestr(name, "time,kW")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("gzip", gzip.compress(b"time,kW")),
        ("bzip2", bz2.compress(b"time,kW")),
        ("zip archive", archive("load.csv")),
        ("Word", archive("word/document.xml")),
        ("pickle", pickle.dumps([1.5])),
        ("SQLite", b"SQLite format 3\0\x10\0"),
        ("HDF5", b"\x89HDF\r\n\x1a\n\0"),
        ("NEM13", b"100,NEM13,202410100900,MDP,RETAILER\n900"),
        ("MSCONS", b"UNA:+.? 'UNB+UNOC:3+1+2'UNH+1+MSCONS:D:04B:UN:2.4'"),
        ("ESO", b"Program Version,EnergyPlus, Version 25.2.0\n1,5,Environment Title[]"),
        ("HTML", b"<html><body><table><tr><td>1</td></tr></table></body></html>"),
        ("ENTSO-E", b'<?xml version="1.0"?><Doc xmlns="urn:iec62325.351:tc57wg16:451-3"/>'),
        ("JSON", b'[{"time": "2024-01-01", "kw": 1}]'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_refused_by_name(cli, tmp_path, name, content):
    (tmp_path / "data.csv").write_bytes(content)
    with pytest.raises(InputError, match=name):
        read_series(tmp_path / "data.csv")
    assert name in cli("inspect", "data.csv").err
