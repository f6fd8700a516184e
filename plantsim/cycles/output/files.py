"""A cycle, or a sweep of cycles, as JSON and as a folder of files."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from plantsim.common.output import csv_text, json_text, write_folder
from plantsim.common.style import png_bytes
from plantsim.cycles.models.result import Solution
from plantsim.cycles.output.point_charts import chart_name, cycle_chart
from plantsim.cycles.output.sweep_charts import sweep_chart
from plantsim.cycles.output.units import mapping_in, table_in
from plantsim.cycles.sweep import SweepTables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _with_units(
    figures: Mapping[Any, Any], units: str, given: tuple[str, ...] = ()
) -> dict[str, Any]:
    """The keys in `given` are the user's own, and stay as they were typed."""
    computed = {key: value for key, value in figures.items() if key not in given}
    return dict(figures) | mapping_in(computed, units)


def _records(table: pd.DataFrame, units: str, given: tuple[str, ...] = ()) -> list[dict[str, Any]]:
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    return [_with_units(row, units, given) for row in rows]


def document(found: Solution | SweepTables, units: str) -> dict[str, Any]:
    if isinstance(found, Solution):
        body = _with_units(found.summary, units) | {"stations": _records(found.stations, units)}
    else:
        body = {
            "varied": list(found.varied),
            "rows": _records(found.table, units, found.varied),
            "best": _records(found.best, units, found.varied),
        }
    return {"format": 1, "name": found.name, "kind": found.kind, **body, "warnings": found.warnings}


def chart(found: Solution | SweepTables, units: str) -> "Figure":
    if isinstance(found, SweepTables):
        return sweep_chart(found, units)
    return cycle_chart(found, units)


def write(
    found: Solution | SweepTables,
    directory: str | Path,
    units: str,
    *,
    report: bool,
    overwrite: bool,
) -> list[Path]:
    given: tuple[str, ...] = ()
    if isinstance(found, Solution):
        kind, stem, picture = "cycle", "cycle", chart_name(found)
        tables = {"stations": found.stations, "summary": pd.DataFrame([found.summary])}
    else:
        kind, stem, picture, given = "cycle-sweep", "sweep", "sweep", found.varied
        tables = {"sweep": found.table, "best": found.best, "curves": found.curves}
    files: dict[str, str | bytes] = {
        f"{name}.csv": csv_text(table_in(table, units, keep=given))
        for name, table in tables.items()
        if len(table)
    }
    files[f"{stem}.json"] = json_text(document(found, units))
    if report and picture:
        files[f"{picture}.png"] = png_bytes(chart(found, units))
    return write_folder(directory, files, kind=kind, overwrite=overwrite)
