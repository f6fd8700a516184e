"""Reading time against file size: python -m benchmarks.reading

Each synthetic file holds a year of quarter hours, and then ten years.
"""

import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import plantsim
from benchmarks.harness import Measure, duration, report, seconds
from plantsim.readers.series import sources

MOST_GROWTH = 15  # For ten times the rows; a quadratic reader would give 100.

Written = tuple[Path, dict[str, Any]]
Writer = Callable[[Path, pd.DataFrame], Written]


def plain(folder: Path, load: pd.DataFrame) -> Written:
    load.to_csv(folder / "load.csv", index=False)
    return folder / "load.csv", {}


def monthly_files(folder: Path, load: pd.DataFrame) -> Written:
    for month, rows in load.groupby(load["time"].dt.to_period("M")):
        rows.to_csv(folder / f"{month}.csv", index=False)
    return folder / "*.csv", {}


def monthly_sheets(folder: Path, load: pd.DataFrame) -> Written:
    with pd.ExcelWriter(folder / "load.xlsx", engine="openpyxl") as book:
        for month, rows in load.groupby(load["time"].dt.to_period("M")):
            rows.to_excel(book, sheet_name=str(month), index=False)
    return folder / "load.xlsx", {"sheet": "*"}


def daily_blocks(folder: Path, load: pd.DataFrame) -> Written:
    days = (rows.to_csv(index=False) for _, rows in load.groupby(load["time"].dt.date))
    (folder / "load.csv").write_text("".join(f"Import\n{day}Export\n{day}" for day in days))
    return folder / "load.csv", {"where": "block=Import"}


def two_registers(folder: Path, load: pd.DataFrame) -> Written:
    register = np.where(load["time"].dt.hour.between(7, 21), "day", "night")
    path, _ = plain(folder, load.assign(register=register))
    return path, {"where": ["register=day", "register=night"]}


def starts_and_ends(folder: Path, load: pd.DataFrame) -> Written:
    return plain(folder, load.assign(end=load["time"] + pd.Timedelta(minutes=15)))


def log_of_changes(folder: Path, load: pd.DataFrame) -> Written:
    gaps = 1 + np.random.default_rng(2).exponential(900, len(load)).astype(int)
    return plain(folder, load.assign(time=load["time"][0] + pd.to_timedelta(gaps.cumsum(), "s")))


def nem12(folder: Path, load: pd.DataFrame) -> Written:
    days = zip(load["time"][::96], load["kWh"].to_numpy().reshape(-1, 96), strict=True)
    lines = [f"300,{day:%Y%m%d},{','.join(map(str, values))},A,,,," for day, values in days]
    head = ["100,NEM12,202501010000,A,B", "200,NMI0000001,E1,1,E1,N1,M1,kWh,15,"]
    (folder / "load.csv").write_text("\n".join([*head, *lines, "900"]))
    return folder / "load.csv", {}


def parquet(folder: Path, load: pd.DataFrame) -> Written:
    from arro3.core import Array, DataType, Table
    from arro3.io import write_parquet

    times = Array.from_numpy(load["time"].to_numpy("datetime64[ms]").astype(np.int64))
    columns = {
        "time": times.cast(DataType.timestamp("ms")),
        "kWh": Array.from_numpy(load["kWh"].to_numpy()),
    }
    write_parquet(Table.from_pydict(columns), str(folder / "load.parquet"))
    return folder / "load.parquet", {}


WRITERS: dict[str, Writer] = {
    "CSV": plain,
    "CSV with starts and ends": starts_and_ends,
    "A file for each month": monthly_files,
    "A sheet for each month": monthly_sheets,
    "Two blocks for each day": daily_blocks,
    "Day and night registers": two_registers,
    "A log of changes": log_of_changes,
    "NEM12": nem12,
    "Parquet": parquet,
}


def read_afresh(path: Path, options: dict[str, Any]) -> pd.Series:
    sources._records.clear()
    return plantsim.read_series(path, **options)


def reading_time(write: Writer, years: int) -> float:
    times = pd.date_range("2015", periods=35_040 * years, freq="15min")
    energy = np.random.default_rng(1).uniform(10, 90, len(times)).round(2)
    with tempfile.TemporaryDirectory() as folder:
        read = partial(
            read_afresh, *write(Path(folder), pd.DataFrame({"time": times, "kWh": energy}))
        )
        series = read()
        hours = (series.index[1] - series.index[0]) / pd.Timedelta(hours=1)
        if not np.isclose(series.sum() * hours, energy.sum(), rtol=1e-9):
            sys.exit(f"{write.__name__}: the energy that was read is not what was written.")
        return seconds(read, repeats=3, warm_up=False)


def main() -> int:
    measures = []
    for name, write in WRITERS.items():
        one, ten = (reading_time(write, years) for years in (1, 10))
        figures = f"{duration(one)}, then {duration(ten)}"
        measures.append(Measure(name, figures, ten / one, at_most=MOST_GROWTH))
    return report("Reading 35,040 and 350,400 steps", measures)


if __name__ == "__main__":
    sys.exit(main())
