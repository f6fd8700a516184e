"""Columns that repeat a unit in each cell, as in 70% or 12.5 kW."""

import re
from collections import Counter
from dataclasses import replace

from plantsim.readers.tables.cells import Cells
from plantsim.readers.tables.numbers import is_number

_WITH_UNIT = re.compile(
    r"(.*\d)\s*(%(?: ?r[hf])?|(?:[°º] ?|deg ?|(?<=\s))[cfk]|[hk]?pa|m?bar|psia?|(?:in|mm) ?hg"
    r"|(?:[kmg]?(?:wh?|j|va|varh?)|(?:k|mm)?btu|therms?|tons?|n?m[3³]|[cm]cf|kg|k?lb)(?:/hr?)?"
    r"|\S{0,4}/[km]wh)",
    re.IGNORECASE,
)


def without_suffixes(cells: Cells) -> tuple[Cells, dict[int, str]]:
    """Bare numbers, and the unit of each such column. A cell in another unit stays text."""
    units: dict[int, Counter[str]] = {}
    plain: Counter[int] = Counter()
    for row in cells.rows[:: max(1, len(cells.rows) // 40)]:
        for column, cell in enumerate(row[:400]):
            found = _WITH_UNIT.fullmatch(cell.strip()[:60])
            if found and is_number(found[1]):
                units.setdefault(column, Counter())[found[2]] += 1
            else:
                plain[column] += is_number(cell)
    usual = {
        column: counts.most_common(1)[0][0]
        for column, counts in units.items()
        if counts.total() > max(1, plain[column])
    }
    if not usual:
        return cells, usual
    rows = [
        tuple(_bare(cell, usual[n]) if n in usual else cell for n, cell in enumerate(row))
        for row in cells.rows
    ]
    return replace(cells, rows=rows), usual


def _bare(cell: str, unit: str) -> str:
    number = cell.strip().removesuffix(unit)
    return number if is_number(number) else cell
