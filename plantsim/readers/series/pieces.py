"""The chosen rows and column of each table that holds some of a series."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.readers.series import quantities, rows
from plantsim.readers.series.columns import choose_column, column_terms
from plantsim.readers.series.day_rows import find_day_columns, unfold
from plantsim.readers.series.record import Reading, Stamps, counted
from plantsim.readers.series.sources import OpenFile
from plantsim.readers.series.stated_clocks import clock_in_title
from plantsim.readers.series.stated_units import labelled_units, row_units, title_units
from plantsim.readers.series.time_columns import TimeColumns
from plantsim.readers.series.units import Unit
from plantsim.readers.series_spec import Kind
from plantsim.readers.tables.numbers import proven_mark
from plantsim.readers.tables.parts import LINES_PER_PART, Part
from plantsim.readers.tables.table import AbsentError, Table, joined, words

_MOST_SUMMARY_ROWS = 23


@dataclass(frozen=True)
class Piece:
    """One column of one table. `rows` gives each value's row, and `stamps` is None if bare."""

    name: str
    values: Floats
    stamps: Stamps | None
    unit: Unit | None
    selection: rows.Selection
    times: TimeColumns
    columns: list[int]
    rows: Ints
    term: int

    @property
    def table(self) -> Table:
        return self.selection.table

    @property
    def part(self) -> str:
        return self.table.place(0)


def read_pieces(file: OpenFile, kind: Kind, reading: Reading, role: str | None) -> list[Piece]:
    """A piece for each term of the column, in each group of parts that are laid out alike."""
    tables = _alike(file.tables, kind)
    headers = {frozenset(map(words, table.header)) for table in tables}
    if len(headers) > 1 and (error := file.unchosen_sheets()):
        raise error
    tables = _without_summaries(tables, reading)
    terms = column_terms(tables, reading)
    pieces: list[Piece] = []
    absent: list[tuple[Table, AbsentError]] = []
    unmatched = []
    for table in tables:
        reading.notes.extend(table.notes)
        try:
            selection = rows.Selection(replace(table, notes=reading.notes), reading)
        except AbsentError as error:
            absent.append((table, error))
            continue
        unmatched.append(selection.unmatched)
        times = TimeColumns(selection.table, reading)
        for number, term in enumerate(terms):
            options = reading.options.model_copy(update={"column": term})
            source = str(_part_of(table)) if len(tables) > 1 else reading.source
            own = replace(reading, source=source, options=options)
            try:
                pieces.append(_piece(file, selection, times, number, kind, own, role))
            except AbsentError as error:
                absent.append((table, error))
    if len({piece.term for piece in pieces}) < len(terms):
        raise absent[-1][1]
    if reading.options.where and all(unmatched) and not tables[0].default_where:
        raise unmatched[0][0]
    used = {int(piece.selection.whole.lines[0]) for piece in pieces}
    for table in [table for table, _ in absent if table.lines[0] not in used][:3]:
        reading.notes.append(
            f"{counted(len(table), 'row')} from {table.place(0)} on are left out, as that part "
            "lacks the column or the rows that were asked for."
        )
    return pieces


def _alike(tables: list[Table], kind: Kind) -> list[Table]:
    """Joins the parts that are laid out alike, so that their dates are read in one order."""
    groups: dict[Hashable, list[Table]] = defaultdict(list)
    firsts: dict[str, tuple[Table, str | None]] = {}
    for table in tables:
        sheet = str(_part_of(table))
        if sheet not in firsts:
            mark = proven_mark(cell for row in table.rows[:200] for cell in row)
            firsts[sheet] = table, mark
        first, mark = firsts[sheet]
        # What stands above the first block holds for the others, unless they name their own unit.
        is_own = labelled_units(table) or (title_units(table, kind) and not labelled_units(first))
        if table is not first and (not is_own or clock_in_title(first)):
            own = table.preamble if is_own else first.preamble
            clock = [(f"Time zone: {name}",) for name in [clock_in_title(first)] if name]
            table = replace(table, preamble=[*clock, *own])
        stated = (*labelled_units(table), title_units(table, kind), clock_in_title(table))
        groups[*table.header, table.separator, mark, stated, table.default_where].append(table)
    return [joined(group) for group in groups.values()]


def _without_summaries(tables: list[Table], reading: Reading) -> list[Table]:
    """A short sheet with a header of its own holds totals or notes, and not more readings."""
    longest, kept = max(tables, key=len), []
    for table in tables:
        part, is_short = _part_of(table), len(table) < _MOST_SUMMARY_ROWS < len(longest)
        if part.sheet and is_short and table.header != longest.header:
            reading.notes.append(
                f"sheet '{part.sheet}' is short and has other columns, and is left out."
            )
        else:
            kept.append(table)
    return kept


def _part_of(table: Table) -> Part:
    return table.parts[table.lines[0] // LINES_PER_PART]


def _piece(
    file: OpenFile,
    selection: rows.Selection,
    times: TimeColumns,
    term: int,
    kind: Kind,
    reading: Reading,
    role: str | None,
) -> Piece:
    table = selection.table
    stamps: Stamps | None
    if day := find_day_columns(table, times, reading):
        stamps, values, origins = unfold(table, day, times.dates_alone(), reading)
        name, columns = day.name or "value", day.columns
    else:
        columns = [choose_column(table, times.used, reading, kind, role)]
        name, origins = table.header[columns[0]], np.arange(len(table))
        values = table.numbers(columns[0], allow_missing=True)
        if stamps := file.stamps(times):
            zone, mark = stamps.local_zone or file.local_zone, stamps.mark
            stamps = replace(
                stamps, local_zone=zone, mark="range" if table.blanks_are_gaps else mark
            )
    if not getattr(reading.options, "cumulative", False):
        values = quantities.without_codes(values, kind, name, reading)
    is_filled = np.bincount(origins, ~np.isnan(values), len(table)) > 0
    unit, factors = row_units(table, name, columns, times.used, is_filled, kind, reading)
    if factors is not None:
        values = values * factors[origins]
    return Piece(name, values, stamps, unit, selection, times, columns, origins, term)
