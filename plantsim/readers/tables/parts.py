"""Where a row comes from, when a table is joined from files, sheets or blocks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from plantsim.readers.tables.cells import Row

# A row's line number is its line in its own part, plus this many for each part before that.
LINES_PER_PART = 10**9
_DATE_OR_TIME = re.compile(r"\d+[-/.]\d+[-/.]\d{2,4}\S*|\d+:\d\d\S*")


@dataclass(frozen=True)
class Part:
    """`sheet` and `block` are empty unless the file has several."""

    file: str
    sheet: str = ""
    block: str = ""

    def __str__(self) -> str:
        return f"{self.file}, sheet '{self.sheet}'" if self.sheet else self.file


def place(source: str, parts: Sequence[Part], row_word: str, line: int | np.integer) -> str:
    """A row as a message names it.

    >>> place("a.xlsx", [Part("a.xlsx", "Jan"), Part("a.xlsx", "Feb")], "line", 10**9 + 7)
    "a.xlsx, sheet 'Feb', line 7"
    """
    part, own = divmod(int(line), LINES_PER_PART)
    return f"{parts[part] if parts else source}, {row_word} {own}"


def block_titles(preambles: Sequence[Sequence[Row]]) -> list[str]:
    """What tells each block from the others, apart from dates; failing that, its number.

    >>> block_titles([[("Report",), ("Import 2025-04-14",)], [("Export 2025-04-14",)]])
    ['Import', 'Export']
    """
    if len(preambles) == 1:
        return [""]
    most = max(map(len, preambles[1:]))
    titles = [
        [" ".join(_DATE_OR_TIME.sub("", " ".join(row)).strip("# ").split()) for row in rows]
        for rows in (preambles[0][max(0, len(preambles[0]) - most) :], *preambles[1:])
    ]
    shared = set(titles[0]).intersection(*titles)
    names = [" ".join(line for line in lines if line not in shared) for lines in titles]
    return [name or str(number) for number, name in enumerate(names, 1)]
