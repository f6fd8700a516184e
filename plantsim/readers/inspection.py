"""How a load, price or weather file is read, in a few figures."""

import os
from typing import Any, Literal, get_args

import pandas as pd

from plantsim.common.arguments import as_path
from plantsim.common.errors import InputError
from plantsim.readers.checking import check
from plantsim.readers.series.align import end_of
from plantsim.readers.series.columns import suits, value_columns
from plantsim.readers.series.read import check_kind, series_record, settled
from plantsim.readers.series.record import Reading, Record
from plantsim.readers.series.sources import OpenFile
from plantsim.readers.series.time_columns import TimeColumns
from plantsim.readers.series.units import price_unit
from plantsim.readers.series_spec import FileOptions, Kind, SeriesOptions
from plantsim.readers.weather.fields import find_field
from plantsim.readers.weather.formats import published_format
from plantsim.readers.weather.read import parse_weather_file

FileKind = Kind | Literal["weather"]


def inspect_file(
    path: str | os.PathLike[str], *, kind: FileKind | None = None, **options: Any
) -> dict[str, Any]:
    """Reads a file as a scenario would, and gives its period, totals and notes.

    The options are those of a series in a scenario. Without `kind`, the format, the header and
    the unit tell a load from a price and from weather.
    """
    check_kind(kind or "load", (*get_args(Kind), "weather"))
    checked = check(SeriesOptions, options, str(path))
    file = OpenFile(as_path(path), checked)
    kind = kind or _kind_of(file, checked)
    if kind == "weather":
        record, figures = _weather(file, checked)
    else:
        record = series_record(file, kind, checked, None)
        figures = {**record.details, **(_load(record) if kind == "load" else _level(record))}
    timeline = record.timeline
    # A typical year is shown from its first stamp, in whatever year that has.
    shift = 0
    if not record.dated and not checked.year and record.details.get("first_year"):
        shift = int(record.details["first_year"] or 0) - timeline.start.year
    return {
        "file": file.source,
        "kind": kind,
        "steps": timeline.steps,
        "step_minutes": timeline.step_minutes,
        "start": (timeline.start + pd.DateOffset(years=shift)).isoformat(),
        "end": (end_of(timeline) + pd.DateOffset(years=shift)).isoformat(),
        "timezone": timeline.start.tz and str(timeline.start.tz),
        "typical_year": not record.dated,
        **figures,
        "notes": [note[0].upper() + note[1:] for note in record.notes],
    }


def _kind_of(file: OpenFile, options: SeriesOptions) -> FileKind:
    if published_format(file):
        return "weather"
    table = file.table
    if options.column:
        try:
            names = [table.header[table.find(options.column)]]
        except InputError:  # It may name a set of columns, in a table with a day to a row.
            names = [options.column]
    else:
        times = TimeColumns(table, Reading(file.source, options))
        names = [table.header[column] for column in value_columns(table, times.used)]
    if names and all(suits(name, "price") for name in names):
        return "price"
    for texts in ([options.unit or ""], names):
        kinds: tuple[Kind, ...] = ("factor", "load", "price")
        for kind in kinds:
            if any(suits(text, kind) for text in texts):
                return kind
        in_degrees = any(suits(text, "temperature") for text in texts)
        if in_degrees or find_field("temperature", texts, range(len(texts))):
            return "weather"
    title = " ".join(" ".join(row) for row in table.preamble)
    return "price" if len(names) == 1 and price_unit(title) and suits(title, "price") else "load"


def _load(record: Record) -> dict[str, Any]:
    power, timeline = record.columns["value"], record.timeline
    peak = timeline.start + pd.Timedelta(minutes=int(power.argmax()) * timeline.step_minutes)
    return {
        "total_kwh": float(power.sum() * timeline.step_hours),
        "peak_kw": float(power.max()),
        "peak_time": peak.isoformat(),
        "mean_kw": float(power.mean()),
        "min_kw": float(power.min()),
    }


def _level(record: Record) -> dict[str, Any]:
    values = record.columns["value"]
    return {"mean": float(values.mean()), "min": float(values.min()), "max": float(values.max())}


def _weather(file: OpenFile, options: SeriesOptions) -> tuple[Record, dict[str, Any]]:
    from plantsim.thermo.atmosphere import pressure_at_elevation

    for name in SeriesOptions.model_fields.keys() - FileOptions.model_fields.keys():
        if getattr(options, name) is not None:
            raise InputError(f"{file.source}: {name} does not apply to weather. Remove it.")
    record = parse_weather_file(file, options, None)
    record = settled(record, options.year, file.source, keep_weekdays=False)
    means = {name: float(values.mean()) for name, values in record.columns.items()}
    elevation, pressure = record.details["elevation_m"], means.get("pressure_kpa")
    source = "file"
    if pressure is None:
        source = "sea level" if elevation is None else "elevation"
        pressure = float(pressure_at_elevation(float(elevation or 0))) / 1000
    return record, {
        "format": record.details["format"],
        "elevation_m": elevation,
        "ambient_mean_c": means["ambient_c"],
        "ambient_min_c": float(record.columns["ambient_c"].min()),
        "ambient_max_c": float(record.columns["ambient_c"].max()),
        "pressure_mean_kpa": pressure,
        "pressure_from": source,
        "humidity_mean_pct": means.get("humidity_pct"),
    }
