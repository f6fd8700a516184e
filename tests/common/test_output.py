import csv
import io

import numpy as np
import pandas as pd
import pytest

from plantsim.common.output import csv_text, json_text


def test_csv_keeps_text_as_text_and_numbers_as_numbers():
    table = pd.DataFrame(
        {"=name": ["=1+1", " @a", 'x,"y"\nz', None], "kw": [-1.5, -0.0, np.nan, 1 / 3]}
    )
    assert list(csv.reader(io.StringIO(csv_text(table)))) == [
        ["'=name", "kw"],
        ["'=1+1", "-1.5"],
        ["' @a", "0"],
        ['x,"y"\nz', ""],
        ["", "0.333333333333"],
    ]


@pytest.mark.parametrize("zone", [None, "America/St_Johns", "UTC"])
def test_times_are_written_as_pandas_writes_iso_8601(zone):
    times = pd.date_range("2025-11-01", periods=60, freq="h", tz=zone)
    assert csv_text(pd.DataFrame({"time": times})).split()[1:] == [t.isoformat() for t in times]


def test_json_is_strict():
    assert json_text({"a": np.float64("nan"), "b": np.arange(1)}).split() == (
        ["{", '"a":', "null,", '"b":', "[", "0", "]", "}"]
    )
