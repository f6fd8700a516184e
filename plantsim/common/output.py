"""Tables and summaries as CSV and JSON, with text kept as text, and the ways to write them."""

import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from plantsim.common.files import check_new_file, write_file, write_together
from plantsim.common.result_folder import check_folder, write_folder

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "FORMULA_STARTS",
    "check_folder",
    "check_new_file",
    "csv_text",
    "json_text",
    "spreadsheet_text",
    "write_file",
    "write_folder",
    "write_together",
]

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def spreadsheet_text(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and (
        value.startswith(FORMULA_STARTS) or value.lstrip().startswith(FORMULA_STARTS)
    ):
        return "'" + value
    return value


def csv_text(table: "pd.DataFrame") -> str:
    """A table as CSV without its index: 12 significant digits, and no live formulas."""
    header = ",".join(_csv_cell(str(name)) for name in table.columns)
    columns = [_csv_column(table.iloc[:, position]) for position in range(table.shape[1])]
    return "\n".join([header, *map(",".join, zip(*columns, strict=True)), ""])


def _csv_column(column: "pd.Series") -> list[str]:
    if column.dtype == object:
        return [_csv_cell(value) for value in column]
    if column.dtype.kind == "M":
        return _iso_times(column)
    # Formatting each distinct value once is several times faster than DataFrame.to_csv.
    codes, distinct = column.factorize()
    if column.dtype.kind == "f":
        cells = [f"{value:.12g}" for value in (np.asarray(distinct, dtype=float) + 0.0).tolist()]
    else:
        cells = [_csv_cell(value) for value in distinct.tolist()]
    cells.append("")  # a missing value has the code -1
    return [cells[code] for code in codes.tolist()]


def _iso_times(times: "pd.Series") -> list[str]:
    local = times.dt.tz_localize(None).to_numpy()
    stamps: list[str] = np.datetime_as_string(local, unit="s").tolist()
    if times.dt.tz is None:
        return stamps
    offsets = ((local - times.dt.tz_convert(None).to_numpy()) // np.timedelta64(1, "m")).tolist()
    suffix = {
        minutes: "{}{:02}:{:02}".format("-" if minutes < 0 else "+", *divmod(abs(minutes), 60))
        for minutes in set(offsets)
    }
    return [stamp + suffix[minutes] for stamp, minutes in zip(stamps, offsets, strict=True)]


def _csv_cell(value: Any) -> str:
    value = _plain(value)
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    if isinstance(value, list):
        value = " | ".join(map(str, value))
    text = str(spreadsheet_text(value))
    if any(mark in text for mark in ',;"\t\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def json_text(data: Any) -> str:
    """Strict JSON: NumPy values become plain ones, and a missing number becomes null."""
    return json.dumps(_plain(data), indent=2, allow_nan=False, default=str) + "\n"


def _plain(value: Any) -> Any:
    if hasattr(value, "isoformat"):
        return value.isoformat()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
