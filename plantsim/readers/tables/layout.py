"""Where in a file's rows the header and the data are, among titles, units and footers."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import groupby

from plantsim.common.errors import InputError
from plantsim.readers.tables.cells import Cells, Row
from plantsim.readers.tables.numbers import is_missing, is_number

TIME_WORDS = re.compile(
    r"date|time|stamp|datum|zeit|uhr|fecha|hora|heure|jour|tijd|czas|giorno|\b(?:data|ora|dato?|"
    r"tid|tag|day|hour|month|start|end|from|to|von|bis|beginn?|ende|period|interval|mtu|utc|"
    r"read at|epoch|unix|ts|dt)\b",
    re.IGNORECASE,
)
_WORD = r"[^\W\d_]{3,10}\.?"
_WEEKDAY = (
    r"(?:[a-z]{2}|(?:mon|tue|wed|thu|fr[ie]|sa[tmb]|s[uo]n|di[em]|mi[teé]|do[nm]|lun|mar|mer|jeu"
    r"|jue|ven|vie|sáb|gio)\w*)"
)
_DATE_LIKE = re.compile(
    rf"(?:{_WEEKDAY}[.,]* +)?(?:\d{{1,4}}[-/]\d|\d{{1,4}}\. ?\d\d?\.|\d\d?[:h]\d\d"
    rf"|\d{{8}}[:T ]\d|\d{{4}}[-/ ]?[年년]|\d{{4}}[- ]{_WORD}(?:$|[- ]\d)|\d\d? ?[ap]m$"
    rf"|\d\d?(?:\.|st|nd|rd|th| de)?[-/ ]?{_WORD}[-/ ,]*(?:de )?\d"
    r"|(?:jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?[-/ ]+\d)",
    re.IGNORECASE,
)
_UNIT_LIKE = re.compile(
    r"[\[(].*[\])]|.{0,12}/.{1,12}|[-%°#]?[cfk]?|deg.?[cfk]|[kmg]?(?:wh?|j|va|varh?|pa|bar|btu)"
    r"(?:e|el|th)?|hpa|mmbtu|therms?|tons?|rpm|m|s|h|min|utc|units?|einheit|[-ymdhst:. ]{5,}",
    re.IGNORECASE,
)
_TYPE_NAME = re.compile(r"string|number|numeric|float|double|int(?:eger)?|he", re.IGNORECASE)
_TOTALS = re.compile(r"\W*(?:grand )?(?:total|sum|gesamt|average|mean|mittel|max|min)", re.I)
_LOOK_AHEAD = 120
_WIDE = 20


class NoRowsError(InputError):
    """There is no table. In a workbook, another sheet may hold one."""


@dataclass(frozen=True)
class Layout:
    """One block of data. `body` holds positions in the rows, and `header` any names."""

    header: list[str] | None
    preamble: list[Row]
    body: list[int]
    notes: list[str]


@dataclass(frozen=True)
class _Shape:
    """The columns in which a data row holds dates or times, and numbers."""

    dates: tuple[int, ...]
    numbers: tuple[int, ...]

    def fits(self, row: Row) -> bool:
        if self.dates:
            return all(is_date_like(_cell(row, column)) for column in self.dates[:2])
        cells = [_cell(row, column) for column in self.numbers]
        count = sum(map(is_number, cells))
        if count + sum(map(is_missing, cells)) == len(cells):
            return len(row) > self.numbers[-1] and (2 * count >= len(cells) or len(row) == 1)
        return 2 * count > len(cells) and is_number(cells[0])

    def are_dated(self, rows: list[Row]) -> list[bool]:
        """True of every row in a table without dates, which is never cut into blocks."""
        if not self.dates:
            return [True] * len(rows)
        column = self.dates[0]
        cells = (row[column] if column < len(row) else "" for row in rows)
        return [cell.lstrip()[:1].isdigit() or is_date_like(cell) for cell in cells]

    def has_number(self, row: Row) -> bool:
        return any(is_number(_cell(row, column)) for column in self.numbers)

    def is_named_by(self, row: Row) -> bool:
        cells = [_cell(row, column) for column in self.numbers or self.dates]
        return all(cell and not is_number(cell) and not is_date_like(cell) for cell in cells)


def is_date_like(cell: str) -> bool:
    return bool(_DATE_LIKE.match(cell.strip()[:60])) and not is_number(cell)


def _cell(row: Row, column: int) -> str:
    return row[column].strip() if column < len(row) else ""


def find_blocks(cells: Cells) -> list[Layout]:
    """The table, cut wherever titles or another header interrupt its rows."""
    rows = cells.rows
    shape = _usual_shape(rows)
    first = next((n for n, row in enumerate(rows) if shape.fits(row)), None) if shape else None
    if shape is None or first is None:
        problem = "has no rows of numbers" if rows else "is empty"
        raise NoRowsError(f"{cells.source} {problem}. Give a table with a row for each reading.")
    first = _first_data_row(rows, first, shape)
    header, top = _header_above(rows, first, shape)
    last = len(rows)
    while last > first + 1 and _is_footer(rows[last - 1], shape):
        last -= 1
    blocks, footers = [Layout(header, rows[:top], [], [])], list(range(last, len(rows)))
    for is_dated, group in groupby(range(first, last), shape.are_dated(rows).__getitem__):
        run = list(group)
        if is_dated:
            blocks[-1].body.extend(n for n in run if rows[n][0][:1] != "#" or _is_error(rows[n]))
            continue
        names, top = _next_header(rows, run, shape, blocks[-1].header)
        # Above a header, a line such as "Meter,123" is a title. Elsewhere it is damaged data.
        title = {
            n
            for n in run
            if not shape.has_number(rows[n])
            or (n < top and _cell(rows[n], shape.dates[0]))
            or (rows[n][0][:1] == "#" and not _is_error(rows[n]))
        }
        totals = {n for n in title if any(map(_TOTALS.match, rows[n]))}
        footers += sorted(totals)
        blocks[-1].body.extend(n for n in run if n not in title)
        if title and blocks[-1].body:
            above = [rows[n] for n in sorted(title - totals) if n < top or not names]
            blocks.append(Layout(names or blocks[-1].header, above, [], []))
    blocks[0].notes.extend(
        f"line {cells.lines[n]} ('{' '.join(rows[n]).strip()[:30]}') is a footer, and is left out."
        for n in [n for n in footers if shape.has_number(rows[n])][:3]
    )
    return [block for block in blocks if block.body] or blocks[:1]


def _next_header(
    rows: list[Row], run: list[int], shape: _Shape, before: list[str] | None
) -> tuple[list[str] | None, int]:
    """A header among the last of some rows without dates, and its first row."""
    column = shape.dates[0]
    for end in reversed(run[-3:]):
        if not shape.has_number(rows[end]):
            names, top = _header_above(rows, end + 1, shape)
            name = _cell(tuple(names or ()), column)
            is_timely = TIME_WORDS.search(name) or (before and name == _cell(tuple(before), column))
            if names and top >= run[0] and is_timely and shape.is_named_by(tuple(names)):
                return names, top
    return None, 0


def _usual_shape(rows: list[Row]) -> _Shape | None:
    sample = rows if len(rows) <= 60 else rows[:: len(rows) // 40]
    votes: Counter[_Shape] = Counter()
    for row in sample:
        row = row[:400]
        numbers = tuple(column for column, cell in enumerate(row) if is_number(cell))
        dates = tuple(
            column
            for column, cell in enumerate(row)
            if column not in numbers and is_date_like(cell)
        )
        if numbers or dates:
            votes[_Shape(dates, numbers)] += min(len(numbers), 3) + 2 * min(len(dates), 1)
    return votes.most_common(1)[0][0] if votes else None


def _first_data_row(rows: list[Row], first: int, shape: _Shape) -> int:
    """Skips export details that look like data, and takes in damaged rows below the header."""
    if len(shape.dates) + len(shape.numbers) > 1:
        for n in range(first + 1, min(first + _LOOK_AHEAD, len(rows) - 1)):
            is_header = shape.is_named_by(rows[n]) and not shape.fits(rows[n])
            if is_header and not (first and shape.is_named_by(rows[first - 1])):
                if len(rows) - n > n - first and shape.fits(rows[n + 1]):
                    return n + 1
                break
    if len(shape.numbers) >= _WIDE and shape.dates:
        return first
    top = first
    while top > 0 and shape.has_number(rows[top - 1]) and len(rows[top - 1]) >= len(rows[first]):
        if any(map(TIME_WORDS.search, rows[top - 1])):
            return first
        top -= 1
    return top if top > 0 and shape.is_named_by(rows[top - 1]) else first


def _header_above(rows: list[Row], first: int, shape: _Shape) -> tuple[list[str] | None, int]:
    """The column names, with units from a row below them, and the first row that they take."""
    while first and not any(map(str.isalnum, "".join(rows[first - 1]))):
        first -= 1  # A rule of dashes or stars.
    if not first:
        return None, 0
    names = [" ".join(cell.lstrip("# ").split()) for cell in rows[first - 1]]
    columns = shape.numbers or shape.dates
    if len(names) <= columns[0] or not any(names[columns[0] :]):
        return None, first
    types = [_TYPE_NAME.fullmatch(_cell(tuple(names), column)) for column in columns]
    if first > 1 and all(types) and len(rows[first - 2]) == len(names):
        return _header_above(rows, first - 1, shape)
    if first > 1 and _is_units_row(names, rows[first - 2], columns):
        above = rows[first - 2]
        units = [_cell(tuple(names), column).strip("[]()-") for column in range(len(above))]
        return [
            f"{name.strip()} [{unit}]".strip() if unit else name.strip()
            for name, unit in zip(above, units, strict=True)
        ], first - 2
    return names, first - 1


def _is_units_row(names: list[str], above: Row, columns: tuple[int, ...]) -> bool:
    if any(name and not _cell(above, column) for column, name in enumerate(names)):
        return False
    units = [_cell(tuple(names), column) for column in columns]
    known = sum(bool(_UNIT_LIKE.fullmatch(unit)) for unit in units)
    # Whatever the units are, they leave the column of times without a name.
    if (
        len(above) == len(names)
        and not names[0]
        and re.search("(?i)date|time|datum|zeit", above[0])
    ):
        known = sum(len(unit.split()) == 1 and len(unit) <= 12 for unit in units)
    named_time = any(re.match(r"(?i)date|time|datum|zeit", name) for name in names)
    return 2 * known > len(units) and not named_time and not any(map(is_number, above))


def _is_footer(row: Row, shape: _Shape) -> bool:
    if shape.dates:
        return not is_date_like(_cell(row, shape.dates[0]))
    if len(row) == 1 and is_missing(row[0]):
        return False
    return not shape.has_number(row) or any(map(_TOTALS.match, row))


def _is_error(row: Row) -> bool:
    """Whether a row starts with a spreadsheet's error, such as #DIV/0!, and is no comment."""
    return bool(re.fullmatch(r"#[A-Z/0#]+[!?]?", row[0].strip()))
