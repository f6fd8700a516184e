"""One column of a file, or a pandas Series, as a record."""

import re
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import partial

import numpy as np
import pandas as pd

from plantsim.common.arrays import Floats, Ints
from plantsim.common.limits import MAX_STEPS
from plantsim.readers.series import quantities, units
from plantsim.readers.series.calendars import bare_stamps, bare_step
from plantsim.readers.series.columns import (
    choose_column,
    explain_shared_stamp,
    note_several_meters,
    select_rows,
)
from plantsim.readers.series.day_rows import find_day_columns, unfold
from plantsim.readers.series.gaps import fill_gaps, note_dropouts, trim_ends
from plantsim.readers.series.grid import Explain, lay_out
from plantsim.readers.series.record import DAY, Grid, Reading, Record, Stamps, option
from plantsim.readers.series.registers import differences, refuse_if_register
from plantsim.readers.series.sources import OpenFile, remembered
from plantsim.readers.series.time_columns import TimeColumns, stamps_of_index
from plantsim.readers.series.units import Unit
from plantsim.readers.series_spec import LARGEST_VALUE, Kind, SeriesOptions
from plantsim.readers.tables.table import HUGE, words

_FILE_ONLY = ("column", "time_column", "sheet", "where", "decimal", "encoding")
_FUEL = re.compile(r"\b(?:(?:natural|erd)?gas|fuel)\b")
_TEMPERATURE_RANGE_C = (-90.0, 1000.0)


@dataclass(frozen=True)
class _Column:
    """`unit` is None where the source names none. `is_typed` values come from code."""

    name: str
    values: Floats
    stamps: Stamps
    unit: Unit | None
    named: bool = True
    is_typed: bool = False
    explain: Explain | None = None


def parse_file(
    file: OpenFile, kind: Kind, options: SeriesOptions, zone: tzinfo | None, role: str | None
) -> Record:
    """The record before `scale` and `annual_kwh`, which a sweep may vary, are applied."""
    settings = options.model_dump(include=set(SeriesOptions.model_fields) - {"scale", "annual_kwh"})
    scaling = ((options.scale or 0) < 0, options.scale is None, options.annual_kwh is None)

    def read() -> Record:
        reading = Reading(file.source, options, zone, file.table.row_word)
        return _record(_file_column(file, kind, reading, role), kind, options, reading)

    return remembered(file, (kind, options.signed, role, zone, scaling, *settings.values()), read)


def parse_data(
    data: pd.Series, kind: Kind, options: SeriesOptions, zone: tzinfo | None, source: str
) -> Record:
    reading = Reading(source, options, zone, "position")
    refuse_options(options, _FILE_ONLY, "a pandas Series", reading)
    values = numbers_of(data, reading)
    stamps = stamps_of_index(data.index, reading) or bare_stamps(np.arange(len(data)), reading)
    unit = quantities.given_unit(options.unit, kind, reading) if options.unit else None
    named = units.unit_in(str(data.name), kind)
    if unit is None and named and (named.factor, named.quantity) not in _OWN_UNITS:
        reading.notes.append(f"its name says {named.name}, but only the option unit converts it.")
    name = "the series" if data.name is None else str(data.name)
    return _record(_Column(name, values, stamps, unit, is_typed=True), kind, options, reading)


_OWN_UNITS = {(1.0, quantity) for quantity in ("power", "price", "factor", "temperature")}


def refuse_options(options: object, names: tuple[str, ...], what: str, reading: Reading) -> None:
    for name in names:
        if getattr(options, name) not in (None, ()):
            raise reading.error(f"{name} does not apply to {what}. Remove it.")


def numbers_of(data: pd.Series, reading: Reading) -> Floats:
    if not 0 < len(data) <= MAX_STEPS:
        raise reading.error(f"it has {len(data):,} values. Give from 1 to {MAX_STEPS:,}.")
    if data.dtype.kind in "bmMc":
        raise reading.error(f"it holds {data.dtype} values. Give real numbers.")
    values = pd.to_numeric(data, errors="coerce").to_numpy(float, copy=True, na_value=np.nan)
    wrong = np.flatnonzero(~(np.abs(values) <= HUGE) & data.notna().to_numpy())
    if wrong.size:
        problem = f"{str(data.iloc[wrong[0]])[:40]!r} is not a usable number. Correct it."
        raise reading.error(problem, wrong[0])
    return values


def _file_column(file: OpenFile, kind: Kind, reading: Reading, role: str | None) -> _Column:
    table = select_rows(replace(file.table, notes=reading.notes), reading)
    reading.notes.extend(file.table.notes)
    times = TimeColumns(table, reading)
    if day := find_day_columns(table, times, reading):
        stamps, values = unfold(table, day, times.dates_alone(), reading)
        name, skip = day.name or "value", {*times.used, *day.columns}
        rows = np.searchsorted(table.lines, stamps.lines)
    else:
        column = choose_column(table, times.used, reading, kind, role)
        name, skip = table.header[column], {*times.used, column}
        values = table.numbers(column, allow_missing=True)
        found = file.stamps(times)
        if found is None:
            stamps, values = _bare(
                table.lines, values, 60 if times.counts_hours() else None, reading
            )
        else:
            stamps = replace(found, local_zone=found.local_zone or file.local_zone)
        rows = np.arange(len(values))
    note_several_meters(table, skip, reading)
    if (
        role == "heat"
        and _FUEL.search(words(name))
        and getattr(reading.options, "scale", 1) is None
    ):
        reading.notes.append(
            f"'{name}' is read as useful heat. If it is fuel, set scale to the boiler's efficiency."
        )
    explain = partial(explain_shared_stamp, table, skip)
    unit = quantities.find_unit(table, name, kind, reading)
    return _Column(
        name, values, stamps, unit, table.named, explain=lambda a, b: explain(rows[a], rows[b])
    )


def _bare(lines: Ints, values: Floats, step: int | None, reading: Reading) -> tuple[Stamps, Floats]:
    is_register = getattr(reading.options, "cumulative", False)
    if np.isnan(values[0]) and bare_step(len(values) - 1):
        lines, values = lines[1:], values[1:]  # A dash in a row of units.
    elif values[0] == 0 and lines[0] == 1 and bare_step(len(values) - 1) and not is_register:
        lines, values = lines[1:], values[1:]
        reading.notes.append("the 0 on line 1 is taken for the header that pandas writes.")
    span = int(lines[-1] - lines[0]) + 1
    if span > len(values) > 0.9 * span and not bare_step(len(values)):
        # In a single column an empty cell is a blank line.
        spaced = np.full(span, np.nan)
        spaced[lines - lines[0]] = values
        lines, values = np.arange(span) + lines[0], spaced
    return bare_stamps(lines, reading, step), values


def _record(column: _Column, kind: Kind, options: SeriesOptions, reading: Reading) -> Record:
    if kind != "load":
        refuse_options(options, ("cumulative", "annual_kwh"), f"a {kind}", reading)
    values = column.values
    if not options.cumulative and not column.is_typed:
        values = quantities.without_codes(values, kind, column.name, reading)
    if np.isnan(values).all():
        raise reading.error(f"'{column.name}' has no values. Give another column or file.")
    grid = lay_out(
        column.stamps, values, reading, instants=bool(options.cumulative), explain=column.explain
    )
    unit: Unit | None
    if kind == "load":
        values, grid, unit = _load(replace(column, values=values), grid, options, reading)
    else:
        values, grid, unit = _level(replace(column, values=values), grid, kind, reading)
    details = {"column": column.name if column.named else None, "unit": unit.name if unit else None}
    notes = tuple(dict.fromkeys(reading.notes))
    return Record(
        grid.timeline, {"value": values}, grid.dated, grid.local_zone, notes, dict(details)
    )


def _load(
    column: _Column, grid: Grid, options: SeriesOptions, reading: Reading
) -> tuple[Floats, Grid, Unit]:
    name, lines, step = column.name, column.stamps.lines, grid.timeline.step_minutes
    if grid.row_minutes.max() > DAY:
        raise reading.error(
            "it has a value for each week or month, too few to simulate. Give interval data, "
            "or make an hourly load from the totals with `plantsim profile`. If it is a price, "
            f"set {option('unit')}, as in USD/MMBtu."
        )
    values = -column.values if (options.scale or 0) < 0 else column.values
    if not options.signed:
        _refuse_negative(values, column, reading)
    bounds = (-LARGEST_VALUE if options.signed else 0, LARGEST_VALUE)
    unit = column.unit
    if options.cumulative:
        unit = _register_unit(column, reading)
        quantities.check_range(values, lines, (0, 1e18), f"'{name}'", reading)
        energy, grid = differences(grid.spread(values), grid, name, reading)
        power = energy * (unit.factor / grid.timeline.step_hours)
        quantities.check_range(power, lines[grid.rows], bounds, "the load", reading)
        return power, grid, unit
    if options.cumulative is None and not column.is_typed:
        is_energy = unit is None or unit.quantity == "energy"
        refuse_if_register(grid.spread(values), name, reading, is_energy=is_energy)
    if unit is None:
        is_moot = column.is_typed or options.annual_kwh is not None
        assume = partial(quantities.assumed_load_unit, name, step, reading, named=column.named)
        unit = units.KW if is_moot else assume()
    hours = grid.row_minutes / 60 if unit.quantity == "energy" else 1.0
    power = values * unit.factor / hours
    quantities.check_range(power, lines, bounds, f"'{name}' in kW", reading)
    power = fill_gaps(grid.spread(power), grid, reading, name, held=False)
    if not column.is_typed and options.fill != "zero":
        note_dropouts(power, grid, reading, name)
    return power, grid, unit


def _refuse_negative(values: Floats, column: _Column, reading: Reading) -> None:
    wrong = np.flatnonzero(values < 0)
    if wrong.size:
        raise reading.error(
            f"'{column.name}' is {column.values[wrong[0]]:g}, and a load cannot be negative. Give "
            "the site's own use, without export; if all of it is written with the other sign, "
            f"set {option('scale')} to -1.",
            column.stamps.lines[wrong[0]],
        )


def _register_unit(column: _Column, reading: Reading) -> Unit:
    if column.unit is None:
        reading.notes.append("the register names no unit, and is read as kWh. If not, set unit.")
    elif column.unit.quantity != "energy":
        raise reading.error(
            f"'{column.name}' is in {column.unit.name}, but a register counts energy. "
            f"Remove cumulative, or set {option('unit')} to kWh or another unit of energy."
        )
    return column.unit or units.KWH


def _level(
    column: _Column, grid: Grid, kind: Kind, reading: Reading
) -> tuple[Floats, Grid, Unit | None]:
    """A price, factor or temperature: a value that does not add up over time."""
    name, values, unit = column.name, column.values, column.unit
    if unit is None and kind == "temperature" and not column.is_typed:
        unit = units.KELVIN if np.nanmedian(values) > 250 else units.CELSIUS
        reading.notes.append(f"'{name}' names no unit, and is read as {unit.name}.")
    if unit:
        values = values * unit.factor + unit.offset
    bounds = _TEMPERATURE_RANGE_C if kind == "temperature" else (-LARGEST_VALUE, LARGEST_VALUE)
    quantities.check_range(values, column.stamps.lines, bounds, f"'{name}'", reading)
    is_scaled = getattr(reading.options, "scale", None) is not None
    if unit is None and kind == "price" and not (column.is_typed or is_scaled):
        quantities.check_price_per_kwh(values, name, reading)
    elif unit and kind.endswith("price") and not (reading.options.unit or is_scaled):
        quantities.note_high_price(values, name, reading)
    values = grid.spread(values)
    grid, kept = trim_ends(grid, values, reading)
    return fill_gaps(values[kept], grid, reading, name, held=True), grid, unit
