import io
import zipfile
from datetime import datetime, time, timedelta

import numpy as np
import pytest

from plantsim.common.errors import InputError
from plantsim.readers import text
from plantsim.readers.series.read import read_series
from plantsim.readers.tables import cells
from plantsim.readers.tables.table import read_table
from plantsim.readers.weather.read import read_weather
from tests.readers.builders import assert_series, notes, rows, stamps, values, workbook, write

TIMES, LOAD = stamps("2024-01-13", 30), values(30)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    path = tmp_path / "data.csv"
    path.write_bytes(line_end.join(["Zeit,Wärme [kW]", *rows(TIMES, LOAD)]).encode(encoding))
    assert_series(read_series(path, column="wärme [KW]"), TIMES, LOAD)


def test_another_code_page_by_option(tmp_path):
    path = write(tmp_path, ["time,нагрузка kW", *rows(TIMES, LOAD)], encoding="cp1251")
    assert_series(read_series(path, column="нагрузка kW", encoding="cp1251"), TIMES, LOAD)


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", ", " ; ", "   "])
def test_separators(tmp_path, separator):
    path = write(tmp_path, [f"time{separator}kW", *rows(TIMES, LOAD, separator=separator)])
    assert_series(read_series(path), TIMES, LOAD)


@pytest.mark.parametrize(
    ("separator", "spellings"),
    [
        (",", ["1234.5", "12", "0.25"]),
        (",", ['"1,234.5"', "12", ".25"]),
        (",", ['"1234,5"', "12", '"0,25"']),
        (",", ['"$1,234.50"', "$12", "$0.25"]),
        (";", ["1.234,5", "12", "0,25"]),
        (";", ["1\u202f234,5", "12,000", "0,250"]),
        (";", ["1'234.5", "12", "0.25"]),
        ("\t", ["1,2345E+03", "1,2e1", "2,5e-1"]),
    ],
)
def test_number_spellings(tmp_path, separator, spellings):
    path = write(tmp_path, [f"time{separator}x", *rows(TIMES[:3], spellings, separator=separator)])
    assert list(read_table(path).numbers("x")) == [1234.5, 12, 0.25]


def test_negative_spellings(tmp_path):
    path = write(tmp_path, ["time,x", *rows(TIMES[:3], ["\u22121.5", "(2.5)", "3.5-"])])
    assert list(read_table(path).numbers("x")) == [-1.5, -2.5, -3.5]


@pytest.mark.parametrize("spellings", [["1.234", "987", "1.100"], ["1.234", "2.000", "1.100"]])
def test_a_mark_that_may_be_a_thousand_needs_the_option(tmp_path, spellings):
    path = write(tmp_path, ["Zeit;kW", *rows(TIMES[:3], spellings, "%d.%m.%Y %H:%M", ";")])
    with pytest.raises(InputError, match=r"line 2.*1\.234 or 1234.*decimal"):
        read_series(path)
    assert read_series(path, decimal=",").iloc[0] == 1234
    assert read_series(path, decimal=".").iloc[0] == 1.234


def test_another_column_settles_the_mark(tmp_path):
    path = write(tmp_path, ["a;b", "1.234;0,5", "2.000;1,25"])
    assert list(read_table(path).numbers("a")) == [1234, 2000]


@pytest.mark.parametrize("cell", ["abc", "inf", "12 kW", "#VALUE!", "1e999", "1_000", '"1,5"'])
@pytest.mark.parametrize("row", [0, 7, 29])
def test_text_among_numbers_is_refused_with_its_line(tmp_path, cell, row):
    numbers = [cell if n == row else value for n, value in enumerate(LOAD)]
    with pytest.raises(InputError, match=f"line {row + 2}:"):
        read_series(write(tmp_path, ["time,kW", *rows(TIMES, numbers)]))


def test_an_unquoted_decimal_comma_is_refused(tmp_path):
    numbers = [str(value).replace(".", ",") for value in LOAD]
    with pytest.raises(InputError, match="line 2 has 3 cells, but the header names 2"):
        read_series(write(tmp_path, ["time,kW", *rows(TIMES, numbers)]))


@pytest.mark.parametrize(
    ("above", "below"),
    [
        (["Load profile", "", "time,kW"], ["", "Exported 2024-02-01"]),
        (["Meter,12345", "From,2024-01-13", "2024-02-01,1", "", "time,kW"], ["Total,15000"]),
        (["# comment, with a comma", "# time,kW"], ["# end"]),
        (["time,load", ",kW"], [",", ","]),
        (["time,load", "[-],[kW]"], [",15000"]),
        (["Site,Main meter", "time,kW", "-----,-----"], []),
        (["Unit: kW", "time,12345"], []),
        (["sep=,", "time,kW"], []),
        (["```", "time,kW"], ["```"]),
        ([], []),
    ],
)
def test_titles_units_and_footers(tmp_path, above, below):
    assert_series(read_series(write(tmp_path, [*above, *rows(TIMES, LOAD), *below])), TIMES, LOAD)


def test_joined_exports_repeat_their_header(tmp_path):
    body = rows(TIMES, LOAD)
    path = write(tmp_path, ["time,kW", *body[:10], "", "Second part", "time,kW", *body[10:]])
    assert_series(read_series(path), TIMES, LOAD)


def test_a_stray_quote_loses_no_rows(tmp_path):
    body = [f"{row},ok" for row in rows(TIMES, LOAD)]
    body[5] = body[5].replace("ok", '"3 inch')
    assert_series(read_series(write(tmp_path, ["time,kW,remark", *body])), TIMES, LOAD)


@pytest.mark.parametrize("content", [b"", b"time,kW\n", b"\x89PNG\r\n\0\0\0\x01", b"%PDF-1.4"])
def test_files_without_a_table(tmp_path, content):
    (tmp_path / "data.csv").write_bytes(content)
    with pytest.raises(InputError, match=r"data\.csv"):
        read_series(tmp_path / "data.csv")


def test_limits(tmp_path, monkeypatch):
    path = write(tmp_path, ["time,kW", *rows(TIMES, LOAD)])
    monkeypatch.setattr(cells, "MAX_ROWS", 10)
    with pytest.raises(InputError, match="limit of 10 rows"):
        read_series(path)
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="over the limit"):
        read_series(path)


def sheet_of(numbers):
    return [["Title"], [], ["time", "kW"], *zip(TIMES.to_pydatetime(), numbers, strict=True)]


def test_workbook_finds_its_only_sheet_of_data(tmp_path):
    numbers = np.append(LOAD[:-1], 1.234)
    path = workbook(tmp_path, About=[["Meter", 12]], Data=sheet_of(numbers))
    assert_series(read_series(path), TIMES, numbers)


def test_workbook_with_two_sheets_of_data_needs_the_option(tmp_path):
    path = workbook(tmp_path, A=sheet_of(LOAD), B=sheet_of(2 * LOAD))
    with pytest.raises(InputError, match=r"sheet.*A, B"):
        read_series(path)
    assert_series(read_series(path, sheet="b"), TIMES, 2 * LOAD)
    assert_series(read_series(path, sheet=1), TIMES, LOAD)


def test_workbook_with_date_and_time_cells(tmp_path):
    ends = [time(hour) for hour in range(1, 24)] + [timedelta(hours=24)]
    table = [[datetime(2024, 1, 13), end, value] for end, value in zip(ends, LOAD, strict=False)]
    path = workbook(tmp_path, Data=[["date", "time", "kW"], *table])
    assert_series(read_series(path), TIMES[:24], LOAD[:24])


def with_sheet_xml(path, change):
    old = zipfile.ZipFile(io.BytesIO(path.read_bytes()))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return path


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml + b" " * 20_000_000, "unpacks to 20 MB"),
        (lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml, "entities"),
        (lambda xml: xml[:900], "not a sound xlsx"),
    ],
)
def test_unsound_workbooks_are_refused(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        read_series(with_sheet_xml(workbook(tmp_path, Data=sheet_of(LOAD)), change))


def test_two_quoted_columns_are_not_one_number(tmp_path):
    body = [f'"{row}"' for row in rows(TIMES, LOAD, separator='","')]
    assert_series(read_series(write(tmp_path, ['"time","kW"', *body])), TIMES, LOAD)


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#NAME?", "#####"])
@pytest.mark.parametrize("row", [0, 2, 4])
def test_a_spreadsheet_error_is_not_a_comment(tmp_path, error, row):
    body = [f"{error if n == row else n},18.2,1.9" for n in range(5)]
    with pytest.raises(InputError, match=f"line {row + 2}:"):
        read_table(write(tmp_path, ["a,b,c", *body, "# a comment"])).numbers("a")


def test_a_row_of_types_under_the_header(tmp_path):
    path = write(tmp_path, ["Date,Load (MW)", "Date,Number", *rows(TIMES, LOAD)])
    assert_series(read_series(path), TIMES, 1000 * LOAD)


def test_an_error_in_a_workbook_is_not_an_empty_cell(tmp_path):
    with pytest.raises(InputError, match=r"line 9: .*#DIV/0!"):
        read_series(workbook(tmp_path, Data=sheet_of([*LOAD[:5], "#DIV/0!", *LOAD[6:]])))


def test_one_far_cell_does_not_take_all_the_memory(tmp_path):
    def far(xml):
        return xml.replace(b"</sheetData>", b'<row><c r="XFD999999"><v>1</v></c></row></sheetData>')

    with pytest.raises(InputError, match="over the limit"):
        read_series(with_sheet_xml(workbook(tmp_path, Data=sheet_of(LOAD)), far))


@pytest.mark.parametrize(
    ("header", "cell", "kw"),
    [("kW", "{} kW", 1), ("load", "{}kW", 1), ("load", "{} MWh", 1000), ("Load (W)", "{} W", 1e-3)],
)
def test_a_unit_in_every_cell(tmp_path, header, cell, kw):
    path = write(tmp_path, [f"time,{header}", *rows(TIMES, map(cell.format, LOAD))])
    assert_series(read_series(path), TIMES, kw * LOAD)


def test_a_cell_in_another_unit_than_its_column_is_refused(tmp_path):
    cells = [f"{value} {'MW' if n == 7 else 'W'}" for n, value in enumerate(LOAD)]
    with pytest.raises(InputError, match="line 9"):
        read_series(write(tmp_path, ["time,load", *rows(TIMES, cells)]))


@pytest.mark.parametrize(("separator", "cells"), [(",", "68 °F,70%"), (";", "20,0°C;70,0 %")])
def test_weather_with_signs_in_its_cells(tmp_path, separator, cells):
    head = separator.join(["time", "Temperature", "Humidity"])
    found = read_weather(write(tmp_path, [head, *rows(TIMES, [cells] * 30, separator=separator)]))
    np.testing.assert_allclose(found[["ambient_c", "humidity_pct"]], [[20, 70]] * 30)


@pytest.mark.parametrize(
    ("header", "tail", "extra"),
    [
        ("time,kW", "", ",meter replaced"),
        ("time,kW,status", ",ok", ",alarm,12"),
        ("time,kW", "", ",7"),
    ],
)
def test_one_longer_row(tmp_path, header, tail, extra):
    body = [row + tail + extra * (n == 4) for n, row in enumerate(rows(TIMES, LOAD))]
    series = read_series(write(tmp_path, [header, *body]))
    assert_series(series, TIMES, LOAD)
    assert "line 6" in notes(series)


@pytest.mark.parametrize(
    ("header", "tail", "cell"),
    [
        ("time,kW", "", "12,5"),
        ("time,kW,status", ",ok", "1,234.5"),
        ("time,kW,kvar", ",3.5", "12,5"),
    ],
)
def test_a_number_split_by_the_separator_is_refused(tmp_path, header, tail, cell):
    numbers = [f"{cell if n == 4 else value}{tail}" for n, value in enumerate(LOAD)]
    with pytest.raises(InputError, match="line 6 has"):
        read_series(write(tmp_path, [header, *rows(TIMES, numbers)]))
