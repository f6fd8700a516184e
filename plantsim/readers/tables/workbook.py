"""A sheet of an xlsx workbook as rows of cells."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from plantsim.common.errors import InputError
from plantsim.common.limits import MAX_FILE_BYTES
from plantsim.readers.tables.cells import Cells, Row, check_size

MAX_UNPACKED_BYTES = 2 * MAX_FILE_BYTES
_MAX_PACKING_RATIO = 200
_LEAST_DATA_ROWS = 12


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def refuse_sheet(source: str, sheet: str | None) -> None:
    if sheet:
        raise InputError(f"{source} is not a workbook, so it has no sheets. Remove sheet.")


def read_sheet(data: bytes, source: str, sheet: str | None) -> Cells:
    from openpyxl import load_workbook

    try:
        _check_archive(data, source)
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            chosen = _named_sheet(book, sheet, source) if sheet else _only_data_sheet(book, source)
            numbered = list(_rows(chosen, source))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets errors of many types through from a damaged file.
        raise InputError(
            f"{source} is not a sound xlsx workbook ({str(error).splitlines()[:1]}). "
            "Save it again from a spreadsheet, as xlsx or CSV."
        ) from error
    notes = [f"read sheet '{chosen.title}'."] if len(book.worksheets) > 1 and not sheet else []
    return Cells(source, [row for _, row in numbered], [line for line, _ in numbered], "", notes)


def _check_archive(data: bytes, source: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limit = min(MAX_UNPACKED_BYTES, max(10**7, _MAX_PACKING_RATIO * len(data)))
        if unpacked > limit:
            raise InputError(
                f"{source} unpacks to {unpacked // 10**6:,} MB, over the limit of "
                f"{limit // 10**6} MB for a file of its size. Save the sheet as CSV."
            )
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise InputError(
                f"{source} is an archive but not an xlsx workbook. "
                "Unpack it, or save it as xlsx or CSV."
            )
        for name in archive.namelist():
            with archive.open(name) as member:
                if name.endswith((".xml", ".rels")) and b"<!DOCTYPE" in member.read(65536):
                    raise InputError(
                        f"{source} declares XML entities, which are not read. "
                        "Save it again from a spreadsheet."
                    )


def _named_sheet(book: Any, name: str, source: str) -> Any:
    for sheet in book.worksheets:
        if sheet.title.strip().casefold() == name.strip().casefold():
            return sheet
    if name.isdecimal() and 1 <= int(name) <= len(book.worksheets):
        return book.worksheets[int(name) - 1]
    raise InputError(
        f"{source} has no sheet '{name}'. Set sheet (--sheet) to one of: "
        f"{', '.join(sheet.title for sheet in book.worksheets)}."
    )


def _only_data_sheet(book: Any, source: str) -> Any:
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if len(visible) == 1:
        return visible[0]
    counts = [
        sum(any(cell[:1].isdigit() for cell in row) for _, row in islice(_rows(sheet, source), 100))
        for sheet in visible
    ]
    least = _LEAST_DATA_ROWS if max(counts) >= 2 * _LEAST_DATA_ROWS else min(2, max(counts))
    filled = [sheet for sheet, count in zip(visible, counts, strict=True) if count >= least]
    if len(filled) > 1:
        raise InputError(
            f"{source} has data on several sheets. Set sheet (--sheet) to one of: "
            f"{', '.join(sheet.title for sheet in filled)}."
        )
    return filled[0]


def _rows(sheet: Any, source: str) -> Iterator[tuple[int, Row]]:
    sheet.reset_dimensions()  # The size that a sheet declares is often wrong.
    cells = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells += len(values)
        check_size(source, rows=line, columns=len(values), cells=cells)
        row = tuple(map(cell_text, values))
        if any(row):
            yield line, row


def cell_text(value: Any) -> str:
    """A typed value, spelt so that it can be read in one way only."""
    if value is None:
        return ""
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." else text  # 1.234 might be over a thousand.
    if isinstance(value, datetime):
        if value.year > 1900:
            return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
        value = value - datetime(1899, 12, 31)  # How a spreadsheet holds 24:00.
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value).strip()
