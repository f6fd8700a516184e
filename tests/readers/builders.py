"""Small synthetic files whose right reading is known by construction."""

import numpy as np
import pandas as pd
from openpyxl import Workbook


def values(count, seed=1):
    """Uneven loads with two decimals, so that a shift or a swap shows."""
    return np.random.default_rng(seed).uniform(100, 900, count).round(2)


def stamps(start, count, minutes=60, zone=None):
    return pd.date_range(start, periods=count, freq=f"{minutes}min", tz=zone)


def write(folder, lines, name="data.csv", encoding="utf-8"):
    path = folder / name
    path.write_text("\n".join(lines) + "\n", encoding=encoding)
    return path


def rows(times, numbers, spelling="%Y-%m-%d %H:%M", separator=","):
    return [f"{t:{spelling}}{separator}{n}" for t, n in zip(times, numbers, strict=True)]


def timed(folder, times, numbers, header="time,load_kw", name="data.csv", **spelling):
    return write(folder, [header, *rows(times, numbers, **spelling)], name)


def assert_series(series, times, numbers):
    assert len(series) == len(times)
    assert (series.index == times).all()
    np.testing.assert_allclose(series.to_numpy(), numbers, rtol=1e-9)


def notes(series):
    return " ".join(series.attrs["notes"])


def workbook(folder, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(row)
    book.save(folder / "data.xlsx")
    return folder / "data.xlsx"
