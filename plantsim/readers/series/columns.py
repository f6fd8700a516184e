"""Which rows and which column of a table hold the series."""

import re
from collections.abc import Collection

import numpy as np

from plantsim.common.limits import MAX_STEPS
from plantsim.readers.series.record import Reading, option
from plantsim.readers.series.units import load_unit, names_money, unit_in
from plantsim.readers.tables.numbers import to_number
from plantsim.readers.tables.table import Table, listing, without_brackets, words

_LABELS = re.compile(
    r"\b(?:id|ptid|esiid|mpan|mprn?|nmi|meter(?: no| number)?$|zahlpunkt|account|serial"
    r"|channel|index|no|nr|flag|status|quality|duration|unnamed|weekday|dst|step|row)\b"
)
_METER_NAMES = re.compile(r"\b(?:mpan|mprn?|nmi|meter|zahlpunkt|zahler|node|point|channel)\b")
_ROLES = {
    "electric": "electric|elec|electricity|electrical|el|power|strom",
    "heat": "heat|heating|thermal|warme|waerme",
    "cooling": "cooling|cool|cold|kalte|kaelte",
    "import_price": "import|buy|purchase",
    "export_price": "export|sell|feed in",
}
_FILLERS = r"(?: (?:load|demand|facility|price|per|[kmg]?wh?|j|eur|usd|gbp))*"


def select_rows(table: Table, reading: Reading) -> Table:
    """The rows that meet every `where` condition."""
    for condition in reading.options.where:
        name, _, wanted = condition.partition("=")
        cells = table.text(table.find(name.strip(), "where"))
        present = list(dict.fromkeys(cells))
        wanted = wanted.strip().strip("\"'")
        matches = {cell for cell in present if cell == wanted} or {
            cell for cell in present if _same(cell, wanted)
        }
        if not matches:
            raise reading.error(
                f"no row has {condition}. Set {option('where')} to a value of that column: "
                f"{listing(present)}."
            )
        table = table.take(np.flatnonzero([cell in matches for cell in cells]))
    if len(table) > MAX_STEPS:
        raise reading.error(
            f"its {len(table):,} rows are over the limit of {MAX_STEPS:,} steps. Cut it to the "
            f"period that you need, or choose one meter with {option('where')}."
        )
    return table


def _same(cell: str, wanted: str) -> bool:
    if abs(to_number(cell)) < 2**53:  # Longer identifiers differ by less than a float shows.
        return to_number(cell) == to_number(wanted)
    return cell.casefold() == wanted.casefold()


def explain_shared_stamp(table: Table, skip: Collection[int], row: int, other: int) -> str | None:
    """Names a column that tells two rows apart, if it looks like a list of meters."""
    candidates = []
    for column, name in enumerate(table.header):
        cells = [table.rows[n][column : column + 1] for n in (row, other)]
        if column not in skip and cells[0] != cells[1]:
            values = list(dict.fromkeys(table.text(column)))
            is_label = not table.is_numeric(column) or _is_label(name)
            if (is_label or not load_unit(name)) and len(values) <= len(table) / 2:
                candidates.append((not is_label, len(values), name, values))
    if not candidates:
        return None
    _, _, name, values = min(candidates)
    return (
        f"Column '{name}' holds {listing(values, 6)}. Set {option('where')} to choose one, "
        f'as in "{name}={values[0]}".'
    )


def note_several_meters(table: Table, skip: Collection[int], reading: Reading) -> None:
    for column, name in enumerate(table.header):
        is_label = _is_label(name) or not table.is_numeric(column)
        if column not in skip and _METER_NAMES.search(words(name)) and is_label:
            meters = list(dict.fromkeys(table.sample(column)))
            if len(meters) > 1:
                reading.notes.append(
                    f"column '{name}' holds {listing(meters, 3)}, which are read one after "
                    "another. To read one alone, set where."
                )


def _is_label(name: str) -> bool:
    return bool(_LABELS.search(words(name))) and not load_unit(name) and not names_money(name)


def value_columns(table: Table, skip: Collection[int]) -> list[int]:
    """The columns of numbers, apart from times, counters and identifiers."""
    numeric = [n for n in range(len(table.header)) if n not in skip and table.is_numeric(n)]
    values = [n for n in numeric if not _is_label(table.header[n])] or numeric
    return [n for n in values if not _counts_rows(table, n)] or values


def _counts_rows(table: Table, column: int) -> bool:
    if table.named and table.header[column].strip("# "):
        return False
    first = [row[column].strip() for row in table.rows[:4] if column < len(row)]
    return first in (["0", "1", "2", "3"], ["1", "2", "3", "4"], ["", "0", "1", "2"])


def choose_column(
    table: Table, skip: Collection[int], reading: Reading, kind: str, role: str | None
) -> int:
    """The column named, or the only one that can be meant. `role` is a key such as 'heat'."""
    if reading.options.column:
        column = table.find(reading.options.column)
        if column in skip and not table.is_numeric(column):
            raise reading.error(
                f"column '{table.header[column]}' holds times. Set {option('column')} to one of "
                f"{listing(table.header[n] for n in value_columns(table, skip))}."
            )
        return column
    columns = value_columns(table, skip)
    others = [n for n, name in enumerate(table.header) if n not in skip and name]
    if not columns and len(others) != 1:
        raise reading.error(
            f"found no column of numbers among {listing(table.header)}. Give one beside the times."
        )
    columns = columns or others
    possible = [n for n in columns if not _rules_out(table.header[n], kind)]
    pattern = f"(?:{_ROLES[role]}){_FILLERS}" if role in _ROLES else "$^"
    named = [n for n in possible if re.fullmatch(pattern, words(without_brackets(table.header[n])))]
    plain = [n for n in possible if words(without_brackets(table.header[n])) == "price"]
    for choice in (columns, named, possible, [] if named or role == "export_price" else plain):
        if len(choice) == 1:
            if len(columns) > 1 and choice is not named:
                reading.notes.append(f"read column '{table.header[choice[0]]}'.")
            return choice[0]
    raise reading.error(
        f"it has several columns of numbers. Set {option('column')} to one of "
        f"{listing(table.header[n] for n in columns)}."
    )


def suits(name: str, kind: str) -> bool:
    """Whether a header says that its column is of this kind."""
    if kind in ("price", "fuel-price"):
        return names_money(name)
    unit = unit_in(name, kind)
    return unit is not None and unit.quantity != "other" and not names_money(name)


def _rules_out(name: str, kind: str) -> bool:
    """Whether a header says that its column is of another kind."""
    if suits(name, kind):
        return False
    is_other = re.search(r"\b(?:cost|kosten|temp|temperature|pf|voltage)\b", words(name))
    return bool(is_other or load_unit(name) or names_money(name) or suits(name, "temperature"))
