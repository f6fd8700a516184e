"""A delimited text file as rows of cells."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from plantsim.common.errors import InputError
from plantsim.common.limits import MAX_STEPS
from plantsim.readers.tables.numbers import is_number

MAX_ROWS = 2 * MAX_STEPS
MAX_COLUMNS = 20_000
MAX_CELLS = 40_000_000

Row = tuple[str, ...]

_QUOTED = re.compile(r'"[^"]*"')
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\W*', re.IGNORECASE)
_DATE_AND_TIME = re.compile(r"\S*\d[-/.]\d\S* +\d\d?:\S+|\S+")


@dataclass(frozen=True)
class Cells:
    """The rows that are not blank. `separator` is empty for a workbook or a single column."""

    source: str
    rows: list[Row]
    lines: list[int]
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    sheet: str = ""


def check_size(source: str, *, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"{source} is over the limit of {limit:,} {what}. "
                "Cut it to the period and columns that you need."
            )


def split_text(
    text: str, source: str, decimal: str | None = None, *, most_columns: int = 0
) -> Cells:
    """With `most_columns`, the rest of a line may stay in its last cell, which is quicker."""
    check_size(source, rows=text.count("\n"))
    lines = text.split("\n")
    notes: list[str] = []
    if declared := _DECLARED_SEPARATOR.fullmatch(lines[0][:200]):
        separator, lines[0] = declared[1], ""
    else:
        separator = _find_separator(_sample(lines), decimal, notes)
    if separator:
        check_size(source, cells=text.count(separator))
    padding = f' \t\xa0"{separator}'
    numbers = [n for n, line in enumerate(lines, 1) if line.strip(padding) and line[:3] != "```"]
    kept = [lines[number - 1] for number in numbers]
    if separator == " ":
        rows = [tuple(_DATE_AND_TIME.findall(line)) for line in kept]
    elif not separator:
        rows = [(line.strip(padding),) for line in kept]
    elif '"' in text:
        rows, numbers = _split_quoted(kept, numbers, separator, source)
    else:
        rows = [tuple(line.split(separator, most_columns - 1)) for line in kept]
    check_size(source, columns=max(map(len, rows), default=0))
    return Cells(source, rows, numbers, separator, notes)


def _split_quoted(
    lines: list[str], numbers: list[int], separator: str, source: str
) -> tuple[list[Row], list[int]]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    rows, firsts, done = [], [], 0
    try:
        for row in reader:
            rows.append(tuple(row))
            firsts.append(numbers[done])
            done = reader.line_num
    except csv.Error:
        # A stray quote must not swallow the lines after it, so each is split alone.
        try:
            return [
                tuple(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
                for line in lines
            ], numbers
        except csv.Error as error:
            raise InputError(f"{source} is not a table: {error}. Save it as CSV.") from None
    return rows, firsts


def _sample(lines: Sequence[str]) -> list[str]:
    """The first lines, and some from all through the file."""
    spread = lines[20 :: max(1, len(lines) // 100)]
    return [_QUOTED.sub("q0", line[:5000]).strip(" ") for line in (*lines[:20], *spread) if line]


def _find_separator(sample: list[str], decimal: str | None, notes: list[str]) -> str:
    body = [line for line in sample if re.search(r"\d", line)] or sample
    counts = {mark: sum(mark in line for line in body) for mark in "\t;|,"}
    most = max(counts.values())
    best = next(mark for mark, count in counts.items() if count >= 0.7 * most)
    if most and best != "," and most >= len(body) / 3:
        return best
    if _is_one_column(sample, decimal, notes):
        return ""
    spaced = sum(all(map(is_number, line.split()[-1:])) and " " in line for line in body)
    if spaced > len(body) / 2 and (best != "," or most < len(body) / 3 or decimal == ","):
        return " "
    return best if most else ""


def _is_one_column(sample: list[str], decimal: str | None, notes: list[str]) -> bool:
    """Whether the lines are single numbers, whose commas are then not separators."""
    numeric = [line for line in sample if is_number(line)]
    if len(numeric) < max(1, 0.7 * len(sample)):
        return False
    pairs = [line.split(",") for line in numeric if "," in line]
    if not pairs or decimal == ",":
        return True
    first = sample.index(numeric[0])
    if first:
        return "," not in sample[first - 1]
    if len(pairs) < len(numeric):
        return True
    counter = [pair[0] for pair in pairs[:20]]
    counts_up = all(a.isdecimal() and b == str(int(a) + 1) for a, b in pairwise(counter))
    if counts_up or decimal == ".":
        return False
    notes.append(f"each line is read as one number, such as {numeric[0]}.")
    return True
